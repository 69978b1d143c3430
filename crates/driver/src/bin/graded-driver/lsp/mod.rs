//! `lsp`: a language server on standard input and output. This file has its life cycle.

mod actions;
mod capabilities;
mod documents;
mod notifications;
mod positions;
mod publisher;
mod requests;
mod symbols;
mod tokens;
mod transport;
mod uris;
mod workspace;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use gen_lsp_types::ErrorCodes;
use graded_driver::Compiler;
use serde_json::Value;

use capabilities::Client;
use documents::Documents;
use publisher::Publisher;
use transport::{Answer, Incoming, Outbox, Parameters, Refusal};

/// How long the end waits for a check that is under way, and for the client to read the rest.
const PATIENCE: Duration = Duration::from_secs(2);

/// What there is between `initialize` and `shutdown`.
struct Server {
    client: Client,
    documents: Documents,
    publisher: Publisher,
    outbox: Outbox,
}

enum Phase {
    Uninitialized,
    Running(Box<Server>),
    ShutDown,
}

struct Connection {
    compiler: &'static Compiler,
    includes: Vec<PathBuf>,
    outbox: Outbox,
    phase: Phase,
}

/// The protocol wants status 1 if the editor leaves without `shutdown`.
pub(crate) fn serve(compiler: &'static Compiler, includes: Vec<PathBuf>) -> ExitCode {
    let (outbox, written) = Outbox::open();
    let was_shut_down =
        Connection { compiler, includes, outbox, phase: Phase::Uninitialized }.run();
    _ = written.recv_timeout(PATIENCE);
    if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

impl Connection {
    /// Goes on up to `exit` or the end of the input. Says whether `shutdown` came before.
    fn run(mut self) -> bool {
        let mut input = io::stdin().lock();
        for message in std::iter::from_fn(|| transport::receive(&mut input)).flatten() {
            match message {
                Incoming::Invalid { id, refusal } => self.outbox.respond(id, Err(refusal)),
                Incoming::Request { id, method, parameters } => {
                    let answer = self.answer(&method, &parameters);
                    self.outbox.respond(id, answer);
                }
                Incoming::Notification { method, .. } if method == "exit" => break,
                Incoming::Notification { method, parameters } => {
                    if let Phase::Running(server) = &mut self.phase {
                        server.heed(&method, &parameters);
                    }
                }
            }
        }
        matches!(self.phase, Phase::ShutDown)
    }

    fn answer(&mut self, method: &str, parameters: &Parameters) -> Answer<Value> {
        let refuse = |code: ErrorCodes, message: &str| Err(Refusal(code, message.to_owned()));
        match (&mut self.phase, method) {
            (Phase::Uninitialized, "initialize") => {
                let server = self.start(parameters);
                let offer = server.client.offer();
                self.phase = Phase::Running(server.into());
                Ok(offer)
            }
            (Phase::Uninitialized, _) => {
                refuse(ErrorCodes::ServerNotInitialized, "`initialize` comes first")
            }
            (Phase::Running(_), "initialize") => {
                refuse(ErrorCodes::InvalidRequest, "the server is running already")
            }
            (Phase::Running(_), "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Running(server), _) => server.answer(method, parameters),
            (Phase::ShutDown, _) => refuse(ErrorCodes::InvalidRequest, "the server was shut down"),
        }
    }

    fn start(&self, parameters: &Parameters) -> Server {
        let configured =
            parameters.each("/initializationOptions/include").filter_map(|own| own.get(""));
        let includes = self.includes.iter().cloned().chain(configured).collect();
        let mut documents = Documents::new(self.compiler, includes);
        let root = parameters.get("/rootUri").and_then(|uri| uris::file_path(&uri));
        let root =
            root.or_else(|| parameters.get("/rootPath").filter(|own: &PathBuf| own.is_absolute()));
        for folder in notifications::folders(parameters, "/workspaceFolders").chain(root) {
            documents.workspace.add(folder);
        }
        documents.rescan();
        let publisher = Publisher::start(self.compiler, self.outbox.clone());
        Server {
            client: Client::read(parameters),
            documents,
            publisher,
            outbox: self.outbox.clone(),
        }
    }
}

impl Server {
    /// Changes the documents, and has them checked again.
    fn edit(&mut self, change: impl FnOnce(&mut Documents)) {
        self.publisher.edit(&mut self.documents, change);
    }
}
