//! Kinds, the types of types. `Int` has the kind `Type`, `List` has `Type -> Type`, and `Fix` has
//! `(Type -> Type) -> Type`.

use std::sync::Arc;

use graded_syntax::descend;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The kind of the types that values have.
    Type,
    Arrow(Arc<Arrow>),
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

impl Arrow {
    #[cold]
    #[inline(never)]
    fn fits(&self, other: &Arrow) -> bool {
        self.from.fits(&other.from) && descend(|| self.to.fits(&other.to))
    }
}

impl Kind {
    /// The kind that takes types of these kinds, in order, and gives a `Type`.
    pub fn taking(parameters: impl DoubleEndedIterator<Item = Kind>) -> Kind {
        parameters.rfold(Kind::Type, |to, from| Kind::Arrow(Arc::new(Arrow { from, to })))
    }

    /// `Type`, `Type -> Type`, and so on.
    pub fn of_arity(arity: u8) -> Kind {
        Kind::taking(std::iter::repeat_n(Kind::Type, arity.into()))
    }

    /// The kinds of the first argument and of the result. `None` for `Type`.
    pub fn applied(&self) -> Option<(&Kind, &Kind)> {
        match self {
            Kind::Type => None,
            Kind::Arrow(arrow) => Some((&arrow.from, &arrow.to)),
            Kind::Unknown => Some((self, self)),
        }
    }

    /// The kinds of the arguments that it is known to take.
    pub fn parameters(&self) -> impl Iterator<Item = &Kind> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let Kind::Arrow(arrow) = rest else { return None };
            rest = &arrow.to;
            Some(&arrow.from)
        })
    }

    pub fn arity(&self) -> usize {
        self.parameters().count()
    }

    /// The kernel asks this of every node of a type, and the answer is nearly always at the top.
    #[inline]
    pub fn fits(&self, other: &Kind) -> bool {
        match (self, other) {
            (Kind::Unknown, _) | (_, Kind::Unknown) | (Kind::Type, Kind::Type) => true,
            (Kind::Arrow(a), Kind::Arrow(b)) => a.fits(b),
            _ => false,
        }
    }

    /// The kind in source syntax, with `base` in place of `Type`.
    pub fn show(&self, base: &str) -> String {
        let parameter = |own: &Kind| match own {
            Kind::Arrow(_) => format!("({}) -> ", own.show(base)),
            _ => format!("{base} -> "),
        };
        self.parameters().map(parameter).collect::<String>() + base
    }
}
