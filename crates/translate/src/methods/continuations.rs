//! Linear to graded with no boxes, by continuation passing. `T(A)` is `C(A) %1 -> K`, where the
//! answer type is the base type `K`. Translation 2.

use graded_hir::core::{Arms, Term, TermId};
use graded_hir::{Mode, Type, TypeKind};

use super::builder::{Builder, Rules, Types, once};

pub(crate) struct Continuations;

/// `C(A)`, the type of a continuation that takes an `A`. A type variable stands for such a type
/// already: `C(a)` is `a`, and the instance `a := A` becomes `a := C(A)`.
fn continuation(types: &mut Types<Continuations>, ty: &Type) -> Type {
    match ty.kind() {
        TypeKind::Variable(_) => ty.clone(),
        TypeKind::Function(from, _, to) => once(once(types.of(from), types.of(to)), Type::k()),
        TypeKind::Boxed(inner, grade) => {
            Type::function(types.of(inner), Mode::Graded(grade.clone()), Type::k())
        }
        _ => once(ty.clone(), Type::k()),
    }
}

impl Rules for Continuations {
    fn ty(types: &mut Types<Self>, ty: &Type) -> Type {
        once(continuation(types, ty), Type::k())
    }

    fn instance(types: &mut Types<Self>, ty: &Type) -> Type {
        continuation(types, ty)
    }

    fn term(builder: &mut Builder<'_, Self>, term: TermId) -> TermId {
        let ty = builder.source_type(term);
        let waiting = continuation(&mut builder.types, &ty);
        let continuation = builder.fresh("k", waiting, Self::linear());
        let k = builder.variable(continuation);
        let body = match &builder.source.terms[term] {
            // \k -> k (\x -> T(t))
            Term::Lambda(..) => {
                let function = builder.homomorphic(term);
                builder.apply(k, function)
            }
            // \k -> T(t) (\f -> f T(u) k)
            Term::Apply(function, _, argument) => {
                let ty = once(builder.type_of(*argument), builder.type_of(term));
                let f = builder.fresh("f", ty, Self::linear());
                let (function, argument) = (builder.term(*function), builder.term(*argument));
                let call = builder.variable(f);
                let call = builder.apply(call, argument);
                let call = builder.apply(call, k);
                let then = builder.lambda(f, call);
                builder.apply(function, then)
            }
            // \k -> k T(t)
            Term::Promote(inner, grade) => {
                let inner = builder.term(*inner);
                builder.add(Term::Apply(k, Mode::Graded(grade.clone()), inner))
            }
            // \k -> T(t) (\x -> T(u) k)
            unboxing
                if let Some((scrutinee, _, Arms::Boxed(x, body))) = unboxing.as_eliminator() =>
            {
                let (scrutinee, body) = (builder.term(scrutinee), builder.term(body));
                let body = builder.apply(body, k);
                let then = builder.lambda(x, body);
                builder.apply(scrutinee, then)
            }
            // \k -> k c
            Term::Constant(_) => {
                let constant = builder.homomorphic(term);
                builder.apply(k, constant)
            }
            // \k -> T(t) (\x -> T(u) (\y -> k (x + y)))
            operation @ Term::Operate(_) => {
                let mut operands = Vec::new();
                let plain = operation.map_children(|_, operand| {
                    let x = builder.fresh("x", builder.source_type(operand), Self::linear());
                    operands.push((x, builder.term(operand)));
                    builder.variable(x)
                });
                let result = builder.add(plain);
                let innermost = builder.apply(k, result);
                operands.into_iter().rev().fold(innermost, |rest, (x, operand)| {
                    let then = builder.lambda(x, rest);
                    builder.apply(operand, then)
                })
            }
            // \k -> x k
            _ => {
                let name = builder.homomorphic(term);
                builder.apply(name, k)
            }
        };
        builder.lambda(continuation, body)
    }
}
