//! Reads off the type of each subterm of a core. It checks nothing: that is the kernel's job.

use graded_grades::Grade;
use graded_syntax::descend;
use la_arena::ArenaMap;
use smallvec::SmallVec;

use super::{Core, Term, TermId};
use crate::{Refinement, Type, TypeKind};

pub type TermTypes = ArenaMap<TermId, Type>;

pub fn term_types(core: &Core) -> TermTypes {
    let mut types = TermTypes::with_capacity(core.terms.len());
    for root in core.roots() {
        record(core, root, &mut Refinement::default(), &mut types);
    }
    types
}

fn record(core: &Core, id: TermId, refinement: &mut Refinement, types: &mut TermTypes) -> Type {
    let term = &core.terms[id];
    let mut parts: SmallVec<[Type; 3]> = SmallVec::new();
    for (place, (_, child)) in term.children().into_iter().enumerate() {
        let outer = refinement.mark();
        if let Term::Case(case) = term
            && case.result.is_some()
            && let Some(clause) = place.checked_sub(case.scrutinees.len())
        {
            case.clauses[clause].open(&parts[..case.scrutinees.len()], refinement);
        }
        parts.push(descend(|| record(core, child, refinement, types)));
        refinement.undo(outer);
    }
    let last_child = |ty: &Type| ty.kind().children().last().unwrap_or(ty).clone();
    let ty = match term {
        Term::Local(local) => core.locals[*local].ty.clone(),
        Term::Global(signature, None) => signature.scheme.ty.clone(),
        Term::Global(signature, Some(instances)) => signature.scheme.ty.instantiate(instances),
        Term::Lambda(local, _) => {
            let bound = &core.locals[*local];
            Type::function(bound.ty.clone(), bound.mode.clone(), parts[0].clone())
        }
        Term::Apply(..) => last_child(&parts[0]),
        Term::TypeLambda(variable, _) => parts[0].generalise(core.parameter(*variable), *variable),
        Term::TypeApply(_, argument) => last_child(&parts[0]).open(argument),
        Term::Promote(_, grade) => Type::boxed(parts[0].clone(), grade.clone()),

        Term::Unit => Type::unit(),
        Term::Constant(constant) => constant.ty(),
        Term::Construct(construction) => {
            construction.constructor.result_type(&construction.instances)
        }
        Term::Operate(operation) => operation
            .primitive
            .scheme()
            .result()
            .instantiate(&operation.primitive.instances(&parts[0])),
        Term::Case(case) => {
            case.result.as_ref().unwrap_or_else(|| &parts[case.scrutinees.len()]).clone()
        }
        Term::Derive(own) => own.scheme.result().instantiate(&own.instances),
        Term::Pack(_, types) => types[1].clone(),
        Term::Pair(..) => TypeKind::Product(parts[0].clone(), parts[1].clone()).into(),
        Term::Inject(side, _, other) => {
            let (left, right) = side.pick((&parts[0], other), (other, &parts[0]));
            TypeKind::Sum(left.clone(), right.clone()).into()
        }
        Term::Push(..) => {
            let grade = parts[0].kind().grade().unwrap_or(&Grade::ONE);
            last_child(&parts[0]).map(|part| Type::boxed(part.clone(), grade.clone()), Grade::clone)
        }
    };
    let ty = if refinement.is_empty() { ty } else { refinement.apply(&ty) };
    types.insert(id, ty.clone());
    ty
}
