//! Lowers grades, and checks that each belongs to the expected ring.

use graded_grades::builtin::{self, Smash};
use graded_grades::{
    Assumptions, Base, Compound, Extended, Grade, Literal, Natural, Rational, Ring, Theory,
    Unknown, VariableId, simplify,
};
use graded_syntax::ast::{self, GradeId};
use graded_syntax::granule::Feature;
use graded_syntax::{Code, Span, descend};

use super::Context;
use super::suggest::{listed, similar};
use crate::frontend::GradeAlias;

/// `1/2` or `0.5`. `None` if it divides by zero.
fn fraction(text: &str) -> Option<Rational> {
    let (numerator, denominator) = match text.split_once('/') {
        Some((numerator, denominator)) => (natural(numerator)?, natural(denominator)?),
        None => (
            natural(&text.replace('.', ""))?,
            Natural::from(10u8).pow(text.len() - text.find('.')? - 1),
        ),
    };
    (!denominator.is_zero()).then(|| Rational::from_parts(numerator.into(), denominator))
}

fn natural(digits: &str) -> Option<Natural> {
    digits.parse::<u64>().map(Natural::from).ok().or_else(|| digits.parse().ok())
}

impl Context<'_> {
    pub(super) fn grade(&mut self, grade: GradeId) -> Option<Grade> {
        self.grade_in(grade, self.ring)
    }

    /// Lowers a grade of `ring`. It is not simplified, so that messages and output show what the
    /// user wrote.
    pub(super) fn grade_in(&mut self, grade: GradeId, ring: &Ring) -> Option<Grade> {
        let (nodes, span) = (self.nodes, self.nodes.span(grade));
        let mut both = |[left, right]: [GradeId; 2], rings: [&Ring; 2]| {
            let (left, right) =
                descend(|| (self.grade_in(left, rings[0]), self.grade_in(right, rings[1])));
            left.zip(right)
        };
        match (nodes[grade].clone(), ring) {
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
            (ast::Grade::Pair(a, b), Ring::Base(base)) => match base.factors() {
                Some(factors) => {
                    let [left, right] = factors.clone().map(Ring::Base);
                    let parts = both([a, b], [&left, &right])?;
                    self.smash(base, factors, parts.into(), span)
                }
                None => self.not_a_grade("a pair", ring, span),
            },
            (ast::Grade::Fraction(word), _) => match fraction(&nodes[word]) {
                Some(value) => self.element(&Literal::Fraction(value), ring, span),
                None => self.not_a_grade(&format!("`{}`", nodes[word]), ring, span),
            },
            (ast::Grade::Set(words), _) => {
                let mut names: Vec<_> = words.iter().map(|word| nodes[*word].clone()).collect();
                names.sort();
                self.element(&Literal::Set(names), ring, span)
            }
            (ast::Grade::Variable(word), _) => self.grade_variable(&nodes[word], ring, span),
            (ast::Grade::Sorted(inner, _), _) => descend(|| self.grade_in(inner, ring)),
            (ast::Grade::Named(word), _) => {
                let mut aliases = self.language.policy().grade_aliases.iter();
                let name = match aliases.find(|(own, _)| nodes[word] == *own) {
                    Some((_, GradeAlias::Numeral(count))) => return Some(Grade::Numeral(*count)),
                    Some((_, GradeAlias::Element(name))) => name,
                    None => nodes[word].as_str(),
                };
                self.element(&Literal::Named(name.into()), ring, span)
            }
            (ast::Grade::Range(low, high), _) => {
                match self.plain_bound(low).zip(self.plain_bound(high)) {
                    Some((low, high)) => self.element(&Literal::Range(low, high), ring, span),
                    None => self.range([low, high], ring, span),
                }
            }
        }
    }

    fn plain_bound(&self, bound: GradeId) -> Option<Extended> {
        match self.nodes[bound] {
            ast::Grade::Numeral(digits) => natural(&self.nodes[digits]).map(Extended::Finite),
            ast::Grade::Sorted(inner, _) => descend(|| self.plain_bound(inner)),
            ast::Grade::Named(name) if self.nodes[name] == "Inf" => Some(Extended::Infinite),
            _ => None,
        }
    }

    /// An interval with a bound that is not a literal, such as `n..(n + 1)`.
    fn range(&mut self, bounds: [GradeId; 2], ring: &Ring, span: Span) -> Option<Grade> {
        if *ring != Ring::Base(builtin::interval()) {
            return self.not_a_grade("an interval", ring, span);
        }
        let blanks = self.blanks.take();
        let [low, high] = bounds.map(|bound| match self.plain_bound(bound) {
            Some(Extended::Infinite) => Some(Grade::infinity()),
            _ => descend(|| self.grade_in(bound, &Ring::nat())),
        });
        self.blanks = blanks;
        let range = Grade::from(Compound::Range(low?, high?));
        if !range.belongs_to(
            ring,
            &Assumptions {
                variables: self.grade_variables.to_vec(),
                ..Assumptions::none(ring.clone())
            },
        ) {
            if self.language.is_read_in_part() {
                return self.unsupported(Feature::OpenIntervals, span, "");
            }
            let error = self.error(
                Code::NotAGrade,
                "the lower bound of this interval may be above the upper",
                span,
                "",
            );
            return self.fail(error.help(
                "each term of the lower bound must be in the upper too, as in `n..(n + m)`",
            ));
        }
        Some(range)
    }

    /// A pair in a smash product. It must become a single element, so both parts must be constant.
    fn smash(
        &mut self,
        base: &Base,
        factors: &[Base; 2],
        parts: [Grade; 2],
        span: Span,
    ) -> Option<Grade> {
        let element = |side: usize| {
            let part =
                Some(&parts[side]).filter(|part| !part.has_variable() && !part.has_unknown())?;
            match &simplify(&Assumptions::none(Ring::Base(factors[side].clone())), part) {
                Grade::Numeral(count) => Some(factors[side].numeral(&(*count).into())),
                other => match other.compound()? {
                    Compound::LargeNumeral(count) => Some(factors[side].numeral(count)),
                    Compound::Element(_, element) => Some(element.clone()),
                    _ => None,
                },
            }
        };
        match element(0).zip(element(1)) {
            Some(pair) => Some(Grade::element(base, Smash::pair(factors, pair.into()))),
            None => self.not_a_grade(
                "a pair of anything but constants",
                &Ring::Base(base.clone()),
                span,
            ),
        }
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
                Theory::ExtendedNaturals => {
                    "its grades are the natural numbers and `Inf`".to_owned()
                }
                Theory::Rationals => {
                    "its grades are numbers such as `2`, `1/3` and `0.5`, and `Inf`".to_owned()
                }
                Theory::Sets(_) | Theory::Smash | Theory::Opaque => {
                    format!("some of its grades are {}", examples(base))
                }
            },
        };
        let error =
            self.error(Code::NotAGrade, format!("{what} is not a grade of `{ring}`"), span, "");
        self.fail(error.help(help).help(self.language.policy().advice.choosing_a_semiring))
    }

    fn grade_variable(&mut self, name: &str, ring: &Ring, span: Span) -> Option<Grade> {
        if let ("_", Some(blanks)) = (name, &mut self.blanks) {
            blanks.grades.push(ring.clone());
            return Some(Grade::Unknown(Unknown(blanks.grades.len() as u32 - 1)));
        }
        if name == "_" {
            return self.misplaced_blank(span);
        }
        let variables = self.grade_variables;
        let Some(index) = variables.iter().position(|own| own.name == name) else {
            let help = match self.type_names.get(name) {
                Some(_) => format!("`{name}` is a type"),
                None => similar(name, variables.iter().map(|variable| &*variable.name))
                    .unwrap_or_else(|| (self.language.policy().advice.binding_a_grade)(name)),
            };
            let message = format!("there is no grade variable `{name}`");
            return self.fail(self.error(Code::UnknownName, message, span, "").help(help));
        };
        let sort = &variables[index].ring;
        let is_a_bound = sort.is_nat() && *ring == Ring::Base(builtin::interval());
        if sort != ring && !is_a_bound {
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
