//! Chooses a clause. Patterns are tried from the top and from the left, and a value is evaluated
//! only when a pattern tests it.

use smallvec::SmallVec;

use crate::core::{Case, Term};
use crate::types::data::Head;

pub(super) type Parts<N> = SmallVec<[N; 3]>;

pub(super) enum Selection<N> {
    /// This must be evaluated before the clause can be tried further.
    Needs(usize, N),
    /// The clause, and what each of its variables stands for.
    Matched(usize, Parts<N>),
    Nothing,
}

/// Starts at the clause `first`. `view` gives the head and the parts of what is evaluated.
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

/// How many of a term's first children it evaluates.
pub(crate) fn inspected(term: &Term) -> usize {
    match term {
        Term::Case(case) => case.scrutinees.len(),
        Term::Operate(operation) => operation.operands.len(),
        _ => 0,
    }
}
