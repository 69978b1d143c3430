//! Guards become `if`s. If all those of a clause may fail, its last `else` matches the arguments again, against
//! the other clauses. It builds them anew from the clause's own patterns, so a linear argument is still used once:
//!
//! ```text
//! f (Just [x]) | x > 0 = t        f arg@(Just [x]) = if x > 0 then t else case arg of other -> u
//! f other = u                     f other = u
//! ```

use smol_str::{SmolStr, format_smolstr};

use super::locals::{Binding, bind_where};
use super::{fresh, rename};
use crate::ast::{Arm, Id, Nodes, Pattern, PatternId, Refusal, Stored, Sugar, Term, TermId};
use crate::occurrences::{Referent, occurrences_under};
use crate::{Span, descend};

/// The most clauses that one match may have, counting each copy that a failing guard leads to.
const MAX_COPIES: usize = 2_000;

/// What follows the patterns of an equation or an arm.
#[derive(Clone)]
pub(crate) struct Right {
    /// Each condition with its term.
    pub(crate) guarded: Vec<(TermId, TermId)>,
    /// The term with no guard, or with `otherwise`.
    pub(crate) last: Option<TermId>,
    /// Those of its `where`.
    pub(crate) locals: Vec<Binding>,
}

impl Right {
    pub(crate) fn plain(term: TermId) -> Right {
        Right { guarded: Vec::new(), last: Some(term), locals: Vec::new() }
    }

    pub(crate) fn guarded(nodes: &mut Nodes, mut guarded: Vec<(TermId, TermId)>) -> Right {
        let always_holds = |(condition, _): &mut (TermId, TermId)| matches!(nodes[*condition], Term::Name(word) | Term::Constructor(word) if ["otherwise", "True"].contains(&&*nodes[word]));
        let last = guarded.pop_if(always_holds).map(|(_, own)| own);
        nodes.note(Sugar::Removed);
        Right { guarded, last, locals: Vec::new() }
    }

    /// `otherwise` is the term for when no guard holds, if there is one.
    pub(crate) fn term(&self, nodes: &mut Nodes, otherwise: Option<TermId>) -> TermId {
        let last = self.last.or(otherwise).unwrap_or_else(|| {
            let (condition, _) = self.guarded[self.guarded.len() - 1];
            nodes.add_at(Term::Refused(Refusal::GuardsMayFail), nodes.span(condition))
        });
        let body = self.guarded.iter().rfold(last, |no, (condition, yes)| {
            let (start, end) =
                (nodes.span(*condition).start, nodes.span(*yes).end.max(nodes.span(no).end));
            nodes.add_at(Term::If([*condition, *yes, no]), Span { start, end })
        });
        if self.locals.is_empty() { body } else { bind_where(nodes, &self.locals, body) }
    }
}

pub(crate) type Clause = (Vec<PatternId>, Right);

/// How the values that one pattern matches relate to those of another, as far as their spelling tells.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Overlap {
    /// The first matches all that the second does.
    Covers,
    Partly,
    Never,
}

pub(super) fn overlap(nodes: &Nodes, first: &[PatternId], second: &[PatternId]) -> Overlap {
    let of_two = |(a, b): (&PatternId, &PatternId)| {
        let within = |a: &[PatternId], b: &[PatternId]| descend(|| overlap(nodes, a, b));
        let unless = |differs: bool, a: &[PatternId], b: &[PatternId]| {
            if differs { Overlap::Never } else { within(a, b) }
        };
        match (&nodes[*a], &nodes[*b]) {
            (Pattern::Variable(_) | Pattern::Unit, _) => Overlap::Covers,
            (Pattern::As(_, inner) | Pattern::Annotated(inner, _), _) => within(&[*inner], &[*b]),
            (_, Pattern::As(_, inner) | Pattern::Annotated(inner, _)) => within(&[*a], &[*inner]),
            (Pattern::Boxed(a), Pattern::Boxed(b)) => within(&[*a], &[*b]),
            (Pattern::Boxed(a), Pattern::Variable(_)) => within(&[*a], &[*b]),
            (Pattern::Pair(a, c), Pattern::Pair(b, d)) => within(&[*a, *c], &[*b, *d]),
            (Pattern::Pair(a, c), Pattern::Variable(_)) => within(&[*a, *c], &[*b, *b]),
            (Pattern::Inject(own, a), Pattern::Inject(other, b)) => {
                unless(own != other, &[*a], &[*b])
            }
            (Pattern::List(a), Pattern::List(b)) => unless(a.len() != b.len(), a, b),
            (Pattern::Construct(own, _, a), Pattern::Construct(other, _, b)) => {
                unless(crate::unqualified(&nodes[*own]) != crate::unqualified(&nodes[*other]), a, b)
            }
            (Pattern::Literal(a), Pattern::Literal(b))
                if (a.is_negative, &nodes[a.word]) == (b.is_negative, &nodes[b.word]) =>
            {
                Overlap::Covers
            }
            _ => Overlap::Partly,
        }
    };
    first.iter().zip(second).map(of_two).max().unwrap_or(Overlap::Covers)
}

fn tuple<T: Stored>(nodes: &mut Nodes, parts: &[Id<T>], pair: fn(Id<T>, Id<T>) -> T) -> Id<T> {
    let (last, earlier) = parts.split_last().expect("there is a pattern");
    earlier.iter().rfold(*last, |rest, own| {
        nodes.add_at(pair(*own, rest), nodes.span(*own).to(nodes.span(rest)))
    })
}

