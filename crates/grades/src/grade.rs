//! Grade expressions, such as `2 * r + x`, as they appear in types and constraints. Their
//! constructors simplify only units, zeros and numerals; `polynomial.rs` has the normal forms that
//! the solver compares.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use dashu_int::UBig;

use crate::solver::is_ordered;
use crate::{Assumptions, Base, Element, Extended, Literal, Ring, builtin, descend};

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
    /// An interval such as `n..(2 * n + 1)`. Each bound is `Inf` or an expression over counts (see
    /// `builtin/interval.rs`).
    Range(Grade, Grade),
    /// One lane of a variable of a product ring. A solution may need this projection, but programs
    /// have no syntax for it.
    Lane(VariableId, usize),
}

impl Compound {
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Grade> {
        let parts = match self {
            Compound::Sum(a, b)
            | Compound::Product(a, b)
            | Compound::Pair(a, b)
            | Compound::Range(a, b) => Some([a, b]),
            _ => None,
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
        Grade::Compound(Arc::new(Node { compound, has_variable, has_unknown, size }))
    }
}

impl Grade {
    pub const ZERO: Grade = Grade::Numeral(0);
    pub const ONE: Grade = Grade::Numeral(1);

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
            (left, right) => Compound::Product(left, right).into(),
        }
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
            _ => Grade::Unknown(Unknown(u32::MAX)),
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
    fn rebuild(&self, affected: fn(&Grade) -> bool, leaf: &impl Fn(&Grade) -> Grade) -> Grade {
        if !affected(self) {
            return self.clone();
        }
        let part = |part: &Grade| descend(|| part.rebuild(affected, leaf));
        match self.compound() {
            Some(Compound::Sum(a, b)) => part(a).plus(part(b)),
            Some(Compound::Product(a, b)) => part(a).times(part(b)),
            Some(Compound::Pair(a, b)) => Grade::pair(part(a), part(b)),
            Some(Compound::Range(a, b)) => Compound::Range(part(a), part(b)).into(),
            _ => leaf(self),
        }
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
                (Compound::LargeNumeral(_), _) => true,
                (Compound::Sum(a, b) | Compound::Product(a, b), _) => {
                    part(a, ring) && part(b, ring)
                }
                (Compound::Pair(a, b), Ring::Product(factors)) => {
                    part(a, &factors[0]) && part(b, &factors[1])
                }
                (Compound::Range(low, high), Ring::Base(base)) => {
                    let is_bound = |bound: &Grade| {
                        *bound == Grade::infinity() || part(bound, &Ring::Base(builtin::counts()))
                    };
                    *base == builtin::interval()
                        && is_bound(low)
                        && is_bound(high)
                        && is_ordered(low, high)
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
