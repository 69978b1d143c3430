//! Reads lambdas and matches as equations and patterns, for languages that have only those.

use graded_hir::Mode;
use graded_hir::core::{Clause, Clauses, Core, LocalId, Name, Term, TermId};
use graded_hir::types::data::Head;
use graded_syntax::descend;
use smol_str::SmolStr;

/// Turns each clause `[p] -> t` into `p -> t`. `None` unless all start with a box pattern.
pub(crate) fn inside_box(clauses: &[Clause]) -> Option<Clauses> {
    let inside = |clause: &Clause| {
        let patterns = clause.patterns.strip_prefix(&[Some(Head::Boxed)])?.into();
        Some(Clause { patterns, ..clause.clone() })
    };
    clauses.iter().map(inside).collect()
}

/// A lambda as one pattern and a body, or `None` for any other term. If the parameter exists only
/// to be matched, as in `\y -> let [x] = y in t`, the result is `\[x] -> t`, provided that this
/// clause `fits` the output language.
pub(crate) fn parameter(
    core: &Core,
    term: TermId,
    fits: impl Fn(&Clause) -> bool,
) -> Option<Clause> {
    let Term::Lambda(local, body) = core.terms[term] else { return None };
    let bound = &core.locals[local];
    let is_only_matched = |(scrutinee, mode): &(TermId, Mode)| {
        let is_made_up = matches!(bound.name, Name::Hint(_))
            && bound.mode == Mode::Linear
            && *mode == Mode::Linear;
        core.terms[*scrutinee] == Term::Local(local)
            && (bound.name == Name::Parameter || is_made_up)
    };
    let inner = &core.terms[body];
    Some(match inner {
        Term::Case(case)
            if let ([scrutinee], [only]) = (&case.scrutinees[..], &case.clauses[..])
                && (bound.name == Name::Parameter || inner.is_unboxing())
                && is_only_matched(scrutinee)
                && fits(only) =>
        {
            only.clone()
        }
        _ => Clause::new([None].into(), [local][..].into(), body),
    })
}

/// A definition's body as equations `f p1 p2 = t`. If there is only one, it has at most `most`
/// parameters.
pub(crate) fn equations(core: &Core, names: &[SmolStr], most: Option<usize>) -> Vec<Clause> {
    /// Parameters beyond this many stay lambdas.
    const MAX_PARAMETERS: usize = 64;
    if let Some(case) = core
        .as_function(core.root)
        .filter(|case| case.clauses.len() > 1 || case.scrutinees.len() > 1)
    {
        return case.clauses.to_vec();
    }
    let mut existentials = Vec::new();
    let name = |local: &LocalId| &names[graded_hir::core::position(*local)];
    let (mut patterns, mut locals, mut body) = (Vec::new(), Vec::<LocalId>::new(), core.root);
    for _ in 0..most.unwrap_or(MAX_PARAMETERS).min(MAX_PARAMETERS) {
        let repeats = |own: &LocalId| {
            name(own) != "_" && locals.iter().any(|earlier| name(earlier) == name(own))
        };
        let next = parameter(core, body, |_| true).filter(|own| !own.locals.iter().any(repeats));
        let Some(next) = next else { break };
        patterns.extend_from_slice(&next.patterns);
        locals.extend(next.locals);
        existentials.extend(next.existentials);
        body = next.body;
        // The signature may show no further arrow where only a refinement gives one.
        if next
            .patterns
            .iter()
            .flatten()
            .any(|own| matches!(own, Head::Data(own) if own.variant().fixes_types()))
        {
            break;
        }
    }
    vec![Clause {
        patterns: patterns.into(),
        locals: locals.into(),
        existentials: existentials.into(),
        body,
    }]
}

/// Folds each of a clause's patterns bottom-up. They are stored flat, in prefix order.
pub(crate) fn patterns<T>(
    clause: &Clause,
    variable: &dyn Fn(LocalId) -> T,
    node: &dyn Fn(&Head, Vec<T>) -> T,
) -> Vec<T> {
    let (mut built, mut locals) = (Vec::new(), clause.locals.iter().rev());
    for pattern in clause.patterns.iter().rev() {
        let next = match pattern {
            None => variable(*locals.next().expect("each variable has a local")),
            Some(head) => {
                let parts = built.drain(built.len() - head.arity()..).rev().collect();
                descend(|| node(head, parts))
            }
        };
        built.push(next);
    }
    built.reverse();
    built
}

/// The head of a run of applications, and each argument with its mode.
pub(crate) fn spine(core: &Core, mut term: TermId) -> (TermId, Vec<(TermId, &Mode)>) {
    let mut arguments = Vec::new();
    while let Term::Apply(function, mode, argument) = &core.terms[term] {
        arguments.push((*argument, mode));
        term = *function;
    }
    arguments.reverse();
    (term, arguments)
}
