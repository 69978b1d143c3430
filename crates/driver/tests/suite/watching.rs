//! `--watch`.

use std::fs;
use std::process::ChildStdout;

use serde_json::Value;

use crate::command_line::Project;
use crate::support::Running;

/// What the next round recomputed, of how many definitions, and its errors.
fn round(watch: &Running<Value>) -> [u64; 3] {
    let object = watch.wait_for(|object| object["type"] == "round" && object["recomputed"] != 0);
    ["recomputed", "definitions", "errors"].map(|field| object[field].as_u64().unwrap())
}

fn objects(output: ChildStdout) -> impl Iterator<Item = Value> {
    serde_json::Deserializer::from_reader(std::io::BufReader::new(output))
        .into_iter()
        .map_while(Result::ok)
}

#[test]
fn an_edit_costs_only_what_it_affects() {
    let library =
        |body: &str| format!("calculus LinearCore\nbase : Int\nbase = {body}\nother = 5\n");
    let project = Project::new(&[
        ("Lib.grd", &library("1")),
        ("main.grd", "calculus LinearCore\nimport Lib\nmain = base"),
    ]);
    let watch = Running::start(project.command("build --watch --format json"), objects);
    assert_eq!(round(&watch), [3, 3, 0]);
    let path = |name: &str| project.0.path().join(name);
    let written = || fs::metadata(path("build/main.grd")).unwrap().modified().unwrap();
    let before = written();
    // Saved by rename, each time, as many editors do.
    let save = |name: &str, text: &str| {
        project.write("draft.tmp", text);
        fs::rename(path("draft.tmp"), path(name)).unwrap();
    };
    for (body, errors) in [("2", 0), ("()", 1), ("3", 0)] {
        save("Lib.grd", &library(body));
        assert_eq!(round(&watch), [1, 3, errors]);
    }
    assert!(project.read("build/Lib.grd").unwrap().contains("base = 3"));
    assert_eq!(written(), before);
    save("new.grd", "calculus LinearCore\nfresh = 1");
    assert_eq!(round(&watch), [1, 4, 0]);
    // A file that was left alone is looked at again when its module changes, or its output goes.
    fs::remove_file(path("build/new.grd")).unwrap();
    save("Lib.grd", "calculus LinearCore\nbase = ()\nother = 5\n");
    assert_eq!(round(&watch), [2, 4, 0]);
    assert!(project.read("build/main.grd").unwrap().contains("main : Unit"));
    assert!(project.read("build/new.grd").is_some());
    fs::remove_file(path("Lib.grd")).unwrap();
    watch.wait_for(|object| object["code"] == "missing-module");
}

const GOOD: &str = "calculus LinearCore\none = 1\n";
const BAD: &str = "calculus LinearCore\none = 1 + ()\n";

fn start(project: &Project, paths: &str) -> Running<Value> {
    Running::start(project.command(&format!("check --watch --format json {paths}")), objects)
}

/// Waits for a round with so many definitions and errors.
#[track_caller]
fn reaches(watch: &Running<Value>, definitions: u64, errors: u64) {
    watch.wait_for(|object| object["definitions"] == definitions && object["errors"] == errors);
}

fn replace(project: &Project, name: &str, text: &str) {
    project.write("draft.tmp", text);
    fs::rename(project.0.path().join("draft.tmp"), project.0.path().join(name)).unwrap();
}

#[cfg(unix)]
#[test]
fn no_round_runs_without_a_change() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
    use std::os::unix::process::CommandExt;
    let project = Project::new(&[("src/a.grd", GOOD), ("src/closed/b.txt", "")]);
    let path = |name: &str| project.0.path().join(name);
    let permit = |name: &str, mode| {
        fs::set_permissions(path(name), fs::Permissions::from_mode(mode)).unwrap()
    };
    symlink("..", path("src/up")).unwrap();
    permit("src/closed", 0);
    // Root can read any folder, so the watch then runs as nobody, from a copy that nobody may run.
    let mut command = project.command("check --watch --format json src");
    if path("src").metadata().unwrap().uid() == 0 {
        permit(".", 0o755);
        let copy = std::process::Command::new("cp")
            .arg(command.get_program())
            .arg(path("binary"))
            .status();
        assert!(copy.unwrap().success());
        let arguments = Vec::from_iter(command.get_args().map(ToOwned::to_owned));
        command = std::process::Command::new(path("binary"));
        command.args(arguments).current_dir(path(".")).uid(65534);
        command.stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::piped());
    }
    let watch = Running::start(command, objects);
    let next = || watch.wait_for(|object| object["type"] == "round")["errors"].clone();
    assert_eq!(next(), 0);
    // Time for a watch that spins to show it. One that does not passes however long this takes.
    std::thread::sleep(std::time::Duration::from_secs(1));
    replace(&project, "src/a.grd", BAD);
    assert_eq!(next(), 1);
    permit("src/closed", 0o755);
}

#[test]
fn a_missing_module_is_noticed_wherever_it_appears() {
    for place in ["app/src/Deep/Lib.grd", "app/Deep/Lib.grd", "Deep/Lib.grd", "shared/Deep/Lib.grd"]
    {
        let project = Project::new(&[(
            "app/src/main.grd",
            "calculus LinearCore\nimport Deep.Lib\nmain = one",
        )]);
        let watch = start(&project, "-I shared app/src/main.grd");
        reaches(&watch, 1, 1);
        project.write(place, GOOD);
        reaches(&watch, 2, 0);
    }
}

#[test]
fn a_folder_may_be_deleted_and_made_again() {
    for named in ["top/src", "top/src/a.grd"] {
        let project = Project::new(&[("top/src/a.grd", GOOD)]);
        let watch = start(&project, named);
        reaches(&watch, 1, 0);
        fs::remove_dir_all(project.0.path().join("top")).unwrap();
        reaches(&watch, 0, 0);
        for (text, errors) in [(BAD, 1), (GOOD, 0)] {
            project.write("top/src/a.grd", text);
            reaches(&watch, 1, errors);
        }
    }
}

#[cfg(unix)]
#[test]
fn a_link_and_its_target_may_each_be_replaced() {
    for named in ["src", "src/a.grd"] {
        let project = Project::new(&[("store/a.txt", GOOD), ("src/keep", "")]);
        std::os::unix::fs::symlink("../store/a.txt", project.0.path().join("src/a.grd")).unwrap();
        let watch = start(&project, named);
        reaches(&watch, 1, 0);
        for (name, text, errors) in
            [("store/a.txt", BAD, 1), ("src/a.grd", GOOD, 0), ("src/a.grd", BAD, 1)]
        {
            replace(&project, name, text);
            reaches(&watch, 1, errors);
        }
    }
}

#[test]
fn a_save_in_place_may_bring_in_a_module() {
    let project =
        Project::new(&[("main.grd", GOOD), ("Lib.grd", "calculus LinearCore\ntwo = 2\n")]);
    let watch = start(&project, "main.grd");
    reaches(&watch, 1, 0);
    project.write("main.grd", BAD);
    reaches(&watch, 1, 1);
    project.write("main.grd", "calculus LinearCore\nimport Lib\none = two\n");
    reaches(&watch, 2, 0);
    project.write("Lib.grd", "calculus LinearCore\nthree = 3\n");
    reaches(&watch, 2, 1);
}
