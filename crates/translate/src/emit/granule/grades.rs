//! Granule's grades and their kinds. `gr` takes a bare numeral for a `Nat`, so in another semiring
//! a numeral is written in a form that shows its kind, such as `2..2` or `Lo`.

use graded_grades::Operation;
use graded_grades::builtin;
use graded_grades::{Base, Compound, Extended, Grade, Literal, Natural, Ring};
use graded_hir::Rigid;
use graded_syntax::descend;

use super::types::{Kinds, TypeWriter};
use crate::emit::layout::Level;
use crate::emit::names::{Universe, is_dual, members};

fn symbol(operation: Operation) -> &'static str {
    match operation {
        Operation::Monus => "-",
        Operation::Power => "^",
        Operation::Maximum => "\\/",
        Operation::Minimum => "/\\",
    }
}

impl TypeWriter<'_> {
    /// A natural as an atom or as one operation on atoms, which is all that `gr` reads in an index.
    pub(super) fn natural(&self, grade: &Grade, place: Level) -> String {
        let (symbol, a, b) = match grade.unsorted().compound() {
            Some(Compound::Sum(a, b)) => ("+", a, b),
            Some(Compound::Product(a, b)) => ("*", a, b),
            Some(Compound::Operation(operation, a, b)) => (symbol(*operation), a, b),
            _ => {
                return self.with_kinds(Kinds::Hidden, || {
                    self.grade(grade.unsorted(), &Ring::nat(), place)
                });
            }
        };
        let [a, b] = [a, b].map(|own| descend(|| self.natural(own, Level::Atom)));
        if place == Level::Open {
            format!("{a} {symbol} {b}")
        } else {
            format!("({a} {symbol} {b})")
        }
    }

    pub(super) fn kind(&self, ring: &Ring) -> String {
        let base = match &self.context.ring(ring) {
            Ring::Product(halves) => {
                return format!("({} × {})", self.kind(&halves[0]), self.kind(&halves[1]));
            }
            Ring::Base(base) => &base.clone(),
        };
        let known = [
            (builtin::nat(), "Nat"),
            (builtin::ext_nat(), "Ext Nat"),
            (builtin::interval(), "Interval (Ext Nat)"),
            (builtin::linearity(), "LNL"),
            (builtin::lnl(), "LNL"),
            (builtin::security(), "Sec"),
            (builtin::ooz(), "OOZ"),
        ];
        match (known.into_iter().find(|(own, _)| own == base), self.universe(base)) {
            (Some((_, kind)), _) => kind.to_owned(),
            // `gr` differs from the laws in these, so they are written only for a source that it read.
            _ if self.context.original.dialect == graded_syntax::Dialect::Granule
                && let Some(place) =
                    [builtin::level(), builtin::sensitivity(), builtin::trivial()]
                        .iter()
                        .position(|own| own == base) =>
            {
                ["Level", "Q", "Cartesian"][place].to_owned()
            }
            _ if *base == builtin::any() => self.semiring_variable.to_string(),
            (_, Some(universe)) => {
                format!("{} {}", if is_dual(base) { "Set" } else { "SetOp" }, universe.name)
            }
            _ => self.context.lacks(format!("semiring `{}`", base.name())),
        }
    }

    pub(super) fn is_over_intervals(&self) -> bool {
        self.ring == Ring::Base(builtin::interval())
    }

    /// Whether `gr` can multiply this ring's grades, as a box pattern under another grade needs.
    pub(super) fn multiplies_grades(&self) -> bool {
        let bases = [builtin::nat(), builtin::ext_nat(), builtin::interval(), builtin::security()];
        bases.into_iter().any(|own| self.ring == Ring::Base(own))
    }

    pub(super) fn is_over_levels(&self) -> bool {
        self.ring == Ring::Base(builtin::security())
    }

    pub(super) fn is_over_unknown(&self) -> bool {
        self.ring == Ring::Base(builtin::any())
    }

    pub(super) fn is_over_sets(&self) -> bool {
        matches!(&self.ring, Ring::Base(base) if members(base).is_some())
    }

    /// The grade 1 with its kind, such as `1 : Sec`, if the ring's elements are not numbers.
    pub(super) fn kinded_one(&self) -> Option<String> {
        let is_named = [builtin::security(), builtin::linearity(), builtin::lnl()]
            .into_iter()
            .any(|own| self.ring == Ring::Base(own));
        (is_named || self.is_over_sets()).then(|| format!("1 : {}", self.kind(&self.ring)))
    }

    pub(super) fn is_one(&self, grade: &Grade) -> bool {
        *grade == Grade::ONE
            || matches!(grade.compound(), Some(Compound::Element(base, element)) if *element == base.one())
    }

    /// Whether this is an interval with `Inf` as a bound, which `gr` gives the kind
    /// `Interval (Ext Nat)` and not `Interval Nat`.
    pub(super) fn is_unbounded(&self, grade: &Grade) -> bool {
        self.is_over_intervals() && self.grade(grade, &self.ring, Level::Open).contains("Inf")
    }

    fn range(&self, text: String) -> (Level, String) {
        match self.kinds.get() {
            // `gr` rejects any kind annotation on an unbounded interval.
            _ if text.contains("Inf") => (Level::Open, text),
            Kinds::Shown => (Level::Open, format!("({text}) : Interval Nat")),
            Kinds::Extended => (Level::Open, format!("({text}) : Interval (Ext Nat)")),
            _ => (Level::Open, text),
        }
    }

    fn universe(&self, base: &Base) -> Option<&Universe> {
        let (names, members) = (&self.context.names, members(base)?);
        let universe = names.spellings.universes.get(&members)?;
        match &universe.declared_as {
            Some(name) => _ = names.ty(name),
            None => _ = names.needs.borrow_mut().universes.insert(members),
        }
        Some(universe)
    }

    pub(super) fn grade(&self, grade: &Grade, ring: &Ring, place: Level) -> String {
        if let Some(own) = grade
            .sort()
            .filter(|own| *own != ring && self.kinds.get() == Kinds::Hidden && !own.is_nat())
        {
            return self.with_kinds(Kinds::Needed, || self.grade(grade, own, place));
        }
        let (ring, grade) = (&self.context.ring(grade.sort().unwrap_or(ring)), grade.unsorted());
        let part = |part: &Grade, place: Level| descend(|| self.grade(part, ring, place));
        let (level, text) = match (grade, grade.compound(), ring) {
            (Grade::Numeral(count), ..) => self.numeral(&(*count).into(), ring),
            (_, Some(Compound::LargeNumeral(count)), _) => self.numeral(count, ring),
            (Grade::Variable(id), ..) => (Level::Atom, self.variable(Rigid::Grade(*id)).into()),
            (_, Some(Compound::Bound(index)), _) => (Level::Atom, self.bound(*index).into()),
            (_, Some(Compound::Operation(operation, a, b)), _) => {
                let [a, b] = [a, b].map(|own| self.natural(own, Level::Atom));
                (Level::Open, format!("{a} {} {b}", symbol(*operation)))
            }
            (_, Some(Compound::Element(base, _)), Ring::Base(written))
                if *base == builtin::linearity() && written != base =>
            {
                match self.is_one(grade) {
                    true => self.numeral(&1u8.into(), ring),
                    false => self.range("0..Inf".to_owned()),
                }
            }
            (_, Some(Compound::Element(base, element)), _) => {
                self.literal(base, base.write(element))
            }
            (_, Some(Compound::Sum(a, b)), _) => (
                Level::Operation,
                format!("{} + {}", part(a, Level::Operation), part(b, Level::Operation)),
            ),
            (_, Some(Compound::Product(a, b)), _) => {
                let (a, b) = (part(a, Level::Application), part(b, Level::Atom));
                (Level::Application, format!("{a} * {b}"))
            }
            (_, Some(Compound::Pair(a, b)), Ring::Product(halves)) => {
                let [a, b] =
                    [(a, 0), (b, 1)].map(|(own, half)| self.grade(own, &halves[half], Level::Atom));
                (Level::Atom, format!("({a} × {b})"))
            }
            (_, Some(Compound::Range(low, high)), _) => {
                let bound = |bound: &Grade| match *bound == Grade::infinity() {
                    true => "Inf".to_owned(),
                    false => self.grade(bound, &Ring::Base(builtin::nat()), Level::Atom),
                };
                let text = format!("{}..{}", bound(low), bound(high));
                // `gr` would give the stated kind to a variable in a bound, which is a `Nat`.
                if grade.has_variable() { (Level::Open, text) } else { self.range(text) }
            }
            _ => (Level::Atom, self.context.lacks(format!("such grade of `{ring}`"))),
        };
        if place > level { format!("({text})") } else { text }
    }

    fn numeral(&self, count: &Natural, ring: &Ring) -> (Level, String) {
        match ring {
            _ if self.kinds.get() == Kinds::Hidden => (Level::Atom, count.to_string()),
            Ring::Base(base) => self.literal(base, base.write(&base.numeral(count))),
            Ring::Product(_) => {
                let half = || Grade::numeral(count.clone());
                (Level::Atom, self.grade(&Grade::pair(half(), half()), ring, Level::Atom))
            }
        }
    }

    fn literal(&self, base: &Base, literal: Literal) -> (Level, String) {
        let kind = self.kind(&Ring::Base(base.clone()));
        match literal {
            Literal::Range(low, high)
                if low == high
                    && low != Extended::Infinite
                    && self.kinds.get() == Kinds::InConstraint =>
            {
                (Level::Open, format!("{low} : {kind}"))
            }
            Literal::Numeral(count) if *base == builtin::interval() => self.literal(
                base,
                Literal::Range(Extended::Finite(count.clone()), Extended::Finite(count)),
            ),
            Literal::Numeral(count) if [builtin::linearity(), builtin::lnl()].contains(base) => {
                (Level::Atom, if count.is_zero() { "Zero" } else { "One" }.to_owned())
            }
            Literal::Numeral(_) if kind == "Cartesian" => (Level::Atom, "Any".to_owned()),
            Literal::Numeral(count) if kind == "Q" => (Level::Atom, format!("{count}.0")),
            Literal::Fraction(value) if kind == "Q" => {
                (Level::Atom, format!("{:?}", value.to_f64().value()))
            }
            Literal::Numeral(_) if kind == "Nat" && self.kinds.get() < Kinds::Shown => {
                (Level::Atom, literal.to_string())
            }
            Literal::Named(name) if name == "Inf" && *base == builtin::interval() => {
                self.range("Inf..Inf".to_owned())
            }
            Literal::Named(name) if name == "Inf" => (Level::Open, format!("{name} : {kind}")),
            Literal::Named(name) => (Level::Atom, name.into()),
            Literal::Range(..) => self.range(literal.to_string()),
            Literal::Set(names)
                if !names.is_empty()
                    && let Some((universe, all)) = self.universe(base).zip(members(base)) =>
            {
                let spelled =
                    all.iter().zip(&universe.members).filter(|(own, _)| names.contains(own));
                let spelled: Vec<&str> = spelled.map(|(_, own)| own.as_str()).collect();
                let polarity = if is_dual(base) { "" } else { "." };
                (Level::Atom, format!("{{{}}}{polarity}", spelled.join(", ")))
            }
            _ => (Level::Open, format!("{literal} : {kind}")),
        }
    }
}
