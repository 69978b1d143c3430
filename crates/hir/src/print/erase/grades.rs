//! Writes grades.

use graded_grades::{Compound, Extended, Grade, Literal, Operation};
use graded_syntax::ast::{self, GradeId, GradeOperator};
use graded_syntax::descend;
use smol_str::{SmolStr, ToSmolStr, format_smolstr};

use super::TypeWriter;
use crate::Rigid;

impl TypeWriter<'_> {
    /// A grade of another ring than its item states that ring, unless it is one variable.
    pub(super) fn grade(&mut self, grade: &Grade) -> GradeId {
        let written = self.grade_of_known_sort(grade);
        let is_evident = |ring: &graded_grades::Ring| matches!(grade.unsorted(), Grade::Variable(own) if self.variables.grade(self.scheme, *own).is_some_and(|own| own.ring == *ring && !own.ring.is_nat()));
        match grade.sort().filter(|own| **own != self.scheme.grades.ring && !is_evident(own)) {
            Some(ring) => {
                let sorted = ast::Grade::Sorted(written, self.ring(ring));
                self.nodes.add(sorted)
            }
            None => written,
        }
    }

    pub(super) fn grade_of_known_sort(&mut self, grade: &Grade) -> GradeId {
        let grade = grade.unsorted();
        let node = descend(|| match (grade, grade.compound()) {
            _ if grade.has_unknown() && !self.numbers_unknowns && !self.shows_parts => {
                ast::Grade::Variable(self.word(&SmolStr::new_static("_")))
            }
            (Grade::Unknown(_), _) if !self.numbers_unknowns => {
                ast::Grade::Variable(self.word(&SmolStr::new_static("_")))
            }
            (Grade::Unknown(unknown), _) => {
                ast::Grade::Variable(self.nodes.add(format_smolstr!("?{}", unknown.0)))
            }
            (Grade::Numeral(count), _) => ast::Grade::Numeral(self.nodes.add(count.to_smolstr())),
            (Grade::Variable(id), _) => ast::Grade::Variable(self.variable(Rigid::Grade(*id))),
            (_, Some(Compound::LargeNumeral(count))) => {
                ast::Grade::Numeral(self.nodes.add(count.to_smolstr()))
            }
            (_, Some(Compound::Element(base, element))) => self.literal(&base.write(element)),
            (_, Some(Compound::Sum(a, b))) => {
                ast::Grade::Operation(GradeOperator::Plus, self.grade(a), self.grade(b))
            }
            (_, Some(Compound::Product(a, b))) => {
                ast::Grade::Operation(GradeOperator::Times, self.grade(a), self.grade(b))
            }
            (_, Some(Compound::Pair(a, b))) => ast::Grade::Pair(self.grade(a), self.grade(b)),
            (_, Some(Compound::Range(a, b))) => {
                let [low, high] = [a, b].map(|bound| match *bound == Grade::infinity() {
                    true => self.literal_node(&Literal::Named(SmolStr::new_static("Inf"))),
                    false => self.grade(bound),
                });
                ast::Grade::Range(low, high)
            }
            (_, Some(Compound::Lane(id, lane))) => {
                let whole = self.variable(Rigid::Grade(*id));
                let name = format_smolstr!("{}.{}", self.nodes[whole], lane + 1);
                ast::Grade::Variable(self.nodes.add(name))
            }
            (_, Some(Compound::Operation(operation, a, b))) => {
                let operator = match operation {
                    Operation::Monus => GradeOperator::Monus,
                    Operation::Power => GradeOperator::Power,
                    Operation::Maximum => GradeOperator::Join,
                    Operation::Minimum => GradeOperator::Meet,
                };
                ast::Grade::Operation(operator, self.grade(a), self.grade(b))
            }
            (_, Some(Compound::Bound(index))) => ast::Grade::Variable(self.bound(*index)),
            (_, Some(Compound::Sorted(..))) | (Grade::Compound(_), None) => {
                unreachable!("only the outermost part states a sort")
            }
        });
        self.nodes.add(node)
    }

    fn literal(&mut self, literal: &Literal) -> ast::Grade {
        match literal {
            Literal::Numeral(count) => ast::Grade::Numeral(self.nodes.add(count.to_smolstr())),
            Literal::Named(name) => ast::Grade::Named(self.word(name)),
            Literal::Range(low, high) => {
                let [low, high] = [low, high].map(|bound| match bound {
                    Extended::Finite(count) => self.literal_node(&Literal::Numeral(count.clone())),
                    Extended::Infinite => self.literal_node(&Literal::Named(bound.to_smolstr())),
                });
                ast::Grade::Range(low, high)
            }
            Literal::Fraction(value) => ast::Grade::Fraction(self.nodes.add(value.to_smolstr())),
            Literal::Set(names) => {
                ast::Grade::Set(names.iter().map(|name| self.word(name)).collect())
            }
            Literal::Pair(parts) => {
                ast::Grade::Pair(self.literal_node(&parts[0]), self.literal_node(&parts[1]))
            }
        }
    }

    fn literal_node(&mut self, literal: &Literal) -> GradeId {
        let node = self.literal(literal);
        self.nodes.add(node)
    }
}
