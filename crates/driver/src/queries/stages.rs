//! The stages of one definition.

use std::sync::Arc;

use graded_grades::{Ring, Solution};
use graded_hir::body::Body;
use graded_hir::core::Core;
use graded_hir::data::DataType;
use graded_hir::lower::{self, Lowered};
use graded_hir::{Anchor, Error, Inference, Signature, SourceMap};
use graded_syntax::ast::{Item, Tree};
use graded_syntax::{Code, Diagnostic, Span, parse_item};

use super::inferred::recursion;
use super::names::FileScope;
use super::{Definition, granule};
use crate::database::Db;

type ParsedItem = Result<Tree, Diagnostic<Span>>;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Parsed {
    pub(crate) declaration: Option<ParsedItem>,
    pub(crate) body: Option<ParsedItem>,
}

impl Parsed {
    pub(crate) fn declaration_tree(&self) -> Option<&Tree> {
        self.declaration.as_ref()?.as_ref().ok()
    }

    /// The item that has the definition's term.
    pub(crate) fn body_tree(&self) -> Option<&Tree> {
        match self.declaration_tree() {
            judgement @ Some(Tree { item: Item::Judgement { .. }, .. }) => judgement,
            _ => self.body.as_ref()?.as_ref().ok(),
        }
    }
}

#[salsa::tracked]
pub(crate) fn parse<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Parsed {
    let texts = definition.texts(db);
    let parse =
        |text: &Option<Box<str>>| text.as_deref().map(|text| parse_item(text, texts.dialect));
    Parsed { declaration: parse(&texts.declaration), body: parse(&texts.body) }
}

fn ring<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<&'db Ring> {
    match definition.setting(db).as_ref()? {
        setting if setting.language.is_granule() => granule::ring(db, definition).ring.as_ref(),
        setting => Some(&setting.ring),
    }
}

/// The signature as it is written, which may have blanks or be one.
fn lower_signature(
    db: &dyn Db,
    definition: Definition<'_>,
    map: Option<&mut SourceMap>,
) -> Option<Lowered<Arc<Signature>>> {
    let (setting, parsed) = (definition.setting(db).as_ref()?, parse(db, definition));
    let ring = ring(db, definition)?;
    if parsed.declaration.is_none() {
        let blank = Signature::blank(definition.name(db).clone(), ring.clone());
        return Some(Lowered { value: Some(blank.into()), errors: Vec::new() });
    }
    let scope = FileScope { db, file: definition.file(db) };
    Some(lower::signature(parsed.declaration_tree()?, setting.language, ring, &scope, map))
}

fn lower_body(
    db: &dyn Db,
    definition: Definition<'_>,
    signature: &Arc<Signature>,
    map: Option<&mut SourceMap>,
) -> Option<Lowered<Body>> {
    let (setting, tree) = (definition.setting(db).as_ref()?, parse(db, definition).body_tree()?);
    Some(lower::body(
        tree,
        setting.language,
        signature,
        &FileScope { db, file: definition.file(db) },
        map,
    ))
}

/// For an inferred signature, the errors are also those of the body.
#[salsa::tracked]
pub(crate) fn signature<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
) -> Lowered<Arc<Signature>> {
    let mut written = lower_signature(db, definition, None).unwrap_or_default();
    if let Some(blank) = written.value.take_if(|signature| signature.blanks.is_some()) {
        written.value = fill_blanks(db, definition, &blank)
            .map_err(|errors| written.errors.extend(errors))
            .ok();
    }
    written
}

fn fill_blanks(
    db: &dyn Db,
    definition: Definition<'_>,
    blank: &Arc<Signature>,
) -> Result<Arc<Signature>, Vec<Error>> {
    if let Some(through) = recursion(db, definition) {
        let (name, how) = (
            &blank.name,
            if *through == blank.name { String::new() } else { format!(" through `{through}`") },
        );
        let message = format!("`{name}` uses itself{how}, so its type is not inferred");
        let help = "write a signature with no `_` for one definition on the cycle";
        return Err(vec![Error::new(Code::SignatureNeeded, message, Anchor::Name, "").help(help)]);
    }
    let Lowered { value, errors } = lower_body(db, definition, blank, None).unwrap_or_default();
    let Some(body) = value else { return Err(errors) };
    graded_hir::infer_signature(&body, |signature| {
        lower_body(db, definition, signature, None)?.value
    })
    .map_err(|more| [errors, more].concat())
}

#[salsa::tracked]
pub(crate) fn data_type<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
) -> Lowered<Arc<DataType>> {
    let (Some(setting), Some(ring), Some(tree)) =
        (definition.setting(db), ring(db, definition), parse(db, definition).declaration_tree())
    else {
        return Lowered::default();
    };
    lower::data_type(tree, setting.language, ring, &FileScope { db, file: definition.file(db) })
}

#[salsa::tracked]
pub(crate) fn body<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Lowered<Body> {
    signature(db, definition)
        .value
        .as_ref()
        .and_then(|signature| lower_body(db, definition, signature, None))
        .unwrap_or_default()
}

/// Lowers the definition again, noting positions. Only a definition with an error needs them.
#[salsa::tracked]
pub(crate) fn source_map<'db>(db: &'db dyn Db, definition: Definition<'db>) -> SourceMap {
    let mut map = SourceMap::default();
    if let Some(written) =
        lower_signature(db, definition, Some(&mut map)).and_then(|lowered| lowered.value)
    {
        lower_body(db, definition, &written, Some(&mut map));
    }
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
    definition.counters(db).count_check();
    match (infer(db, definition), solve(db, definition)) {
        (Some(inference), Some(solution)) => {
            graded_hir::conclude(inference, solution).or_else(|errors| {
                let body =
                    body(db, definition).value.as_ref().filter(|body| body.language.is_granule());
                let may_help = inference.has_only_grades_left() && !solution.failures.is_empty();
                body.filter(|_| may_help).and_then(graded_hir::approximate).ok_or(errors)
            })
        }
        _ => Err(Vec::new()),
    }
}
