//! Finds the parameters of a signature in its text, and writes another grade for one.

use graded_grades::{Ring, builtin};
use graded_hir::Part;
use graded_hir::core::counts::Count;
use graded_hir::frontend::policy;
use graded_syntax::Span;
use graded_syntax::ast::{Arrow, Item, Type};
use smol_str::SmolStr;

use crate::db::Db;
use crate::db::source::Source;
use crate::queries::Definition;
use crate::{Edit, haskell};

/// A parameter in a signature. Its spans count from the start of the file.
pub(crate) struct Slot {
    pub(crate) ty: Span,
    pub(crate) notation: Notation,
}

/// Where and how a parameter's grade is written.
#[derive(Clone, Copy)]
pub(crate) enum Notation {
    /// It has none that can be changed.
    Fixed,
    /// What stands between the brackets of its box.
    InBox(Span),
    /// What follows the `%` of its arrow.
    OnArrow(Span),
    /// The empty span before an arrow of Haskell. Its only other grade is 1.
    BeforeArrow(Span),
}

/// The name of a definition, its slots, and how many arrows of its core come before them.
pub(crate) type Written = (SmolStr, Vec<Slot>, usize);

pub(super) fn written(db: &dyn Db, definition: Definition<'_>) -> Option<Written> {
    let source = definition.file(db).source(db);
    if source.is_linked() {
        return haskell::signatures::slots(db, definition);
    }
    let site = definition.site(db);
    let (tree, start) = (
        definition.tree(db, Part::Signature)?,
        site.declaration.filter(|_| !site.is_inferred)?.start,
    );
    let (Item::Signature(declaration), nodes) = (&tree.item, &tree.nodes) else { return None };
    let (mut ty, mut slots) = (declaration.ty, Vec::new());
    while let Type::Function { from, arrow, to } = nodes[ty] {
        let at = nodes.span(from).shifted(start);
        let notation = match (arrow, nodes[from]) {
            (Arrow::Graded(grade), _) => Notation::OnArrow(nodes.span(grade).shifted(start)),
            (_, Type::Boxed(inner, _))
                if definition.setting(db).as_ref()?.language.family()
                    == graded_hir::Family::Linear =>
            {
                let after = nodes.span(inner).shifted(start).end as usize;
                let rest = source.text.get(after..at.end as usize).unwrap_or_default();
                let inside = rest
                    .find('[')
                    .zip(rest.rfind(']'))
                    .map(|(open, close)| after + open + 1..after + close);
                inside.map_or(Notation::Fixed, |own| Notation::InBox(own.into()))
            }
            _ => Notation::Fixed,
        };
        slots.push(Slot { ty: at, notation });
        ty = to;
    }
    Some((source.external(site.name.to_string()).into(), slots, 0))
}

/// A grade for a count that the ring can express. With `must_tell_ring`, a numeral would be read in another ring.
fn spelling(count: Count, ring: &Ring, must_tell_ring: bool) -> Option<String> {
    let (least, most) = (count.least(), count.most());
    Some(match ring {
        Ring::Base(own) if *own == builtin::interval() => {
            let unbounded = if must_tell_ring { "∞" } else { "Inf" };
            format!("{least}..{}", most.map_or(unbounded.to_owned(), |own| own.to_string()))
        }
        Ring::Base(own)
            if [builtin::lnl(), builtin::linearity()].contains(own) && must_tell_ring =>
        {
            ["Zero", "One"].get(most? as usize)?.to_string()
        }
        _ => most?.to_string(),
    })
}

impl Slot {
    /// The edit that gives it the grade for a count, and that grade as a message shows it.
    pub(super) fn regraded(
        &self,
        source: &Source,
        ring: &Ring,
        count: Count,
    ) -> Option<(Edit, String)> {
        let must_tell_ring = policy(source.dialect()).infers_semirings && !source.is_linked();
        let grade = spelling(count, ring, must_tell_ring)?;
        let (at, text, shown) = match self.notation {
            Notation::Fixed => return None,
            Notation::InBox(at) => (at, grade.clone(), format!("[{grade}]")),
            _ if source.is_linked() && count != Count::ONCE => return None,
            Notation::OnArrow(at) if grade.contains("..") => {
                (at, format!("({grade})"), format!("%({grade})"))
            }
            Notation::OnArrow(at) => (at, grade.clone(), format!("%{grade}")),
            Notation::BeforeArrow(at) => {
                let has_space = source.text[..at.start as usize].ends_with(char::is_whitespace);
                let space = if has_space { "" } else { " " };
                (at, format!("{space}%{grade} "), format!("%{grade}"))
            }
        };
        Some((Edit { range: source.range(at), text }, shown))
    }
}
