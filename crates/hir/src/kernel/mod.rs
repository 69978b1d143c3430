//! Checks a core against the typing rules. It infers nothing and searches for nothing. A definition
//! or a translation is trusted only once it has passed here. Whether a match is exhaustive is not
//! checked.
//!
//! The comments name the paper's rules: `var`, `abs`, `app`, `pr` and so on. Where the paper uses
//! symbols they use words: `pair` and `letPair` are ×-i and ×-e (⊗ in the linear family), `inj` and
//! `case` are +-i and +-e (⊕), `unit` and `letUnit` are unit-i and unit-e, and `letGen` is let′.
//!
//! Contexts are computed bottom-up. Each occurrence of a variable adds to a tally, which is the `+`
//! of contexts, and the total is checked at the variable's binder. So the structural rules need no
//! term: `der` is applied at an occurrence, and `weak` and `approx` at a binder or where the
//! clauses of a match join.

mod data;
mod indexed;
mod matches;
mod quantifiers;
pub mod resources;
mod schemes;

use crate::types::mixed;
use crate::types::resources::effect::{self, Effect};
use std::borrow::Cow;
use std::sync::Arc;

use graded_grades::{Assumptions, Grade, Relation, Ring, VariableId, entails, push_conditions};
use graded_syntax::ast::Shape;
use graded_syntax::descend;

use crate::core::tally::{Tally, Uses};
use crate::core::{Core, LocalId, Term, TermId, position};
use crate::{Family, Features, Instances, Mode, Refinement, Rigid, Type, TypeKind};

/// The condition that a core fails to meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Violation(pub &'static str);

impl Violation {
    pub const RESOURCE: Violation = Violation("no grade lets a resource be copied or dropped");
    pub const OTHER_SEMIRING: Violation = Violation("a reference stays in its semiring");
}

type Checked<T = ()> = Result<T, Violation>;

fn require(holds: bool, rule: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(Violation(rule)) }
}

pub fn check(core: &Core) -> Checked {
    core.roots().try_for_each(|root| check_side(core, root, false))?;
    require(resources::fault(core).is_none(), Violation::RESOURCE.0)
}

/// Whether a well-typed core pushes a grade other than 1 that its scheme does not assume to be `Pushable`.
/// It may then not be used over a semiring that restricts pushes.
pub fn pushes_freely(core: &Core) -> bool {
    core.roots().any(|root| check_side(core, root, true).is_err())
}

/// Checks `root` against the signature's context and type. An equation has two such sides.
fn check_side(core: &Core, root: TermId, restricts_pushes: bool) -> Checked {
    let signature = &core.signature;
    let cost = match core.language.family() {
        Family::Cartesian => signature.ring().many().ok_or(Violation("the semiring has Many"))?,
        _ => Grade::ONE,
    };
    let mut kernel = Kernel {
        core,
        cost,
        tally: Tally::new(core.locals.len()),
        locals: vec![Binding::Ahead; core.locals.len()],
        type_variables: vec![Binding::Ahead; core.variables.types.len()],
        grade_variables: vec![Binding::Ahead; core.variables.grades.len()],
        assumptions: if core.variables.grades.is_empty() {
            Cow::Borrowed(&signature.scheme.grades)
        } else {
            Cow::Owned(Arc::unwrap_or_clone(core.assumptions()))
        },
        refinement: Refinement::default(),
        restricts_pushes,
        ignores_scale_one: core.ignores_scale_one(),
    };

    for (lower, upper) in &signature.scheme.grades.hypotheses {
        kernel.grade(lower)?;
        kernel.grade(upper)?;
    }
    require(signature.context.len() <= core.locals.len(), "the context is declared")?;
    for (local, assumption) in core.context().zip(&signature.context) {
        kernel.well_formed(&assumption.ty)?;
        kernel.bind(local, &assumption.ty, &assumption.mode)?;
    }
    kernel.well_formed(&signature.scheme.ty)?;
    let found = kernel.term(root)?;
    require(
        kernel.same_type(&found, &signature.scheme.ty),
        "the body has the type of its signature",
    )?;
    core.context().try_for_each(|local| kernel.unbind(local))
}

/// Where the walk is relative to a variable's scope. A binder needs `Ahead`, so no variable is
/// bound twice.
#[derive(Clone, Copy, PartialEq)]
enum Binding {
    Ahead,
    InScope,
    Behind,
}

