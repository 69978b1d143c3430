//! `lsp`: a language server on standard input and output.

mod documents;
mod protocol;
mod publisher;
mod requests;

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};
use std::thread;

use lsp_server::{Connection, Message, Notification, ProtocolError, Request, Response};
use serde_json::{Value, json};

use crate::{Done, Session};
use documents::Documents;
use publisher::Job;
use requests::{Refusal, Requests, TRANSLATE, TRANSLATE_IDIOMATICALLY};

fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {"openClose": true, "change": 2, "save": true},
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": true,
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "completionProvider": {},
        "inlayHintProvider": true,
        "codeActionProvider": true,
        "documentFormattingProvider": true,
        "executeCommandProvider": {"commands": [TRANSLATE, TRANSLATE_IDIOMATICALLY]},
    })
}

pub(crate) fn serve(session: &mut Session<'_>) -> Done {
    let (connection, threads) = Connection::stdio();
    match converse(session, &connection) {
        Ok(true) => {
            drop(connection);
            let _ = threads.join();
        }
        // The protocol wants status 1 if the editor leaves without `shutdown`.
        Ok(false) => session.reporter.count_errors(1),
        Err(error) => session.reporter.trouble(&error.to_string()),
    }
    Ok(())
}

/// Says whether the editor shut the server down.
fn converse(session: &Session<'_>, connection: &Connection) -> Result<bool, ProtocolError> {
    let (id, start) = connection.initialize_start()?;
    let about = json!({"name": "graded-driver", "version": env!("CARGO_PKG_VERSION")});
    connection
        .initialize_finish(id, json!({"capabilities": capabilities(), "serverInfo": about}))?;
    let configured = start["initializationOptions"]["include"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_str);
    let includes = session.includes.iter().cloned().chain(configured.map(PathBuf::from)).collect();
    let (compiler, (jobs, queue)) = (session.compiler, mpsc::channel());
    let mut documents = Documents::new(compiler, includes);
    let folders =
        start["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
    for uri in folders.chain([&start["rootUri"]]).filter_map(Value::as_str) {
        documents.add_folder(Path::new(&protocol::path_of(uri)));
    }
    if start["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true {
        let watchers = json!({"watchers": [{"globPattern": "**/*.{grd,gr}"}]});
        let registration = json!({"id": "sources", "method": "workspace/didChangeWatchedFiles", "registerOptions": watchers});
        let request = Request::new(
            0.into(),
            "client/registerCapability".to_owned(),
            json!({"registrations": [registration]}),
        );
        let _ = connection.sender.send(request.into());
    }
    thread::scope(|scope| {
        scope.spawn(move || publisher::publish(compiler, connection, &queue));
        listen(connection, Requests { documents, library: Default::default() }, jobs)
    })
}

fn listen(
    connection: &Connection,
    mut requests: Requests<'_>,
    jobs: Sender<Job>,
) -> Result<bool, ProtocolError> {
    let send = |message: Message| _ = connection.sender.send(message);
    for message in &connection.receiver {
        match message {
            Message::Request(request) if connection.handle_shutdown(&request)? => return Ok(true),
            Message::Request(Request { id, method, params }) => {
                let answer = requests.answer(&method, &params);
                if let ("workspace/executeCommand", Ok(text)) = (method.as_str(), &answer) {
                    send(
                        Notification::new(
                            "window/showMessage".to_owned(),
                            json!({"type": 3, "message": text}),
                        )
                        .into(),
                    );
                }
                send(match answer {
                    Ok(result) => Response::new_ok(id, result).into(),
                    Err(Refusal(code, message)) => {
                        Response::new_err(id, code as i32, message).into()
                    }
                });
            }
            Message::Notification(Notification { method, .. }) if method == "exit" => break,
            Message::Notification(Notification { method, params }) => {
                let documents = &mut requests.documents;
                if documents.update(&method, &params).is_some() {
                    let _ = jobs
                        .send(Job { open: documents.open.clone(), known: documents.known.clone() });
                }
            }
            Message::Response(_) => {}
        }
    }
    Ok(false)
}
