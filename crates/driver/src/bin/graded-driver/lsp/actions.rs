//! Code actions, and the commands that they run.

use std::collections::HashMap;

use gen_lsp_types::{self as lsp, CodeActionKind, CodeActionResponse, ErrorCodes};
use graded_driver::editor::{Symbol, SymbolKind};
use graded_driver::{Edit, Range, Target};
use serde_json::{Value, json};

use super::Server;
use super::positions::Page;
use super::requests::failure;
use super::symbols::extent;
use super::transport::{Answer, Parameters, Refusal};
use crate::arguments;

const TRANSLATE: &str = "graded.translate";
const TRANSLATE_IDIOMATICALLY: &str = "graded.translateIdiomatically";
/// Carries a fix to a client that takes only commands as actions.
const APPLY_EDIT: &str = "graded.applyEdit";
pub(super) const COMMANDS: [&str; 3] = [TRANSLATE, TRANSLATE_IDIOMATICALLY, APPLY_EDIT];

/// Tighter grades are tried in a copy of the program, which for a larger document would delay each request.
const MAX_TIGHTENED: usize = 300_000;

fn touches(range: Range, other: Range) -> bool {
    range.start.line <= other.end.line && other.start.line <= range.end.line
}

fn command(title: &str, name: &str, arguments: Vec<Value>) -> lsp::Command {
    lsp::Command::new(title.to_owned(), None, name.to_owned(), Some(arguments))
}

fn quick_fix(page: &Page, title: String, edits: &[Edit]) -> lsp::CodeAction {
    let changes =
        HashMap::from([(page.uri.clone(), edits.iter().map(|own| page.edit(own)).collect())]);
    let edit = lsp::WorkspaceEdit { changes: Some(changes), ..Default::default() };
    lsp::CodeAction {
        title,
        kind: Some(CodeActionKind::QuickFix),
        edit: Some(edit),
        ..Default::default()
    }
}

impl Server {
    pub(super) fn actions(&self, parameters: &Parameters) -> Answer<Vec<CodeActionResponse>> {
        let page = self.subject(parameters)?;
        let mut actions = self.actions_in(&page, page.read_range(parameters.need("/range")?))?;
        if let Some(only) = parameters.get::<Vec<CodeActionKind>>("/context/only") {
            let wants_all = only.is_empty() || only.contains(&CodeActionKind::Empty);
            actions.retain(|own| wants_all || own.kind.iter().any(|kind| only.contains(kind)));
        }
        let offered = |action: lsp::CodeAction| match &action.edit {
            _ if self.client.takes_action_literals => Some(action.into()),
            Some(edit) if self.client.applies_edits => {
                Some(command(&action.title, APPLY_EDIT, vec![json!(edit)]).into())
            }
            _ => action.command.map(Into::into),
        };
        Ok(actions.into_iter().filter_map(offered).collect())
    }

