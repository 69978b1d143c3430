//! The pipeline of one definition, from lowering to the core. A large result is read through a
//! method of [`Definition`], which recomputes it if it was evicted.

use std::sync::Arc;

use graded_grades::{Ring, Solution};
use graded_hir::body::Body;
use graded_hir::core::Core;
use graded_hir::frontend::haskell::link::Content;
use graded_hir::lower::{self, Lowered, Scope};
use graded_hir::types::data::DataType;
use graded_hir::{Anchor, Error, Inference, Part, Signature, SourceMap, conclude_with_subtyping};
use graded_syntax::Code;

use super::answers::{Recording, Replay};
use super::inferred::{group, recursion};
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
    fn linked(self, db: &'db dyn Db) -> Option<&'db Content> {
        self.dialect(db).surface().is_linked.then(|| self.content(db).as_ref())?
    }

    pub(crate) fn body(self, db: &'db dyn Db) -> Option<Held<Body>> {
        Some(db.recent().recall(body(db, self).value.as_ref()?))
    }

    pub(crate) fn inference(self, db: &'db dyn Db) -> Option<Held<Inference>> {
        Some(db.recent().recall(infer(db, self).value.as_ref()?))
    }

    pub(crate) fn core(self, db: &'db dyn Db) -> Option<Held<Core>> {
        Some(db.recent().recall(core(db, self).as_ref().ok()?))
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
    let scope = FileScope::of(db, definition.file(db));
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
    scope: &dyn Scope,
    map: Option<&mut SourceMap>,
) -> Option<Lowered<Body>> {
    let (setting, tree) =
        (definition.setting(db).as_ref()?, db.recent().recall(definition.term_tree(db)?));
    Some(with_current_spans(
        db,
        definition,
        lower::body(&tree, setting.language, signature, scope, map),
    ))
}

/// Inferring a signature checks the body, so the errors may then include the body's.
#[salsa::tracked]
pub(crate) fn signature<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
) -> Lowered<Arc<Signature>> {
    if let Some(content) = definition.linked(db) {
        let value =
            if let Content::Defined(core) = content { Some(core.signature.clone()) } else { None };
        return Lowered { value, errors: Vec::new() };
    }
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
    let may_call_itself = definition.share(db).as_ref().is_some_and(|own| own.is_a_function())
        && group(db, definition).is_none();
    if let Some(through) = recursion(db, definition).as_ref().filter(|_| !may_call_itself) {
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
    let lower = |signature: &Arc<Signature>| {
        let scope = FileScope {
            inferring: may_call_itself.then(|| signature.clone()),
            ..FileScope::of(db, definition.file(db))
        };
        lower_body(db, definition, signature, &scope, None)
    };
    let Lowered { value, errors } = lower(blank).unwrap_or_default();
    let Some(body) = value else { return Err(errors) };
    graded_hir::infer_signature(&body, may_call_itself, |signature| lower(signature)?.value)
        .map_err(|more| [errors, more].concat())
}

#[salsa::tracked]
pub(crate) fn data_type<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
) -> Lowered<Arc<DataType>> {
    if let Some(Content::Data(data)) = definition.linked(db) {
        return Lowered { value: Some(data.clone()), errors: Vec::new() };
    }
    let (Some(setting), Some(ring), Some(tree)) =
        (definition.setting(db), ring(db, definition), definition.tree(db, Part::Signature))
    else {
        return Lowered::default();
    };
    lower::data_type(&tree, setting.language, ring, &FileScope::of(db, definition.file(db)))
}

#[salsa::tracked]
pub(crate) fn body<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Lowered<Evictable<Body>> {
    let lowered = || {
        let (signature, scope) =
            (signature(db, definition).value.clone()?, FileScope::of(db, definition.file(db)));
        let recording = Recording::of(&scope);
        let Lowered { value, errors } = lower_body(db, definition, &signature, &recording, None)?;
        let (tree, answers) = (definition.term_tree(db)?.clone(), recording.into_answers());
        let keep = |body: Body| {
            let language = body.language;
            db.recent().keep(body, move || {
                let scope =
                    Replay { module: signature.name.module, answers: answers.iter().into() };
                lower::body(&tree.peek(), language, &signature, &scope, None)
                    .value
                    .expect("it was lowered before")
            })
        };
        Some(Lowered { value: value.map(keep), errors })
    };
    lowered().unwrap_or_default()
}

/// Lowers the definition again, this time recording spans. Only diagnostics and tools need them.
#[salsa::tracked]
pub(crate) fn source_map<'db>(db: &'db dyn Db, definition: Definition<'db>) -> SourceMap {
    definition.depend_on_spans(db);
    let mut map = SourceMap::default();
    if let Some(written) =
        lower_signature(db, definition, Some(&mut map)).and_then(|lowered| lowered.value)
    {
        lower_body(
            db,
            definition,
            &written,
            &FileScope::of(db, definition.file(db)),
            Some(&mut map),
        );
    }
    map
}

/// This runs again only for a body that differs, and then its result nearly always does too. So it
/// is not compared, and neither is the core.
#[salsa::tracked(no_eq)]
pub(crate) fn infer<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
) -> Lowered<Evictable<Inference>> {
    let Some(body) = body(db, definition).value.clone() else { return Lowered::default() };
    let inference = graded_hir::infer(&db.recent().recall(&body));
    let errors = inference.notices.clone();
    Lowered {
        value: Some(db.recent().keep(inference, move || graded_hir::infer(&body.peek()))),
        errors,
    }
}

#[salsa::tracked]
pub(crate) fn solve<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Option<Solution> {
    Some(graded_grades::solve(&definition.inference(db)?.problem))
}

/// Gives only type and grade errors. The list is empty if an earlier stage failed.
#[salsa::tracked(no_eq)]
pub(crate) fn core<'db>(
    db: &'db dyn Db,
    definition: Definition<'db>,
) -> Result<Evictable<Core>, Vec<Error>> {
    if let Some(Content::Defined(core)) = definition.linked(db).cloned() {
        return Ok(db.recent().keep(Core::clone(&core), move || Core::clone(&core)));
    }
    db.counters().count_check();
    let (Some(body), Some(inference), Some(solution)) = (
        body(db, definition).value.clone(),
        infer(db, definition).value.clone(),
        solve(db, definition),
    ) else {
        return Err(Vec::new());
    };
    let core = conclude_with_subtyping(&db.recent().recall(&inference), solution, || body.peek())?;
    Ok(db.recent().keep(core, move || {
        let inference = inference.peek();
        let solution = graded_grades::solve(&inference.problem);
        conclude_with_subtyping(&inference, &solution, || body.peek())
            .expect("it was accepted before")
    }))
}
