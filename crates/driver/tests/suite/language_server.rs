//! `lsp`, over standard input and output.

use std::io::BufReader;
use std::process::ChildStdout;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::command_line::Project;
use crate::support::Running;

const LIBRARY: &str =
    "calculus LinearCore\n--- Doubles.\ndouble : Int [2] -o Int\ndouble [n] = n + n\n";
/// `λ` is one code unit, and the emoji two.
const MAIN: &str = "calculus LinearCore\nimport Lib\nimport Linear.List
tag : Int [3] -o String * Int
tag = λ[count] → (\"😀\", double [count])
same x = reverse x
";

struct Client {
    server: Running<Value>,
    project: Project,
}

fn messages(output: ChildStdout) -> impl Iterator<Item = Value> {
    let mut output = BufReader::new(output);
    std::iter::from_fn(move || Some(json!(Message::read(&mut output).ok()??)))
}

fn at(line: u32, character: u32) -> Value {
    json!({"line": line, "character": character})
}

fn span(line: u32, start: u32, end: u32) -> Value {
    json!({"start": at(line, start), "end": at(line, end)})
}

impl Client {
    fn start() -> Client {
        let project = Project::new(&[("my café/Lib.grd", LIBRARY), ("my café/main.grd", MAIN)]);
        let mut client =
            Client { server: Running::start(project.command("lsp"), messages), project };
        client.ask("initialize", json!({"capabilities": {}, "rootUri": client.uri("")}));
        client.tell("initialized", json!({}));
        client.open("main.grd", MAIN);
        client
    }

    fn uri(&self, file: &str) -> String {
        format!(
            "file://{}/my%20caf%C3%A9/{file}",
            self.project.0.path().canonicalize().unwrap().display()
        )
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.child.stdin.as_mut().unwrap()).unwrap();
    }

    fn tell(&mut self, method: &str, parameters: Value) {
        self.send(Notification::new(method.to_owned(), parameters).into());
    }

    /// The result, or else the error.
    fn ask(&mut self, method: &str, parameters: Value) -> Value {
        self.send(Request::new(7.into(), method.to_owned(), parameters).into());
        let response = self.server.wait_for(|message| message["id"] == 7);
        response.get("error").unwrap_or(&response["result"]).clone()
    }

    fn about(&mut self, method: &str, mut parameters: Value) -> Value {
        parameters["textDocument"] = json!({"uri": self.uri("main.grd")});
        self.ask(&format!("textDocument/{method}"), parameters)
    }

    fn open(&mut self, file: &str, text: &str) {
        self.tell(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": self.uri(file), "version": 1, "text": text}}),
        );
    }

    fn change(&mut self, file: &str, range: Value, text: &str) {
        let changes = json!([{"range": range, "text": text}]);
        self.tell("textDocument/didChange", json!({"textDocument": {"uri": self.uri(file), "version": 2}, "contentChanges": changes}));
    }

    fn diagnostics(&self, count: usize) -> Value {
        let is_wanted = |message: &Value| {
            message["params"]["uri"] == self.uri("main.grd")
                && message["params"]["diagnostics"].as_array().is_some_and(|all| all.len() == count)
        };
        self.server.wait_for(is_wanted)["params"]["diagnostics"].clone()
    }
}

#[test]
fn diagnostics_follow_edits_across_files() {
    let mut client = Client::start();
    let found = &client.diagnostics(1)[0];
    assert_eq!((&found["code"], &found["range"]), (&json!("grade-mismatch"), &span(4, 8, 13)));
    assert_eq!(found["relatedInformation"][2]["location"]["range"], span(4, 32, 37));
    client.open("Lib.grd", LIBRARY);
    client.change("Lib.grd", span(2, 14, 15), "3");
    client.diagnostics(0);
    client.tell("textDocument/didClose", json!({"textDocument": {"uri": client.uri("Lib.grd")}}));
    client.diagnostics(1);
    client.change("main.grd", span(4, 24, 38), "count + count + count");
    client.diagnostics(0);
    assert_eq!(client.ask("shutdown", Value::Null), Value::Null);
    client.tell("exit", Value::Null);
    assert!(client.server.child.wait().unwrap().success());
}