    fn actions_in(&self, page: &Page, range: Range) -> Answer<Vec<lsp::CodeAction>> {
        let (compiler, mut actions) = (self.documents.compiler, Vec::new());
        let mut here = compiler.symbols(&page.name)?;
        here.retain(|own| own.kind != SymbolKind::Constructor && touches(extent(own), range));
        let is_here = |item: Option<&str>| here.iter().any(|symbol| item == Some(&symbol.name));
        let inferred = compiler.infer(&page.name)?;
        for diagnostic in inferred.diagnostics.iter().filter(|own| is_here(own.item())) {
            let Some(fix) = diagnostic.fix() else { continue };
            let title = match fix.text.trim() {
                line if line.starts_with("semiring ") => format!("Write `{line}`"),
                grade => format!("Change the grade to `{grade}`"),
            };
            let diagnostics = Some(vec![page.diagnostic(diagnostic)]);
            actions.push(lsp::CodeAction {
                diagnostics,
                ..quick_fix(page, title, std::slice::from_ref(fix))
            });
        }
        for signature in inferred.signatures.iter().filter(|own| is_here(Some(&own.item))) {
            let title = format!("Add the signature `{}`", signature.text);
            actions.push(quick_fix(page, title, std::slice::from_ref(&signature.edit)));
        }
        if let Some(Symbol { name, .. }) = here.iter().find(|own| own.kind == SymbolKind::Value) {
            let is_small = compiler.text(&page.name)?.as_str().len() <= MAX_TIGHTENED;
            let found = is_small.then(|| compiler.tighten(&page.name, Some(name))).transpose()?;
            if let Some(found) =
                found.filter(|own| own.parameters.iter().any(|own| own.tighter.is_some()))
            {
                let changes = found.parameters.iter().filter_map(|own| {
                    Some(format!("`{}` for argument {}", own.tighter.as_ref()?, own.number))
                });
                let title = format!("Tighten `{name}`: {}", Vec::from_iter(changes).join(", "));
                actions.push(lsp::CodeAction {
                    kind: Some(CodeActionKind::RefactorRewrite),
                    ..quick_fix(page, title, &found.edits)
                });
            }
            for (what, own) in
                [("translation", TRANSLATE), ("idiomatic translation", TRANSLATE_IDIOMATICALLY)]
            {
                let title = format!("Show the {what} of `{name}`");
                let command = Some(command(&title, own, vec![json!(page.uri), json!(name)]));
                actions.push(lsp::CodeAction { title, command, ..Default::default() });
            }
        }
        Ok(actions)
    }

    pub(super) fn execute(&self, parameters: &Parameters) -> Answer<Value> {
        match parameters.need::<String>("/command")?.as_str() {
            name @ (TRANSLATE | TRANSLATE_IDIOMATICALLY) => {
                let message = self.translate(parameters, name == TRANSLATE_IDIOMATICALLY)?;
                let shown = lsp::ShowMessageParams {
                    kind: lsp::MessageType::Info,
                    message: message.clone(),
                };
                self.outbox.notify::<lsp::ShowMessageNotification>(shown);
                Ok(message.into())
            }
            APPLY_EDIT => {
                let changes = Some(parameters.need("/arguments/0/changes")?);
                let edit = lsp::WorkspaceEdit { changes, ..Default::default() };
                let request = lsp::ApplyWorkspaceEditParams { edit, ..Default::default() };
                self.outbox.request::<lsp::ApplyWorkspaceEditRequest>(request);
                Ok(Value::Null)
            }
            name => {
                Err(Refusal(ErrorCodes::InvalidParams, format!("there is no command `{name}`")))
            }
        }
    }

    /// The arguments are a document, a definition's name or a position in it, and perhaps a calculus.
    fn translate(&self, parameters: &Parameters, is_idiomatic: bool) -> Answer<String> {
        let invalid = |reason: String| Refusal(ErrorCodes::InvalidParams, reason);
        let compiler = self.documents.compiler;
        let page = self.documents.page_at(&parameters.need("/arguments/0")?)?;
        let name = match parameters.get("/arguments/1") {
            Some(name) => name,
            None => {
                let at = page.read_position(parameters.need("/arguments/1")?);
                let is_around = |own: &Symbol| touches(extent(own), Range { start: at, end: at });
                let found = compiler.symbols(&page.name)?.into_iter().find(is_around);
                found.ok_or_else(|| invalid("there is no definition here".to_owned()))?.name
            }
        };
        let calculus = parameters.get("/arguments/2").map(|own: String| arguments::calculus(&own));
        let target = calculus.transpose().map_err(invalid)?.map_or(Target::default(), Target::to);
        let build =
            compiler.translation_of(&page.name, &name, target.idiomatically(is_idiomatic))?;
        let first = build.diagnostics.first();
        let reason = first.map_or("it uses a definition with an error", |own| own.message());
        build.output.ok_or_else(|| failure(format!("`{name}` has no translation: {reason}")))
    }
}
