//! The answers to an editor's requests.

use std::cell::OnceCell;

use graded_driver::editor::{Location, Symbol, SymbolKind};
use graded_driver::{Edit, Error, Position, Range, Target, Text};
use lsp_server::ErrorCode;
use serde_json::{Map, Value, json};
use tempfile::TempDir;

use super::documents::Documents;
use super::protocol;
use crate::{arguments, outputs};

/// The most symbols or hints of one document.
const MAX_LISTED: usize = 20_000;
pub(super) const TRANSLATE: &str = "graded.translate";
pub(super) const TRANSLATE_IDIOMATICALLY: &str = "graded.translateIdiomatically";

pub(super) struct Refusal(pub(super) ErrorCode, pub(super) String);

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        let code = if error == Error::Cancelled {
            ErrorCode::ContentModified
        } else {
            ErrorCode::RequestFailed
        };
        Refusal(code, error.to_string())
    }
}

fn needed<T>(value: Option<T>, what: &str) -> Result<T, Refusal> {
    value.ok_or_else(|| Refusal(ErrorCode::InvalidParams, format!("the request lacks {what}")))
}

type Answer = Result<Value, Refusal>;

pub(super) struct Requests<'a> {
    pub(super) documents: Documents<'a>,
    /// Holds copies of the standard library's sources, for an editor to open.
    pub(super) library: OnceCell<Option<TempDir>>,
}

/// The document that a request is about.
struct Subject {
    path: String,
    text: Text,
}

fn extent(symbol: &Symbol) -> Range {
    let items = || symbol.declaration.iter().chain(&symbol.body);
    let (start, end) = (items().map(|own| own.start).min(), items().map(|own| own.end).max());
    start.zip(end).map_or(symbol.selection, |(start, end)| Range { start, end })
}

fn touches(range: Range, other: Range) -> bool {
    range.start.line <= other.end.line && other.start.line <= range.end.line
}

/// The protocol's numbers, for a symbol and for a completion.
fn numbers(kind: SymbolKind) -> (u8, u8) {
    match kind {
        SymbolKind::Type => (10, 13),
        SymbolKind::Constructor => (9, 4),
        SymbolKind::Variable => (13, 6),
        _ => (12, 3),
    }
}