struct Kernel<'a> {
    core: &'a Core,
    /// The usage of one occurrence of a variable: 1, or `Many` in `CartesianBase`.
    cost: Grade,
    tally: Tally,
    locals: Vec<Binding>,
    /// These two are for the variables that the body binds. Those of the scheme are always in scope.
    type_variables: Vec<Binding>,
    grade_variables: Vec<Binding>,
    /// The scheme's hypotheses, and then those of the clauses around the term at hand.
    assumptions: Cow<'a, Assumptions>,
    refinement: Refinement,
    /// Whether only 1 and the assumed grades may be pushed, whatever the semiring says.
    restricts_pushes: bool,
    ignores_scale_one: bool,
}

impl Kernel<'_> {
    fn has(&self, features: Features) -> Checked {
        require(self.core.language.has(features), "each construct is in the calculus")
    }

    /// Whether the relation holds for all values of the scheme's variables that meet its
    /// hypotheses.
    fn holds(&self, left: &Grade, relation: Relation, right: &Grade) -> bool {
        entails(&self.assumptions, left, relation, right)
    }

    fn grade_of(&self, grade: &Grade, ring: &Ring) -> Checked {
        let is_in_scope = |own: &VariableId| self.is_in_scope(Rigid::Grade(*own));
        require(
            self.grade_variables.is_empty() || grade.variables().iter().all(is_in_scope),
            "a grade variable is in scope",
        )?;
        require(grade.belongs_to(ring, &self.assumptions), "a grade is in its semiring")
    }

    fn grade(&self, grade: &Grade) -> Checked {
        self.grade_of(grade, self.assumptions.ring_of([grade]))
    }

    fn same_grade(&self, left: &Grade, right: &Grade) -> bool {
        left == right
            || (self.assumptions.ring_of([left]) == self.assumptions.ring_of([right])
                && self.holds(left, Relation::Equal, right))
    }

    fn same_mode(&self, left: &Mode, right: &Mode) -> bool {
        match (left, right) {
            (Mode::Graded(left), Mode::Graded(right)) => self.same_grade(left, right),
            _ => left == right,
        }
    }

    /// The same shape, with provably equal grades. The calculi have no subtyping.
    fn same_type(&self, left: &Type, right: &Type) -> bool {
        self.agree(left, right)
            || (!self.refinement.is_empty()
                && self.agree(&self.refinement.apply(left), &self.refinement.apply(right)))
    }

    fn agree(&self, left: &Type, right: &Type) -> bool {
        let (a, b) = (left.kind(), right.kind());
        if left.features().union(right.features()).contains(Features::EFFECTS)
            && (effect::is_formed(left) || effect::is_formed(right))
        {
            return self.is_below(left, right) && self.is_below(right, left);
        }
        left.is(right)
            || (a.matches(b)
                && a.grade().zip(b.grade()).is_none_or(|(a, b)| self.same_grade(a, b))
                && a.children().zip(b.children()).all(|(a, b)| descend(|| self.agree(a, b))))
    }

    /// The order of effects.
    fn is_below(&self, lower: &Type, upper: &Type) -> bool {
        let [lower, upper] = [lower, upper].map(|own| Effect::of(&self.refinement.apply(own)));
        let excess = lower.beyond(&upper, &|a, b| self.agree(a, b));
        excess.missing.atoms().is_empty()
            && excess.conditions().all(|(a, b)| self.holds(&a, Relation::AtMost, &b))
    }

    /// Brings a variable into scope, at the type and mode that the rule gives it.
    fn bind(&mut self, local: LocalId, ty: &Type, mode: &Mode) -> Checked {
        let declared = &self.core.locals[local];
        require(self.locals[position(local)] == Binding::Ahead, "a variable is bound once")?;
        self.locals[position(local)] = Binding::InScope;
        match &declared.mode {
            Mode::Graded(grade) => self.grade(grade)?,
            Mode::Linear => self.has(Features::LINEAR_ARROW)?,
            Mode::Unrestricted => self.has(Features::PLAIN_ARROW)?,
        }
        require(self.same_type(&declared.ty, ty), "a variable has the type that its rule gives")?;
        require(
            self.same_mode(&declared.mode, mode),
            "a variable has the grade that its rule gives",
        )
    }

    /// Ends a variable's scope, and checks its usage against its mode. For a grade `r`,
    /// `usage <= r` is rule `approx`. An unused variable has usage 0, by rule `weak`.
    fn unbind(&mut self, local: LocalId) -> Checked {
        self.locals[position(local)] = Binding::Behind;
        let usage = self.tally.take(local);
        match &self.core.locals[local].mode {
            Mode::Unrestricted => Ok(()),
            Mode::Linear => require(usage == Grade::ONE, "a linear variable is used once"),
            Mode::Graded(allowed) => require(
                self.holds(&usage, Relation::AtMost, allowed),
                "a variable is used within its grade",
            ),
        }
    }

    fn under(&mut self, bound: &[(LocalId, &Type)], mode: &Mode, body: TermId) -> Checked<Type> {
        bound.iter().try_for_each(|(local, ty)| self.bind(*local, ty, mode))?;
        let ty = self.term(body)?;
        bound.iter().try_for_each(|(local, _)| self.unbind(*local))?;
        Ok(ty)
    }

    /// Runs `check`, and returns the uses that it counts instead of adding them to the tally.
    fn apart(&mut self, check: impl FnOnce(&mut Self) -> Checked<Type>) -> Checked<(Type, Uses)> {
        let frame = self.tally.open();
        let ty = check(self)?;
        Ok((ty, self.tally.close(frame)))
    }

    fn is_graded(&self, local: LocalId) -> bool {
        self.core.locals[local].mode.grade().is_some()
    }

    /// Checks a term and multiplies its context by `scale`, on the left. That is defined only if
    /// the term uses no linear or unrestricted variable, which is the side condition of `pr`.
    fn scaled(&mut self, scale: &Grade, term: TermId) -> Checked<Type> {
        self.grade(scale)?;
        if *scale == Grade::ONE && self.ignores_scale_one {
            return self.term(term);
        }
        let (ty, uses) = self.apart(|kernel| kernel.term(term))?;
        let is_graded = uses.iter().all(|(local, _)| self.is_graded(*local));
        require(is_graded, "only a graded context is scaled")?;
        for (local, usage) in uses {
            let ring =
                self.assumptions.ring_of([self.core.locals[local].mode.grade().unwrap_or(scale)]);
            let scaled = mixed::scale_in(scale, ring, &self.assumptions);
            require(
                scaled.is_some() || self.holds(scale, Relation::AtMost, &Grade::ONE),
                "a grade of another semiring scales by at most 1",
            )?;
            require(
                scaled.is_some()
                    || mixed::keeps_count(
                        &self.core.locals[local],
                        scale,
                        &self.assumptions,
                        &self.core.data_types,
                    ),
                "a grade of another semiring does not hide a copy or a drop",
            )?;
            self.tally.add(local, scaled.unwrap_or(Grade::ONE).times(usage));
        }
        Ok(ty)
    }

    /// Checks an argument or a scrutinee, and scales its context by the grade of `mode`, if any.
    /// The plain arrow of `CartesianBase` scales by `Many`.
    fn used_as(&mut self, mode: &Mode, term: TermId) -> Checked<Type> {
        match mode {
            Mode::Graded(scale) => self.scaled(scale, term),
            Mode::Linear => self.term(term),
            Mode::Unrestricted => {
                let (ty, uses) = self.apart(|kernel| kernel.term(term))?;
                self.tally.add_scaled(&self.cost, uses);
                Ok(ty)
            }
        }
    }

    fn term(&mut self, term: TermId) -> Checked<Type> {
        let ty = descend(|| self.rule(term))?;
        // A pair has a product type, and so on. So this rejects each introduction form that the
        // calculus lacks.
        self.has(ty.features())?;
        Ok(if self.refinement.is_empty() { ty } else { self.refinement.apply(&ty) })
    }

    fn rule(&mut self, term: TermId) -> Checked<Type> {
        let core = self.core;
        Ok(match &core.terms[term] {
            // Rule `var`. For a graded variable in the linear family, `var` and then `der`.
            Term::Local(local) => {
                require(self.locals[position(*local)] == Binding::InScope, "var: it is in scope")?;
                self.tally.add(*local, self.cost.clone());
                core.locals[*local].ty.clone()
            }
            Term::Global(signature, None) => self.global(signature, &Instances::default())?,
            Term::Global(signature, Some(instances)) => self.global(signature, instances)?,
            // Rule `abs`: the arrow gets the mode of the variable.
            Term::Lambda(local, body) => {
                let (from, mode) = (&core.locals[*local].ty, &core.locals[*local].mode);
                self.well_formed(from)?;
                let to = self.under(&[(*local, from)], mode, *body)?;
                Type::function(from.clone(), mode.clone(), to)
            }
            // Rule `app`: `G1 + G2` for a linear arrow, and `G1 + r * G2` for `%r ->`.
            Term::Apply(function, mode, argument) => {
                let function = self.term(*function)?;
                let TypeKind::Function(from, arrow, to) = function.kind() else {
                    return Err(Violation("app: a function is applied"));
                };
                let argument = self.used_as(mode, *argument)?;
                require(self.same_mode(mode, arrow), "app: the argument has the arrow's grade")?;
                require(self.same_type(&argument, from), "app: the argument has the right type")?;
                to.clone()
            }
            Term::TypeLambda(variable, body) => self.type_lambda(*variable, *body)?,
            Term::TypeApply(function, argument) => self.type_apply(*function, argument)?,
            Term::Pack(inner, types) => self.pack(*inner, types)?,
            // Rule `pr`: `[t] : A [r]` scales the context of `t` by `r`.
            Term::Promote(inner, grade) => Type::boxed(self.scaled(grade, *inner)?, grade.clone()),

            // Rule `unit`.
            Term::Unit => Type::unit(),
            Term::Constant(constant) => constant.ty(),
            Term::Construct(construction) => self.construct(construction)?,
            Term::Operate(operation) => self.operate(operation)?,
            Term::Derive(own) => self.derive(own)?,
            Term::Case(case) => self.case(case)?,
            // Rule `pair`.
            Term::Pair(left, right) => {
                TypeKind::Product(self.term(*left)?, self.term(*right)?).into()
            }
            // Rule `inj`.
            Term::Inject(side, inner, other) => {
                self.well_formed(other)?;
                let own = self.term(*inner)?;
                let (left, right) = side.pick((&own, other), (other, &own));
                TypeKind::Sum(left.clone(), right.clone()).into()
            }
            Term::Push(shape, inner) => self.push(*shape, *inner)?,
        })
    }

    /// Inspecting a value uses it. This is the side condition `1 <= r` of `pushSum`, of the graded
    /// `case`, and of a box pattern at grade `r` without `GeneralUnbox`.
    fn may_branch(&self, grade: &Grade) -> Checked {
        require(self.holds(&Grade::ONE, Relation::AtMost, grade), "a value is inspected at 1 <= r")
    }

    /// Several fields each get the grade of the whole. In the paper's semirings that needs nothing.
    fn may_push(&self, grade: &Grade) -> Checked {
        let assumed = self.core.signature.scheme.pushable();
        let is_allowed = match self.restricts_pushes && grade.sort().is_none() {
            true => assumed.chain([&Grade::ONE]).any(|own| self.same_grade(own, grade)),
            false => push_conditions(&self.assumptions, grade, assumed)
                .iter()
                .all(|own| own.holds(&self.assumptions)),
        };
        require(is_allowed, "several fields are matched at a pushable grade")
    }

    /// Rules `pushPair`, `pushSum` and `pushUnit`, which distribute a box over its content:
    /// `(A * B) [r]` becomes `A [r] * B [r]`, and `Unit [r]` becomes `Unit`.
    fn push(&mut self, shape: Shape, inner: TermId) -> Checked<Type> {
        self.has(Features::PUSH)?;
        let ty = self.term(inner)?;
        let TypeKind::Boxed(content, grade) = ty.kind() else {
            return Err(Violation("push: a box is pushed"));
        };
        match (shape, content.kind()) {
            (Shape::Sum, TypeKind::Sum(..)) => self.may_branch(grade)?,
            (Shape::Pair, TypeKind::Product(..)) => self.may_push(grade)?,
            (Shape::Unit, TypeKind::Unit) => {}
            _ => return Err(Violation("push: the box holds the right shape")),
        }
        Ok(content.map(|part| Type::boxed(part.clone(), grade.clone()), Grade::clone))
    }
}
