//! Kinds, the types of types. `Int` has the kind `Type`, `Vec` has `Nat -> Type -> Type`, and `Fix` has
//! `(Type -> Type) -> Type`.

use std::sync::Arc;

use graded_grades::Ring;
use graded_syntax::descend;
use smol_str::SmolStr;

use crate::GlobalName;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The kind of the types that values have.
    Type,
    Arrow(Arc<Arrow>),
    /// The kind of an index that is a grade, most often of `Nat`. `Any` admits a grade of every ring.
    Grade(Arc<Ring>),
    /// A data type, whose constructors serve as indices.
    Data(Arc<GlobalName>),
    /// The `k` of `data Proxy (a : k)`, which admits every kind.
    Variable(Arc<SmolStr>),
    /// The kind of a semiring or of a kind, as in Granule's `data B (s : Semiring) (r : s)`. Such an
    /// argument says nothing that the later ones do not, so lowering leaves it out.
    Sort,
    /// A kind that is not known, usually because the type's declaration has an error. It fits any
    /// kind, so that the error is not repeated at each use.
    Unknown,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Arrow {
    from: Kind,
    to: Kind,
}

/// A type may have thousands of parameters, and a plain recursive drop could overflow the stack.
impl Drop for Arrow {
    fn drop(&mut self) {
        let rest = std::mem::replace(&mut self.to, Kind::Type);
        descend(|| drop(rest));
    }
}

impl Kind {
    pub fn nat() -> Kind {
        Kind::Grade(Ring::nat().into())
    }

    pub fn arrow(from: Kind, to: Kind) -> Kind {
        Kind::Arrow(Arc::new(Arrow { from, to }))
    }

    /// The kind that takes types of these kinds, in order, and gives a `Type`.
    pub fn taking(parameters: impl DoubleEndedIterator<Item = Kind>) -> Kind {
        parameters.rfold(Kind::Type, |to, from| Kind::arrow(from, to))
    }

    /// `Type`, `Type -> Type`, and so on.
    pub fn of_arity(arity: u8) -> Kind {
        Kind::taking(std::iter::repeat_n(Kind::Type, arity.into()))
    }

    /// The kinds of the first argument and of the result, if it takes one.
    pub fn applied(&self) -> Option<(&Kind, &Kind)> {
        match self {
            Kind::Arrow(arrow) => Some((&arrow.from, &arrow.to)),
            Kind::Unknown => Some((self, self)),
            _ => None,
        }
    }

    fn tails(&self) -> impl Iterator<Item = &Kind> {
        std::iter::successors(Some(self), |own| {
            if let Kind::Arrow(arrow) = own { Some(&arrow.to) } else { None }
        })
    }

    /// The kinds of the arguments that it is known to take.
    pub fn parameters(&self) -> impl Iterator<Item = &Kind> {
        self.tails()
            .filter_map(|own| if let Kind::Arrow(arrow) = own { Some(&arrow.from) } else { None })
    }

    /// The kind right of the last arrow.
    pub fn result(&self) -> &Kind {
        self.tails().last().unwrap_or(self)
    }

    pub fn arity(&self) -> usize {
        self.parameters().count()
    }

    pub fn ring(&self) -> Option<&Ring> {
        if let Kind::Grade(ring) = self { Some(ring) } else { None }
    }

    /// Whether it is built from `Type` and arrows alone.
    pub fn is_simple(&self) -> bool {
        matches!(self.result(), Kind::Type | Kind::Unknown)
            && self.parameters().all(|own| descend(|| own.is_simple()))
    }

    pub(crate) fn without_sorts(&self) -> Kind {
        if !self.parameters().any(|own| *own == Kind::Sort) {
            return self.clone();
        }
        let kept: Vec<&Kind> = self.parameters().filter(|own| **own != Kind::Sort).collect();
        kept.into_iter().rfold(self.result().clone(), |to, from| Kind::arrow(from.clone(), to))
    }

    /// Whether a type of this kind may stand where one of the kind `wanted` belongs. The kernel asks
    /// this of every node of a type, and the answer is nearly always at the top.
    #[inline]
    pub fn fits(&self, wanted: &Kind) -> bool {
        matches!((self, wanted), (Kind::Type, Kind::Type)) || self.fits_otherwise(wanted)
    }

    #[cold]
    fn fits_otherwise(&self, wanted: &Kind) -> bool {
        match (self, wanted) {
            (Kind::Unknown, _) | (_, Kind::Unknown | Kind::Variable(_)) => true,
            (Kind::Arrow(a), Kind::Arrow(b)) => {
                descend(|| b.from.fits(&a.from) && a.to.fits(&b.to))
            }
            (Kind::Grade(own), Kind::Grade(other)) => other.serves(own),
            _ => self == wanted,
        }
    }

    /// The kind in source syntax, with `base` in place of `Type`.
    pub fn show(&self, base: &str) -> String {
        let parameter = |own: &Kind| match own {
            Kind::Arrow(_) => format!("({}) -> ", descend(|| own.show(base))),
            _ => format!("{} -> ", own.show(base)),
        };
        let result = match self.result() {
            Kind::Grade(ring) => ring.to_string(),
            Kind::Data(name) => name.to_string(),
            Kind::Variable(name) => name.to_string(),
            Kind::Sort => "Semiring".to_owned(),
            _ => base.to_owned(),
        };
        self.parameters().map(parameter).collect::<String>() + &result
    }
}
