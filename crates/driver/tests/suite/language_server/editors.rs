//! The server in real editors, with no display. Each script opens a file with an error, applies the
//! quick fix, renames across files, and quits.

use std::path::Path;
use std::process::Command;

use super::{LIBRARY, MAIN};
use crate::command_line::{Project, finish};
use crate::support::root;

fn edit_with(editor: &str, arguments: &[&str]) {
    let project = Project::new(&[("Lib.grd", LIBRARY), ("main.grd", MAIN), (".git/HEAD", "")]);
    let binaries = Path::new(env!("CARGO_BIN_EXE_graded-driver")).parent().unwrap().to_owned();
    let path = std::env::var_os("PATH").unwrap();
    let path = std::env::join_paths([binaries].into_iter().chain(std::env::split_paths(&path)));
    let mut command = Command::new(editor);
    command.args(arguments).current_dir(project.0.path()).env("PATH", path.unwrap());
    command
        .env("HOME", project.0.path())
        .env("LC_ALL", "C.UTF-8")
        .env("MANUAL", root().join("docs/tools.md"));
    let piped = std::process::Stdio::piped;
    let ran = finish(command.stdin(piped()).stdout(piped()).stderr(piped()), "");
    assert_eq!(ran.status, 0, "{}{}", ran.out, ran.err);
    assert_eq!(
        project.read("main.grd").unwrap(),
        MAIN.replace("[3]", "[2]").replace("double", "twice")
    );
    assert_eq!(project.read("Lib.grd").unwrap(), LIBRARY.replace("double", "twice"));
}

fn script(name: &str) -> String {
    root().join("crates/driver/tests/editors").join(name).display().to_string()
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_fixes_and_renames() {
    edit_with("nvim", &["--headless", "--clean", "-S", &script("neovim.lua")]);
}

#[test]
#[ignore = "needs Emacs with Eglot"]
fn emacs_fixes_and_renames() {
    edit_with("emacs", &["--batch", "-f", "package-initialize", "-l", &script("eglot.el")]);
}
