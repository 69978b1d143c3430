//! Starting, ending, and messages that are broken or come at the wrong time.

use serde_json::{Value, json};

use super::{Client, MAIN, at, framed, modern};

/// Standard input stays open, so only the server itself can have ended it.
fn status(client: &mut Client) -> i32 {
    client.server.wait_for_end()
}

fn next_error(client: &mut Client) -> (Value, Value) {
    let response = client.wait_for(|_, message| message.get("error").is_some());
    (response["id"].clone(), response["error"]["code"].clone())
}

#[test]
fn the_server_ends_however_the_client_leaves() {
    for (is_started, is_shut_down) in [(false, false), (true, false), (true, true)] {
        for says_exit in [false, true] {
            let mut client = if is_started { Client::start(modern()) } else { Client::spawn() };
            if is_shut_down {
                assert_eq!(client.ask("shutdown", Value::Null), Value::Null);
            }
            match says_exit {
                true => client.tell("exit", Value::Null),
                false => drop(client.server.child.stdin.take()),
            }
            assert_eq!(status(&mut client), i32::from(!is_shut_down), "{is_started} {says_exit}");
        }
    }
}

#[test]
fn the_server_ends_though_nobody_reads_it() {
    let client = Client::spawn();
    let mut server = client.project.command("lsp").spawn().unwrap();
    let request = |method: &str| framed(json!({"id": 1, "method": method}).to_string());
    let input = [request("initialize"), request("nonsense").repeat(5_000), request("shutdown")];
    std::io::Write::write_all(&mut server.stdin.take().unwrap(), &input.concat()).unwrap();
    assert!(server.wait().unwrap().success());
}

#[test]
fn each_phase_answers_every_request() {
    let mut client = Client::spawn();
    client.open("main.grd", "dropped");
    assert_eq!(client.about("hover", json!({"position": at(0, 0)}))["code"], -32002);
    assert_eq!(client.ask("shutdown", Value::Null)["code"], -32002);
    client.ask("initialize", json!({}));
    // `initialized` has not come yet.
    client.open("main.grd", MAIN);
    client.shows("main.grd", &["grade-mismatch"]);
    assert_eq!(client.ask("initialize", json!({}))["code"], -32600);
    for unknown in ["nonsense", "$/nonsense", "textDocument/nonsense", "textDocument/foldingRange"]
    {
        assert_eq!(client.ask(unknown, Value::Null)["code"], -32601);
        assert_eq!(
            client.ask(unknown, json!({"textDocument": {"uri": "file:///no"}}))["code"],
            -32601
        );
    }
    assert_eq!(client.ask("workspace/executeCommand", json!({"command": "no"}))["code"], -32602);
    client.ask("shutdown", Value::Null);
    assert_eq!(client.about("hover", json!({"position": at(0, 0)}))["code"], -32600);
    assert_eq!(client.ask("shutdown", Value::Null)["code"], -32600);
    client.tell("exit", Value::Null);
    assert_eq!(status(&mut client), 0);
}

#[test]
fn a_broken_message_gets_an_error_and_the_next_is_read() {
    let mut client = Client::start(modern());
    let null = Value::Null;
    for (bytes, id, code) in [
        (framed("{\"id\": 1, "), &null, -32700),
        (framed(""), &null, -32700),
        (framed(b"\xFF\xFE"), &null, -32700),
        (framed("[".repeat(100_000)), &null, -32700),
        (
            framed(r#"{"id": 2, "method": "workspace/symbol", "params": {"query": "\ud800"}}"#),
            &json!(2),
            -32700,
        ),
        (b"Content-Type: text\r\n\r\n{}".to_vec(), &null, -32700),
        (b"Content-Length: 3\r\n\r\n{\"too\": \"long\"}".to_vec(), &null, -32700),
        (framed("[]"), &null, -32600),
        (framed(r#"{"id": 3, "method": 4}"#), &json!(3), -32600),
        (framed(r#"{"id": [], "method": "shutdown"}"#), &null, -32600),
    ] {
        client.send(&bytes);
        assert_eq!(next_error(&mut client), (id.clone(), json!(code)));
        assert!(client.about("hover", json!({"position": at(4, 32)}))["contents"].is_object());
    }
}

#[test]
fn an_edit_with_a_lone_surrogate_still_keeps_the_text_in_step() {
    let mut client = Client::start(modern());
    client.open("a.grd", "calculus LinearCore\nx = 1\n");
    let document = json!({"uri": client.uri("a.grd"), "version": 2});
    let changes = json!([{"range": super::span(1, 4, 4), "text": "HALF\\ud800"}]);
    let change = json!({"method": "textDocument/didChange", "params": {"textDocument": document, "contentChanges": changes}});
    client.send(&framed(change.to_string().replace("HALF", r"\ud83d")));
    assert_eq!(next_error(&mut client), (Value::Null, json!(-32700)));
    client.shows("a.grd", &["unexpected-character"]);
    client.change("a.grd", super::span(1, 4, 11), "");
    client.shows("a.grd", &[]);
}

#[test]
fn a_cancelled_check_is_never_published_as_a_failure() {
    let mut client = Client::start(modern());
    // Each waits for the signature of the first, so threads are blocked on each other when an edit comes.
    let users = String::from_iter((0..400).map(|n| format!("f{n} : Int\nf{n} = base\n")));
    let long = " + 1".repeat(2_000);
    client.open("a.grd", &format!("calculus LinearCore\nbase : Int\nbase = 0{long}\n{users}"));
    for edit in 0..60 {
        client.change("a.grd", super::span(2, 7, 8), &(edit % 10).to_string());
        assert!(
            client.about_file("a.grd", "hover", json!({"position": at(2, 0)}))["contents"]
                .is_object()
        );
        assert!(client.shown.values().all(|own| !own.to_string().contains("failed")));
    }
    client.change("a.grd", super::span(2, 7, 8), "?");
    client.shows("a.grd", &["hole"]);
}
