//! Shares the nodes of equal types. Most types that a program builds were built just before, so this saves
//! allocating and freeing them, and lets a comparison stop at equal pointers.
//!
//! Each thread remembers a fixed number of small types, and a new one takes the place of an old one. So no
//! lock is needed and the memory is bounded, but two equal types may still be different nodes.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use graded_grades::Grade;
use rustc_hash::FxHasher;

use crate::{Type, TypeKind};

const SLOTS: usize = 1 << 10;

thread_local! {
    static RECENT: RefCell<[Option<Type>; SLOTS]> = const { RefCell::new([const { None }; SLOTS]) };
}

/// `None` for a node that is not worth remembering.
#[inline]
fn slot(kind: &TypeKind) -> Option<usize> {
    let mut hasher = FxHasher::default();
    std::mem::discriminant(kind).hash(&mut hasher);
    match kind {
        TypeKind::Unit => {}
        TypeKind::Base(name, _) => name.hash(&mut hasher),
        TypeKind::Variable(own) => own.hash(&mut hasher),
        TypeKind::Meta(own) => own.hash(&mut hasher),
        TypeKind::Boxed(only, _) => only.address().hash(&mut hasher),
        TypeKind::Applied(a, b)
        | TypeKind::Function(a, _, b)
        | TypeKind::Product(a, b)
        | TypeKind::Sum(a, b) => (a.address(), b.address()).hash(&mut hasher),
        TypeKind::Bound(_) | TypeKind::Quantified(..) | TypeKind::Index(_) => return None,
    }
    match kind.grade() {
        Some(Grade::Compound(_)) if !kind.grade()?.is_a_leaf() => return None,
        None | Some(Grade::Compound(_)) => {}
        Some(plain) => plain.hash(&mut hasher),
    }
    Some(hasher.finish() as usize % SLOTS)
}

/// Equality, with the children compared by their addresses.
#[inline]
fn is_same(left: &TypeKind, right: &TypeKind) -> bool {
    use TypeKind::*;
    match (left, right) {
        (Function(a, m, b), Function(c, n, d)) => a.is(c) && b.is(d) && m == n,
        (Applied(a, b), Applied(c, d))
        | (Product(a, b), Product(c, d))
        | (Sum(a, b), Sum(c, d)) => a.is(c) && b.is(d),
        (Boxed(a, r), Boxed(b, s)) => a.is(b) && r == s,
        _ => left == right,
    }
}

impl From<TypeKind> for Type {
    fn from(kind: TypeKind) -> Type {
        let Some(slot) = slot(&kind) else { return Type::distinct(kind) };
        RECENT.with_borrow_mut(|recent| match &mut recent[slot] {
            Some(known) if is_same(known.kind(), &kind) => known.clone(),
            place => {
                let new = Type::distinct(kind);
                if new.is_small() {
                    *place = Some(new.clone());
                }
                new
            }
        })
    }
}
