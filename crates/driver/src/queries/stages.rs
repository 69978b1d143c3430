//! The pipeline of one definition, from lowering to the core. A large result is read through a
//! method of [`Definition`], which recomputes it if it was evicted.

use std::sync::Arc;

use graded_grades::{Ring, Solution};
use graded_hir::body::Body;
use graded_hir::core::Core;
use graded_hir::lower::{self, Lowered};
use graded_hir::types::data::DataType;
use graded_hir::{Anchor, Error, Inference, Part, Signature, SourceMap};
use graded_syntax::Code;

use super::inferred::recursion;
use super::names::FileScope;
use super::trees::{parse_body, parse_signature};
use super::{Definition, semirings};
use crate::db::Db;
use crate::db::recent::{Evictable, Held};

pub(crate) type Query = for<'db> fn(&'db dyn Db, Definition<'db>);

pub(crate) const CHECKING: &[Query] = &[
    |db, own| _ = parse_signature(db, own),
    |db, own| _ = signature(db, own),
    |db, own| _ = parse_body(db, own),
    |db, own| _ = body(db, own),
    |db, own| _ = infer(db, own),
    |db, own| _ = core(db, own),
];

impl<'db> Definition<'db> {
    pub(crate) fn body(self, db: &'db dyn Db) -> Option<Held<Body>> {
        db.recent().recall(body(db, self).value.as_ref()?, || lower_signed(db, self)?.value)
    }

    pub(crate) fn inference(self, db: &'db dyn Db) -> Option<Held<Inference>> {
        db.recent()
            .recall(infer(db, self).value.as_ref()?, || Some(graded_hir::infer(&*self.body(db)?)))
    }

    pub(crate) fn core(self, db: &'db dyn Db) -> Option<Held<Core>> {
        db.recent().recall(core(db, self).as_ref().ok()?, || conclude(db, self).ok())
    }
}

fn ring<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<&'db Ring> {
    match definition.setting(db).as_ref()? {
        setting if setting.language.policy().infers_semirings => {
            semirings::ring(db, definition).ring.as_ref()
        }
        setting => Some(&setting.ring),
    }
}

/// Makes the calling query depend on spans if lowering gave errors, as only those contain spans.
fn with_current_spans<T>(
    db: &dyn Db,
    definition: Definition<'_>,
    lowered: Lowered<T>,
) -> Lowered<T> {
    if !lowered.errors.is_empty() {
        definition.depend_on_spans(db);
    }
    lowered
}

/// The signature as written, with its blanks unfilled. A missing signature is lowered as
/// `name : _`.
fn lower_signature(
    db: &dyn Db,
    definition: Definition<'_>,
    map: Option<&mut SourceMap>,
) -> Option<Lowered<Arc<Signature>>> {
    let (setting, ring) = (definition.setting(db).as_ref()?, ring(db, definition)?);
    if parse_signature(db, definition).is_none() {
        let blank = Signature::blank(definition.global_name(db), ring.clone());
        return Some(Lowered { value: Some(blank.into()), errors: Vec::new() });
    }
    let scope = FileScope { db, file: definition.file(db) };
    let tree = definition.tree_for_lowering(db, Part::Signature)?;
    Some(with_current_spans(
        db,
        definition,
        lower::signature(&tree, setting.language, ring, &scope, map),
    ))
}

fn lower_body(
    db: &dyn Db,
    definition: Definition<'_>,
    signature: &Arc<Signature>,
    map: Option<&mut SourceMap>,
) -> Option<Lowered<Body>> {
    let (setting, tree) = (definition.setting(db).as_ref()?, definition.term_tree(db)?);
    let scope = FileScope { db, file: definition.file(db) };
    Some(with_current_spans(
        db,
        definition,
        lower::body(&tree, setting.language, signature, &scope, map),
    ))
}

/// Inferring a signature checks the body, so the errors may then include the body's.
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
            if *through == blank.name.text {
                String::new()
            } else {
                format!(" through `{through}`")
            },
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
        (definition.setting(db), ring(db, definition), definition.tree(db, Part::Signature))
    else {
        return Lowered::default();
    };
    lower::data_type(&tree, setting.language, ring, &FileScope { db, file: definition.file(db) })
}

fn lower_signed(db: &dyn Db, definition: Definition<'_>) -> Option<Lowered<Body>> {
    lower_body(db, definition, signature(db, definition).value.as_ref()?, None)
}

#[salsa::tracked]
pub(crate) fn body<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Lowered<Evictable<Body>> {
    let Lowered { value, errors } = lower_signed(db, definition).unwrap_or_default();
    Lowered { value: value.map(|body| db.recent().keep(body)), errors }
}

/// Lowers the definition again, this time recording spans. Only diagnostics and tools need them.
#[salsa::tracked]
pub(crate) fn source_map<'db>(db: &'db dyn Db, definition: Definition<'db>) -> SourceMap {
    definition.depend_on_spans(db);
    let mut map = SourceMap::default();
    if let Some(written) =
        lower_signature(db, definition, Some(&mut map)).and_then(|lowered| lowered.value)
    {
        lower_body(db, definition, &written, Some(&mut map));
    }
    map
}

#[salsa::tracked]
pub(crate) fn infer<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
) -> Lowered<Evictable<Inference>> {
    let Some(inference) = definition.body(db).map(|body| graded_hir::infer(&body)) else {
        return Lowered::default();
    };
    Lowered { errors: inference.notices.clone(), value: Some(db.recent().keep(inference)) }
}

#[salsa::tracked]
pub(crate) fn solve<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<Solution> {
    Some(graded_grades::solve(&definition.inference(db)?.problem))
}

/// Gives only type and grade errors. The list is empty if an earlier stage failed.
#[salsa::tracked]
pub(crate) fn core<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
) -> Result<Evictable<Core>, Vec<Error>> {
    db.counters().count_check();
    conclude(db, definition).map(|core| db.recent().keep(core))
}

fn conclude(db: &dyn Db, definition: Definition<'_>) -> Result<Core, Vec<Error>> {
    let (Some(inference), Some(solution)) = (definition.inference(db), solve(db, definition))
    else {
        return Err(Vec::new());
    };
    graded_hir::conclude_with_subtyping(&inference, solution, || definition.body(db))
}
