//! The text of open documents, and the many ways to name one.

use serde_json::json;

use super::{Client, LIBRARY, MAIN, USER, at, field, modern, span};

#[test]
fn a_zero_byte_can_be_typed_and_deleted() {
    let mut client = Client::start(modern());
    // As the second character, it would make the bytes look like UTF-16.
    for (line, character) in [(4, 5), (0, 1), (0, 0)] {
        client.change("main.grd", span(line, character, character), "\0");
        client.shows("main.grd", &["not-text"]);
        client.change("main.grd", span(line, character, character + 1), "");
        assert_eq!(client.shows("main.grd", &["grade-mismatch"])[0]["range"], span(4, 8, 13));
    }
}

#[test]
fn a_byte_order_mark_counts_in_the_first_line() {
    let mut client = Client::start(modern());
    client.open("a.grd", "\u{FEFF}calculus LinearCor\nx = 1\n");
    assert_eq!(client.shows("a.grd", &["unknown-name"])[0]["range"], span(0, 10, 19));
    client.change("a.grd", span(0, 19, 19), "e");
    client.shows("a.grd", &[]);
    client.open("b.gr", "\u{FEFF}x : Int\nx = 1\n");
    let renamed =
        client.about_file("b.gr", "rename", json!({"position": at(0, 1), "newName": "y"}));
    assert_eq!(
        field(&renamed["changes"][client.uri("b.gr")], "range"),
        json!([span(0, 1, 2), span(1, 0, 1)])
    );
}

#[test]
fn edits_count_lines_and_columns_as_the_client_does() {
    let mut client = Client::start(modern());
    client.open("a.grd", "calculus LinearCore\r\ns = \"😀\"\rx = 1\u{2028}y = z\r\n");
    assert_eq!(client.shows("a.grd", &["unknown-name"])[0]["range"], span(2, 10, 11));
    // Past the end of its line, a position stands for that end.
    client.change("a.grd", span(1, 8, 500), " ++ t");
    assert_eq!(client.shows("a.grd", &["unknown-name"; 2])[0]["range"], span(1, 12, 13));
    client.change("a.grd", json!({"start": at(1, 8), "end": at(900, 0)}), "");
    client.shows("a.grd", &[]);
}

#[test]
fn each_spelling_of_a_file_uri_finds_its_modules() {
    let mut client = Client::spawn().initialize(modern());
    for start in ["file:/", "FILE:///", "file://localhost/"] {
        let uri = client.uri("user.grd").replacen("file:///", start, 1);
        client.open(&uri, &format!("{USER}wrong = missing\n"));
        client.shows(&uri, &["unknown-name"]);
        client.close(&uri);
        client.shows(&uri, &[]);
    }
}

#[test]
fn an_old_revision_gets_no_false_errors_and_is_never_edited() {
    let mut client = Client::start(modern());
    let old = |file: &str| {
        format!("{}?%7B%22ref%22%3A%22~%22%7D", client.uri(file).replacen("file://", "git:", 1))
    };
    let (main, library, granule) = (old("main.grd"), old("Lib.grd"), old("a.gr"));
    client.open(&main, &MAIN.replace("reverse", "removedFromLib"));
    client.open(&library, &format!("{LIBRARY}wrong = 1 + ()\n"));
    client.open(&granule, "pair : (Int, Int)\npair = (1, 2)\n");
    client.shows(&library, &["type-mismatch"]);
    client.shows(&main, &[]);
    client.shows(&granule, &[]);
    let double = json!({"position": at(4, 24), "newName": "twice"});
    assert_eq!(
        client.about_file(&main, "definition", double.clone())["uri"],
        client.uri("Lib.grd")
    );
    assert_eq!(client.about_file(&main, "rename", double.clone())["code"], -32803);
    assert_eq!(client.about("rename", double)["changes"].as_object().unwrap().len(), 2);
    assert_eq!(
        field(&client.ask("workspace/symbol", json!({"query": "double"})), "name"),
        json!(["double"])
    );
}

#[test]
fn an_untitled_document_imports_from_the_workspace() {
    let mut client = Client::spawn().initialize(modern());
    client.open("untitled:Untitled-1", &format!("{USER}wrong = 1 + ()\n"));
    client.shows("untitled:Untitled-1", &["type-mismatch"]);
}

#[test]
fn a_module_of_the_library_can_be_opened() {
    let mut client = Client::start(modern());
    let uri = client.about("definition", json!({"position": at(5, 10)}))["uri"]
        .as_str()
        .unwrap()
        .to_owned();
    client.open(&uri, &std::fs::read_to_string(&uri["file://".len()..]).unwrap());
    client.shows(&uri, &[]);
    assert_eq!(client.ask("workspace/symbol", json!({"query": "reverse"})), json!([]));
}
