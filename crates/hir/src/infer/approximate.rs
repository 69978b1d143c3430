//! Subtyping, for a language whose policy has it: a value of type `A [0..5]` may stand where
//! `A [1..2]` is expected.
//!
//! The calculi have no subtyping, so the term `t` is wrapped in a coercion, here
//! `let [x] = t in [x]`. Counting the uses of `x` then gives the constraint `1..2 <= 0..5`.
//! Functions and pairs are eta-expanded likewise.

use crate::types::derived::{self, Derived, Subject, Verb};
use crate::{Instances, Kind, Scheme};
use std::ops::Deref;

use graded_grades::{Grade, Relation, ScopeId, Solution, entails, solve};
use rustc_hash::FxHashSet;

use super::{Checker, Inference, conclude, infer_with};
use crate::body::{Body, ExprId};
use crate::core::{Arms, Core, Local, LocalId, Name, Term, TermId};
use crate::{Error, Family, Mode, Type, TypeKind};

/// How far into a type a coercion reaches. Grades that lie deeper must be equal.
const MAX_DEPTH: usize = 12;

/// The expressions that may be wrapped in a coercion.
pub(super) enum Coerced {
    All,
    Only(FxHashSet<ExprId>),
}

/// How to convert one type to another. The types it holds are those of the variables that the
/// wrapper binds.
pub(super) enum Coercion {
    Same,
    Boxed {
        content: Type,
        from: Grade,
        to: Grade,
        inside: Box<Coercion>,
    },
    Function {
        parameter: Type,
        from: Mode,
        to: Mode,
        parts: Box<[Coercion; 2]>,
    },
    Pair {
        halves: [Type; 2],
        parts: Box<[Coercion; 2]>,
    },
    /// `weaken`, for a data type whose last type argument is a box.
    Data(Box<(Derived, Scheme, Instances)>),
    /// To a larger effect. These are the result of the action, and the two effects.
    Effect(Box<[Type]>),
}

/// As [`conclude`], but if only grades are at fault and the language has subtyping, infers again
/// with coercions. `body` is called only then.
pub fn conclude_with_subtyping<B: Deref<Target = Body>>(
    inference: &Inference,
    solution: &Solution,
    body: impl FnOnce() -> B,
) -> Result<Core, Vec<Error>> {
    conclude(inference, solution).or_else(|errors| {
        let may_help = inference.draft.language.policy().has_subtyping
            && inference.has_only_grades_left()
            && !solution.failures.is_empty();
        may_help.then(|| approximate(&body())).flatten().unwrap_or(Err(errors))
    })
}

/// Infers with coercions everywhere, and then with only those that changed a grade. `None` if the
/// constraints fail even with coercions. Any errors come from the later checks in [`conclude`].
fn approximate(body: &Body) -> Option<Result<Core, Vec<Error>>> {
    let solved = |coerced: Coerced| {
        let inference =
            Some(infer_with(body, Some(coerced))).filter(Inference::has_only_grades_left)?;
        let solution = solve(&inference.problem);
        solution.failures.is_empty().then_some((inference, solution))
    };
    let everywhere = solved(Coerced::All)?;
    let needed = everywhere.0.needed_sites(&everywhere.1);
    // With fewer coercions the solver may be undecided. The first solution is still valid then.
    let (inference, solution) = solved(Coerced::Only(needed)).unwrap_or(everywhere);
    Some(conclude(&inference, &solution))
}

impl Inference {
    fn needed_sites(&self, solution: &Solution) -> FxHashSet<ExprId> {
        let differ = |(_, scope, grades): &&(ExprId, ScopeId, [Grade; 2])| {
            let [from, to] = grades.each_ref().map(|grade| grade.resolve(&solution.values));
            from.sort() != to.sort()
                || !entails(
                    &self.problem.assumptions_in(*scope, |own| own.resolve(&solution.values)),
                    &from,
                    Relation::Equal,
                    &to,
                )
        };
        self.approximations.iter().filter(differ).map(|(expr, ..)| *expr).collect()
    }
}

