//! Chooses a clause. Patterns are tried from the top and from the left, and a value is evaluated
//! only when a pattern tests it.

use smallvec::SmallVec;

use crate::core::{Case, Term};
use crate::types::data::Head;

pub(super) type Parts<N> = SmallVec<[N; 3]>;

pub(super) enum Selection<N> {
    /// The clause with this index cannot be tried further until this value is evaluated.
    Needs(usize, N),
    /// The clause, and what each of its variables stands for.
    Matched(usize, Parts<N>),
    Nothing,
}

/// Matches the scrutinees `roots` against the clauses from `first` on. `view` gives the head and
/// the parts of a value, or `None` if it is not evaluated yet.
pub(super) fn select<N: Copy>(
    case: &Case,
    first: usize,
    roots: &[N],
    mut view: impl FnMut(N) -> Option<(Head, Parts<N>)>,
) -> Selection<N> {
    'clauses: for (index, clause) in case.clauses.iter().enumerate().skip(first) {
        let (mut pending, mut bound): (Parts<N>, Parts<N>) =
            (roots.iter().rev().copied().collect(), Parts::new());
        for pattern in clause.patterns.iter() {
            let subject = pending.pop().expect("a checked pattern has the right arities");
            match pattern.as_ref().map(|wanted| (wanted, view(subject))) {
                None => bound.push(subject),
                Some((_, None)) => return Selection::Needs(index, subject),
                Some((wanted, Some((head, parts)))) if wanted.is(&head) => {
                    pending.extend(parts.into_iter().rev())
                }
                Some(_) => continue 'clauses,
            }
        }
        return Selection::Matched(index, bound);
    }
    Selection::Nothing
}

/// The number of a term's scrutinees or operands, which come first among its children.
pub(crate) fn inspected(term: &Term) -> usize {
    match term {
        Term::Case(case) => case.scrutinees.len(),
        Term::Operate(operation) => operation.operands.len(),
        _ => 0,
    }
}
