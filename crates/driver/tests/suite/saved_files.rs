//! Sources as editors and other tools leave them on disk.

use std::io::Write;

use crate::command_line::Project;

const PROGRAM: &str = "-- A note.\ncalculus LinearCore\npick b = case b of\n  True -> 1\n  False -> 2\nmain = pick False\n";

fn filtered(input: &[u8]) -> Vec<u8> {
    let project = Project::new(&[]);
    let mut child = project.command("fmt -").spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap().stdout
}

#[cfg(unix)]
#[test]
fn the_companions_of_a_file_are_not_sources() {
    let project = Project::new(&[
        ("src/a.grd", PROGRAM),
        ("src/._a.grd", "\0\x05"),
        ("src/.#b.grd", "me@host.1"),
    ]);
    std::os::unix::fs::symlink("me@host.1:2", project.0.path().join("src/.#a.grd")).unwrap();
    let ran = project.run("check src");
    assert_eq!((ran.status, &*ran.err), (0, "checked 1 file\n"));
}

#[test]
fn the_filter_keeps_encodings_and_line_endings() {
    let latin = filtered(b"calculus  LinearBase\r\n-- caf\xE9\r\nid  x=x");
    assert_eq!(latin, b"calculus LinearBase\r\n-- caf\xE9\r\nid x = x\r\n");
    assert_eq!(filtered(b"calculus  LinearBase\nf = (\xE9\n"), b"");
    let wide = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(
        filtered(&wide("\u{FEFF}calculus  LinearBase\r")),
        wide("\u{FEFF}calculus LinearBase\r")
    );
    let json = Project::new(&[]).feed("fmt - --format json", "calculus  LinearBase\r\n").objects();
    assert_eq!(json[0]["text"], "calculus LinearBase\r\n");
}

#[test]
fn doubled_marks_and_unicode_line_breaks_change_no_meaning() {
    let mut variants = vec![format!("\u{FEFF}\u{FEFF}{PROGRAM}")];
    for separator in ["\u{2028}", "\u{2029}", "\u{85}"] {
        let all = PROGRAM.replace('\n', separator);
        let some = PROGRAM
            .replace("\nmain", &format!("{separator}main"))
            .replace("\n  F", &format!("{separator}  F"));
        variants.extend([format!("{all}\n"), all, some, format!("{separator}{PROGRAM}")]);
    }
    for text in variants {
        let project = Project::new(&[("a.grd", &text)]);
        for command in ["check", "fmt", "fmt --check", "infer --write"] {
            let (ran, value) = (project.run(command), project.run("run a.grd").out);
            assert_eq!((ran.status, &*value), (0, "2\n"), "{command} on {text:?}: {}", ran.err);
        }
    }
    let project =
        Project::new(&[("a.gr", "\u{FEFF}\u{FEFF}-- note\u{2028}main : Int\u{2028}main = 2")]);
    assert_eq!(project.run("run a.gr").out, "2\n");
}

#[test]
fn a_pasted_line_separator_ends_no_comment_string_or_item() {
    let text =
        "calculus LinearCore\n-- some\u{2028}prose\nmain =\u{2028}stringLength \"a\u{2028}b\"\n";
    assert_eq!(Project::new(&[("a.grd", text)]).run("run a.grd").out, "3\n");
}
