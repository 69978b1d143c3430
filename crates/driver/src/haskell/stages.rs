//! The stages that come before the core, for a Haskell file.

use graded_hir::ModuleId;
use graded_hir::frontend::haskell::units::Checked;
use graded_hir::frontend::haskell::{Typed, World};
use graded_syntax::haskell::{self, dump_nodes, variant_name};

use super::checking::members;
use super::contents::{contents, preamble};
use super::world::Surroundings;
use crate::Stage;
use crate::db::{Db, SourceFile};

/// Each expression with its type.
fn typed_tree(Typed { body, facts, .. }: &Typed, text: &str, base: ModuleId) -> String {
    let patterns = body
        .patterns
        .values()
        .map(|own| (own.span, format!("pattern {}", variant_name(&own.kind)), String::new()));
    let exprs = body.exprs.iter().map(|(id, own)| {
        (own.span, variant_name(&own.kind), format!(" :: {}", facts.type_of(id, base)))
    });
    dump_nodes(text, patterns.chain(exprs).collect())
}

fn multiplicities(Typed { body, facts, .. }: &Typed, base: ModuleId) -> String {
    body.variables
        .iter()
        .map(|(id, own)| format!("  {} = {}\n", own.kind, facts.describe(id, base).1))
        .collect()
}

/// `None` for a stage that is printed from the cores. With `only`, just the value of that name is shown.
pub(crate) fn print(
    db: &dyn Db,
    file: SourceFile,
    stage: Stage,
    only: Option<&str>,
) -> Option<String> {
    let (text, contents, base) =
        (&file.source(db).text, contents(db, file), Surroundings::of(db, file).base());
    let chosen =
        || {
            contents.sites.iter().zip(&contents.declarations).filter(|(site, _)| {
                only.is_none() || site.key.name().map(|own| own.as_str()) == only
            })
        };
    let of_units = |show: &dyn Fn(&Checked, &str) -> String| {
        let units = chosen().flat_map(|(site, own)| {
            members(db, *own)
                .units
                .iter()
                .map(|unit| (unit, &text[site.text.unwrap_or_default().range()]))
        });
        let written = units.filter(|(own, _)| own.is_well_typed && own.generated_at.is_none());
        Vec::from_iter(written.map(|(own, text)| format!("{}:\n{}", own.member, show(own, text))))
            .join("\n")
    };
    Some(match stage {
        Stage::Ast => {
            let others = contents.items.iter().filter(|_| only.is_none()).map(|(span, _)| *span);
            let mut spans = Vec::from_iter(
                chosen().flat_map(|(site, _)| [site.signature, site.text]).flatten().chain(others),
            );
            spans.sort_unstable();
            spans.dedup();
            let items = spans.into_iter().map(|own| &text[own.range()]);
            items
                .filter_map(|own| {
                    Some(haskell::parse(own, preamble(db, file).extensions).ok()?.dump(own))
                })
                .collect()
        }
        Stage::Hir => of_units(&|own, text| typed_tree(&own.typed, text, base)),
        Stage::Solution => of_units(&|own, _| multiplicities(&own.typed, base)),
        Stage::Constraints | Stage::Smt2 => {
            "; Haskell's multiplicities are found by unification, so there are no constraints\n"
                .to_owned()
        }
        _ => return None,
    })
}
