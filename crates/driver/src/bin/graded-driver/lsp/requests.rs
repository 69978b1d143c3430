//! The answers to an editor's requests.

use std::collections::HashMap;

use gen_lsp_types::{self as lsp, ErrorCodes, LspErrorCodes, LspRequestMethod as Method};
use graded_driver::editor::Location;
use graded_driver::{Error, Position, Range};
use graded_syntax::Dialect;
use serde_json::{Value, json};

use super::documents::Documents;
use super::positions::Page;
use super::transport::{Answer, Parameters, Refusal};
use super::{Server, symbols, tokens};

/// The most symbols or hints of one document.
const MAX_LISTED: usize = 20_000;
/// The lines that are coloured when a whole document is asked for. A range may lie anywhere.
const MAX_COLOURED_LINES: usize = 50_000;

pub(super) fn failure(message: String) -> Refusal {
    Refusal(ErrorCodes::Custom(LspErrorCodes::RequestFailed.into()), message)
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        match error {
            Error::Cancelled => Refusal(
                ErrorCodes::Custom(LspErrorCodes::ContentModified.into()),
                error.to_string(),
            ),
            _ => failure(error.to_string()),
        }
    }
}

impl Server {
    pub(super) fn answer(&mut self, name: &str, parameters: &Parameters) -> Answer<Value> {
        let method = Method::from(name);
        self.catch_up_for(method);
        Ok(match method {
            Method::TextDocumentHover => json!(self.hover(parameters)?),
            Method::TextDocumentDefinition => json!(self.definition(parameters)?),
            Method::TextDocumentReferences => json!(self.references(parameters)?),
            Method::TextDocumentPrepareRename => json!(self.prepare_rename(parameters)?),
            Method::TextDocumentRename => json!(self.rename(parameters)?),
            Method::TextDocumentDocumentSymbol => json!(self.symbols(parameters)?),
            Method::TextDocumentCompletion => json!(self.completions(parameters)?),
            Method::TextDocumentInlayHint => json!(self.hints(parameters)?),
            Method::TextDocumentCodeAction => json!(self.actions(parameters)?),
            Method::TextDocumentFormatting => json!(self.formatting(parameters)?),
            Method::TextDocumentSemanticTokensFull => json!(self.tokens(parameters, None)?),
            Method::TextDocumentSemanticTokensRange => {
                json!(self.tokens(parameters, Some(parameters.need("/range")?))?)
            }
            Method::WorkspaceSymbol => {
                let query: String = parameters.get("/query").unwrap_or_default();
                json!(symbols::search(&self.documents, &query)?)
            }
            Method::WorkspaceExecuteCommand => self.execute(parameters)?,
            _ => {
                let message = format!("there is no request `{name}`");
                return Err(Refusal(ErrorCodes::MethodNotFound, message));
            }
        })
    }

    /// An answer that points into closed files needs them as they are now. A rename does not even
    /// trust a client's watchers, as they lag, and an edit at a stale position would corrupt a file.
    fn catch_up_for(&mut self, method: Method<'_>) {
        let look = match method {
            Method::TextDocumentRename => Documents::rescan,
            _ if self.client.watches_files => return,
            Method::TextDocumentReferences | Method::WorkspaceSymbol => Documents::rescan,
            Method::TextDocumentDefinition => Documents::reread,
            _ => return,
        };
        self.edit(look);
    }

    /// The document that a request is about.
    pub(super) fn subject(&self, parameters: &Parameters) -> Answer<Page> {
        Ok(self.documents.page_at(&parameters.need("/textDocument/uri")?)?)
    }

    fn place(&self, parameters: &Parameters) -> Answer<(Page, Position)> {
        let page = self.subject(parameters)?;
        let position = page.read_position(parameters.need("/position")?);
        Ok((page, position))
    }

    fn location(&self, Location { path, range, .. }: &Location) -> Answer<lsp::Location> {
        Ok(self.documents.page(path)?.location(*range))
    }

    fn hover(&self, parameters: &Parameters) -> Answer<Option<lsp::Hover>> {
        let (page, position) = self.place(parameters)?;
        Ok(self.documents.compiler.hover(&page.name, position)?.map(|hover| {
            let (signature, notes) = (&hover.signature, &hover.notes);
            let (kind, value) = match self.client.reads_markdown {
                true => {
                    let language = if Dialect::of_path(&page.name) == Dialect::Haskell {
                        "haskell"
                    } else {
                        "grd"
                    };
                    (lsp::MarkupKind::Markdown, format!("```{language}\n{signature}\n```\n{notes}"))
                }
                false => {
                    let notes = notes.replace('`', "").replace("  \n", "\n");
                    (
                        lsp::MarkupKind::PlainText,
                        format!("{signature}\n\n{notes}").trim_end().to_owned(),
                    )
                }
            };
            let contents = lsp::MarkupContent { kind, value }.into();
            lsp::Hover { contents, range: Some(page.range(hover.range)) }
        }))
    }

