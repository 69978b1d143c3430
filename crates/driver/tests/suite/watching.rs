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
