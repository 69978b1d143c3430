//! Generates the forms beyond the paper: numbers, data types and nested patterns.

use graded_grades::Element;
use graded_hir::Features;

use crate::generate::{Generator, Term, Type, Usage, Variable};

pub(crate) const DATA: &str = "data Option a = None | Some a\n";

impl Generator {
    pub(crate) fn number(&mut self) -> Term {
        Term { text: self.rng.u8(..3).to_string(), ty: Type::Int, usage: Usage::new() }
    }

    pub(crate) fn option(&mut self, linear: Vec<Variable>, depth: u8) -> Term {
        if linear.is_empty() && self.rng.bool() {
            return Term {
                text: "None".to_owned(),
                ty: Type::Option(self.ty(1).into()),
                usage: Usage::new(),
            };
        }
        let Term { text, ty, usage } = self.term(linear, depth);
        Term { text: format!("(Some {text})"), ty: Type::Option(ty.into()), usage }
    }

    /// Adds to a number, and perhaps branches on the sum.
    pub(crate) fn arithmetic(&mut self, number: Term, linear: Vec<Variable>, depth: u8) -> Term {
        let sum = Term { text: format!("({} + {})", number.text, self.number().text), ..number };
        if !self.has(Features::DATA) || self.rng.bool() {
            return if linear.is_empty() { sum } else { self.redex(sum, linear, depth) };
        }
        let rest = self.term(linear, depth);
        let text = format!("(if {} < 2 then inj1 {1} else inj2 {1})", sum.text, rest.text);
        Term {
            text,
            ty: Type::Sum(rest.ty.clone().into(), rest.ty.into()),
            usage: self.add(&sum.usage, None, &rest.usage),
        }
    }

    /// A pattern for `ty`, inside boxes that give it `grade`. Each variable comes with its grade.
    fn pattern(
        &mut self,
        ty: &Type,
        grade: Option<&Element>,
        bound: &mut Vec<(Variable, Option<Element>)>,
    ) -> String {
        let is_used = grade.is_none_or(|grade| self.ring.leq(&self.ring.one(), grade));
        let may_split = grade.is_none() || self.is_graded() || self.has(Features::PUSH);
        let is_general = self.has(Features::GENERAL_UNBOX);
        match ty {
            _ if self.rng.u8(..6) == 0 => {}
            Type::Boxed(inner, own) if is_used || is_general => {
                let own = grade
                    .filter(|_| is_general)
                    .map_or(own.clone(), |outer| self.ring.mul(outer, own));
                return format!("[{}]", self.pattern(inner, Some(&own), bound));
            }
            _ if !may_split => {}
            Type::Unit => return "()".to_owned(),
            Type::Pair(a, b) => {
                return format!(
                    "({}, {})",
                    self.pattern(a, grade, bound),
                    self.pattern(b, grade, bound)
                );
            }
            _ if !is_used => {}
            Type::Int => return self.number().text,
            Type::Sum(a, _) => return format!("(inj1 {})", self.pattern(a, grade, bound)),
            Type::Option(_) if self.rng.bool() => return "None".to_owned(),
            Type::Option(a) => return format!("(Some {})", self.pattern(a, grade, bound)),
            _ => {}
        }
        let name = self.name();
        bound.push(((name.clone(), ty.clone()), grade.cloned()));
        name
    }

    /// A nested pattern that hands on all that it binds, and a variable for the other cases.
    pub(crate) fn clauses(&mut self, scrutinee: Term, linear: Vec<Variable>, depth: u8) -> Term {
        let (mut bound, other) = (Vec::new(), self.name());
        let (pattern, rest) =
            (self.pattern(&scrutinee.ty, None, &mut bound), self.term(linear, depth));
        let matched = bound.into_iter().fold(rest.clone(), |rest, (variable, grade)| {
            let plain = self.variable(variable);
            self.both(grade.map_or(plain.clone(), |grade| self.promote(plain, grade)), rest)
        });
        let missed = self.both(self.variable((other.clone(), scrutinee.ty.clone())), rest.clone());
        let text = format!(
            "(case {} of {{ {pattern} -> inj1 {}; {other} -> inj2 {} }})",
            scrutinee.text, matched.text, missed.text
        );
        Term {
            text,
            ty: Type::Sum(matched.ty.into(), missed.ty.into()),
            usage: self.add(&scrutinee.usage, None, &rest.usage),
        }
    }
}
