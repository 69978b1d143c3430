//! Permissions: the `p` of `& p A`. `Star` is ownership, `1` lets a borrower write, and a smaller fraction lets
//! it only read. A sum is kept in a normal form, so equal permissions are the same type.

use graded_grades::Rational;
use graded_syntax::descend;
use smol_str::format_smolstr;

use super::{FRACTION, built, kind};
use crate::{GlobalName, ModuleId, Type, TypeKind};

pub const STAR: &str = "Star";
pub(super) const PLUS: &str = "permission plus";
/// Its first argument is a number.
pub(super) const TIMES: &str = "permission times";

/// A sum of terms. Each is a number, or a number times a variable.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Permission(pub Vec<(Rational, Option<Type>)>);

fn number(value: &Rational) -> Type {
    TypeKind::Base(GlobalName::new(ModuleId::BUILT_IN, &format_smolstr!("{value}")), kind(FRACTION))
        .into()
}

fn as_number(ty: &Type) -> Option<Rational> {
    let TypeKind::Base(name, kind) = ty.kind() else { return None };
    kind.is(FRACTION).then(|| name.text.parse().ok())?
}

pub(crate) fn is_computed(ty: &Type) -> bool {
    [PLUS, TIMES].iter().any(|name| ty.arguments_of::<2>(name).is_some())
}

pub(crate) fn reduced(ty: &Type) -> Option<Type> {
    is_computed(ty).then(|| Permission::of(ty).ty())
}

impl Permission {
    pub fn of(ty: &Type) -> Permission {
        descend(|| match (ty.arguments_of(PLUS), ty.arguments_of(TIMES), as_number(ty)) {
            (Some([left, right]), ..) => Permission::of(left).plus(Permission::of(right)),
            (_, Some([factor, own]), _) if let Some(factor) = as_number(factor) => {
                Permission::of(own).times(&factor)
            }
            (.., Some(value)) => Permission(vec![(value, None)]),
            _ => Permission(vec![(Rational::ONE, Some(ty.clone()))]),
        })
    }

    pub fn as_number(&self) -> Option<&Rational> {
        if let [(value, None)] = &self.0[..] { Some(value) } else { None }
    }

    pub fn plus(mut self, other: Permission) -> Permission {
        for (factor, variable) in other.0 {
            match self.0.iter_mut().find(|(_, own)| *own == variable) {
                Some((own, _)) => *own += factor,
                None => self.0.push((factor, variable)),
            }
        }
        self.0.sort_by_key(|(_, own)| match own.as_ref().map(Type::kind) {
            Some(TypeKind::Variable(own)) => (0, own.0),
            Some(TypeKind::Bound(index)) => (1, *index),
            Some(TypeKind::Meta(own)) => (2, own.0),
            Some(_) => (3, 0),
            None => (4, 0),
        });
        self
    }

    pub fn times(mut self, factor: &Rational) -> Permission {
        self.0.iter_mut().for_each(|(own, _)| *own *= factor);
        self
    }

    pub fn ty(&self) -> Type {
        let term = |(factor, variable): &(Rational, Option<Type>)| match variable {
            Some(own) if *factor == Rational::ONE => own.clone(),
            Some(own) => built(TIMES, [number(factor), own.clone()]),
            None => number(factor),
        };
        self.0
            .iter()
            .map(term)
            .reduce(|a, b| built(PLUS, [a, b]))
            .unwrap_or_else(|| number(&Rational::ZERO))
    }
}
