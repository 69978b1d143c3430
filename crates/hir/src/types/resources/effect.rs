//! Effects: the `e` of `A <e>`.
//!
//! They form one ordered monoid, the product of Granule's algebras. *Labels* such as `Stdout` are joined by
//! union, and *costs* by addition. A *variable* may be of any algebra, so nothing is assumed of it but that
//! the unit is below it: `e * f` is neither `f * e` nor, if `f` is `e`, just `e`. `Eff S e` is `e` with each
//! part marked as an operation of `S`, which only a handler can perform.

use graded_grades::{Grade, Operation, Ring};
use graded_syntax::descend;

use super::{IO_LABELS, built};
use crate::{Type, TypeKind};

pub const PURE: &str = "Pure";
pub(super) const THEN: &str = "effect then";
pub(super) const LABEL: &str = "effect label";
pub(super) const COST: &str = "effect cost";
pub const OPERATIONS: &str = "Eff";

pub const MAY_FAIL: &str = "MayFail";
pub const SESSION: &str = "Session";

/// The effects that have a name, with their labels.
pub const NAMED: [(&str, &[&str]); 5] = [
    (PURE, &[]),
    ("Success", &[]),
    ("IO", &IO_LABELS),
    (MAY_FAIL, &[MAY_FAIL]),
    (SESSION, &[SESSION]),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    /// A constructor, as an index.
    Label(Type),
    /// A natural number.
    Cost(Grade),
    Variable(Type),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    /// The `S` of the `Eff S` around it.
    pub operations: Option<Type>,
    pub part: Part,
}

/// An effect in normal form: no label is repeated, and each type of operations has at most one cost.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Effect(Vec<Atom>);

/// What one effect has beyond another.
#[derive(Default)]
pub struct Excess {
    /// Labels and variables.
    pub missing: Effect,
    /// Each cost that is still to be compared, with the cost that is allowed.
    pub costs: Vec<(Atom, Grade)>,
}

/// Whether a type is an effect other than a variable or the unit.
pub(crate) fn is_formed(ty: &Type) -> bool {
    [THEN, OPERATIONS].iter().any(|name| ty.arguments_of::<2>(name).is_some())
        || [LABEL, COST].iter().any(|name| ty.arguments_of::<1>(name).is_some())
}

impl From<Part> for Effect {
    fn from(part: Part) -> Effect {
        Effect(vec![Atom { operations: None, part }])
    }
}

impl FromIterator<Atom> for Effect {
    fn from_iter<I: IntoIterator<Item = Atom>>(atoms: I) -> Effect {
        let mut effect = Effect::default();
        atoms.into_iter().for_each(|own| effect.push(own));
        effect
    }
}

impl Effect {
    pub fn of(ty: &Type) -> Effect {
        let mut effect = Effect::default();
        effect.read(ty, None);
        effect
    }

    pub fn of_labels(labels: &[&str]) -> Effect {
        labels
            .iter()
            .map(|own| Atom { operations: None, part: Part::Label(built(own, [])) })
            .collect()
    }

    fn read(&mut self, ty: &Type, operations: Option<&Type>) {
        let part = if let Some(both) = ty.arguments_of::<2>(THEN) {
            return both.into_iter().for_each(|own| descend(|| self.read(own, operations)));
        } else if let Some([inner, effect]) = ty.arguments_of(OPERATIONS) {
            return descend(|| self.read(effect, operations.or(Some(inner))));
        } else if let Some([label]) = ty.arguments_of(LABEL) {
            Part::Label(label.clone())
        } else if let Some(TypeKind::Index(cost)) = ty.arguments_of(COST).map(|[own]| own.kind()) {
            Part::Cost(cost.unsorted().clone())
        } else if ty.is_one_of(&[PURE]) {
            return;
        } else {
            Part::Variable(ty.clone())
        };
        self.push(Atom { operations: operations.cloned(), part });
    }

    fn push(&mut self, atom: Atom) {
        let is_its_cost = |own: &&mut Atom| {
            own.operations == atom.operations && matches!(own.part, Part::Cost(_))
        };
        match &atom.part {
            Part::Label(_) if self.0.contains(&atom) => {}
            Part::Cost(more)
                if let Some(Atom { part: Part::Cost(cost), .. }) =
                    self.0.iter_mut().find(is_its_cost) =>
            {
                *cost = cost.clone().plus(more.clone());
            }
            _ => self.0.push(atom),
        }
    }

    pub fn atoms(&self) -> &[Atom] {
        &self.0
    }

    pub fn then(self, next: Effect) -> Effect {
        self.0.into_iter().chain(next.0).collect()
    }

    /// `Eff operations self`, or with `None` the same parts as no operations.
    pub fn marked(self, operations: Option<&Type>) -> Effect {
        self.0.into_iter().map(|own| Atom { operations: operations.cloned(), ..own }).collect()
    }

