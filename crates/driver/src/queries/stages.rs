//! The stages of one definition.

use std::sync::Arc;

use graded_grades::Solution;
use graded_hir::body::Body;
use graded_hir::core::Core;
use graded_hir::lower::{self, Lowered};
use graded_hir::{Error, Inference, Signature, SourceMap};
use graded_syntax::ast::{Item, Tree};
use graded_syntax::{Diagnostic, Span, parse_item};

use super::Definition;
use super::names::FileScope;
use crate::database::Db;

type ParsedItem = Result<Tree, Diagnostic<Span>>;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Parsed {
    pub(crate) declaration: Option<ParsedItem>,
    pub(crate) body: Option<ParsedItem>,
}

impl Parsed {
    fn declaration_tree(&self) -> Option<&Tree> {
        self.declaration.as_ref()?.as_ref().ok()
    }

    /// The item that has the definition's term.
    fn body_tree(&self) -> Option<&Tree> {
        match self.declaration_tree() {
            judgement @ Some(Tree { item: Item::Judgement { .. }, .. }) => judgement,
            _ => self.body.as_ref()?.as_ref().ok(),
        }
    }
}

#[salsa::tracked]
pub(crate) fn parse<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Parsed {
    let texts = definition.texts(db);
    let parse = |text: &Option<Box<str>>| text.as_deref().map(parse_item);
    Parsed { declaration: parse(&texts.declaration), body: parse(&texts.body) }
}

fn lower_signature(
    db: &dyn Db,
    definition: Definition<'_>,
    map: Option<&mut SourceMap>,
) -> Option<Lowered<Arc<Signature>>> {
    let (setting, tree) =
        (definition.setting(db).as_ref()?, parse(db, definition).declaration_tree()?);
    let scope = FileScope { db, file: definition.file(db) };
    Some(lower::signature(tree, setting.language, &setting.ring, &scope, map))
}

fn lower_body(
    db: &dyn Db,
    definition: Definition<'_>,
    map: Option<&mut SourceMap>,
) -> Option<Lowered<Body>> {
    let (setting, tree) = (definition.setting(db).as_ref()?, parse(db, definition).body_tree()?);
    let scope = FileScope { db, file: definition.file(db) };
    Some(lower::body(
        tree,
        setting.language,
        signature(db, definition).value.as_ref()?,
        &scope,
        map,
    ))
}

#[salsa::tracked]
pub(crate) fn signature<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
) -> Lowered<Arc<Signature>> {
    lower_signature(db, definition, None).unwrap_or_default()
}

#[salsa::tracked]
pub(crate) fn body<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Lowered<Body> {
    lower_body(db, definition, None).unwrap_or_default()
}

/// Lowers the definition again, noting positions. Only a definition with an error needs them.
#[salsa::tracked]
pub(crate) fn source_map<'db>(db: &'db dyn Db, definition: Definition<'db>) -> SourceMap {
    let mut map = SourceMap::default();
    lower_signature(db, definition, Some(&mut map));
    lower_body(db, definition, Some(&mut map));
    map
}

#[salsa::tracked]
pub(crate) fn infer<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<Inference> {
    body(db, definition).value.as_ref().map(graded_hir::infer)
}

#[salsa::tracked]
pub(crate) fn solve<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<Solution> {
    infer(db, definition).as_ref().map(|inference| graded_grades::solve(&inference.problem))
}

/// The errors are those of typing alone, so there may be neither a core nor an error.
#[salsa::tracked]
pub(crate) fn core<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Result<Core, Vec<Error>> {
    match (infer(db, definition), solve(db, definition)) {
        (Some(inference), Some(solution)) => graded_hir::conclude(inference, solution),
        _ => Err(Vec::new()),
    }
}
