//! What the client can take, and what the server offers it.

use gen_lsp_types::{Registration, RegistrationParams, WatchKind};
use graded_syntax::Dialect;
use serde_json::{Value, json};

use super::transport::Parameters;
use super::{actions, tokens};

/// What the client announced. A client that says nothing gets the oldest form of each answer.
#[derive(Clone, Copy)]
pub(super) struct Client {
    pub(super) reads_markdown: bool,
    pub(super) nests_symbols: bool,
    pub(super) takes_action_literals: bool,
    pub(super) applies_edits: bool,
    pub(super) watches_files: bool,
    prepares_renames: bool,
}

impl Client {
    /// From the parameters of `initialize`.
    pub(super) fn read(start: &Parameters) -> Client {
        let announced = |name: &str| start.0["capabilities"].pointer(name).unwrap_or(&Value::Null);
        let has = |name: &str| announced(name) == true;
        let formats = announced("/textDocument/hover/contentFormat").as_array();
        Client {
            reads_markdown: formats.is_some_and(|own| own.iter().any(|own| own == "markdown")),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            takes_action_literals: !announced("/textDocument/codeAction/codeActionLiteralSupport")
                .is_null(),
            applies_edits: has("/workspace/applyEdit"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
        }
    }

    /// The result of `initialize`.
    pub(super) fn offer(self) -> Value {
        let any_file = json!({"filters": [{"scheme": "file", "pattern": {"glob": "**"}}]});
        let capabilities = json!({
            "positionEncoding": "utf-16",
            "textDocumentSync": {"openClose": true, "change": 2, "save": true},
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "renameProvider": if self.prepares_renames { json!({"prepareProvider": true}) } else { json!(true) },
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "completionProvider": {},
            "inlayHintProvider": true,
            "codeActionProvider": true,
            "documentFormattingProvider": true,
            "executeCommandProvider": {"commands": actions::COMMANDS},
            "semanticTokensProvider": {"legend": tokens::legend(), "full": true, "range": true},
            "workspace": {
                "workspaceFolders": {"supported": true, "changeNotifications": true},
                "fileOperations": {"didCreate": any_file, "didRename": any_file, "didDelete": any_file},
            },
        });
        let about = json!({"name": "graded-driver", "version": env!("CARGO_PKG_VERSION")});
        json!({"capabilities": capabilities, "serverInfo": about})
    }
}

/// Asks the client to watch files. When a folder is renamed or deleted, clients report the folder
/// alone, so the second watcher takes any name.
pub(super) fn watchers() -> RegistrationParams {
    let comes_or_goes = u32::from(WatchKind::Create) | u32::from(WatchKind::Delete);
    let sources = format!("**/*.{{{}}}", Dialect::ALL.map(Dialect::extension).join(","));
    let watchers =
        json!([{"globPattern": sources}, {"globPattern": "**/*", "kind": comes_or_goes}]);
    let registration = Registration {
        id: "sources".to_owned(),
        method: "workspace/didChangeWatchedFiles".to_owned(),
        register_options: Some(json!({"watchers": watchers})),
    };
    RegistrationParams { registrations: vec![registration] }
}
