//! Collects the data types whose declarations inference may need. A type holds only a name, and inference
//! has no scope to ask. Every type that it meets is built from those that the body mentions.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Scope;
use crate::body::{Body, Expr};
use crate::types::data::{DataType, Head};
use crate::types::derived::Subject;
use crate::{Features, Signature, Type, TypeKind};

fn of_signature(signature: &Signature) -> impl Iterator<Item = &Type> {
    let claimed = signature.scheme.traits().map(|(_, ty)| ty);
    signature.context.iter().map(|own| &own.ty).chain([&signature.scheme.ty]).chain(claimed)
}

/// Whether a value may pass from one semiring into another, which only plain data may do freely.
fn may_mix(body: &Body) -> bool {
    let is_mixed = |ty: &Type| ty.features().contains(Features::MIXED);
    let is_foreign = |used: &Signature| {
        is_mixed(&used.scheme.ty) || !used.serves(body.signature.ring(), body.language)
    };
    let mixes = |expr: &Expr| match expr {
        Expr::Global(used, _) => is_foreign(used),
        Expr::Construct(own, _) => is_mixed(&own.variant().scheme.ty),
        Expr::Annotated(_, ty) => is_mixed(ty),
        Expr::Promote(_, grade) => grade.as_ref().is_some_and(|own| own.sort().is_some()),
        Expr::Clauses(source) => source.clauses.iter().any(|clause| {
            let holds_mixed =
                |head: &Head| matches!(head, Head::Data(own) if is_mixed(&own.variant().scheme.ty));
            clause.annotations.iter().any(|(_, ty)| is_mixed(ty))
                || clause.patterns.iter().flatten().any(holds_mixed)
        }),
        _ => false,
    };
    body.language.has(Features::MIXED)
        && (of_signature(&body.signature).any(is_mixed) || body.exprs.values().any(mixes))
}

fn has_resources(body: &Body) -> bool {
    let mentions = |used: &Signature| used.scheme.ty.features().intersects(Features::RESOURCES);
    body.language.features().intersects(Features::RESOURCES)
        && (mentions(&body.signature)
            || body
                .exprs
                .values()
                .any(|own| matches!(own, Expr::Global(used, _) if mentions(used))))
}

/// Whether there are resources, semirings mix, a use of a definition has a `Dropable` to prove, or subtyping may have to reach
/// into a data type.
pub(super) fn may_be_needed(body: &Body) -> bool {
    if may_mix(body) || has_resources(body) {
        return true;
    } else if !body.language.has(Features::DERIVED) {
        return false;
    }
    let holds_a_box = |ty: &Type| {
        ty.features().contains(Features::BOXES) && ty.any(&mut |own| matches!(own.kind(), TypeKind::Applied(_, last) if matches!(last.kind(), TypeKind::Boxed(..))))
    };
    let is_coerced = |ty: &Type| body.language.policy().has_subtyping && holds_a_box(ty);
    is_coerced(&body.signature.scheme.ty)
        || body.exprs.values().any(|expr| match expr {
            Expr::Global(used, _) => {
                used.scheme.traits().next().is_some() || is_coerced(&used.scheme.ty)
            }
            Expr::Annotated(_, ty) => is_coerced(ty),
            _ => false,
        })
}

pub(super) fn data_types(body: &Body, scope: &dyn Scope) -> Vec<Arc<DataType>> {
    let mut pending: Vec<Type> = of_signature(&body.signature).cloned().collect();
    for expr in body.exprs.values() {
        match expr {
            Expr::Global(signature, given) => pending.extend(
                of_signature(signature).chain(given.iter().flat_map(|own| &own.types)).cloned(),
            ),
            Expr::Construct(constructor, _) => {
                pending.push(constructor.variant().scheme.ty.clone())
            }
            Expr::Lambda(_, Some(annotation), _) => pending.push(annotation.ty.clone()),
            Expr::Annotated(_, ty) | Expr::TypeApply(_, ty) => pending.push(ty.clone()),
            Expr::Derive(derived, _) if let Subject::Data(data) = &derived.subject => {
                pending.push(TypeKind::Base(data.name.clone(), data.kind()).into())
            }
            Expr::Derive(derived, _) if let Subject::Counted(both) = &derived.subject => pending
                .extend(
                    both.iter()
                        .map(|data| Type::from(TypeKind::Base(data.name.clone(), data.kind()))),
                ),
            Expr::Operate(primitive, _) if primitive.gives_bool() => {
                pending.push(crate::types::primitive::named(crate::types::data::BOOL))
            }
            Expr::Pack(_, types) => pending.extend_from_slice(&**types),
            Expr::Clauses(source) => {
                for clause in &source.clauses {
                    pending.extend(clause.annotations.iter().map(|(_, ty)| ty.clone()));
                    let constructors = clause.patterns.iter().filter_map(|own| {
                        if let Some(Head::Data(own)) = own { Some(own) } else { None }
                    });
                    pending.extend(constructors.map(|own| own.variant().scheme.ty.clone()));
                }
            }
            _ => {}
        }
    }
    data_types_in(pending, scope)
}

/// The data types that these types mention, and those in their fields.
pub fn data_types_in(mut pending: Vec<Type>, scope: &dyn Scope) -> Vec<Arc<DataType>> {
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(ty) = pending.pop() {
        pending.extend(ty.kind().children().cloned());
        if let TypeKind::Base(name, _) = ty.kind()
            && seen.insert(name.clone())
            && let Some(data) = scope.data_type(name)
        {
            pending.extend(data.variants.iter().map(|own| own.scheme.ty.clone()));
            found.push(data);
        }
    }
    found
}
