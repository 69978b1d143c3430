//! Counts how often a definition uses each of its parameters, whatever its grades allow.
//!
//! A grade is an upper bound that a programmer chose, and `Many` says nothing. Here a use counts as often as the
//! function that receives it uses its own parameter, so `square x = x * x` uses `x` exactly twice. A value that
//! is taken apart is used as often as its parts are. In the linear family, a box counts the uses of its content.
//!
//! No verdict rests on these counts.

use std::fmt;

use graded_grades::{Compound, Grade, Literal, Ring, builtin};
use graded_syntax::{dependency_order, descend};
use rustc_hash::FxHashMap;

use super::{Case, Core, LocalId, Term, TermId};
use crate::types::data::Head;
use crate::{Family, GlobalName, Mode, Type, TypeKind};

const UNBOUNDED: u64 = u64::MAX;
/// After this many rounds over a recursive group, an upper bound that still grows is taken to be unbounded.
const PATIENCE: usize = 4;

/// From `least` to `most` uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count {
    least: u64,
    most: u64,
}

impl Count {
    pub const ONCE: Count = Count::exactly(1);
    pub const ANY: Count = Count { least: 0, most: UNBOUNDED };
    const NEVER: Count = Count::exactly(0);
    /// It leaves any other count as it is under [`Count::or`]. A recursive call starts with this.
    const EMPTY: Count = Count { least: UNBOUNDED, most: 0 };

    const fn exactly(count: u64) -> Count {
        Count { least: count, most: count }
    }

    pub fn least(self) -> u64 {
        if self.least == UNBOUNDED { self.most.min(1) } else { self.least.min(self.most) }
    }

    pub fn most(self) -> Option<u64> {
        (self.most != UNBOUNDED).then_some(self.most)
    }

    pub fn is_within(self, other: Count) -> bool {
        other.least <= self.least && self.most <= other.most
    }

    fn plus(self, other: Count) -> Count {
        Count {
            least: self.least.saturating_add(other.least),
            most: self.most.saturating_add(other.most),
        }
    }

    fn times(self, other: Count) -> Count {
        Count {
            least: self.least.saturating_mul(other.least),
            most: self.most.saturating_mul(other.most),
        }
    }

    fn or(self, other: Count) -> Count {
        Count { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    fn and(self, other: Count) -> Count {
        Count { least: self.least.max(other.least), most: self.most.min(other.most) }
    }

    /// The least count that a grade of `ring` can allow, and that has this one within it.
    pub fn rounded_to(self, ring: &Ring) -> Count {
        let Ring::Base(base) = ring else { return Count::ANY };
        let is_any_of = |all: &[graded_grades::Base]| all.contains(base);
        let own = Count { least: self.least(), ..self };
        match own {
            _ if *base == builtin::interval() => own,
            _ if *base == builtin::nat_leq() => Count { least: 0, ..own },
            Count { most: 0 | 1, .. } if *base == builtin::affine() => Count { least: 0, ..own },
            Count::NEVER | Count::ONCE if is_any_of(&[builtin::linearity(), builtin::lnl()]) => own,
            _ if own.least == own.most
                && is_any_of(&[builtin::nat(), builtin::ext_nat(), builtin::any()]) =>
            {
                own
            }
            _ => Count::ANY,
        }
    }

    fn of_literal(literal: &Literal) -> Count {
        let bound = |text: &str| text.parse().ok();
        let text = literal.to_string();
        let (least, most) = text.split_once("..").unwrap_or((&text, &text));
        Count { least: bound(least).unwrap_or(0), most: bound(most).unwrap_or(UNBOUNDED) }
    }

    fn of_grade(grade: &Grade, ring: &Ring) -> Count {
        let own = |grade: &Grade| descend(|| Count::of_grade(grade, ring));
        let count = match (grade, grade.compound()) {
            (Grade::Numeral(count), _) => Count::exactly(*count),
            (_, Some(Compound::Sorted(other, inner))) => return Count::of_grade(inner, other),
            (_, Some(Compound::Element(base, element))) => Count::of_literal(&base.write(element)),
            (_, Some(Compound::Sum(a, b))) => own(a).plus(own(b)),
            (_, Some(Compound::Product(a, b))) => own(a).times(own(b)),
            (_, Some(Compound::Range(low, high))) => {
                Count { least: own(low).least, most: own(high).most }
            }
            _ => Count::ANY,
        };
        count.rounded_to(ring)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.least(), self.most()) {
            (_, Some(0)) => write!(out, "never"),
            (1, Some(1)) => write!(out, "exactly once"),
            (least, Some(most)) if least == most => write!(out, "exactly {most} times"),
            (least, Some(most)) => write!(out, "{least}..{most} times"),
            (0, None) => write!(out, "any number of times"),
            (1, None) => write!(out, "at least once"),
            (least, None) => write!(out, "at least {least} times"),
        }
    }
}

/// One arrow of a definition's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// `None` if its grade has a variable.
    pub allowed: Option<Count>,
    /// `None` if the body has no lambda for it, as in `f = g`.
    pub used: Option<Count>,
}