impl Requests<'_> {
    fn subject(&self, uri: &Value) -> Result<Subject, Refusal> {
        let path = protocol::path_of(needed(uri.as_str(), "a document")?);
        Ok(Subject { text: self.documents.compiler.text(&path)?, path })
    }

    pub(super) fn answer(&self, method: &str, parameters: &Value) -> Answer {
        let unknown =
            || Refusal(ErrorCode::MethodNotFound, format!("there is no request `{method}`"));
        let method = match method {
            "workspace/executeCommand" if parameters["command"] == TRANSLATE => {
                return self.translate(&parameters["arguments"], false);
            }
            "workspace/executeCommand" if parameters["command"] == TRANSLATE_IDIOMATICALLY => {
                return self.translate(&parameters["arguments"], true);
            }
            "workspace/symbol" => {
                return self.search(parameters["query"].as_str().unwrap_or_default());
            }
            _ => method.strip_prefix("textDocument/").ok_or_else(unknown)?,
        };
        let (compiler, subject) =
            (self.documents.compiler, self.subject(&parameters["textDocument"]["uri"])?);
        let Subject { path, text } = &subject;
        let position =
            || needed(protocol::read_position(text, &parameters["position"]), "a position");
        let range = || needed(protocol::read_range(text, &parameters["range"]), "a range");
        Ok(match method {
            "hover" => compiler.hover(path, position()?)?.map_or(Value::Null, |hover| {
                let value = format!("```grd\n{}\n```\n{}", hover.signature, hover.notes);
                json!({"range": protocol::range(text, hover.range), "contents": {"kind": "markdown", "value": value}})
            }),
            "definition" => compiler.definition(path, position()?)?.map_or(Ok(Value::Null), |own| self.location(&own))?,
            "references" => {
                let declaration = compiler.definition(path, position()?)?.filter(|_| parameters["context"]["includeDeclaration"] == false);
                let found = compiler.references(path, position()?)?;
                found.iter().filter(|own| Some(*own) != declaration.as_ref()).map(|own| self.location(own)).collect::<Answer>()?
            }
            "rename" => self.changes(compiler.rename(path, position()?, needed(parameters["newName"].as_str(), "a name")?)?)?,
            "documentSymbol" => Value::from_iter(compiler.symbols(path)?.iter().take(MAX_LISTED).map(|own| {
                let [range, selection] = [extent(own), own.selection].map(|range| protocol::range(text, range));
                json!({"name": own.name, "kind": numbers(own.kind).0, "range": range, "selectionRange": selection})
            })),
            "completion" => {
                let items = compiler.completions(path, position()?)?.into_iter().map(|own| json!({"label": own.name, "kind": numbers(own.kind).1}));
                json!({"isIncomplete": true, "items": items.collect::<Value>()})
            }
            "inlayHint" => Value::from_iter(compiler.hints(path, range()?)?.into_iter().take(MAX_LISTED).map(|own| {
                json!({"position": protocol::position(text, own.position), "label": own.text, "kind": 1, "paddingLeft": true})
            })),
            "codeAction" => self.actions(&subject, range()?)?,
            "formatting" => compiler.format(path)?.edits.iter().map(|own| protocol::edit(text, own)).collect(),
            _ => return Err(unknown()),
        })
    }

    fn location(&self, Location { path, range, .. }: &Location) -> Answer {
        let text = self.documents.compiler.text(path)?;
        let copy = path.strip_prefix("<library>/").and_then(|relative| {
            let copy =
                self.library.get_or_init(|| TempDir::new().ok()).as_ref()?.path().join(relative);
            outputs::write(&copy, text.as_str().as_bytes()).ok().map(|_| copy.display().to_string())
        });
        Ok(
            json!({"uri": self.documents.uri(copy.as_ref().unwrap_or(path)), "range": protocol::range(&text, *range)}),
        )
    }

    fn changes(&self, edits: Vec<(String, Edit)>) -> Answer {
        let mut changes = Map::new();
        for in_file in edits.chunk_by(|a, b| a.0 == b.0) {
            let (path, text) = (&in_file[0].0, self.documents.compiler.text(&in_file[0].0)?);
            if let Value::Array(known) =
                changes.entry(self.documents.uri(path)).or_insert(json!([]))
            {
                known.extend(in_file.iter().map(|(_, edit)| protocol::edit(&text, edit)));
            }
        }
        Ok(json!({"changes": changes}))
    }

    fn search(&self, query: &str) -> Answer {
        const MAX_SYMBOLS: usize = 500;
        let (compiler, query, mut found) =
            (self.documents.compiler, query.to_lowercase(), Vec::new());
        for path in &self.documents.known {
            let (symbols, text, uri) =
                (compiler.symbols(path)?, compiler.text(path)?, self.documents.uri(path));
            found.extend(symbols.iter().filter(|own| own.name.to_lowercase().contains(&query)).take(MAX_SYMBOLS - found.len()).map(|own| {
                json!({"name": own.name, "kind": numbers(own.kind).0, "location": {"uri": uri, "range": protocol::range(&text, own.selection)}})
            }));
        }
        Ok(found.into())
    }

    fn actions(&self, Subject { path, text }: &Subject, range: Range) -> Answer {
        let (compiler, uri, mut actions) =
            (self.documents.compiler, self.documents.uri(path), Vec::new());
        let mut here = compiler.symbols(path)?;
        here.retain(|symbol| symbol.kind == SymbolKind::Value && touches(extent(symbol), range));
        let is_here = |item: Option<&str>| here.iter().any(|symbol| item == Some(&symbol.name));
        let (inferred, change) =
            (compiler.infer(path)?, |edit: &Edit| self.changes(vec![(path.clone(), edit.clone())]));
        for diagnostic in inferred.diagnostics.iter().filter(|own| is_here(own.item())) {
            if let Some(fix) = diagnostic.fix() {
                let (title, fixed) = (
                    format!("Change the grade to `{}`", fix.text),
                    [protocol::diagnostic(text, &uri, diagnostic)],
                );
                actions.push(json!({"title": title, "kind": "quickfix", "diagnostics": fixed, "edit": change(fix)?}));
            }
        }
        for signature in inferred.signatures.iter().filter(|own| is_here(Some(&own.item))) {
            let title = format!("Add the signature `{}`", signature.text);
            actions.push(
                json!({"title": title, "kind": "quickfix", "edit": change(&signature.edit)?}),
            );
        }
        if let Some(Symbol { name, .. }) = here.first() {
            for (what, command) in
                [("translation", TRANSLATE), ("idiomatic translation", TRANSLATE_IDIOMATICALLY)]
            {
                let title = format!("Show the {what} of `{name}`");
                let command = json!({"title": title, "command": command, "arguments": [uri, name]});
                actions.push(json!({"title": title, "command": command}));
            }
        }
        Ok(actions.into())
    }

    /// The arguments are a document, a definition's name or a position in it, and perhaps a calculus.
    fn translate(&self, given: &Value, is_idiomatic: bool) -> Answer {
        let (compiler, Subject { path, text }) =
            (self.documents.compiler, self.subject(&given[0])?);
        let around = |position: Position| {
            let symbols = compiler
                .symbols(&path)
                .unwrap_or_default()
                .into_iter()
                .filter(|own| own.kind != SymbolKind::Constructor);
            { symbols }
                .find(|own| touches(extent(own), Range { start: position, end: position }))
                .map(|own| own.name)
        };
        let name = needed(
            given[1]
                .as_str()
                .map(str::to_owned)
                .or_else(|| around(protocol::read_position(&text, &given[1])?)),
            "a definition",
        )?;
        let calculus = given[2]
            .as_str()
            .map(arguments::calculus)
            .transpose()
            .map_err(|reason| Refusal(ErrorCode::InvalidParams, reason))?;
        let build = compiler.translation_of(
            &path,
            &name,
            calculus.map_or(Target::default(), Target::to).idiomatically(is_idiomatic),
        )?;
        let reason = || {
            build
                .diagnostics
                .first()
                .map_or("it uses a definition with an error", |own| own.message())
        };
        let refusal = || {
            Refusal(ErrorCode::RequestFailed, format!("`{name}` has no translation: {}", reason()))
        };
        build.output.clone().map(Value::from).ok_or_else(refusal)
    }
}