#[test]
fn names_are_described_found_and_renamed() {
    let mut client = Client::start();
    let (count, double) = (json!({"position": at(4, 32)}), json!({"position": at(4, 24)}));
    let hover = client.about("hover", count.clone());
    assert_eq!(hover["contents"]["value"], "```grd\ncount : Int\n```\nallowed: `3`  \nused: `2`");
    assert_eq!(hover["range"], span(4, 32, 37));
    assert_eq!(
        client.about("hover", double.clone())["contents"]["value"],
        "```grd\ndouble : Int [2] -o Int\n```\nDoubles."
    );
    assert_eq!(client.about("definition", count)["range"], span(4, 8, 13));
    assert_eq!(
        client.about("definition", double.clone()),
        json!({"uri": client.uri("Lib.grd"), "range": span(2, 0, 6)})
    );
    let in_library = client.about("definition", json!({"position": at(5, 10)}));
    assert!(
        std::fs::read_to_string(&in_library["uri"].as_str().unwrap()[7..])
            .unwrap()
            .contains("reverse :")
    );
    assert_eq!(client.about("references", double).as_array().unwrap().len(), 3);
    let edit = |range| json!({"range": range, "newText": "twice"});
    let renamed = json!({client.uri("Lib.grd"): [edit(span(2, 0, 6)), edit(span(3, 0, 6))], client.uri("main.grd"): [edit(span(4, 24, 30))]});
    assert_eq!(
        client.about("rename", json!({"position": at(4, 24), "newName": "twice"}))["changes"],
        renamed
    );
    for (line, character, name) in [
        (4, 24, "count"),
        (4, 24, "reverse"),
        (4, 24, "Big"),
        (4, 24, "let"),
        (4, 8, "double"),
        (5, 10, "other"),
    ] {
        let refusal =
            client.about("rename", json!({"position": at(line, character), "newName": name}));
        assert_eq!(refusal["code"], -32803, "{name}");
    }
    let field = |list: Value, name: &str| {
        Value::from_iter(list.as_array().unwrap().iter().map(|own| own[name].clone()))
    };
    assert_eq!(field(client.about("documentSymbol", json!({})), "name"), json!(["tag", "same"]));
    assert_eq!(
        field(client.ask("workspace/symbol", json!({"query": "DOU"})), "name"),
        json!(["double"])
    );
    assert_eq!(
        field(client.about("completion", json!({"position": at(4, 35)}))["items"].clone(), "label"),
        json!(["count"])
    );
    client.change("main.grd", span(4, 24, 39), "dou");
    assert_eq!(
        field(client.about("completion", json!({"position": at(4, 27)}))["items"].clone(), "label"),
        json!(["double"])
    );
}

#[test]
fn hints_fixes_translations_and_formatting() {
    let mut client = Client::start();
    let everything = json!({"range": {"start": at(0, 0), "end": at(9, 0)}});
    let hints = client.about("inlayHint", everything.clone());
    let hints: Vec<_> = hints
        .as_array()
        .unwrap()
        .iter()
        .map(|own| (own["position"].clone(), own["label"].as_str().unwrap()))
        .collect();
    assert_eq!(
        hints,
        [
            (at(4, 13), "%3"),
            (at(4, 37), "%2"),
            (at(5, 18), ": forall {a : Type}. List a -o List a")
        ]
    );
    let actions = client.about("codeAction", everything);
    let edit = |index: usize| actions[index]["edit"]["changes"][client.uri("main.grd")][0].clone();
    assert_eq!(edit(0), json!({"range": span(3, 11, 12), "newText": "2"}));
    assert_eq!(
        edit(1),
        json!({"range": span(5, 0, 0), "newText": "same : forall {a : Type}. List a -o List a\n"})
    );
    assert_eq!(
        client.ask("workspace/executeCommand", actions[2]["command"].clone())["code"],
        -32803
    );
    client.change("main.grd", span(3, 11, 12), "2");
    let translation = client.ask("workspace/executeCommand", actions[2]["command"].clone());
    assert_eq!(
        translation,
        "tag : Int [2] %1 -> String * Int\ntag [count] = (\"😀\", double [count])\n"
    );
    let idiomatic = client.ask("workspace/executeCommand", actions[3]["command"].clone());
    assert_eq!(
        idiomatic,
        "tag : Int %2 -> String * Int\ntag = \\count -> (\"😀\", double count)\n"
    );
    let formatted = json!([{"range": span(4, 0, 39), "newText": "tag = \\[count] -> (\"😀\", double [count])"}]);
    assert_eq!(client.about("formatting", json!({})), formatted);
    assert_eq!(client.about("hover", json!({"position": at(900, 900)})), Value::Null);
    assert_eq!(client.about("hover", json!({}))["code"], -32602);
    assert_eq!(client.ask("nonsense", json!({}))["code"], -32601);
}