type Uses = FxHashMap<LocalId, Count>;
type Summaries = FxHashMap<GlobalName, Vec<Count>>;

fn add(mut all: Uses, mut more: Uses) -> Uses {
    if all.len() < more.len() {
        std::mem::swap(&mut all, &mut more);
    }
    for (local, count) in more {
        all.entry(local).and_modify(|own| *own = own.plus(count)).or_insert(count);
    }
    all
}

fn scaled(mut uses: Uses, factor: Count) -> Uses {
    if factor != Count::ONCE {
        uses.values_mut().for_each(|own| *own = own.times(factor));
    }
    uses
}

fn either(mut first: Uses, second: Uses) -> Uses {
    for (local, own) in &mut first {
        *own = own.or(second.get(local).copied().unwrap_or(Count::NEVER));
    }
    for (local, own) in second {
        first.entry(local).or_insert(own.or(Count::NEVER));
    }
    first
}

struct Counter<'a> {
    core: &'a Core,
    summaries: &'a Summaries,
}

impl Counter<'_> {
    fn grade(&self, grade: &Grade) -> Count {
        Count::of_grade(grade, self.core.signature.ring())
    }

    fn mode(&self, mode: &Mode) -> Count {
        match mode {
            Mode::Linear => Count::ONCE,
            Mode::Graded(grade) => self.grade(grade),
            Mode::Unrestricted => Count::ANY,
        }
    }

    /// The grade of a box whose content is counted in its place.
    fn transparent<'t>(&self, ty: &'t Type, mode: &Mode) -> Option<&'t Grade> {
        let TypeKind::Boxed(_, grade) = ty.kind() else { return None };
        (self.core.language.family() == Family::Linear && *mode == Mode::Linear).then_some(grade)
    }

    fn box_of(&self, local: LocalId) -> Option<&Grade> {
        self.transparent(&self.core.locals[local].ty, &self.core.locals[local].mode)
    }

    /// The uses in a term whose value, or if `is_a_box` whose content, is used so often.
    fn demanded(&self, term: TermId, count: Count, is_a_box: bool) -> Uses {
        match self.core.terms[term] {
            _ if !is_a_box => scaled(self.uses(term), count),
            Term::Promote(inner, _) => scaled(self.uses(inner), count),
            Term::Local(local) if self.box_of(local).is_some() => Uses::from_iter([(local, count)]),
            _ => self.uses(term),
        }
    }

    fn application(&self, mut head: TermId) -> Uses {
        let mut arguments = Vec::new();
        while let Term::Apply(function, mode, argument) = &self.core.terms[head] {
            arguments.push((mode, *argument));
            head = *function;
        }
        let known = match &self.core.terms[head] {
            Term::Global(used, _) => {
                self.summaries.get(&used.name).map(|own| own.iter().zip(arrows(&used.scheme.ty)))
            }
            _ => None,
        };
        let mut known = known.into_iter().flatten();
        arguments.into_iter().rev().fold(self.uses(head), |all, (mode, argument)| {
            let more = match known.next() {
                Some((count, (ty, _))) if self.transparent(ty, mode).is_some() => {
                    self.demanded(argument, *count, true)
                }
                Some((count, _)) => self.demanded(argument, count.and(self.mode(mode)), false),
                None => self.demanded(argument, self.mode(mode), false),
            };
            add(all, more)
        })
    }

    /// How often the next pattern uses its value, and whether that counts the content of a box.
    fn demand<'p>(
        &self,
        heads: &mut impl Iterator<Item = &'p Option<Head>>,
        locals: &mut impl Iterator<Item = &'p LocalId>,
        uses: &mut Uses,
    ) -> (Count, bool) {
        let Some(Some(head)) = heads.next() else {
            let local = locals.next().expect("each variable of a pattern has a local");
            return (uses.remove(local).unwrap_or(Count::NEVER), self.box_of(*local).is_some());
        };
        let parts = (0..head.arity()).map(|_| match descend(|| self.demand(heads, locals, uses)) {
            (_, true) => Count::ONCE,
            (count, false) => count,
        });
        match (parts.reduce(Count::or).unwrap_or(Count::ONCE), head) {
            (count, Head::Boxed) if self.core.language.family() == Family::Linear => (count, true),
            (_, Head::Boxed) => (Count::ONCE, false),
            (count, _) => (count, false),
        }
    }

    fn case(&self, case: &Case) -> Uses {
        // A scrutinee that is no variable is walked once, for all clauses together.
        let is_a_variable = |term: TermId| matches!(self.core.terms[term], Term::Local(_));
        let mut demands = vec![None; case.scrutinees.len()];
        let clauses = case.clauses.iter().map(|clause| {
            let (mut uses, mut heads, mut locals) =
                (self.uses(clause.body), clause.patterns.iter(), clause.locals.iter());
            for ((scrutinee, _), all) in case.scrutinees.iter().zip(&mut demands) {
                let (count, is_a_box) = self.demand(&mut heads, &mut locals, &mut uses);
                *all = Some((all.map_or(count, |(own, _): (Count, bool)| own.or(count)), is_a_box));
                if is_a_variable(*scrutinee) {
                    uses = add(uses, self.demanded(*scrutinee, count, is_a_box));
                }
            }
            uses
        });
        let uses = clauses.reduce(either).unwrap_or_default();
        case.scrutinees.iter().zip(demands).fold(uses, |all, ((scrutinee, _), demand)| match demand
        {
            Some(_) if is_a_variable(*scrutinee) => all,
            Some((count, is_a_box)) => add(all, self.demanded(*scrutinee, count, is_a_box)),
            None => add(all, self.uses(*scrutinee)),
        })
    }

    fn uses(&self, term: TermId) -> Uses {
        descend(|| match &self.core.terms[term] {
            Term::Local(local) => Uses::from_iter([(
                *local,
                self.box_of(*local).map_or(Count::ONCE, |own| self.grade(own)),
            )]),
            Term::Apply(..) => self.application(term),
            Term::Promote(inner, grade) => scaled(self.uses(*inner), self.grade(grade)),
            Term::Case(case) => self.case(case),
            Term::Lambda(local, body) => {
                let mut uses = self.uses(*body);
                uses.remove(local);
                uses
            }
            other => other
                .children()
                .into_iter()
                .map(|(_, own)| self.uses(own))
                .fold(Uses::default(), add),
        })
    }

    /// The grade of an arrow, or of the box that it takes.
    fn allowed(&self, ty: &Type, mode: &Mode) -> Option<Count> {
        match self.transparent(ty, mode).or(mode.grade()) {
            Some(grade) => (!grade.has_variable()).then(|| self.grade(grade)),
            None => Some(self.mode(mode)),
        }
    }

    /// The variables of the outermost lambdas, and their body.
    fn lambdas(&self) -> (Vec<LocalId>, TermId) {
        let (mut locals, mut body) = (Vec::new(), self.core.root);
        while let Term::Lambda(local, inner) = self.core.terms[body] {
            locals.push(local);
            body = inner;
        }
        (locals, body)
    }

    fn summary(&self) -> Vec<Count> {
        let (locals, body) = self.lambdas();
        let uses = self.uses(body);
        let count = |(local, (ty, mode)): (&LocalId, (&Type, &Mode))| match self.allowed(ty, mode) {
            Some(allowed) if allowed.least == allowed.most => allowed,
            allowed => {
                uses.get(local).copied().unwrap_or(Count::NEVER).and(allowed.unwrap_or(Count::ANY))
            }
        };
        locals.iter().zip(arrows(&self.core.signature.scheme.ty)).map(count).collect()
    }
}

