//! Prints what a stage of the compiler made of each definition.

use graded_hir::outline::EntryKind;
use graded_hir::print::{dump, erase};
use graded_hir::{Part, Role};
use graded_syntax::ast::Tree;
use graded_syntax::parse_item;
use graded_translate::Route;

use super::planning::plan;
use super::proofs;
use crate::db::{Database, Db, SourceFile};
use crate::queries::{self, Bodies, Definition, items};
use crate::{Error, Target};

/// A stage of the compiler. Its text is for people to read, and its layout may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The tree of each item.
    Ast,
    /// Each signature, and each body with its names resolved.
    Hir,
    /// The constraints on grades that typing gives.
    Constraints,
    /// The value that the solver found for each unwritten grade.
    Solution,
    /// Each definition with all its types and grades written out.
    Core,
    /// The constraints as a script for an SMT solver, which answers `unsat` if they can be solved.
    Smt2,
    /// The typing derivation of each definition, with the structural rules made explicit.
    Derivation,
    /// The derivations as a LaTeX document, for `mathpartir`.
    Latex,
    /// One page with the source, its translation and their derivations.
    Html,
}

/// What to show of a [`Stage`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StageOptions {
    /// Only the definition of this name.
    pub item: Option<String>,
    /// If set, the core and the derivations shown are those of the translation to this target. For
    /// [`Stage::Html`], it selects the translation shown beside the source.
    pub target: Option<Target>,
}

impl Stage {
    /// Every stage, in the order they run.
    pub const ALL: &[Stage] = &[
        Stage::Ast,
        Stage::Hir,
        Stage::Constraints,
        Stage::Solution,
        Stage::Core,
        Stage::Smt2,
        Stage::Derivation,
        Stage::Latex,
        Stage::Html,
    ];

    /// The name that `--emit` takes.
    pub fn name(self) -> &'static str {
        match self {
            Stage::Ast => "ast",
            Stage::Hir => "hir",
            Stage::Constraints => "constraints",
            Stage::Solution => "solution",
            Stage::Core => "core",
            Stage::Smt2 => "smt2",
            Stage::Derivation => "derivation",
            Stage::Latex => "latex",
            Stage::Html => "html",
        }
    }
}

pub(crate) fn named<'db>(
    db: &'db dyn Db,
    file: SourceFile,
    name: &str,
) -> Result<Definition<'db>, Error> {
    // A linked definition may be spelled in another way, or share its name with one of another module.
    let is_it = |own: &Definition<'db>| {
        own.provenance(db).is_some_and(|own| own.file == file && own.value.as_deref() == Some(name))
    };
    let linked = file
        .source(db)
        .is_linked()
        .then(|| items(db, file).definitions.iter().copied().find(is_it))
        .flatten();
    let found =
        linked.or_else(|| queries::definition_named(db, file, &file.source(db).internal(name)));
    found.ok_or_else(|| Error::UnknownDefinition(name.to_owned()))
}

pub(crate) fn print(
    db: &Database,
    file: SourceFile,
    stage: Stage,
    options: &StageOptions,
) -> Result<String, Error> {
    let only = options.item.as_ref().map(|name| named(db, file, name)).transpose()?;
    if file.source(db).is_linked()
        && let Some(text) = crate::haskell::stages::print(db, file, stage, options.item.as_deref())
    {
        return Ok(text);
    }
    let definitions = only.as_ref().map_or(&items(db, file).definitions[..], std::slice::from_ref);
    let target = options.target.or((stage == Stage::Html).then(Target::default));
    let route = target.and_then(|target| plan(&items(db, file).outline, target).0);
    let bodies = Bodies::new(db, file, route.as_ref());
    let cores = definitions.iter().filter_map(|definition| bodies.of(*definition));
    Ok(match (stage, &route) {
        (Stage::Html, _) => proofs::page(db, file, definitions, route.as_ref()),
        (_, None) if target.is_some() => String::new(),
        (Stage::Ast, _) => trees(db, file, only),
        (Stage::Derivation, _) => join(cores.map(|core| Some(proofs::text(core)))),
        (Stage::Latex, _) => proofs::latex(cores),
        (Stage::Core, Some(route)) => {
            join(definitions.iter().map(|own| translated_core(db, *own, route)))
        }
        _ if let Some(only) = only => join([of_definition(db, only, stage)]),
        _ => join(db.for_definitions(file, |db, definition| of_definition(db, definition, stage))),
    })
}

fn translated_core(db: &dyn Db, definition: Definition<'_>, route: &Route) -> Option<String> {
    let signature = queries::signature(db, definition).value.as_ref()?;
    if signature.role == Role::Assumed {
        return Some(
            dump::signature(&*queries::translated_signature(db, definition, route)?) + "\n",
        );
    }
    Some(dump::core(
        queries::translated_core(db, definition, route.clone()).as_ref()?.as_ref().ok()?,
    ))
}

fn join(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

fn trees(db: &dyn Db, file: SourceFile, only: Option<Definition<'_>>) -> String {
    let (items, source) = (items(db, file), file.source(db));
    let dump = |tree: &Tree| graded_syntax::dump(tree).trim_end().to_owned() + "\n";
    let dump_part = |index: usize, part: Part| {
        let definition =
            Some(items.definitions[index]).filter(|own| only.is_none_or(|only| only == *own))?;
        Some(dump(&*definition.tree(db, part)?))
    };
    let trees = items.outline.entries.iter().filter_map(|entry| match entry.kind {
        EntryKind::Declaration(index) => dump_part(index, Part::Signature),
        EntryKind::Body(index) => dump_part(index, Part::Body),
        _ if only.is_some() => None,
        _ => parse_item(&source.text[entry.span.range()], source.dialect()).ok().as_ref().map(dump),
    });
    trees.collect()
}

/// `None` if the definition does not reach the stage.
fn of_definition(db: &dyn Db, definition: Definition<'_>, stage: Stage) -> Option<String> {
    if definition.setting(db).as_ref()?.role == Role::Data
        && matches!(stage, Stage::Hir | Stage::Core)
    {
        return Some(
            graded_syntax::print::item(&erase::data_type(
                queries::data_type(db, definition).value.as_ref()?,
                definition.setting(db).as_ref()?.language.family(),
                graded_hir::AS_DECLARED,
            )) + "\n",
        );
    }
    let signature = queries::signature(db, definition).value.as_ref()?;
    let inference = || definition.inference(db).filter(|found| found.is_typed());
    let titled = |lines: String| match lines.is_empty() {
        true => format!("{}: nothing to solve\n", signature.name),
        false => format!("{}:\n{lines}", signature.name),
    };
    Some(match stage {
        Stage::Ast | Stage::Derivation | Stage::Latex | Stage::Html => return None,
        Stage::Hir => {
            let body = definition.body(db).as_deref().map(dump::body);
            format!("{}\n{}", dump::signature(signature), body.unwrap_or_default())
        }
        Stage::Constraints => titled(dump::constraints(&*inference()?)),
        Stage::Solution => {
            titled(dump::solution(&*inference()?, queries::solve(db, definition).as_ref()?))
        }
        Stage::Smt2 => match graded_grades::to_smt(&inference()?.problem) {
            Ok(script) => format!(
                "; {}: unsat if its grades can be solved\n{script}(reset)\n",
                signature.name
            ),
            Err(semiring) => {
                format!("; {}: `{}` has no encoding in SMT-LIB\n", signature.name, semiring.name())
            }
        },
        Stage::Core if signature.role == Role::Assumed => dump::signature(signature) + "\n",
        Stage::Core => dump::core(&*definition.core(db)?),
    })
}
