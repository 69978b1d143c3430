//! Linear to graded, keeping the boxes: what was linear gets grade 1. Translations 3, 7 and 9, and
//! with [`KeepLinearity`] translation 4.

use graded_grades::{Grade, Ring, builtin};
use graded_hir::core::{Arms, LocalId, Term, TermId};
use graded_hir::{Mode, Type, TypeKind};
use graded_syntax::ast::Side;

use super::builder::{Builder, Rules, Types};

pub(crate) struct Direct;

impl Rules for Direct {
    fn ty(types: &mut Types<Self>, ty: &Type) -> Type {
        types.homomorphic(ty)
    }

    fn term(builder: &mut Builder<'_, Self>, term: TermId) -> TermId {
        direct(builder, term)
    }
}

/// The direct method over `R * Linearity`. What was linear gets `(1, 1)` and a grade `r` becomes
/// `(r, Many)`, so a linear variable stays distinct from one of grade 1.
pub(crate) struct KeepLinearity;

impl Rules for KeepLinearity {
    fn ty(types: &mut Types<Self>, ty: &Type) -> Type {
        types.homomorphic(ty)
    }

    fn term(builder: &mut Builder<'_, Self>, term: TermId) -> TermId {
        direct(builder, term)
    }

    fn ring(ring: &Ring) -> Ring {
        Ring::product(ring.clone(), Ring::Base(builtin::linearity()))
    }

    fn grade(grade: &Grade) -> Grade {
        Grade::pair(grade.clone(), builtin::many())
    }

    fn linear() -> Mode {
        Mode::Graded(Grade::pair(Grade::ONE, Grade::ONE))
    }
}

fn direct<R: Rules>(builder: &mut Builder<'_, R>, term: TermId) -> TermId {
    match builder.source.terms[term] {
        Term::Push(_, inner) => push(builder, inner),
        _ => builder.homomorphic(term),
    }
}

/// Expands a push, which the graded family lacks. `pushPair t` becomes
/// `let [x] = T(t) in let %r (y, z) = x in ([y], [z])`, where `r` is the box's grade.
fn push<R: Rules>(builder: &mut Builder<'_, R>, inner: TermId) -> TermId {
    let TypeKind::Boxed(content, grade) = builder.type_of(inner).kind().clone() else {
        unreachable!("the kernel checked that a box is pushed")
    };
    let mode = Mode::Graded(grade.clone());
    let boxed = builder.term(inner);
    let x = builder.fresh("x", content.clone(), mode.clone());
    let mut part = |hint: &'static str, ty: &Type| -> (LocalId, TermId) {
        let local = builder.fresh(hint, ty.clone(), mode.clone());
        let variable = builder.variable(local);
        (local, builder.add(Term::Promote(variable, grade.clone())))
    };
    let arms = match content.kind() {
        TypeKind::Product(left, right) => {
            let ((y, left), (z, right)) = (part("y", left), part("z", right));
            Arms::Pair([y, z], builder.add(Term::Pair(left, right)))
        }
        TypeKind::Sum(left, right) => {
            let arms =
                [(Side::Left, part("y", left), right), (Side::Right, part("z", right), left)];
            let arms = arms.map(|(side, (local, boxed), other)| {
                let other = Type::boxed(other.clone(), grade.clone());
                (local, builder.add(Term::Inject(side, boxed, other)))
            });
            Arms::Sum(arms)
        }
        _ => Arms::Unit(builder.add(Term::Unit)),
    };
    let scrutinee = builder.variable(x);
    let body = builder.eliminate(scrutinee, mode, arms);
    builder.unbox(x, boxed, body)
}
