//! `lsp`, over standard input and output.

mod documents;
mod editors;
mod features;
mod life_cycle;
mod workspace;

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::ChildStdout;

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
const USER: &str = "calculus LinearCore\nimport Lib\nfour = double [2]\n";

struct Client {
    server: Running<Value>,
    project: Project,
    /// The URI of the workspace.
    root: String,
    /// The result of `initialize`.
    offer: Value,
    /// The diagnostics that an editor would now show, by URI.
    shown: HashMap<String, Value>,
}

fn messages(output: ChildStdout) -> impl Iterator<Item = Value> {
    let mut output = BufReader::new(output);
    std::iter::from_fn(move || {
        let header: Vec<String> = (&mut output)
            .lines()
            .map_while(Result::ok)
            .take_while(|line| !line.is_empty())
            .collect();
        let length = header.first()?.strip_prefix("Content-Length: ").unwrap().parse().unwrap();
        Some(serde_json::from_reader((&mut output).take(length)).unwrap())
    })
}

fn framed(body: impl AsRef<[u8]>) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.as_ref().len()).as_bytes(), body.as_ref()].concat()
}

fn at(line: u32, character: u32) -> Value {
    json!({"line": line, "character": character})
}

fn span(line: u32, start: u32, end: u32) -> Value {
    json!({"start": at(line, start), "end": at(line, end)})
}

fn field(list: &Value, name: &str) -> Value {
    list.as_array().unwrap().iter().map(|own| own[name].clone()).collect()
}

fn modern() -> Value {
    json!({"textDocument": {
        "hover": {"contentFormat": ["markdown", "plaintext"]},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
        "rename": {"prepareSupport": true},
    }})
}

impl Client {
    /// The workspace is the folder `my café`, with `Lib.grd` and `main.grd` in it.
    fn spawn() -> Client {
        let project = Project::new(&[("my café/Lib.grd", LIBRARY), ("my café/main.grd", MAIN)]);
        let root =
            format!("file://{}/my%20caf%C3%A9", project.0.path().canonicalize().unwrap().display());
        let server = Running::start(project.command("lsp"), messages);
        Client { server, project, root, offer: Value::Null, shown: HashMap::new() }
    }

    fn initialize(mut self, capabilities: Value) -> Client {
        self.offer =
            self.ask("initialize", json!({"capabilities": capabilities, "rootUri": self.root}));
        self.tell("initialized", json!({}));
        self
    }

    fn start(capabilities: Value) -> Client {
        let mut client = Client::spawn().initialize(capabilities);
        client.open("main.grd", MAIN);
        client
    }

    /// A name with a colon in it is a URI already.
    fn uri(&self, file: &str) -> String {
        if file.contains(':') { file.to_owned() } else { format!("{}/{file}", self.root) }
    }

    fn write(&self, file: &str, text: &str) {
        self.project.write(&format!("my café/{file}"), text);
    }

    fn send(&mut self, bytes: &[u8]) {
        self.server.child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    fn tell(&mut self, method: &str, parameters: Value) {
        self.send(&framed(
            json!({"jsonrpc": "2.0", "method": method, "params": parameters}).to_string(),
        ));
    }

    #[track_caller]
    fn wait_for(&mut self, is_wanted: impl Fn(&Client, &Value) -> bool) -> Value {
        loop {
            let message = self.server.wait_for(|_| true);
            if let (Some(uri), found @ Value::Array(_)) =
                (message["params"]["uri"].as_str(), &message["params"]["diagnostics"])
            {
                self.shown.insert(uri.to_owned(), found.clone());
            }
            if is_wanted(self, &message) {
                return message;
            }
        }
    }

    /// The result, or else the error.
    fn ask(&mut self, method: &str, parameters: Value) -> Value {
        let request =
            json!({"jsonrpc": "2.0", "id": "asked", "method": method, "params": parameters});
        self.send(&framed(request.to_string()));
        let response = self.wait_for(|_, message| message["id"] == "asked");
        response.get("error").unwrap_or(&response["result"]).clone()
    }

    fn about_file(&mut self, file: &str, method: &str, mut parameters: Value) -> Value {
        parameters["textDocument"] = json!({"uri": self.uri(file)});
        self.ask(&format!("textDocument/{method}"), parameters)
    }

    fn about(&mut self, method: &str, parameters: Value) -> Value {
        self.about_file("main.grd", method, parameters)
    }

    fn open(&mut self, file: &str, text: &str) {
        let document = json!({"uri": self.uri(file), "version": 1, "text": text});
        self.tell("textDocument/didOpen", json!({"textDocument": document}));
    }

    fn change(&mut self, file: &str, range: Value, text: &str) {
        let document = json!({"uri": self.uri(file), "version": 2});
        let changes = json!([{"range": range, "text": text}]);
        self.tell(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": changes}),
        );
    }

    fn close(&mut self, file: &str) {
        self.tell("textDocument/didClose", json!({"textDocument": {"uri": self.uri(file)}}));
    }

    /// Waits until a file shows diagnostics with just these codes.
    #[track_caller]
    fn shows(&mut self, file: &str, codes: &[&str]) -> Value {
        let uri = self.uri(file);
        let holds = |client: &Client| {
            client.shown.get(&uri).is_some_and(|own| field(own, "code") == json!(codes))
        };
        if !holds(self) {
            self.wait_for(|client, _| holds(client));
        }
        self.shown[&uri].clone()
    }
}
