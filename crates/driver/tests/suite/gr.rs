//! Runs the real `gr`, whose path is in the environment variable `GR`.

use std::path::Path;
use std::process::Command;

pub(crate) struct Gr(String);

impl Gr {
    /// Says that the test is skipped if there is none.
    pub(crate) fn find() -> Option<Gr> {
        let found = std::env::var("GR").ok().map(Gr);
        if found.is_none() {
            // Not `println!`, which a test that passes would hide.
            let notice = b"skipped: set `GR` to the path of Granule's `gr`\n";
            std::io::Write::write_all(&mut std::io::stderr(), notice).unwrap();
        }
        found
    }

    /// The value of `main` if there is one, or else the complaint.
    pub(crate) fn run(&self, file: &Path, include: &Path) -> Result<Option<String>, String> {
        let output = Command::new(&self.0)
            .args(["--no-color", "--no-info", "--include-path"])
            .args([include.as_os_str(), file.file_name().unwrap()])
            .current_dir(file.parent().unwrap())
            .output()
            .unwrap();
        let printed =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        match output.status.success() {
            true => Ok(Some(printed.trim().to_owned())),
            false if printed.contains("No program entry point") => Ok(None),
            false => Err(printed),
        }
    }
}

/// A printed value without the brackets and spaces that `gr` and `run` differ in. `None` if it
/// holds a function, which each prints as its own code.
pub(crate) fn comparable(value: &str) -> Option<String> {
    // `gr` writes a large `Float` with an exponent.
    if let Some(number) = value.parse::<f64>().ok().filter(|_| value.contains('.')) {
        return Some(number.to_string());
    }
    let has_function = value.contains("->") || value.contains('<') || value.contains('λ');
    (!has_function).then(|| value.replace(['(', ')', '[', ']', ' '], "").replace("inj", "Inj"))
}
