//! Grade expressions, such as `2 * r + x`, as they appear in types and constraints. Their
//! constructors simplify only units, zeros and numerals; `polynomial.rs` has the normal forms that
//! the solver compares.

use std::convert::Infallible;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use dashu_int::UBig;

use crate::solver::flat::is_ordered;
use crate::{Assumptions, Base, Element, Extended, Literal, Relation, Ring, builtin, descend};

/// A scheme's grade variable: an index into [`Assumptions::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub u32);

/// A grade for the solver to find: an index into [`crate::Problem::unknowns`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Unknown(pub u32);

/// An expression for a grade. `==` compares expressions; [`crate::entails`] compares values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Grade {
    /// `1 + … + 1`, which every ring has.
    Numeral(u64),
    Variable(VariableId),
    Unknown(Unknown),
    Compound(Arc<Node>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Compound {
    /// A numeral that does not fit in a `u64`.
    LargeNumeral(UBig),
    Element(Base, Element),
    Sum(Grade, Grade),
    Product(Grade, Grade),
    /// A grade of a product ring, given factor by factor.
    Pair(Grade, Grade),
    /// An interval such as `n..(2 * n + 1)`. Each bound is `Inf` or an expression over naturals.
    Range(Grade, Grade),
    /// One lane of a variable of a product ring. A solution may need this projection, but programs
    /// have no syntax for it.
    Lane(VariableId, usize),
    /// A grade of this ring, whatever that of its item. It occurs only outermost. See [`Grade::sort`].
    Sorted(Ring, Grade),
    /// Its operands are naturals.
    Operation(Operation, Grade, Grade),
    /// A de Bruijn index to a quantifier of the type that this grade is in, as in `exists n. A [n]`. It
    /// is a natural.
    Bound(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// Subtraction that stops at 0.
    Monus,
    Power,
    Maximum,
    Minimum,
}

impl Compound {
    pub fn parts(&self) -> impl Iterator<Item = &Grade> {
        let parts = match self {
            Compound::Sum(a, b)
            | Compound::Product(a, b)
            | Compound::Pair(a, b)
            | Compound::Range(a, b)
            | Compound::Operation(_, a, b) => [Some(a), Some(b)],
            Compound::Sorted(_, only) => [Some(only), None],
            _ => [None, None],
        };
        parts.into_iter().flatten()
    }
}

/// Wraps a [`Compound`] so that comparing and dropping a long chain cannot overflow the stack.
#[derive(Debug, Eq)]
pub struct Node {
    compound: Compound,
    has_variable: bool,
    has_unknown: bool,
    is_flat: bool,
    /// One more than the largest [`Compound::Bound`], or 0 if there is none.
    loose: u32,
    /// The number of nodes in the expression, counting a shared node once for each use.
    size: u32,
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        descend(|| self.compound == other.compound)
    }
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        descend(|| self.compound.hash(state));
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let compound = std::mem::replace(&mut self.compound, Compound::Lane(VariableId(0), 0));
        descend(|| drop(compound));
    }
}

impl From<Compound> for Grade {
    fn from(compound: Compound) -> Grade {
        let has_variable =
            matches!(compound, Compound::Lane(..)) || compound.parts().any(Grade::has_variable);
        let has_unknown = compound.parts().any(Grade::has_unknown);
        let size = compound.parts().map(Grade::size).fold(1, u32::saturating_add);
        let is_flat = !matches!(
            compound,
            Compound::Sorted(..) | Compound::Operation(..) | Compound::Bound(_)
        ) && compound.parts().all(Grade::is_flat);
        let loose = match compound {
            Compound::Bound(index) => index + 1,
            _ if is_flat => 0,
            _ => compound.parts().map(Grade::loose).max().unwrap_or(0),
        };
        Grade::Compound(Arc::new(Node {
            compound,
            has_variable,
            has_unknown,
            is_flat,
            loose,
            size,
        }))
    }
}

impl Grade {
    pub const ZERO: Grade = Grade::Numeral(0);
    pub const ONE: Grade = Grade::Numeral(1);
    /// A grade that a run does not know.
    pub const PLACEHOLDER: Grade = Grade::Unknown(Unknown(u32::MAX));

