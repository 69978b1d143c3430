//! What an editor tells the server about documents, files and folders.

use std::path::PathBuf;

use gen_lsp_types::{self as lsp, LspNotificationMethod as Method, Uri};

use super::documents::Documents;
use super::transport::Parameters;
use super::{Server, capabilities, uris};

impl Server {
    /// `None` if it was of no concern, or lacked something. A notification gets no answer either way.
    pub(super) fn heed(&mut self, method: &str, parameters: &Parameters) -> Option<()> {
        let uri = || parameters.get::<Uri>("/textDocument/uri");
        let version = parameters.get("/textDocument/version").unwrap_or(0);
        // With no watchers, opening, saving and closing are the times to look at the disk.
        let look = if self.client.watches_files { Documents::reread } else { Documents::rescan };
        match Method::from(method) {
            Method::Initialized if self.client.watches_files => {
                self.outbox.request::<lsp::RegistrationRequest>(capabilities::watchers());
            }
            Method::TextDocumentDidOpen => {
                let (uri, text) = (uri()?, parameters.get("/textDocument/text")?);
                let language: String =
                    parameters.get("/textDocument/languageId").unwrap_or_default();
                self.edit(|documents| {
                    documents.open(uri, &language, version, text);
                    look(documents);
                });
            }
            Method::TextDocumentDidChange => {
                let changes = parameters.each("/contentChanges").filter_map(|own| {
                    let range =
                        if own.0["range"].is_null() { None } else { Some(own.get("/range")?) };
                    Some((range, own.get("/text")?))
                });
                let uri = uri()?;
                self.edit(|documents| documents.change(&uri, version, changes));
            }
            Method::TextDocumentDidClose => {
                let uri = uri()?;
                self.edit(|documents| {
                    documents.close(&uri);
                    look(documents);
                });
            }
            Method::TextDocumentDidSave => self.edit(look),
            Method::WorkspaceDidChangeWatchedFiles => {
                let uris = parameters.each("/changes").filter_map(|own| own.get("/uri"));
                let mut paths = uris.filter_map(|uri| uris::file_path(&uri));
                paths.find(|path| self.documents.is_concerned_with(path))?;
                self.edit(Documents::rescan);
            }
            Method::WorkspaceDidCreateFiles
            | Method::WorkspaceDidRenameFiles
            | Method::WorkspaceDidDeleteFiles => {
                self.edit(Documents::rescan);
            }
            Method::WorkspaceDidChangeWorkspaceFolders => self.edit(|documents| {
                folders(parameters, "/event/removed")
                    .for_each(|own| documents.workspace.remove(&own));
                folders(parameters, "/event/added").for_each(|own| documents.workspace.add(own));
                documents.rescan();
            }),
            _ => return None,
        }
        Some(())
    }
}

/// The paths in a list of workspace folders.
pub(super) fn folders(parameters: &Parameters, pointer: &str) -> impl Iterator<Item = PathBuf> {
    parameters.each(pointer).filter_map(|folder| uris::file_path(&folder.get("/uri")?))
}