fn arrows(mut ty: &Type) -> impl Iterator<Item = (&Type, &Mode)> {
    std::iter::from_fn(move || {
        let TypeKind::Function(from, mode, to) = ty.kind() else { return None };
        ty = to;
        Some((from, mode))
    })
}

/// The places of some definitions, in groups that call each other. Each group comes after those that it calls.
pub fn call_order(cores: &[&Core]) -> Vec<Vec<usize>> {
    let places = FxHashMap::from_iter(cores.iter().map(|own| &own.signature.name).zip(0..));
    let called = |term: &Term| {
        if let Term::Global(used, _) = term { places.get(&used.name).copied() } else { None }
    };
    dependency_order(&Vec::from_iter(
        cores.iter().map(|own| own.terms.values().filter_map(called).collect()),
    ))
}

/// For each definition, an entry for each arrow of its type. A call of any other definition counts as its type says.
/// `order` is their [`call_order`].
pub fn parameters(cores: &[&Core], order: &[Vec<usize>]) -> Vec<Vec<Parameter>> {
    let mut summaries = Summaries::default();
    for group in order {
        for core in group.iter().map(|own| cores[*own]) {
            let count = Counter { core, summaries: &summaries }.lambdas().0.len();
            summaries.insert(core.signature.name.clone(), vec![Count::EMPTY; count]);
        }
        for round in 0.. {
            let mut has_changed = false;
            for core in group.iter().map(|own| cores[*own]) {
                let found = Counter { core, summaries: &summaries }.summary();
                for (old, new) in
                    summaries.get_mut(&core.signature.name).into_iter().flatten().zip(found)
                {
                    let mut new = old.or(new);
                    if round > PATIENCE && new.most > old.most && old.most > 0 {
                        new.most = UNBOUNDED;
                    }
                    has_changed |= std::mem::replace(old, new) != new;
                }
            }
            if !has_changed {
                break;
            }
        }
    }
    let of = |core: &&Core| {
        let (counter, mut used) =
            (Counter { core, summaries: &summaries }, summaries[&core.signature.name].iter());
        let all = arrows(&core.signature.scheme.ty);
        all.map(|(ty, mode)| Parameter {
            allowed: counter.allowed(ty, mode),
            used: used.next().copied(),
        })
        .collect()
    };
    cores.iter().map(of).collect()
}
