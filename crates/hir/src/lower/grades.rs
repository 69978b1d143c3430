//! Lowers grades, and checks that each belongs to the expected ring.

use graded_grades::builtin::{self, Smash};
use graded_grades::{
    Assumptions, Base, Compound, Extended, Grade, Literal, Natural, Operation, Rational, Ring,
    Theory, Unknown, Variable, VariableId,
};
use graded_syntax::ast::{self, GradeId, GradeOperator, WordId};
use graded_syntax::{Code, Span, descend};

use super::Context;
use super::suggest::{listed, similar};
use super::types::TypeName;
use crate::body::TypeBinder;
use crate::frontend::GradeAlias;
use crate::{Features, Kind};

/// `1/2` or `0.5`. `None` if it divides by zero.
pub(super) fn fraction(text: &str) -> Option<Rational> {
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
    /// A grade of the item's ring or, with `MixedSemirings`, of whichever ring it shows.
    pub(super) fn grade(&mut self, grade: GradeId) -> Option<Grade> {
        let foreign = match self.language.has(Features::MIXED) {
            true => (self.language.policy().ring_of)(self, grade)?.filter(|own| own != self.ring),
            false => None,
        };
        match foreign {
            Some(ring) => Some(self.grade_in(grade, &ring)?.sorted(&ring)),
            None => self.grade_in(grade, self.ring),
        }
    }

    /// The ring that a native grade states, or that its first variable has. `None` after an error.
    pub(crate) fn stated_ring_of(&mut self, grade: GradeId) -> Option<Option<Ring>> {
        let mut pending = vec![grade];
        while let Some(next) = pending.pop() {
            match self.nodes[next] {
                ast::Grade::Sorted(_, ring) => return self.stated_ring(ring).map(Some),
                ast::Grade::Operation(_, left, right) => pending.extend([right, left]),
                ast::Grade::Variable(word)
                    if let Some(Kind::Grade(ring)) = self.variable_kind(&self.nodes[word])
                        && !ring.is_nat() =>
                {
                    return Some(Some(Ring::clone(&ring)));
                }
                _ => {}
            }
        }
        Some(None)
    }

    /// Whether the grade of the box `ty` is a numeral that counts uses, although the item's ring does not. In
    /// Granule that is so in a signature, and for a box directly inside or around another.
    pub(super) fn is_a_count(&self, ty: ast::TypeId, grade: GradeId) -> bool {
        let (nodes, ring) = (self.nodes, self.ring);
        let is_named =
            |own: GradeId| matches!(nodes[own], ast::Grade::Named(_) | ast::Grade::Set(_));
        let is_box_of_name =
            |own: ast::TypeId| matches!(nodes[own], ast::Type::Boxed(_, grade) if is_named(grade));
        self.language.policy().infers_semirings
            && matches!(nodes[grade], ast::Grade::Numeral(_))
            && matches!(ring, Ring::Base(base) if base.theory() == Theory::Finite && *base != builtin::ooz())
            && match self.part {
                crate::Part::Signature
                    if self.language.family() == crate::Family::Linear
                        && nodes.all().any(|(own, _)| is_named(own)) =>
                {
                    true
                }
                _ => matches!(nodes[ty], ast::Type::Boxed(inner, _) if is_box_of_name(inner)),
            }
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
            (ast::Grade::Operation(operator, a, b), _) => {
                self.operation(operator, ring, span, |this, ring| {
                    descend(|| this.grade_in(a, ring).zip(this.grade_in(b, ring)))
                })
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
            (ast::Grade::Sorted(..), _) if !self.language.has(Features::MIXED) => {
                self.require(Features::MIXED, "grades that state a semiring", span).and(None)
            }
            (ast::Grade::Sorted(inner, _), _) => descend(|| self.grade_in(inner, ring)),
            (ast::Grade::Named(word), _) => self.named_grade(word, ring),
            (ast::Grade::Range(low, high), _) => {
                match self.plain_bound(low).zip(self.plain_bound(high)) {
                    Some((low, high)) => self.element(&Literal::Range(low, high), ring, span),
                    None => self.range([low, high], ring, span),
                }
            }
        }
    }

    pub(super) fn named_grade(&mut self, word: WordId, ring: &Ring) -> Option<Grade> {
        let (nodes, mut aliases) = (self.nodes, self.language.policy().grade_aliases.iter());
        let name = match aliases.find(|(own, _)| nodes[word] == *own) {
            _ if matches!(ring, Ring::Base(own) if own.read(&Literal::Named(nodes[word].clone())).is_some()) => {
                &nodes[word]
            }
            Some((_, GradeAlias::Numeral(count))) => return Some(Grade::Numeral(*count)),
            Some((_, GradeAlias::Element(name))) => *name,
            None => nodes[word].as_str(),
        };
        self.element(&Literal::Named(name.into()), ring, nodes.span(word))
    }

    /// `operands` lowers both sides in a given ring. Every ring has `+` and `*`. The other operators work on
    /// naturals, and `\/` and `/\` also on constants of a ring that has such bounds.
    pub(super) fn operation(
        &mut self,
        operator: GradeOperator,
        ring: &Ring,
        span: Span,
        operands: impl Fn(&mut Self, &Ring) -> Option<(Grade, Grade)>,
    ) -> Option<Grade> {
        let operation = match operator {
            GradeOperator::Plus => {
                return operands(self, ring).map(|(a, b)| Compound::Sum(a, b).into());
            }
            GradeOperator::Times => {
                return operands(self, ring).map(|(a, b)| Compound::Product(a, b).into());
            }
            GradeOperator::Monus => Operation::Monus,
            GradeOperator::Power => Operation::Power,
            GradeOperator::Join => Operation::Maximum,
            GradeOperator::Meet => Operation::Minimum,
        };
        let symbol = operator.symbol();
        self.require(Features::INDEXED, &format!("`{symbol}` on grades"), span)?;
        let (left, right) = operands(self, ring)?;
        let assumptions = self.assumptions();
        let is_natural = |own: &Grade| own.belongs_to(&Ring::nat(), &assumptions);
        let is_lattice = matches!(operation, Operation::Maximum | Operation::Minimum);
        if ring.is_nat()
            || is_natural(&left) && is_natural(&right) && (!is_lattice || ring.orders_numerals())
        {
            return Some(Compound::Operation(operation, left, right).into());
        }
        graded_grades::evaluate(operation, ring, [&left, &right]).or_else(|| {
            let message = format!("`{symbol}` has no meaning for these grades of `{ring}`");
            let error = self.error(Code::NotAGrade, message, span, "");
            self.fail(error.help(
                "it works on natural numbers; `\\/` and `/\\` also work on two constants that \
                 have such a bound",
            ))
        })
    }

    /// The scheme's assumptions, with a variable for each type binder.
    fn assumptions(&self) -> Assumptions {
        let mut all = Assumptions::clone(&self.grades);
        let ring = |own: &TypeBinder| own.kind.ring().cloned().unwrap_or_else(Ring::nat);
        all.variables.extend(
            self.type_binders
                .iter()
                .map(|own| Variable { name: own.name.clone(), ring: ring(own) }),
        );
        all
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
        if !range.belongs_to(ring, &self.assumptions()) {
            let error = self.error(
                Code::NotAGrade,
                "the lower bound of this interval may be above the upper",
                span,
                "",
            );
            return self.fail(error.help(
                "each term of the lower bound must be in the upper too, as in `n..(n + m)`, or a \
                 hypothesis must order them",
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
        let element = |side: usize| graded_grades::constant(&factors[side], &parts[side]);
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

    pub(super) fn grade_variable(&mut self, name: &str, ring: &Ring, span: Span) -> Option<Grade> {
        if let ("_", Some(blanks)) = (name, &mut self.blanks) {
            blanks.grades.push(ring.clone());
            return Some(Grade::Unknown(Unknown(blanks.grades.len() as u32 - 1)));
        }
        if name == "_" {
            return self.misplaced_blank(span);
        }
        let Some((grade, sort)) = self.find_grade_variable(name) else {
            let help = match self.type_names.get(name) {
                Some(_) => format!("`{name}` is a type"),
                None => similar(name, self.grades.variables.iter().map(|variable| &*variable.name))
                    .unwrap_or_else(|| (self.language.policy().advice.binding_a_grade)(name)),
            };
            let message = format!("there is no grade variable `{name}`");
            return self.fail(self.error(Code::UnknownName, message, span, "").help(help));
        };
        let is_a_count = sort.is_nat()
            && (*ring == Ring::Base(builtin::interval()) || self.language.has(Features::INDEXED));
        if sort != *ring && !is_a_count {
            let message = format!("`{name}` is a grade of `{sort}`, not of `{ring}`");
            let mut error = self.error(Code::OtherSemiring, message, span, "");
            if ring.has_factor(&sort) {
                error = error.help("a grade of a factor stands in its half of a pair");
            }
            return self.fail(error);
        }
        Some(grade)
    }

    /// A grade variable with its ring. The variable of an `unpack` becomes a natural if nothing used it before.
    fn find_grade_variable(&mut self, name: &str) -> Option<(Grade, Ring)> {
        let variable = |index: usize| Grade::Variable(VariableId(index as u32));
        match self.type_names.get(name) {
            Some(TypeName::Quantified(level, Kind::Grade(ring))) => {
                Some((Compound::Bound(self.quantifiers - level - 1).into(), Ring::clone(ring)))
            }
            Some(TypeName::Binder(own))
                if matches!(self.type_binders[own.0].kind, Kind::Unknown | Kind::Grade(_)) =>
            {
                let binder = &mut self.type_binders[own.0];
                let ring = binder.kind.ring().cloned().unwrap_or_else(Ring::nat);
                (binder.kind, binder.is_mentioned) = (Kind::Grade(ring.clone().into()), true);
                Some((variable(self.grades.variables.len() + own.0), ring))
            }
            _ => {
                let index = self.grades.variables.iter().position(|own| own.name == name)?;
                Some((variable(index), self.grades.variables[index].ring.clone()))
            }
        }
    }
}
