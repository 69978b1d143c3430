//! `type` items. Lowering expands a synonym by asking for those that it mentions, so a cycle among them
//! must be found here first.

use graded_syntax::ast::{Item, Tree};
use graded_syntax::{Code, Diagnostic, Span};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::{EntryKind, Reader};
use crate::types::data::BOOL;
use crate::types::primitive;

/// The longest chain of synonyms that each mention the next.
const MAX_DEPTH: usize = 64;

impl Reader<'_> {
    /// An opaque type, or a synonym.
    pub(super) fn type_item(&mut self, name: SmolStr, span: Span) -> Option<EntryKind> {
        let Some(Tree { item: Item::Synonym(_, _, ty), nodes }) = self.parse(Some(&name), span)
        else {
            let is_usable = !self.text[span.range()].contains('=') || !self.broken.contains(&name);
            return self.declare_type(&name, span, is_usable).then_some(EntryKind::Type(name));
        };
        if name == BOOL || primitive::TYPES.contains(&name.as_str()) {
            self.built_in(&name, span);
            return None;
        }
        self.declare_type(&name, span, true).then(|| {
            let mentioned = nodes.words_in(nodes.span(ty)).map(|own| nodes[own].clone());
            self.synonyms.push((name.clone(), mentioned.collect()));
            self.add_data(name, span)
        })
    }

    /// Each round accepts the synonyms that mention only accepted ones. What is left is on a cycle, leads
    /// to one, or is too deep.
    pub(super) fn refuse_endless_synonyms(&mut self) {
        let mut left: FxHashMap<SmolStr, Vec<SmolStr>> = self.synonyms.iter().cloned().collect();
        let mut is_stuck = false;
        for _ in 0..MAX_DEPTH {
            let is_ready =
                |mentioned: &[SmolStr]| mentioned.iter().all(|own| !left.contains_key(own));
            let ready = Vec::from_iter(
                left.iter().filter(|(_, own)| is_ready(own)).map(|(name, _)| name.clone()),
            );
            is_stuck = ready.is_empty();
            ready.iter().for_each(|name| _ = left.remove(name));
        }
        for (name, _) in std::mem::take(&mut self.synonyms) {
            let Some((span, is_usable)) =
                self.outline.types.get_mut(&name).filter(|_| left.contains_key(&name))
            else {
                continue;
            };
            *is_usable = false;
            let (code, message) = match is_stuck {
                true => (
                    Code::WrongKind,
                    format!(
                        "the synonym `{name}` cannot be written out, as it leads to itself or to another that does"
                    ),
                ),
                false => (
                    Code::TooDeep,
                    format!("the synonym `{name}` leads through more than {MAX_DEPTH} others"),
                ),
            };
            let span = *span;
            let error = Diagnostic::new(code, message, self.heading(span), "");
            self.report(Some(&name), error.help("declare it with `data`, which may be recursive"));
        }
    }
}