/// A clause with no guards left.
#[derive(Clone)]
struct Plain {
    patterns: Vec<PatternId>,
    body: TermId,
    /// Itself, and the clauses in its `else`.
    copies: usize,
}

/// Drops each clause that an earlier one covers.
fn reachable<'a>(nodes: &Nodes, clauses: impl Iterator<Item = &'a Plain>) -> Vec<Plain> {
    let mut kept: Vec<Plain> = Vec::new();
    for clause in clauses {
        if kept.iter().all(|own| overlap(nodes, &own.patterns, &clause.patterns) != Overlap::Covers)
        {
            kept.push(clause.clone());
        }
    }
    kept
}

/// A clause whose guards may all fail, and which then goes on with `others`.
fn falling_through(nodes: &mut Nodes, (patterns, right): &Clause, others: &[Plain]) -> Plain {
    let at = nodes.span(right.guarded[right.guarded.len() - 1].0);
    let copies = others.iter().fold(1, |all: usize, own| all.saturating_add(own.copies));
    if copies > MAX_COPIES {
        let refusal = nodes.add_at(Term::Refused(Refusal::TooManyGuards), at);
        return Plain {
            patterns: patterns.clone(),
            body: right.term(nodes, Some(refusal)),
            copies: 1,
        };
    }
    // The other clauses go under this one's variables, which must not capture their names.
    let outer = others.iter().flat_map(|own| occurrences_under(nodes, &own.patterns, own.body));
    let outer =
        Vec::from_iter(outer.filter(|own| own.referent == Referent::Value).map(|own| own.name));
    let end = nodes.add_at(Term::Unit, at);
    let whole = right.term(nodes, Some(end));
    let found = occurrences_under(nodes, patterns, whole);
    for binder in found.iter().filter(|own| own.scope.is_some() && outer.contains(&own.name)) {
        let new = fresh(nodes, &format!("{}'", binder.name));
        rename(nodes, &found, binder.span, &new);
    }
    let (stem, mut named, mut arguments) = (fresh(nodes, "arg"), Vec::new(), Vec::new());
    for (place, pattern) in patterns.iter().enumerate() {
        // Its spans are empty, as it is not written.
        let (span, name): (_, SmolStr) =
            (nodes.span(*pattern), format_smolstr!("{stem}{}", "'".repeat(place)));
        let word = nodes.add_at(name, Span { end: span.start, ..span });
        named.push(nodes.add_at(Pattern::As(word, *pattern), span));
        arguments.push(nodes.add_at(Term::Name(word), at));
    }
    let arms = others
        .iter()
        .map(|own| Arm { pattern: tuple(nodes, &own.patterns, Pattern::Pair), body: own.body })
        .collect();
    let scrutinee = tuple(nodes, &arguments, Term::Pair);
    nodes.replace(end, Term::Case { grade: None, scrutinee, arms });
    Plain { patterns: named, body: whole, copies }
}

/// The same match with no guards. Each clause comes with its place among the given ones.
pub(crate) fn unguarded(
    nodes: &mut Nodes,
    clauses: Vec<Clause>,
) -> Vec<(usize, Vec<PatternId>, TermId)> {
    let arity = clauses[0].0.len();
    let may_fall = arity > 0
        && clauses.iter().all(|(own, _)| own.len() == arity)
        && clauses.len() <= MAX_COPIES;
    if !may_fall || clauses[..clauses.len() - 1].iter().all(|(_, own)| own.last.is_some()) {
        return clauses
            .into_iter()
            .enumerate()
            .map(|(place, (own, right))| (place, own, right.term(nodes, None)))
            .collect();
    }
    let mut plain = Vec::from_iter(clauses.iter().map(|(own, right)| {
        right.last.map(|_| Plain {
            patterns: own.clone(),
            body: right.term(nodes, None),
            copies: 1,
        })
    }));
    for (place, clause) in
        clauses.iter().enumerate().rev().filter(|(_, (_, own))| own.last.is_none())
    {
        let meets = |other: &&Plain| overlap(nodes, &clause.0, &other.patterns) != Overlap::Never;
        let later = Vec::from_iter(plain[place + 1..].iter().flatten().filter(meets));
        // These cannot match here, but coverage does not know that.
        let complete = plain
            .iter()
            .zip(&clauses)
            .filter(|(_, (_, own))| own.last.is_some())
            .filter_map(|(own, _)| own.as_ref());
        let others = if later.is_empty() {
            Vec::new()
        } else {
            reachable(nodes, later.into_iter().chain(complete))
        };
        plain[place] = Some(match others.is_empty() {
            true => {
                Plain { patterns: clause.0.clone(), body: clause.1.term(nodes, None), copies: 1 }
            }
            false => falling_through(nodes, clause, &others),
        });
    }
    nodes.note(Sugar::Copied);
    // A clause that only a failing guard leads to stands in that guard's `else` already.
    let is_copied = |place: usize| {
        let covering = || {
            clauses[..place]
                .iter()
                .filter(|(own, _)| overlap(nodes, own, &clauses[place].0) == Overlap::Covers)
        };
        covering().next().is_some() && covering().all(|(_, own)| own.last.is_none())
    };
    plain
        .into_iter()
        .flatten()
        .enumerate()
        .filter(|(place, _)| !is_copied(*place))
        .map(|(place, own)| (place, own.patterns, own.body))
        .collect()
}
