//! Files that change on disk while the server runs.

use std::fs;

use serde_json::{Value, json};

use super::{Client, LIBRARY, USER, at, field, modern, span};

fn watching() -> Client {
    let capabilities =
        json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let mut client = Client::spawn().initialize(capabilities);
    client.wait_for(|_, message| message["method"] == "client/registerCapability");
    client
}

/// 1 is a creation, 2 a change and 3 a deletion.
fn report(client: &mut Client, events: &[(&str, u8)]) {
    let changes = events.iter().map(|(file, kind)| json!({"uri": client.uri(file), "type": kind}));
    client.tell("workspace/didChangeWatchedFiles", json!({"changes": Value::from_iter(changes)}));
}

fn files_with(client: &mut Client, symbol: &str) -> Value {
    field(&field(&client.ask("workspace/symbol", json!({"query": symbol})), "location"), "uri")
}

#[test]
fn a_rename_sees_closed_files_as_they_are_now() {
    for mut client in [Client::spawn().initialize(modern()), watching()] {
        client.open("Lib.grd", LIBRARY);
        client.shows("main.grd", &["grade-mismatch"]);
        client.write("main.grd", &format!("-- moved\n{USER}"));
        client.write("deep/new.grd", USER);
        let asked = json!({"position": at(2, 0), "newName": "twice"});
        let changes = client.about_file("Lib.grd", "rename", asked)["changes"].clone();
        assert_eq!(field(&changes[client.uri("main.grd")], "range"), json!([span(3, 7, 13)]));
        assert_eq!(field(&changes[client.uri("deep/new.grd")], "range"), json!([span(2, 7, 13)]));
    }
}

#[test]
fn with_no_workspace_a_rename_reaches_the_files_beside_the_open_one() {
    let mut client = Client::spawn();
    client.ask("initialize", json!({"capabilities": {}, "rootUri": null}));
    client.open("Lib.grd", LIBRARY);
    let renamed =
        client.about_file("Lib.grd", "rename", json!({"position": at(2, 0), "newName": "twice"}));
    assert_eq!(
        field(&renamed["changes"][client.uri("main.grd")], "range"),
        json!([span(4, 24, 30)])
    );
}

#[test]
fn with_no_watchers_a_definition_is_found_where_it_is_now() {
    let mut client = Client::start(modern());
    client.shows("main.grd", &["grade-mismatch"]);
    client.write("Lib.grd", &format!("\n\n{LIBRARY}"));
    assert_eq!(client.about("definition", json!({"position": at(4, 24)}))["range"], span(4, 0, 6));
}

#[cfg(unix)]
#[test]
fn under_a_linked_root_every_uri_is_the_clients() {
    let mut client = Client::spawn();
    std::os::unix::fs::symlink("my café", client.project.0.path().join("link")).unwrap();
    client.root = client.root.replace("my%20caf%C3%A9", "link");
    let mut client = client.initialize(modern());
    client.open("Lib.grd", LIBRARY);
    client.shows("main.grd", &["grade-mismatch"]);
    client.open("main.grd", USER);
    client.shows("main.grd", &[]);
    client.close("Lib.grd");
    assert_eq!(
        client.about("definition", json!({"position": at(2, 8)}))["uri"],
        client.uri("Lib.grd")
    );
    assert!(client.shown.keys().all(|uri| uri.starts_with(&client.root)), "{:?}", client.shown);
}

#[test]
fn a_renamed_folder_takes_its_sources_along() {
    let mut client = watching();
    client.write("Old/Part.grd", "calculus LinearCore\npart = 1\n");
    client.open("user.grd", "calculus LinearCore\nimport Old.Part\nwhole = part\n");
    client.shows("user.grd", &[]);
    let folder = client.project.0.path().join("my café");
    fs::rename(folder.join("Old"), folder.join("New")).unwrap();
    report(&mut client, &[("Old", 3), ("New", 1)]);
    client.shows("user.grd", &["missing-module"]);
    assert_eq!(files_with(&mut client, "part"), json!([client.uri("New/Part.grd")]));
}

#[test]
fn outputs_are_not_indexed() {
    let mut client = watching();
    for file in ["build/Lib.grd", ".cache/Lib.grd", ".#Lib.grd"] {
        client.write(file, LIBRARY);
        report(&mut client, &[("build", 1), (file, 1)]);
        // Nor does one stay after a look at it.
        client.open(file, LIBRARY);
        client.close(file);
    }
    assert_eq!(files_with(&mut client, "double"), json!([client.uri("Lib.grd")]));
}

#[test]
fn folders_can_join_and_leave_the_workspace() {
    let mut client = watching();
    client.project.write("other/a.grd", "calculus LinearCore\nelsewhere = 1\n");
    let other = client.root.replace("my%20caf%C3%A9", "other");
    for (list, found) in [("added", json!([format!("{other}/a.grd")])), ("removed", json!([]))] {
        client.tell(
            "workspace/didChangeWorkspaceFolders",
            json!({"event": {list: [{"uri": other, "name": ""}]}}),
        );
        assert_eq!(files_with(&mut client, "elsewhere"), found);
    }
}

#[test]
fn a_rename_reaches_the_included_folders() {
    let mut client = Client::spawn();
    client.project.write("shared/Q.grd", "calculus LinearCore\nq = 1\n");
    client.project.write("shared/R.grd", "calculus LinearCore\nimport Q\nr = q\n");
    client.ask(
        "initialize",
        json!({"rootUri": client.root, "initializationOptions": {"include": ["shared"]}}),
    );
    client.open("user.grd", "calculus LinearCore\nimport Q\nuser = q\n");
    let renamed =
        client.about_file("user.grd", "rename", json!({"position": at(2, 7), "newName": "k"}));
    assert_eq!(renamed["changes"].as_object().unwrap().len(), 3);
}
