//! The semiring of an item, which may be a product, and the rule for when an item over one semiring
//! may be used by an item over another.

use std::fmt;
use std::sync::Arc;

use crate::{Base, Grade, Literal, Theory, builtin};

/// The semiring of an item: a [`Base`] semiring, or a product of two rings. (No subtraction is
/// implied.) The base semirings at the leaves are the ring's *lanes*, numbered from the left, so
/// `(Nat * Security) * Nat` has three. `+`, `*` and `<=` act on each lane separately.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ring {
    Base(Base),
    Product(Arc<[Ring; 2]>),
}

impl Ring {
    pub fn product(left: Ring, right: Ring) -> Ring {
        Ring::Product(Arc::new([left, right]))
    }

    /// The number of lanes.
    pub fn width(&self) -> usize {
        match self {
            Ring::Base(_) => 1,
            Ring::Product(factors) => factors[0].width() + factors[1].width(),
        }
    }

    pub fn lane(&self, index: usize) -> &Base {
        match self {
            Ring::Base(base) => base,
            Ring::Product(factors) => match index.checked_sub(factors[0].width()) {
                None => factors[0].lane(index),
                Some(index) => factors[1].lane(index),
            },
        }
    }

    pub fn lanes(&self) -> impl Iterator<Item = &Base> {
        (0..self.width()).map(|index| self.lane(index))
    }

    /// Whether `factor` is this ring or a factor of it, at any depth.
    pub fn has_factor(&self, factor: &Ring) -> bool {
        self == factor
            || matches!(self, Ring::Product(factors) if factors.iter().any(|f| f.has_factor(factor)))
    }

    /// The grade that is `Many` in every lane. `None` if some lane has no element of that name.
    pub fn many(&self) -> Option<Grade> {
        match self {
            Ring::Base(base) => {
                Some(Grade::element(base, base.read(&Literal::Named("Many".into()))?))
            }
            Ring::Product(factors) => Some(Grade::pair(factors[0].many()?, factors[1].many()?)),
        }
    }

    /// Whether a variable of this sort may be used as a grade of `ring`. The two must be equal, except
    /// that a natural `n` is a grade of every ring, as `1 + … + 1`. There it is called a *count*.
    pub fn stands_in(&self, ring: &Ring) -> bool {
        self == ring || self.is_nat()
    }

    pub fn nat() -> Ring {
        Ring::Base(builtin::nat())
    }

    pub fn is_nat(&self) -> bool {
        matches!(self, Ring::Base(base) if *base == builtin::nat())
    }

    /// Whether the numeral `n` means exactly `n` uses.
    pub fn counts_exactly(&self) -> bool {
        matches!(self, Ring::Base(base) if [builtin::nat(), builtin::ext_nat(), builtin::interval()].contains(base))
    }

    /// Whether the larger of two numerals is their upper bound, or there is no order to speak of.
    pub fn orders_numerals(&self) -> bool {
        matches!(self, Ring::Base(base) if matches!(base.theory(), Theory::Naturals | Theory::ExtendedNaturals | Theory::Rationals))
    }

    pub fn has_any(&self) -> bool {
        self.lanes().any(|own| own.theory() == Theory::Free)
    }

    fn is_any(&self) -> bool {
        matches!(self, Ring::Base(base) if base.theory() == Theory::Free)
    }

    /// Whether replacing every `Any` in this ring by one and the same ring gives `user`. The
    /// replacement is recorded in `any`.
    fn match_any<'a>(&self, user: &'a Ring, any: &mut Option<&'a Ring>) -> bool {
        match (self, user) {
            _ if self.is_any() => *any.get_or_insert(user) == user,
            (Ring::Product(own), Ring::Product(users)) => {
                own[0].match_any(&users[0], any) && own[1].match_any(&users[1], any)
            }
            _ => self == user,
        }
    }

    /// Whether an item of this ring may be used by an item of the ring `user`. For example,
    /// `Any * Any` serves `Nat * Nat`, but not `Nat * Security`.
    pub fn serves(&self, user: &Ring) -> bool {
        self.match_any(user, &mut None)
    }

    /// What `factor`, a factor of this ring, becomes once `Any` is replaced so as to serve `user`.
    pub fn factor_in(&self, user: &Ring, factor: &Ring) -> Ring {
        if factor.is_nat() {
            return factor.clone();
        }
        if factor == self {
            return user.clone();
        }
        let mut any = None;
        self.match_any(user, &mut any);
        any.map_or_else(|| factor.clone(), |any| factor.replace_any(any))
    }

    fn replace_any(&self, any: &Ring) -> Ring {
        match self {
            _ if self.is_any() => any.clone(),
            Ring::Base(_) => self.clone(),
            Ring::Product(factors) => {
                Ring::product(factors[0].replace_any(any), factors[1].replace_any(any))
            }
        }
    }
}

impl fmt::Display for Ring {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ring::Base(base) => out.write_str(base.name()),
            Ring::Product(factors) => match &**factors {
                [left @ Ring::Product(_), right] => write!(out, "({left}) * {right}"),
                [left, right] => write!(out, "{left} * {right}"),
            },
        }
    }
}
