//! Lowers the predicates of a scheme. The solver knows only `a <= b` in a semiring, and in `Nat` that is
//! equality. So a comparison of naturals is stated as "this difference is 0": `m < n` is `(m + 1) - n = 0`.

use graded_grades::{Compound, Grade, Operation, Ring};
use graded_syntax::Code;
use graded_syntax::ast::{self, Claim, Comparison};

use super::Context;
use super::suggest::listed;
use crate::types::resources::permission::STAR;
use crate::types::traits::Trait;
use crate::{Features, Predicate, TypeKind};

fn monus(left: Grade, right: Grade) -> Grade {
    Compound::Operation(Operation::Monus, left, right).into()
}

/// A natural that is 0 just if the comparison holds.
fn excess(left: Grade, comparison: Comparison, right: Grade) -> Grade {
    let next = |grade: Grade| Grade::from(Compound::Sum(grade, Grade::ONE));
    match comparison {
        Comparison::LessOrEqual => monus(left, right),
        Comparison::GreaterOrEqual => monus(right, left),
        Comparison::Less => monus(next(left), right),
        Comparison::Greater => monus(next(right), left),
        Comparison::NotEqual => monus(Grade::ONE, excess(left, Comparison::Equal, right)),
        _ => Compound::Sum(monus(left.clone(), right.clone()), monus(right, left)).into(),
    }
}

impl Context<'_> {
    /// Adds the hypotheses to the scheme's grades, and returns the other predicates.
    pub(super) fn predicates(&mut self, written: &[ast::Predicate]) -> Box<[Predicate]> {
        let mut others = Vec::new();
        for predicate in written {
            let zero = match *predicate {
                ast::Predicate::Compare(claim)
                    if let Some(own) = self.borrowed_predicate(claim) =>
                {
                    others.push(own);
                    None
                }
                ast::Predicate::Compare(claim) => self.comparison(claim),
                ast::Predicate::Implies(given, then) => {
                    let both = self.numeric(given).zip(self.numeric(then));
                    both.map(|(given, then)| {
                        Grade::operation(Operation::Minimum, monus(Grade::ONE, given), then)
                    })
                }
                ast::Predicate::Pushable(grade) => {
                    others.extend(self.grade(grade).map(Predicate::Pushable));
                    None
                }
                ast::Predicate::Named(name, ty) => {
                    others.extend(self.named_predicate(name, ty));
                    None
                }
            };
            let nat = Ring::nat();
            self.grades
                .to_mut()
                .hypotheses
                .extend(zero.map(|own| (own.sorted(&nat), Grade::ZERO.sorted(&nat))));
        }
        others.into()
    }

    fn naturals(&mut self, claim: Claim) -> Option<(Grade, Grade)> {
        self.require(
            Features::INDEXED,
            "comparisons of natural numbers",
            self.nodes.span(claim.left).to(self.nodes.span(claim.right)),
        )?;
        self.grade_in(claim.left, &Ring::nat()).zip(self.grade_in(claim.right, &Ring::nat()))
    }

    fn numeric(&mut self, claim: Claim) -> Option<Grade> {
        self.naturals(claim).map(|(left, right)| excess(left, claim.comparison, right))
    }

    /// Adds a comparison in a semiring, or else returns the natural that must be 0.
    fn comparison(&mut self, claim @ Claim { left, comparison, right }: Claim) -> Option<Grade> {
        if ![Comparison::AtMost, Comparison::AtLeast, Comparison::Equal].contains(&comparison) {
            return self.numeric(claim);
        }
        let may_be_natural =
            comparison == Comparison::Equal || self.language.policy().infers_semirings;
        let (left, right) =
            match may_be_natural && !self.ring.is_nat() && self.are_naturals([left, right]) {
                true => self
                    .naturals(claim)
                    .map(|(a, b)| (a.sorted(&Ring::nat()), b.sorted(&Ring::nat())))?,
                false => self.grade(left).zip(self.grade(right)).map(|(a, b)| {
                    match a.sort().or(b.sort()) {
                        Some(ring) => (a.sorted(ring), b.sorted(ring)),
                        None => (a, b),
                    }
                })?,
            };
        let is_symmetric = self.grades.ring_of([&left]).is_nat() && comparison == Comparison::Equal;
        let hypotheses = &mut self.grades.to_mut().hypotheses;
        hypotheses
            .extend((comparison != Comparison::AtLeast).then(|| (left.clone(), right.clone())));
        hypotheses
            .extend((comparison != Comparison::AtMost && !is_symmetric).then_some((right, left)));
        None
    }

    /// Whether these have a variable, and only numerals and variables of `Nat`.
    fn are_naturals(&self, sides: [ast::GradeId; 2]) -> bool {
        let (mut pending, mut has_variable) = (sides.to_vec(), false);
        while let Some(next) = pending.pop() {
            match self.nodes[next] {
                ast::Grade::Numeral(_) => {}
                ast::Grade::Operation(_, left, right) => pending.extend([left, right]),
                ast::Grade::Variable(word)
                    if self
                        .grades
                        .variables
                        .iter()
                        .any(|own| own.name == self.nodes[word] && own.ring.is_nat()) =>
                {
                    has_variable = true
                }
                _ => return false,
            }
        }
        has_variable
    }

    fn named_predicate(&mut self, word: ast::WordId, ty: ast::TypeId) -> Option<Predicate> {
        let (name, span) = (&self.nodes[word], self.nodes.span(word));
        let Some(claim) = Trait::ALL.into_iter().find(|own| own.name() == name) else {
            return self.resolved(super::Resolution::Unknown, name, span, |this| {
                let error = this.error(
                    Code::UnknownName,
                    format!("there is no predicate `{name}`"),
                    span,
                    "",
                );
                error.help(format!(
                    "a predicate compares two grades, or is one of `Pushable`, {}",
                    listed(Trait::ALL.map(Trait::name))
                ))
            });
        };
        self.require(claim.feature(), &format!("`{name}`"), span)?;
        let is_a_semiring = matches!(self.nodes[ty], ast::Type::Variable(own) if self.sort_variables.iter().any(|(name, _)| self.nodes[own] == *name));
        let argument = match claim {
            Trait::ExactSemiring if is_a_semiring => TypeKind::Index(Grade::ZERO).into(),
            _ => self.type_of_kind(ty, &claim.kind())?,
        };
        Some(Predicate::Holds(claim, argument))
    }

    /// Granule's `f /= Star`.
    fn borrowed_predicate(
        &mut self,
        Claim { left, comparison, right }: Claim,
    ) -> Option<Predicate> {
        let is_star =
            matches!(self.nodes[right], ast::Grade::Named(word) if self.nodes[word] == STAR);
        (is_star && comparison == Comparison::NotEqual)
            .then(|| self.permission(left))?
            .map(|own| Predicate::Holds(Trait::Borrowed, own.ty()))
    }
}
