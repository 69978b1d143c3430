//! Removes the native dialect's guards, `where` and local functions, so that later stages see plain terms.
//!
//! The grammar calls `guards` and `locals` as it parses. A local function that may call itself is left as a
//! [`Term::Recursive`](crate::ast::Term::Recursive), which [`lifting`] turns into a definition of its own.

pub(crate) mod guards;
pub mod lifting;
pub(crate) mod locals;

use rustc_hash::FxHashSet;
use smol_str::{SmolStr, format_smolstr};

use crate::Span;
use crate::ast::{Nodes, WordId};
use crate::occurrences::{Occurrence, Referent};

/// A name that starts with `stem`, and that no word of the item has.
pub(crate) fn fresh(nodes: &Nodes, stem: &str) -> SmolStr {
    let taken = FxHashSet::from_iter(
        nodes.all::<SmolStr>().map(|(_, own)| &own.kind).filter(|own| own.starts_with(stem)),
    );
    let mut names =
        (0..).map(|count| if count == 0 { stem.into() } else { format_smolstr!("{stem}{count}") });
    names.find(|own| !taken.contains(own)).expect("finitely many names are taken")
}

/// Gives the variable that is bound at `binder` another name, in each of its occurrences.
fn rename(nodes: &mut Nodes, found: &[Occurrence], binder: Span, new: &SmolStr) {
    let words =
        found.iter().filter(|own| own.referent == Referent::Local(binder)).map(|own| own.word);
    words.for_each(|word: WordId| nodes.replace(word, new.clone()));
}