    fn definition(&self, parameters: &Parameters) -> Answer<Option<lsp::Location>> {
        let (page, position) = self.place(parameters)?;
        let found = self.documents.compiler.definition(&page.name, position)?;
        found.map(|own| self.location(&own)).transpose()
    }

    fn references(&self, parameters: &Parameters) -> Answer<Vec<lsp::Location>> {
        let (compiler, (page, position)) = (self.documents.compiler, self.place(parameters)?);
        let mut found = compiler.references(&page.name, position)?;
        found.retain(|own| own.path == page.name || !self.documents.is_copy(&own.path));
        if parameters.get("/context/includeDeclaration") == Some(false) {
            let declaration = compiler.definition(&page.name, position)?;
            found.retain(|own| Some(own) != declaration.as_ref());
        }
        found.iter().map(|own| self.location(own)).collect()
    }

    /// As [`Server::place`]. A rename in a copy would miss the importers of its original.
    fn place_to_rename(&self, parameters: &Parameters) -> Answer<(Page, Position)> {
        let (page, position) = self.place(parameters)?;
        match self.documents.is_copy(&page.name) {
            true => Err(failure("this document is a copy; rename in the file itself".to_owned())),
            false => Ok((page, position)),
        }
    }

    /// `None` where there is no name at all.
    fn prepare_rename(&self, parameters: &Parameters) -> Answer<Option<lsp::Range>> {
        let (compiler, (page, position)) =
            (self.documents.compiler, self.place_to_rename(parameters)?);
        if compiler.definition(&page.name, position)?.is_none() {
            return Ok(None);
        }
        Ok(Some(page.range(compiler.name_to_rename(&page.name, position)?)))
    }

    fn rename(&self, parameters: &Parameters) -> Answer<lsp::WorkspaceEdit> {
        let ((page, position), new_name) =
            (self.place_to_rename(parameters)?, parameters.need::<String>("/newName")?);
        let mut edits = self.documents.compiler.rename(&page.name, position, &new_name)?;
        edits.retain(|(path, _)| !self.documents.is_copy(path));
        let mut changes: HashMap<lsp::Uri, Vec<lsp::TextEdit>> = HashMap::new();
        for in_file in edits.chunk_by(|a, b| a.0 == b.0) {
            let page = self.documents.page(&in_file[0].0)?;
            changes
                .entry(page.uri.clone())
                .or_default()
                .extend(in_file.iter().map(|(_, edit)| page.edit(edit)));
        }
        Ok(lsp::WorkspaceEdit { changes: Some(changes), ..Default::default() })
    }

    fn symbols(&self, parameters: &Parameters) -> Answer<lsp::DocumentSymbolResponse> {
        let page = self.subject(parameters)?;
        let mut found = self.documents.compiler.symbols(&page.name)?;
        found.truncate(MAX_LISTED);
        Ok(match self.client.nests_symbols {
            true => symbols::nested(&page, &found).into(),
            false => symbols::flat(&page, &found).into(),
        })
    }

    fn completions(&self, parameters: &Parameters) -> Answer<lsp::CompletionList> {
        let (page, position) = self.place(parameters)?;
        let items =
            self.documents.compiler.completions(&page.name, position)?.into_iter().map(|own| {
                lsp::CompletionItem {
                    kind: Some(symbols::kinds(own.kind).1),
                    label: own.name,
                    ..Default::default()
                }
            });
        Ok(lsp::CompletionList {
            is_incomplete: true,
            items: items.collect(),
            ..Default::default()
        })
    }

    fn hints(&self, parameters: &Parameters) -> Answer<Vec<lsp::InlayHint>> {
        let page = self.subject(parameters)?;
        let hints = self
            .documents
            .compiler
            .hints(&page.name, page.read_range(parameters.need("/range")?))?;
        let hints = hints.into_iter().take(MAX_LISTED).map(|own| lsp::InlayHint {
            position: page.position(own.position),
            label: own.text.into(),
            kind: Some(lsp::InlayHintKind::Type),
            padding_left: Some(true),
            padding_right: None,
            text_edits: None,
            tooltip: None,
            data: None,
        });
        Ok(hints.collect())
    }

    fn formatting(&self, parameters: &Parameters) -> Answer<Vec<lsp::TextEdit>> {
        let page = self.subject(parameters)?;
        Ok(self
            .documents
            .compiler
            .format(&page.name)?
            .edits
            .iter()
            .map(|own| page.edit(own))
            .collect())
    }

    fn tokens(
        &self,
        parameters: &Parameters,
        range: Option<lsp::Range>,
    ) -> Answer<lsp::SemanticTokens> {
        let page = self.subject(parameters)?;
        let [start, end] = [1, MAX_COLOURED_LINES + 1].map(|line| Position { line, column: 1 });
        let range = range.map_or(Range { start, end }, |own| page.read_range(own));
        Ok(tokens::encode(&page, &self.documents.compiler.highlights(&page.name, range)?))
    }
}
