//! Shows nodes as a tree, for `--emit`.

use std::cmp::Reverse;
use std::fmt::{Debug, Write};

use super::ast::Tree;
use crate::Span;

/// A deeper node is indented no further, so that the text stays linear in size.
const MAX_INDENTATION: usize = 40;

/// The name of a variant, without its fields.
pub fn variant_name(value: &impl Debug) -> String {
    struct FirstWord(String);
    impl Write for FirstWord {
        fn write_str(&mut self, text: &str) -> std::fmt::Result {
            self.0 += text;
            Err(std::fmt::Error)
        }
    }
    let mut name = FirstWord(String::new());
    _ = write!(name, "{value:?}");
    name.0
}

/// Takes each node with a heading and a note, and after its parts. A node stands under the one whose span holds
/// its own, and one that has none under it shows its text.
pub fn dump_nodes(text: &str, mut nodes: Vec<(Span, String, String)>) -> String {
    nodes.retain(|(span, ..)| span.start < span.end);
    nodes.reverse();
    nodes.sort_by_key(|(span, ..)| (span.start, Reverse(span.end)));
    let (mut lines, mut ends) = (String::new(), Vec::new());
    for (place, (span, heading, note)) in nodes.iter().enumerate() {
        while ends.pop_if(|end| *end <= span.start).is_some() {}
        let is_a_leaf = nodes.get(place + 1).is_none_or(|(next, ..)| next.start >= span.end);
        let written = if is_a_leaf {
            format!(" `{}`", text[span.range()].lines().next().unwrap_or_default())
        } else {
            String::new()
        };
        _ = writeln!(
            lines,
            "{}{heading}{written}{note}",
            "  ".repeat(ends.len().min(MAX_INDENTATION))
        );
        ends.push(span.end);
    }
    lines
}

impl Tree {
    /// `text` is what it was parsed from.
    pub fn dump(&self, text: &str) -> String {
        let exprs = self.exprs.values().map(|own| (own.span, variant_name(&own.kind)));
        let types =
            self.types.values().map(|own| (own.span, format!("type {}", variant_name(&own.kind))));
        let whole =
            self.declarations.first().map(|own| ((0..text.len()).into(), variant_name(own)));
        dump_nodes(
            text,
            exprs.chain(types).chain(whole).map(|(span, own)| (span, own, String::new())).collect(),
        )
    }
}