    pub fn numeral(count: UBig) -> Grade {
        match u64::try_from(&count) {
            Ok(count) => Grade::Numeral(count),
            Err(_) => Compound::LargeNumeral(count).into(),
        }
    }

    pub fn element(semiring: &Base, element: Element) -> Grade {
        match semiring.write(&element) {
            Literal::Numeral(count) => Grade::numeral(count),
            _ => Compound::Element(semiring.clone(), element).into(),
        }
    }

    /// `Inf`, as the bound of an interval.
    pub fn infinity() -> Grade {
        Grade::element(
            &builtin::interval(),
            Element::Interval(Arc::new([Extended::Infinite, Extended::Infinite])),
        )
    }

    pub fn pair(left: Grade, right: Grade) -> Grade {
        Compound::Pair(left, right).into()
    }

    /// The sum, simplified by laws that hold in every semiring.
    pub fn plus(self, other: Grade) -> Grade {
        match (self, other) {
            (Grade::Numeral(0), only) | (only, Grade::Numeral(0)) => only,
            (Grade::Numeral(a), Grade::Numeral(b)) if a.checked_add(b).is_some() => {
                Grade::Numeral(a + b)
            }
            (ref left, ref right) if let Some(ring) = left.sort().or(right.sort()) => {
                left.unsorted().clone().plus(right.unsorted().clone()).sorted(ring)
            }
            (left, right) => Compound::Sum(left, right).into(),
        }
    }

    /// The product, simplified by laws that hold in every semiring.
    pub fn times(self, other: Grade) -> Grade {
        match (self, other) {
            (Grade::Numeral(0), _) | (_, Grade::Numeral(0)) => Grade::ZERO,
            (Grade::Numeral(1), only) | (only, Grade::Numeral(1)) => only,
            (Grade::Numeral(a), Grade::Numeral(b)) if a.checked_mul(b).is_some() => {
                Grade::Numeral(a * b)
            }
            (ref left, ref right) if let Some(ring) = left.sort().or(right.sort()) => {
                left.unsorted().clone().times(right.unsorted().clone()).sorted(ring)
            }
            (left, right) => Compound::Product(left, right).into(),
        }
    }

    /// An operation on naturals, which is evaluated if they are small numerals.
    pub fn operation(operation: Operation, left: Grade, right: Grade) -> Grade {
        let value = match (operation, &left, &right) {
            (Operation::Monus, _, Grade::Numeral(0)) => return left,
            (Operation::Monus, Grade::Numeral(a), Grade::Numeral(b)) => Some(a.saturating_sub(*b)),
            (Operation::Power, Grade::Numeral(a), Grade::Numeral(b)) => {
                u32::try_from(*b).ok().and_then(|b| a.checked_pow(b))
            }
            (Operation::Maximum, Grade::Numeral(a), Grade::Numeral(b)) => Some(*a.max(b)),
            (Operation::Minimum, Grade::Numeral(a), Grade::Numeral(b)) => Some(*a.min(b)),
            _ => None,
        };
        value.map_or_else(|| Compound::Operation(operation, left, right).into(), Grade::Numeral)
    }

    /// The hypothesis that one natural is at most another. The order of `Nat` is equality, so it is
    /// stated as `low - high = 0`.
    pub fn at_most(low: Grade, high: Grade) -> (Grade, Grade) {
        let excess = Grade::from(Compound::Operation(Operation::Monus, low, high));
        (excess.sorted(&Ring::nat()), Grade::ZERO.sorted(&Ring::nat()))
    }

    /// The ring that this grade states. With `None` it is that of its item. A numeral that is added to
    /// another grade, multiplied with it or compared with it takes that grade's ring.
    pub fn sort(&self) -> Option<&Ring> {
        if let Some(Compound::Sorted(ring, _)) = self.compound() { Some(ring) } else { None }
    }

    pub fn unsorted(&self) -> &Grade {
        if let Some(Compound::Sorted(_, inner)) = self.compound() { inner } else { self }
    }

    pub fn sorted(&self, ring: &Ring) -> Grade {
        Compound::Sorted(ring.clone(), self.unsorted().clone()).into()
    }

