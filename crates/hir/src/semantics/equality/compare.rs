//! Compares terms up to the names of bound variables. Annotations do not count, but the types
//! after `@` do.

use crate::Rigid;
use std::mem::discriminant;

use graded_grades::Relation;
use graded_syntax::descend;
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::eta::unbox;
use super::{Side, holds};
use crate::core::{Core, LocalId, Term, TermId};
use crate::types::data::Head;
use crate::{Type, TypeKind, TypeVariable};

/// The nodes that may be visited while orders of `let`s are tried.
const SEARCH_STEPS: usize = 2_000_000;

pub fn same_up_to_names(left: &Core, right: &Core) -> bool {
    same_sides((left, left.root), (right, right.root))
}

pub(super) fn same_sides(left: Side<'_>, right: Side<'_>) -> bool {
    Comparison::new(left.0, right.0, None).terms(left.1, right.1)
}

/// As [`same_up_to_names`], but adjacent `let [x]`s may be reordered. The search is bounded, so it
/// may miss an order.
pub(super) fn same_up_to_order(left: &Core, right: &Core) -> bool {
    Comparison::new(left, right, Some(SEARCH_STEPS)).terms(left.root, right.root)
}

/// The scrutinee and the variable of a `let [x]`.
type Unbox = (TermId, LocalId);

struct Comparison<'a> {
    left: &'a Core,
    right: &'a Core,
    /// The variable on the right that each one on the left stands for.
    locals: ArenaMap<LocalId, LocalId>,
    type_variables: FxHashMap<TypeVariable, TypeVariable>,
    /// The budget left for trying orders of `let`s. With `None`, they are compared in order.
    search_steps: Option<usize>,
}

impl<'a> Comparison<'a> {
    fn new(left: &'a Core, right: &'a Core, search_steps: Option<usize>) -> Self {
        let locals = left.context().map(|local| (local, local)).collect();
        Comparison { left, right, locals, type_variables: FxHashMap::default(), search_steps }
    }

    fn terms(&mut self, left: TermId, right: TermId) -> bool {
        if let Some(steps) = &mut self.search_steps {
            *steps = steps.saturating_sub(1);
            let ((lets, left), (mut others, right)) =
                (chain(self.left, left), chain(self.right, right));
            if *steps == 0 || !lets.is_empty() {
                return *steps > 0
                    && lets.len() == others.len()
                    && self.chains(&lets, &mut others, [left, right]);
            }
        }
        let (left, right) = (&self.left.terms[left], &self.right.terms[right]);
        let is_same_node = match (left, right) {
            (Term::Local(a), Term::Local(b)) => self.locals.get(*a) == Some(b),
            (Term::Global(a, _), Term::Global(b, _)) => a.name == b.name,
            (Term::TypeLambda(Rigid::Type(a), _), Term::TypeLambda(Rigid::Type(b), _)) => {
                self.type_variables.insert(*a, *b);
                true
            }
            (Term::TypeApply(_, a), Term::TypeApply(_, b)) => self.types(a, b),

            (Term::Inject(a, ..), Term::Inject(b, ..)) => a == b,
            (Term::Constant(_) | Term::Construct(_), _) => {
                left.head().zip(right.head()).is_some_and(|(a, b)| same_head(&a, &b))
            }
            (Term::Derive(a), Term::Derive(b)) => a.derived == b.derived,
            (Term::Operate(a), Term::Operate(b)) => a.primitive == b.primitive,
            (Term::Case(a), Term::Case(b)) => {
                let same = |pair: (&Option<Head>, &Option<Head>)| {
                    pair.0
                        .as_ref()
                        .zip(pair.1.as_ref())
                        .map_or(pair.0 == pair.1, |(a, b)| same_head(a, b))
                };
                let mut clauses = a.clauses.iter().zip(&b.clauses);
                a.is_eliminator() == b.is_eliminator()
                    && (a.scrutinees.len(), a.clauses.len())
                        == (b.scrutinees.len(), b.clauses.len())
                    && clauses.all(|(a, b)| {
                        a.patterns.len() == b.patterns.len()
                            && a.patterns.iter().zip(&*b.patterns).all(same)
                    })
            }
            (Term::Push(a, _), Term::Push(b, _)) => a == b,
            _ => discriminant(left) == discriminant(right),
        };
        is_same_node
            && left.children().into_iter().zip(right.children()).all(|((xs, a), (ys, b))| {
                self.locals.extend(xs.iter().copied().zip(ys.iter().copied()));
                descend(|| self.terms(a, b))
            })
    }

    /// Pairs each `let` on the left with one on the right, by backtracking. Dependencies need no
    /// check: a scrutinee on the right that uses the variable of an unpaired `let` cannot match, as
    /// no variable on the left corresponds to it yet.
    fn chains(&mut self, lets: &[Unbox], others: &mut Vec<Unbox>, bodies: [TermId; 2]) -> bool {
        let Some(((scrutinee, local), rest)) = lets.split_first() else {
            return descend(|| self.terms(bodies[0], bodies[1]));
        };
        (0..others.len()).any(|index| {
            if !descend(|| self.terms(*scrutinee, others[index].0)) {
                return false;
            }
            let chosen = others.remove(index);
            self.locals.insert(*local, chosen.1);
            let is_same = descend(|| self.chains(rest, others, bodies));
            others.insert(index, chosen);
            is_same
        })
    }

    fn types(&self, left: &Type, right: &Type) -> bool {
        match (left.kind(), right.kind()) {
            (TypeKind::Variable(a), TypeKind::Variable(b)) => {
                self.type_variables.get(a).unwrap_or(a) == b
            }
            (a, b) => {
                let signature = &self.left.signature;
                a.matches(b)
                    && a.grade()
                        .zip(b.grade())
                        .is_none_or(|(a, b)| holds(signature, a, Relation::Equal, b))
                    && a.children().zip(b.children()).all(|(a, b)| descend(|| self.types(a, b)))
            }
        }
    }
}

fn same_head(left: &Head, right: &Head) -> bool {
    match (left, right) {
        (Head::Data(a), Head::Data(b)) => a.variant().name == b.variant().name,
        _ => left == right,
    }
}

/// The `let [x]`s at the top of a term, and what is under them.
fn chain(core: &Core, mut term: TermId) -> (Vec<Unbox>, TermId) {
    let mut lets = Vec::new();
    while let Some((scrutinee, local, body)) = unbox(core, term) {
        lets.push((scrutinee, local));
        term = body;
    }
    (lets, term)
}
