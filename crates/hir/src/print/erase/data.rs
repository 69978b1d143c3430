//! Shows a term on one line. A value may be a list of millions, so data is written by a loop, with no tree.

use super::terms::{Detail, TermWriter};
use crate::AS_DECLARED;
use crate::core::{Core, Term, TermId};

enum Piece {
    Text(&'static str),
    Term(TermId),
    /// It needs parentheses unless it is an atom.
    Argument(TermId),
}

/// The body alone, on one line and with no annotations.
pub fn show(core: &Core) -> String {
    let (mut text, mut pending, mut writer) = (String::new(), vec![Piece::Term(core.root)], None);
    while let Some(piece) = pending.pop() {
        let (term, is_argument) = match piece {
            Piece::Text(own) => {
                text += own;
                continue;
            }
            Piece::Term(term) => (term, false),
            Piece::Argument(term) => (term, true),
        };
        let mut apply = |head: &str, arguments: &[TermId]| {
            if is_argument && (head.starts_with('-') || !arguments.is_empty()) {
                text.push('(');
                pending.push(Piece::Text(")"));
            }
            text += head;
            let spaced = |own: &TermId| [Piece::Argument(*own), Piece::Text(" ")];
            pending.extend(arguments.iter().rev().flat_map(spaced));
        };
        match &core.terms[term] {
            Term::Construct(own) => apply(&own.constructor.variant().name, &own.fields),
            Term::Inject(side, inner, _) => apply(side.keyword(), &[*inner]),
            Term::Constant(constant) => apply(&constant.to_string(), &[]),
            Term::Unit => text += "()",
            Term::Pair(left, right) => {
                text.push('(');
                let (left, right) = (Piece::Term(*left), Piece::Term(*right));
                pending.extend([Piece::Text(")"), right, Piece::Text(", "), left]);
            }
            Term::Promote(inner, _) => {
                text.push('[');
                pending.extend([Piece::Text("]"), Piece::Term(*inner)]);
            }
            _ => {
                let writer =
                    writer.get_or_insert_with(|| TermWriter::new(core, Detail::Bare, AS_DECLARED));
                text += &writer.show(term, is_argument);
            }
        }
    }
    text
}