    /// Its parts by their type of operations, which is then left out of them.
    pub fn groups(&self) -> Vec<(Option<&Type>, Effect)> {
        let mut groups: Vec<(Option<&Type>, Effect)> = Vec::new();
        for Atom { operations, part } in &self.0 {
            let (operations, atom) =
                (operations.as_ref(), Atom { operations: None, part: part.clone() });
            match groups.iter_mut().find(|(own, _)| *own == operations) {
                Some((_, group)) => group.push(atom),
                None => groups.push((operations, Effect(vec![atom]))),
            }
        }
        groups
    }

    pub fn labels(&self) -> impl Iterator<Item = &Type> {
        self.0
            .iter()
            .filter_map(|own| if let Part::Label(label) = &own.part { Some(label) } else { None })
    }

    pub fn variables(&self) -> impl Iterator<Item = &Type> {
        self.0
            .iter()
            .filter_map(|own| if let Part::Variable(ty) = &own.part { Some(ty) } else { None })
    }

    pub fn cost(&self) -> Option<&Grade> {
        self.0
            .iter()
            .find_map(|own| if let Part::Cost(cost) = &own.part { Some(cost) } else { None })
    }

    /// Its name in [`NAMED`], unless it is the unit.
    pub fn name(&self) -> Option<&'static str> {
        let is_it = |labels: &[&str]| {
            labels.len() == self.0.len()
                && self.0.iter().all(|own| {
                    own.operations.is_none()
                        && matches!(&own.part, Part::Label(label) if label.is_one_of(labels))
                })
        };
        NAMED
            .into_iter()
            .find(|(_, labels)| !labels.is_empty() && is_it(labels))
            .map(|(name, _)| name)
    }

    pub fn ty(&self) -> Type {
        let atom = |Atom { operations, part }: &Atom| {
            let bare = match part {
                Part::Label(label) => built(LABEL, [label.clone()]),
                Part::Cost(cost) => built(COST, [Type::index(cost.clone(), &Ring::nat())]),
                Part::Variable(ty) => ty.clone(),
            };
            operations.iter().fold(bare, |bare, own| built(OPERATIONS, [own.clone(), bare]))
        };
        self.0
            .iter()
            .map(atom)
            .reduce(|first, next| built(THEN, [first, next]))
            .unwrap_or_else(|| built(PURE, []))
    }

    /// It is below `allowed` if nothing is missing and no cost is too high. `is_same` compares two types of
    /// operations, or two variables.
    pub fn beyond(&self, allowed: &Effect, is_same: &dyn Fn(&Type, &Type) -> bool) -> Excess {
        let (mut excess, mut first_unused) = (Excess::default(), 0);
        for atom in &self.0 {
            let is_alike = |own: &Atom| match (&own.operations, &atom.operations) {
                (Some(a), Some(b)) => is_same(a, b),
                (a, b) => a == b,
            };
            let is_allowed = match &atom.part {
                Part::Label(_) => {
                    allowed.0.iter().any(|own| own.part == atom.part && is_alike(own))
                }
                Part::Cost(_) => {
                    let limit =
                        Effect::from_iter(allowed.0.iter().filter(|own| is_alike(own)).cloned())
                            .marked(None);
                    excess.costs.push((atom.clone(), limit.cost().cloned().unwrap_or(Grade::ZERO)));
                    true
                }
                Part::Variable(variable) => {
                    let is_it = |own: &Atom| {
                        is_alike(own)
                            && matches!(&own.part, Part::Variable(own) if is_same(own, variable))
                    };
                    let found = allowed.0[first_unused..].iter().position(is_it);
                    found.inspect(|place| first_unused += place + 1).is_some()
                }
            };
            if !is_allowed {
                excess.missing.push(atom.clone());
            }
        }
        excess
    }

    /// An effect that is above both.
    pub fn join(self, other: &Effect) -> Effect {
        let Excess { missing, costs } = other.beyond(&self, &Type::eq);
        let mut joined = self.then(missing);
        for (atom, known) in costs {
            let Part::Cost(cost) = atom.part else { continue };
            joined.0.retain(|own| {
                own.operations != atom.operations || !matches!(own.part, Part::Cost(_))
            });
            let larger = if known == Grade::ZERO || known == cost {
                cost
            } else {
                Grade::operation(Operation::Maximum, known, cost)
            };
            joined.0.push(Atom { part: Part::Cost(larger), ..atom });
        }
        joined
    }
}

impl Excess {
    /// Pairs `(a, b)` of naturals, such that the costs are allowed if `a <= b` holds of each.
    pub fn conditions(&self) -> impl Iterator<Item = (Grade, Grade)> {
        self.costs.iter().filter_map(|(atom, limit)| match &atom.part {
            Part::Cost(cost) if cost != limit => Some(Grade::at_most(cost.clone(), limit.clone())),
            _ => None,
        })
    }
}