    /// This grade with the ring that `other` states, if any.
    pub fn sorted_as(self, other: &Grade) -> Grade {
        other.sort().map_or_else(|| self.unsorted().clone(), |ring| self.sorted(ring))
    }

    /// Whether it is made of sums and products in its item's ring.
    pub fn is_flat(&self) -> bool {
        if let Grade::Compound(node) = self { node.is_flat } else { true }
    }

    /// One more than the largest [`Compound::Bound`], or 0 if there is none.
    pub fn loose(&self) -> u32 {
        if let Grade::Compound(node) = self { node.loose } else { 0 }
    }

    /// The leaves from left to right, skipping each subexpression that is not `wanted`.
    fn leaves(&self, wanted: fn(&Grade) -> bool) -> impl Iterator<Item = &Grade> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                let next = pending.pop()?;
                let (before, is_wanted) = (pending.len(), wanted(next));
                pending.extend(
                    next.compound().filter(|_| is_wanted).into_iter().flat_map(Compound::parts),
                );
                pending[before..].reverse();
                if is_wanted && pending.len() == before {
                    break Some(next);
                }
            }
        })
    }

    pub fn variables(&self) -> Vec<VariableId> {
        let variable = |leaf: &Grade| match (leaf, leaf.compound()) {
            (Grade::Variable(id), _) | (_, Some(Compound::Lane(id, _))) => Some(*id),
            _ => None,
        };
        self.leaves(Grade::has_variable).filter_map(variable).collect()
    }

    pub fn unknowns(&self) -> Vec<Unknown> {
        let unknown = |leaf: &Grade| if let Grade::Unknown(own) = leaf { Some(*own) } else { None };
        self.leaves(Grade::has_unknown).filter_map(unknown).collect()
    }

    pub fn compound(&self) -> Option<&Compound> {
        match self {
            Grade::Compound(node) => Some(&node.compound),
            _ => None,
        }
    }

    pub(crate) fn size(&self) -> u32 {
        if let Grade::Compound(node) = self { node.size } else { 1 }
    }

    pub fn is_a_leaf(&self) -> bool {
        self.size() == 1
    }

    /// The element that a small grade with no variables stands for, in a ring of one lane.
    pub(crate) fn value_in(&self, semiring: &Base) -> Option<Element> {
        const SMALL: u32 = 16;
        let of = |part: &Grade| part.value_in(semiring);
        match (self, self.compound().filter(|_| self.size() <= SMALL)) {
            (Grade::Numeral(1), _) => Some(semiring.one()),
            (Grade::Numeral(count), _) => Some(semiring.numeral(&UBig::from(*count))),
            (_, Some(Compound::Element(own, element))) if own == semiring => Some(element.clone()),
            (_, Some(Compound::Sum(a, b))) => Some(semiring.add(&of(a)?, &of(b)?)),
            (_, Some(Compound::Product(a, b))) => Some(semiring.mul(&of(a)?, &of(b)?)),
            _ => None,
        }
    }

    pub fn has_variable(&self) -> bool {
        match self {
            Grade::Compound(node) => node.has_variable,
            _ => matches!(self, Grade::Variable(_)),
        }
    }

    pub fn has_unknown(&self) -> bool {
        match self {
            Grade::Compound(node) => node.has_unknown,
            _ => matches!(self, Grade::Unknown(_)),
        }
    }

    pub fn mentions(&self, part: &Grade) -> bool {
        self == part
            || self
                .compound()
                .is_some_and(|own| own.parts().any(|own| descend(|| own.mentions(part))))
    }

    /// Whether a program can write this expression: it has no unknown and no [`Compound::Lane`].
    pub fn is_writable(&self) -> bool {
        match self.compound() {
            Some(Compound::Lane(..)) => false,
            Some(compound) => compound.parts().all(|part| descend(|| part.is_writable())),
            None => !self.has_unknown(),
        }
    }

    /// Replaces the variables of a scheme by their instances.
    ///
    /// A [`Compound::Lane`] becomes a placeholder unknown, because no expression projects a lane
    /// out of an arbitrary instance. Signatures contain no projections, so this happens only when a
    /// body is unfolded.
    pub fn instantiate(&self, instances: &[Grade]) -> Grade {
        self.rebuild(Grade::has_variable, &|leaf| match leaf {
            Grade::Variable(variable) => instances[variable.0 as usize].clone(),
            _ => Grade::PLACEHOLDER,
        })
    }

    /// Replaces each unknown that has a value.
    pub fn resolve(&self, values: &[Option<Grade>]) -> Grade {
        self.rebuild(Grade::has_unknown, &|leaf| match leaf {
            Grade::Unknown(unknown) => {
                values.get(unknown.0 as usize).and_then(Option::as_ref).unwrap_or(leaf).clone()
            }
            _ => leaf.clone(),
        })
    }

    /// Replaces leaves by `leaf`, skipping each subexpression that is not `affected`.
    pub fn rebuild(&self, affected: fn(&Grade) -> bool, leaf: &impl Fn(&Grade) -> Grade) -> Grade {
        if !affected(self) {
            return self.clone();
        }
        if self.compound().is_none_or(|own| own.parts().next().is_none()) {
            return leaf(self);
        }
        let Ok(rebuilt) =
            self.try_map_parts::<Infallible>(|part| Ok(descend(|| part.rebuild(affected, leaf))));
        rebuilt
    }

    /// The same operation over changed operands. A leaf stays as it is.
    pub(crate) fn try_map_parts<E>(
        &self,
        mut part: impl FnMut(&Grade) -> Result<Grade, E>,
    ) -> Result<Grade, E> {
        Ok(match self.compound() {
            Some(Compound::Sum(a, b)) => part(a)?.plus(part(b)?),
            Some(Compound::Product(a, b)) => part(a)?.times(part(b)?),
            Some(Compound::Pair(a, b)) => Grade::pair(part(a)?, part(b)?),
            Some(Compound::Range(a, b)) => Compound::Range(part(a)?, part(b)?).into(),
            Some(Compound::Sorted(ring, inner)) => part(inner)?.sorted(ring),
            Some(Compound::Operation(operation, a, b)) => {
                Grade::operation(*operation, part(a)?, part(b)?)
            }
            _ => self.clone(),
        })
    }

    /// Whether this is a well-formed grade of `ring`, with no unknowns and with no variables but
    /// those of `assumptions`.
    pub fn belongs_to(&self, ring: &Ring, assumptions: &Assumptions) -> bool {
        let sort = |id: &VariableId| assumptions.variables.get(id.0 as usize).map(|v| &v.ring);
        let part = |part: &Grade, ring: &Ring| descend(|| part.belongs_to(ring, assumptions));
        match self {
            Grade::Numeral(_) => true,
            Grade::Variable(variable) => sort(variable).is_some_and(|sort| sort.stands_in(ring)),
            Grade::Unknown(_) => false,
            Grade::Compound(node) => match (&node.compound, ring) {
                (Compound::LargeNumeral(_) | Compound::Bound(_), _) => true,
                (Compound::Sorted(own, inner), _) => {
                    own == ring && inner.sort().is_none() && part(inner, ring)
                }
                (Compound::Operation(_, a, b), _) => part(a, &Ring::nat()) && part(b, &Ring::nat()),
                (Compound::Sum(a, b) | Compound::Product(a, b), _) => {
                    part(a, ring) && part(b, ring)
                }
                (Compound::Pair(a, b), Ring::Product(factors)) => {
                    part(a, &factors[0]) && part(b, &factors[1])
                }
                (Compound::Range(low, high), Ring::Base(base)) => {
                    let is_bound =
                        |bound: &Grade| *bound == Grade::infinity() || part(bound, &Ring::nat());
                    *base == builtin::interval()
                        && is_bound(low)
                        && is_bound(high)
                        && (*high == Grade::infinity()
                            || is_ordered(low, high)
                            || *low != Grade::infinity() && {
                                let (excess, zero) = Grade::at_most(low.clone(), high.clone());
                                crate::entails(assumptions, &excess, Relation::Equal, &zero)
                            })
                }
                (Compound::Element(own, _), Ring::Base(base)) => own == base,
                (Compound::Lane(variable, lane), Ring::Base(base)) => {
                    sort(variable).is_some_and(|sort| sort.lanes().nth(*lane) == Some(base))
                }
                _ => false,
            },
        }
    }
}
