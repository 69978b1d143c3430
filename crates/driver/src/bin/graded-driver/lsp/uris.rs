//! URIs and the paths in them.

use std::path::{Path, PathBuf};

use gen_lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The scheme in lower case, and the path. `file:/a`, `file:///a` and `file://localhost/a` are alike.
pub(super) fn parse(Uri(uri): &Uri) -> (String, PathBuf) {
    let (scheme, rest) = uri.split_once(':').unwrap_or(("", uri));
    let scheme = scheme.to_ascii_lowercase();
    // A file has no query, and some clients do not escape these in its name.
    let rest = if scheme == "file" { rest } else { rest.split(['?', '#']).next().unwrap_or(rest) };
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", rest),
    };
    (scheme, native_path(host, percent_decode_str(path).collect()))
}

#[cfg(unix)]
fn native_path(_host: &str, path: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(path).into()
}

#[cfg(not(unix))]
fn native_path(host: &str, path: Vec<u8>) -> PathBuf {
    let path = String::from_utf8_lossy(&path);
    match host {
        "" | "localhost" => path.trim_start_matches('/').into(),
        _ => format!("//{host}{path}").into(),
    }
}

/// `None` if the URI is not that of a file.
pub(super) fn file_path(uri: &Uri) -> Option<PathBuf> {
    let (scheme, path) = parse(uri);
    (scheme == "file").then_some(path)
}

pub(super) fn of_file(path: &Path) -> Uri {
    if cfg!(windows) {
        let path = path.to_string_lossy().trim_start_matches(r"\\?\").replace('\\', "/");
        let start = if path.starts_with("//") { "file:" } else { "file:///" };
        return Uri(format!("{start}{}", percent_encode(path.as_bytes(), ESCAPED)));
    }
    Uri(format!("file://{}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED)))
}
