//! Semirings and grades.

use graded_grades::{
    Base, Compound, Extended, Grade, Literal, Natural, Registry, Ring, Theory, VariableId,
};
use graded_syntax::ast::{self, GradeId, Nodes, RingId, WordId};
use graded_syntax::{Code, Diagnostic, Span, descend};

use super::Context;
use crate::suggest::{listed, similar};

/// The most named semirings that one product may have.
const MAX_FACTORS: usize = 64;

pub(crate) fn ring(
    nodes: &Nodes,
    ring: RingId,
    registry: &Registry,
) -> Result<Ring, Diagnostic<Span>> {
    ring_from(nodes, ring, &|word| {
        let name = &nodes[word];
        registry.get(name).cloned().ok_or_else(|| {
            let names = || registry.iter().map(|semiring| semiring.name());
            let help = similar(name, names())
                .unwrap_or_else(|| format!("the semirings are {}", listed(names())));
            let message = format!("there is no semiring `{name}`");
            Diagnostic::new(Code::UnknownName, message, nodes.span(word), "").help(help)
        })
    })
}

pub(super) fn ring_from(
    nodes: &Nodes,
    ring: RingId,
    find: &dyn Fn(WordId) -> Result<Base, Diagnostic<Span>>,
) -> Result<Ring, Diagnostic<Span>> {
    let product = match nodes[ring] {
        ast::Ring::Named(word) => return find(word).map(Ring::Base),
        ast::Ring::Product(left, right) => {
            let factor = |factor: RingId| descend(|| ring_from(nodes, factor, find));
            Ring::product(factor(left)?, factor(right)?)
        }
    };
    if product.width() > MAX_FACTORS {
        let message = format!("a product may have at most {MAX_FACTORS} semirings");
        return Err(Diagnostic::new(Code::TooLarge, message, nodes.span(ring), ""));
    }
    Ok(product)
}

fn natural(digits: &str) -> Option<Natural> {
    digits.parse::<u64>().map(Natural::from).ok().or_else(|| digits.parse().ok())
}

impl Context<'_> {
    pub(super) fn grade(&mut self, grade: GradeId) -> Option<Grade> {
        self.grade_in(grade, self.ring)
    }

    /// Keeps the grade as it is written, so that output and messages show it so.
    pub(super) fn grade_in(&mut self, grade: GradeId, ring: &Ring) -> Option<Grade> {
        let (nodes, span) = (self.nodes, self.nodes.span(grade));
        let mut both = |[left, right]: [GradeId; 2], rings: [&Ring; 2]| {
            let (left, right) =
                descend(|| (self.grade_in(left, rings[0]), self.grade_in(right, rings[1])));
            left.zip(right)
        };
        match (nodes[grade], ring) {
            (ast::Grade::Numeral(digits), _) => natural(&nodes[digits]).map(Grade::numeral),
            (ast::Grade::Sum(a, b), _) => {
                both([a, b], [ring; 2]).map(|(a, b)| Compound::Sum(a, b).into())
            }
            (ast::Grade::Product(a, b), _) => {
                both([a, b], [ring; 2]).map(|(a, b)| Compound::Product(a, b).into())
            }
            (ast::Grade::Pair(a, b), Ring::Product(factors)) => {
                both([a, b], [&factors[0], &factors[1]]).map(|(a, b)| Grade::pair(a, b))
            }
            (ast::Grade::Pair(..), Ring::Base(_)) => self.not_a_grade("a pair", ring, span),
            (ast::Grade::Variable(word), _) => self.grade_variable(&nodes[word], ring, span),
            (ast::Grade::Named(word), _) => {
                self.element(&Literal::Named(nodes[word].clone()), ring, span)
            }
            (ast::Grade::Range(low, high), _) => {
                let (low, high) = (self.bound(low), self.bound(high));
                self.element(&Literal::Range(low?, high?), ring, span)
            }
        }
    }

    fn bound(&mut self, word: WordId) -> Option<Extended> {
        let (text, span) = (&self.nodes[word], self.nodes.span(word));
        if text == "Inf" {
            return Some(Extended::Infinite);
        }
        natural(text).map(Extended::Finite).or_else(|| {
            let message = format!("`{text}` cannot bound an interval");
            self.fail(self.error(Code::NotAGrade, message, span, "expected a numeral or `Inf`"))
        })
    }

    fn element(&mut self, literal: &Literal, ring: &Ring, span: Span) -> Option<Grade> {
        if let Ring::Base(base) = ring
            && let Some(element) = base.read(literal)
        {
            return Some(Grade::element(base, element));
        }
        self.not_a_grade(&format!("`{literal}`"), ring, span)
    }

    fn not_a_grade(&mut self, what: &str, ring: &Ring, span: Span) -> Option<Grade> {
        let examples = |base: &Base| listed(base.samples().iter().take(8).map(|e| base.write(e)));
        let help = match ring {
            Ring::Product(_) => "a grade of a product is a pair `(r, s)` or a numeral".to_owned(),
            Ring::Base(base) => match base.theory() {
                Theory::Finite => format!("its grades are {}", examples(base)),
                Theory::Naturals => "its grades are the natural numbers".to_owned(),
                Theory::Intervals => "its grades are `a..b`, with `a` at most `b`".to_owned(),
                Theory::Free => "its grades are made of numerals and variables".to_owned(),
                Theory::Opaque => format!("some of its grades are {}", examples(base)),
            },
        };
        let error =
            self.error(Code::NotAGrade, format!("{what} is not a grade of `{ring}`"), span, "");
        self.fail(error.help(help).help("a `semiring` line sets the grades of the items below it"))
    }

    fn grade_variable(&mut self, name: &str, ring: &Ring, span: Span) -> Option<Grade> {
        let variables = self.grade_variables;
        let Some(index) = variables.iter().position(|own| own.name == name && name != "_") else {
            let help = match self.type_names.get(name) {
                Some(_) => format!("`{name}` is a type"),
                None => similar(name, variables.iter().map(|variable| &*variable.name))
                    .unwrap_or_else(|| format!("bind it with `forall {{{name} : Grade}}.`")),
            };
            let message = format!("there is no grade variable `{name}`");
            return self.fail(self.error(Code::UnknownName, message, span, "").help(help));
        };
        let sort = &variables[index].ring;
        if sort != ring {
            let message = format!("`{name}` is a grade of `{sort}`, not of `{ring}`");
            let mut error = self.error(Code::OtherSemiring, message, span, "");
            if ring.has_factor(sort) {
                error = error.help("a grade of a factor stands in its half of a pair");
            }
            return self.fail(error);
        }
        Some(Grade::Variable(VariableId(index as u32)))
    }
}