impl Checker<'_> {
    /// Requires `found` to equal `expected`, or to be coercible to it if `expr` may be wrapped.
    pub(super) fn fit(&mut self, expr: ExprId, found: &Type, expected: &Type) -> Coercion {
        let is_coerced = match &self.coerced {
            None => false,
            Some(Coerced::All) => true,
            Some(Coerced::Only(coerced)) => coerced.contains(&expr),
        };
        self.coercion(expr, found, expected, if is_coerced { MAX_DEPTH } else { 0 })
    }

    fn coercion(&mut self, expr: ExprId, found: &Type, expected: &Type, depth: usize) -> Coercion {
        if depth == 0 {
            return self.widening(expr, found, expected).unwrap_or_else(|| {
                self.expect(expr, found, expected);
                Coercion::Same
            });
        }
        let [found, expected] = [found, expected].map(|ty| self.out.metas.head(ty).clone());
        let grades = found.kind().grade().zip(expected.kind().grade()).filter(|(a, b)| a != b);
        self.out
            .approximations
            .extend(grades.map(|(a, b)| (expr, self.out.scope, [a.clone(), b.clone()])));
        let mut part = |from: &Type, to: &Type| self.coercion(expr, from, to, depth - 1);
        let is_same = |parts: &[Coercion]| {
            grades.is_none() && parts.iter().all(|own| matches!(own, Coercion::Same))
        };
        match (found.kind(), expected.kind()) {
            (TypeKind::Boxed(content, from), TypeKind::Boxed(wanted, to)) => {
                match part(content, wanted) {
                    Coercion::Same if grades.is_none() => Coercion::Same,
                    inside => Coercion::Boxed {
                        content: content.clone(),
                        from: from.clone(),
                        to: to.clone(),
                        inside: inside.into(),
                    },
                }
            }
            (TypeKind::Function(takes, from, gives), TypeKind::Function(parameter, to, wanted)) => {
                match [part(parameter, takes), part(gives, wanted)] {
                    parts if is_same(&parts) => Coercion::Same,
                    parts => Coercion::Function {
                        parameter: parameter.clone(),
                        from: from.clone(),
                        to: to.clone(),
                        parts: parts.into(),
                    },
                }
            }
            (TypeKind::Product(a, b), TypeKind::Product(c, d)) => match [part(a, c), part(b, d)] {
                parts if is_same(&parts) => Coercion::Same,
                parts => Coercion::Pair { halves: [a.clone(), b.clone()], parts: parts.into() },
            },
            (TypeKind::Applied(..), TypeKind::Applied(..))
                if let Some(coercion) = self.weakening(expr, &found, &expected) =>
            {
                coercion
            }
            _ => self.coercion(expr, &found, &expected, 0),
        }
    }

    fn weakening(&mut self, expr: ExprId, found: &Type, expected: &Type) -> Option<Coercion> {
        let [found, expected] = [found, expected].map(|own| self.out.metas.zonked(own));
        let data = derived::find(&self.body.data_types, &found)
            .filter(|own| Some(*own) == derived::find(&self.body.data_types, &expected))?;
        let place = data.parameters.iter().rposition(|own| own.kind == Kind::Type)?;
        let [from, to] = [&found, &expected].map(|own| {
            if let TypeKind::Boxed(_, grade) = own.spine().1.get(place)?.kind() {
                Some(grade.clone())
            } else {
                None
            }
        });
        let grades = from.zip(to).filter(|(from, to)| from != to)?;
        let derived = Derived { verb: Verb::Weaken, subject: Subject::Data(data.clone()) };
        let scheme = derived.scheme(&self.body.data_types, self.body.language.family()).ok()?;
        let instances = self.fresh_instances(&scheme);
        self.expect(expr, &found, &scheme.arguments().next()?.instantiate(&instances));
        self.expect(expr, &scheme.result().instantiate(&instances), &expected);
        self.out.approximations.push((expr, self.out.scope, grades.into()));
        Some(Coercion::Data((derived, scheme, instances).into()))
    }

    /// Wraps `term`. This adds no constraint: those come from counting the wrapper's usages.
    pub(super) fn coerce(&mut self, expr: ExprId, term: TermId, coercion: Coercion) -> TermId {
        let wrapper = match coercion {
            Coercion::Same => return term,
            Coercion::Data(parts) => self.derivation(expr, *parts, [term].into()),
            Coercion::Effect(types) => self.widened(expr, term, types),
            Coercion::Boxed { content, from, to, inside } => {
                let (local, content) =
                    self.coerced_variable(expr, content, Mode::Graded(from), *inside);
                let boxed = self.add(expr, Term::Promote(content, to));
                Term::eliminator(term, Mode::Linear, Arms::Boxed(local, boxed))
            }
            Coercion::Function { parameter, from, to, parts } => {
                let [argument, result] = *parts;
                let (local, argument) = self.coerced_variable(expr, parameter, to, argument);
                let applied = self.add(expr, Term::Apply(term, from, argument));
                Term::Lambda(local, self.coerce(expr, applied, result))
            }
            Coercion::Pair { halves: [a, b], parts } => {
                let is_graded = self.body.language.family() == Family::Graded;
                let mode = if is_graded { Mode::Graded(Grade::ONE) } else { Mode::Linear };
                let [left, right] = *parts;
                let (x, left) = self.coerced_variable(expr, a, mode.clone(), left);
                let (y, right) = self.coerced_variable(expr, b, mode.clone(), right);
                let pair = self.add(expr, Term::Pair(left, right));
                Term::eliminator(term, mode, Arms::Pair([x, y], pair))
            }
        };
        self.add(expr, wrapper)
    }

    fn coerced_variable(
        &mut self,
        expr: ExprId,
        ty: Type,
        mode: Mode,
        coercion: Coercion,
    ) -> (LocalId, TermId) {
        let local = self.out.draft.locals.alloc(Local { name: Name::Hint("x".into()), ty, mode });
        let variable = self.add(expr, Term::Local(local));
        (local, self.coerce(expr, variable, coercion))
    }
}
