//! Linear to graded with no boxes, by encoding each box as its own eliminator. Translation 6.

use graded_grades::Grade;
use graded_hir::core::{Arms, Term, TermId};
use graded_hir::{Kind, Mode, Type, TypeKind, TypeParameter};
use smol_str::SmolStr;

use super::builder::{Builder, Rules, Types, once};

pub(crate) struct Church;

const RESULT: SmolStr = SmolStr::new_static("b");

/// `content %grade -> result`
fn consumer(content: Type, grade: &Grade, result: Type) -> Type {
    Type::function(content, Mode::Graded(grade.clone()), result)
}

impl Rules for Church {
    fn ty(types: &mut Types<Self>, ty: &Type) -> Type {
        match ty.kind() {
            // forall b. (T(A) %r -> b) %1 -> b
            TypeKind::Boxed(inner, grade) => {
                let result = Type::from(TypeKind::Bound(0));
                let body = once(consumer(types.of(inner), grade, result.clone()), result);
                Type::forall(&RESULT, Kind::Type, body)
            }
            _ => types.homomorphic(ty),
        }
    }

    fn term(builder: &mut Builder<'_, Self>, term: TermId) -> TermId {
        match &builder.source.terms[term] {
            // /\b -> \f -> f T(t)
            Term::Promote(inner, grade) => {
                let b =
                    builder.target.add_variable(&TypeParameter { name: RESULT, kind: Kind::Type });
                let ty = consumer(builder.type_of(*inner), grade, b.as_type(&Kind::Type));
                let f = builder.fresh("f", ty, Self::linear());
                let (function, inner) = (builder.variable(f), builder.term(*inner));
                let call = builder.add(Term::Apply(function, Mode::Graded(grade.clone()), inner));
                let body = builder.lambda(f, call);
                builder.add(Term::TypeLambda(b, body))
            }
            // T(t) @T(B) (\x -> T(u))
            unboxing
                if let Some((scrutinee, _, Arms::Boxed(x, body))) = unboxing.as_eliminator() =>
            {
                let (scrutinee, result) = (builder.term(scrutinee), builder.type_of(body));
                let opened = builder.add(Term::TypeApply(scrutinee, result));
                let body = builder.term(body);
                let then = builder.lambda(x, body);
                builder.apply(opened, then)
            }
            _ => builder.homomorphic(term),
        }
    }
}
