//! One view of the core's several forms of match, for languages that have only patterns.

use graded_grades::Grade;
use graded_hir::Mode;
use graded_hir::core::{Arms, Case, Clause, Core, LocalId, Name, Site, Term, TermId};
use graded_hir::data::Head;
use graded_syntax::ast::Side;
use graded_syntax::descend;
use la_arena::Idx;
use smol_str::SmolStr;

pub(crate) struct Branching {
    pub(crate) scrutinees: Vec<(TermId, Mode)>,
    pub(crate) clauses: Vec<Clause>,
    pub(crate) shared: Vec<(LocalId, Grade)>,
}

fn clause(head: Head, locals: &[LocalId], body: TermId) -> Clause {
    let patterns = [Some(head)].into_iter().chain(locals.iter().map(|_| None)).collect();
    Clause { patterns, locals: locals.into(), body }
}

impl Branching {
    /// `None` if the term is no match.
    pub(crate) fn of(term: &Term) -> Option<Branching> {
        let (scrutinee, mode, arms) = match term {
            Term::Case(case) => {
                let Case { scrutinees, clauses, shared, .. } = Case::clone(case);
                return Some(Branching { scrutinees, clauses, shared });
            }
            Term::Match(scrutinee, mode, arms) => (*scrutinee, mode.clone(), &**arms),
            _ => return None,
        };
        let (clauses, shared) = match arms {
            Arms::Boxed(local, body) => (vec![clause(Head::Boxed, &[*local], *body)], Vec::new()),
            Arms::Pair(locals, body) => (vec![clause(Head::Pair, locals, *body)], Vec::new()),
            Arms::Unit(body) => (vec![clause(Head::Unit, &[], *body)], Vec::new()),
            Arms::Sum([(x, left), (y, right)], shared) => {
                let left = clause(Head::Inject(Side::Left), &[*x], *left);
                (vec![left, clause(Head::Inject(Side::Right), &[*y], *right)], shared.clone())
            }
        };
        Some(Branching { scrutinees: vec![(scrutinee, mode)], clauses, shared })
    }
}

/// The clauses for the content of a box, if each of them opens it.
pub(crate) fn inside_box(clauses: &[Clause]) -> Option<Vec<Clause>> {
    let inside = |clause: &Clause| {
        let patterns = clause.patterns.strip_prefix(&[Some(Head::Boxed)])?.into();
        Some(Clause { patterns, ..clause.clone() })
    };
    clauses.iter().map(inside).collect()
}

/// The site for a `Case` that stands for a match. An eliminator has every case, so no run stops at its site.
pub(crate) fn site_of(core: &Core, term: &Term) -> Site {
    match term {
        Term::Case(case) => case.site.clone(),
        _ => Site { definition: core.signature.name.clone(), expr: Idx::from_raw(0.into()) },
    }
}

/// Whether a term is the calculus's own `let [x]`.
pub(crate) fn is_unboxing(term: &Term) -> bool {
    matches!(term, Term::Match(_, _, arms) if matches!(**arms, Arms::Boxed(..)))
}

/// A lambda as one pattern and a body, or `None` for any other term. A parameter that is only
/// matched or opened gives way to the pattern, if that `fits` the output's language.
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
    let inner =
        Some(&core.terms[body]).filter(|own| bound.name == Name::Parameter || is_unboxing(own));
    Some(match inner.and_then(Branching::of) {
        Some(Branching { scrutinees, mut clauses, .. }) if matches!((&scrutinees[..], &clauses[..]), ([own], [only]) if is_only_matched(own) && fits(only)) => {
            clauses.remove(0)
        }
        _ => Clause { patterns: [None].into(), locals: [local].into(), body },
    })
}

/// A definition's body as equations. A single one has at most `most` parameters.
pub(crate) fn equations(core: &Core, names: &[SmolStr], most: Option<usize>) -> Vec<Clause> {
    /// More than this many stay lambdas.
    const MAX_PARAMETERS: usize = 64;
    if let Some(case) = core.as_function(core.root).filter(|case| case.clauses.len() > 1) {
        return case.clauses.clone();
    }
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
        body = next.body;
    }
    vec![Clause { patterns: patterns.into(), locals: locals.into(), body }]
}

/// Builds each of a clause's patterns from its leaves.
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
