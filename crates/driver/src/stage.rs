//! Prints what a stage of the compiler made of each definition.

use graded_hir::outline::EntryKind;
use graded_hir::{Role, dump, erase};
use graded_syntax::parse_item;
use graded_translate::Route;

use crate::database::{Database, Db};
use crate::queries::{self, Definition, SourceFile, items};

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
}

impl Stage {
    /// Every stage, in the order they run.
    pub const ALL: &[Stage] =
        &[Stage::Ast, Stage::Hir, Stage::Constraints, Stage::Solution, Stage::Core, Stage::Smt2];

    /// The name that `--emit` takes.
    pub fn name(self) -> &'static str {
        match self {
            Stage::Ast => "ast",
            Stage::Hir => "hir",
            Stage::Constraints => "constraints",
            Stage::Solution => "solution",
            Stage::Core => "core",
            Stage::Smt2 => "smt2",
        }
    }
}

pub(crate) fn print(db: &Database, file: SourceFile, stage: Stage) -> String {
    if stage == Stage::Ast {
        return trees(db, file);
    }
    join(db.for_definitions(file, |db, definition| of_definition(db, definition, stage)))
}

/// The core of each definition at the end of a route.
pub(crate) fn translated_core(db: &Database, file: SourceFile, route: &Route) -> String {
    join(db.for_definitions(file, |db, definition| {
        let signature = queries::signature(db, definition).value.as_ref()?;
        if signature.role == Role::Assumed {
            return Some(dump::signature(&route.signature(signature)) + "\n");
        }
        Some(dump::core(
            queries::translated_core(db, definition, route.clone()).as_ref()?.as_ref().ok()?,
        ))
    }))
}

fn join(parts: Vec<Option<String>>) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

fn trees(db: &dyn Db, file: SourceFile) -> String {
    let items = items(db, file);
    let parsed = |index: &usize| queries::parse(db, items.definitions[*index]);
    let trees = items.outline.entries.iter().filter_map(|entry| match &entry.kind {
        EntryKind::Declaration(index) => parsed(index).declaration.clone()?.ok(),
        EntryKind::Body(index) => parsed(index).body.clone()?.ok(),
        _ => parse_item(&file.source(db).text[entry.span.range()], file.source(db).dialect()).ok(),
    });
    trees.map(|tree| graded_syntax::dump(&tree).trim_end().to_owned() + "\n").collect()
}

/// `None` if the definition does not reach the stage.
fn of_definition(db: &dyn Db, definition: Definition<'_>, stage: Stage) -> Option<String> {
    if definition.setting(db).as_ref()?.role == Role::Data
        && matches!(stage, Stage::Hir | Stage::Core)
    {
        return Some(
            graded_syntax::print::item(&erase::data_type(
                queries::data_type(db, definition).value.as_ref()?,
            )) + "\n",
        );
    }
    let signature = queries::signature(db, definition).value.as_ref()?;
    let inference = || queries::infer(db, definition).as_ref().filter(|found| found.is_typed());
    let titled = |lines: String| match lines.is_empty() {
        true => format!("{}: nothing to solve\n", signature.name),
        false => format!("{}:\n{lines}", signature.name),
    };
    Some(match stage {
        Stage::Ast => return None,
        Stage::Hir => {
            let body = queries::body(db, definition).value.as_ref().map(dump::body);
            format!("{}\n{}", dump::signature(signature), body.unwrap_or_default())
        }
        Stage::Constraints => titled(dump::constraints(inference()?)),
        Stage::Solution => {
            titled(dump::solution(inference()?, queries::solve(db, definition).as_ref()?))
        }
        Stage::Smt2 => {
            let script = graded_grades::to_smt(&inference()?.problem);
            format!("; {}: unsat if its grades can be solved\n{script}(reset)\n", signature.name)
        }
        Stage::Core if signature.role == Role::Assumed => dump::signature(signature) + "\n",
        Stage::Core => dump::core(queries::core(db, definition).as_ref().ok()?),
    })
}
