//! Types of the source in which each arrow is marked with the choice of whether it keeps its box.

use graded_hir::types::data::Constructor;
use graded_hir::{Instances, Sort};
use std::ops::Index;

use graded_grades::{Assumptions, Grade, Relation, Ring, builtin, entails};
use graded_hir::types::data::{DataType, Head};
use graded_hir::{Family, Features, GlobalName, Signature, Type, TypeKind};
use graded_syntax::descend;
use la_arena::{Arena, Idx};
use smallvec::{SmallVec, smallvec};

use super::ArrowPlace;
use super::choices::{Choice, Choices};

/// The most type nodes to visit for one definition. Types share subterms, so as trees they can be
/// exponentially large.
const MAX_WORK: usize = 20_000_000;

/// Stands for the name of any operation.
static OPERATION: GlobalName = GlobalName::built_in("");

pub(super) type MarkedId = Idx<Marked>;
pub(super) type Parts = SmallVec<[MarkedId; 2]>;

pub(super) struct Marked {
    pub(super) ty: Type,
    /// [`Choice::KEPT`] unless this is an arrow that has an idiomatic form.
    pub(super) choice: Choice,
    /// The marked children of the type. Empty if it contains no arrow.
    pub(super) parts: Parts,
}

/// The type and grade arguments at one use of a signature or a data type.
#[derive(Clone, Copy)]
pub(super) struct MarkedInstances<'a> {
    pub(super) types: &'a [MarkedId],
    pub(super) grades: &'a [Grade],
}

/// The signature or the constructor whose arrows are being marked.
struct Declaration<'a> {
    name: &'a GlobalName,
    next: ArrowPlace,
    assumptions: &'a Assumptions,
    instances: Option<MarkedInstances<'a>>,
}

pub(super) struct MarkedTypes {
    family: Family,
    types: Arena<Marked>,
    pub(super) choices: Choices,
    work: usize,
}

/// Whether a grade equals 1. One that mentions a variable never counts, whatever the hypotheses.
pub(super) fn is_one(grade: &Grade, assumptions: &Assumptions) -> bool {
    *grade == Grade::ONE
        || (!grade.has_variable()
            && grade.is_flat()
            && entails(assumptions, grade, Relation::Equal, &Grade::ONE))
}

fn has_arrow(ty: &Type) -> bool {
    ty.features().intersects(Features::LINEAR_ARROW | Features::GRADED_ARROW)
}

impl Index<MarkedId> for MarkedTypes {
    type Output = Marked;

    fn index(&self, id: MarkedId) -> &Marked {
        &self.types[id]
    }
}

impl MarkedTypes {
    pub(super) fn new(family: Family) -> MarkedTypes {
        MarkedTypes { family, types: Arena::new(), choices: Choices::new(), work: 0 }
    }

    /// Whether [`MAX_WORK`] was exceeded. The marks are then incomplete and must not be used.
    pub(super) fn is_exhausted(&self) -> bool {
        self.work > MAX_WORK
    }

    fn spend(&mut self) -> bool {
        self.work += 1;
        !self.is_exhausted()
    }

    fn unmarked(&mut self, ty: Type) -> MarkedId {
        self.types.alloc(Marked { ty, choice: Choice::KEPT, parts: Parts::new() })
    }

    /// Whether this is `A %1 -> B` or `A [r] -o B`, the arrows whose idiomatic translation differs
    /// from the literal one.
    fn has_idiomatic_form(&self, ty: &Type, assumptions: &Assumptions) -> bool {
        let TypeKind::Function(from, mode, _) = ty.kind() else { return false };
        match mode.grade() {
            Some(grade) => is_one(grade, assumptions),
            None => matches!(from.kind(), TypeKind::Boxed(..)),
        }
    }

    /// Marks a type, with a new choice for each arrow that has an idiomatic form.
    pub(super) fn fresh(&mut self, ty: &Type, assumptions: &Assumptions) -> MarkedId {
        if !has_arrow(ty) || !self.spend() {
            return self.unmarked(ty.clone());
        }
        let is_open = self.has_idiomatic_form(ty, assumptions);
        let choice = if is_open { self.choices.fresh() } else { Choice::KEPT };
        let children = ty.kind().children();
        let parts = children.map(|part| descend(|| self.fresh(part, assumptions))).collect();
        self.types.alloc(Marked { ty: ty.clone(), choice, parts })
    }

    /// Marks a declared type at one instance. An arrow's form is fixed by its declaration, not by
    /// the instance. So `id : a -o a` still takes a box at `a := Int [2]`, and `a %r -> b` still
    /// takes one at `r := 1`.
    fn declared(&mut self, ty: &Type, declaration: &mut Declaration<'_>) -> MarkedId {
        if let (TypeKind::Variable(variable), Some(instances)) = (ty.kind(), declaration.instances)
        {
            return instances.types[variable.0 as usize];
        }
        if ty.is_computed() {
            return self.declared_case(ty, declaration.instances);
        }
        let mut choice = Choice::KEPT;
        if *declaration.name == OPERATION {
            if self.family == Family::Graded && matches!(ty.kind(), TypeKind::Function(..)) {
                choice = self.choices.fresh();
            }
        } else if self.has_idiomatic_form(ty, declaration.assumptions) {
            choice = self.choices.declared((declaration.name.clone(), declaration.next));
            declaration.next.index += 1;
        }
        self.spend();
        let children = ty.kind().children();
        let mut parts: Parts =
            children.map(|part| descend(|| self.declared(part, declaration))).collect();
        let mut instantiated = parts.iter().map(|part| self[*part].ty.clone());
        let ty = ty.map(
            |part| instantiated.next().unwrap_or_else(|| part.clone()),
            |grade| {
                declaration.instances.map_or(grade.clone(), |own| grade.instantiate(own.grades))
            },
        );
        drop(instantiated);
        if !has_arrow(&ty) {
            parts.clear();
        }
        self.types.alloc(Marked { ty, choice, parts })
    }

    /// A type-level `case`, or a function such as `Dual`, is literal throughout, as its instance may have any form.
    fn declared_case(&mut self, ty: &Type, instances: Option<MarkedInstances<'_>>) -> MarkedId {
        let Some(MarkedInstances { types, grades }) = instances else { return self.literal(ty) };
        let occurs = |index: &usize| {
            ty.any(&mut |own| matches!(own.kind(), TypeKind::Variable(own) if own.0 as usize == *index))
        };
        for own in (0..types.len()).filter(occurs).map(|index| &types[index]) {
            let literal = self.literal(&self[*own].ty.clone());
            self.relate(*own, literal, true);
        }
        let types = types.iter().map(|own| self[*own].ty.clone()).collect();
        self.literal(
            &ty.instantiate(&Instances { grades: grades.into(), ..Instances::of_types(types) }),
        )
    }

    /// The marked types of a judgement's assumptions, and the marked type of the signature itself.
    pub(super) fn of_signature(
        &mut self,
        signature: &Signature,
        instances: Option<MarkedInstances<'_>>,
    ) -> (Vec<MarkedId>, MarkedId) {
        let (name, next) = (&signature.name, ArrowPlace { constructor: 0, index: 0 });
        let mut declaration =
            Declaration { name, next, assumptions: &signature.scheme.grades, instances };
        let context = signature.context.iter().map(|own| self.declared(&own.ty, &mut declaration));
        (context.collect(), self.declared(&signature.scheme.ty, &mut declaration))
    }

    /// The operands and then the result of an operation. In the linear family it has the arrows in them as they are
    /// declared. From the graded family each has a choice, as an adaptor can supply its box.
    pub(super) fn of_operation(
        &mut self,
        scheme: &graded_hir::Scheme,
        instances: MarkedInstances<'_>,
    ) -> Vec<MarkedId> {
        let (name, next) = (&OPERATION, ArrowPlace { constructor: 0, index: 0 });
        let mut declaration =
            Declaration { name, next, assumptions: &scheme.grades, instances: Some(instances) };
        scheme
            .arguments()
            .chain([scheme.result()])
            .map(|own| self.declared(own, &mut declaration))
            .collect()
    }

    /// The choice of each arrow of a declared type, in preorder. `id` is an instance of that type.
    pub(super) fn choices_of(&self, declared: &Type, id: MarkedId, found: &mut Vec<Choice>) {
        found.extend(matches!(declared.kind(), TypeKind::Function(..)).then_some(self[id].choice));
        declared
            .kind()
            .children()
            .zip(&self[id].parts)
            .for_each(|(own, id)| descend(|| self.choices_of(own, *id, found)));
    }

    /// The fields of a constructor, at these instances or else as declared.
    pub(super) fn of_fields(
        &mut self,
        data: &DataType,
        constructor: usize,
        instances: Option<MarkedInstances<'_>>,
    ) -> Parts {
        // A data type whose grades are all numerals is usable in every ring, and must have one form
        // in all of them. So whether a grade is 1 is decided over `Any`.
        let any = Ring::Base(builtin::any());
        let fields = Vec::from_iter(data.variants[constructor].fields().cloned());
        let is_general = !fields.iter().any(has_arrow) || data.serves(&any);
        let mut declaration = Declaration {
            name: &data.name,
            next: ArrowPlace { constructor: constructor as u32, index: 0 },
            assumptions: &Assumptions::none(if is_general { any } else { data.ring.clone() }),
            instances,
        };
        fields.iter().map(|field| self.declared(field, &mut declaration)).collect()
    }

    /// Marks a type in which every arrow keeps its box. A type takes this form where a refinement or a
    /// quantifier puts it in the place of a variable, as nothing there can be adapted.
    pub(super) fn literal(&mut self, ty: &Type) -> MarkedId {
        if !has_arrow(ty) || !self.spend() {
            return self.unmarked(ty.clone());
        }
        let parts = ty.kind().children().map(|part| descend(|| self.literal(part))).collect();
        self.types.alloc(Marked { ty: ty.clone(), choice: Choice::KEPT, parts })
    }

    /// Marks `ty`, which a substitution made from the type of `general`. What they share keeps its marks.
    pub(super) fn instance(&mut self, general: MarkedId, ty: &Type) -> MarkedId {
        if self[general].ty == *ty {
            return general;
        }
        if self[general].parts.is_empty() || self[general].ty.is_computed() || !self.spend() {
            let (literal, stated) = (self.literal(&self[general].ty.clone()), self.literal(ty));
            self.relate(general, literal, true);
            return stated;
        }
        let (choice, parts) = (self[general].choice, self[general].parts.clone());
        let parts = parts
            .into_iter()
            .zip(ty.kind().children())
            .map(|(own, ty)| descend(|| self.instance(own, ty)))
            .collect();
        self.types.alloc(Marked { ty: ty.clone(), choice, parts })
    }

    /// The marked type variables of a constructor's scheme, in a value of type `id`. `types` are those
    /// variables' instances.
    pub(super) fn variables_of(
        &mut self,
        constructor: &Constructor,
        id: MarkedId,
        types: &[Type],
    ) -> Vec<MarkedId> {
        let (variant, arguments) = (constructor.variant(), self.arguments(id));
        // An argument that the constructor fixes is declared literally, and a variable in it is literal too.
        if variant.fixes_types() {
            let literal = self.literal(&self[id].ty.clone());
            self.relate(id, literal, true);
        }
        let places =
            variant.scheme.binders().enumerate().filter(|(_, (sort, _))| *sort == Sort::Type);
        let variable = |(place, (_, index)): (usize, (Sort, usize))| match variant
            .sources
            .as_ref()
            .map_or(Some(place), |own| own[place])
        {
            Some(source) => arguments[source],
            None => self.literal(&types[index]),
        };
        places.map(variable).collect()
    }

    /// The marked children of a type, in the order of [`TypeKind::children`].
    pub(super) fn parts(&mut self, id: MarkedId) -> Parts {
        let Marked { ty, parts, .. } = &self[id];
        if !parts.is_empty() {
            return parts.clone();
        }
        ty.clone().kind().children().map(|part| self.unmarked(part.clone())).collect()
    }

    /// The arguments of a data type.
    pub(super) fn arguments(&mut self, mut id: MarkedId) -> Vec<MarkedId> {
        let mut arguments = Vec::new();
        while matches!(self[id].ty.kind(), TypeKind::Applied(..)) {
            let parts = self.parts(id);
            arguments.push(parts[1]);
            id = parts[0];
        }
        arguments.reverse();
        arguments
    }

    /// The types of the fields of a value of type `id` that is built with `head`.
    /// `given` has the instances of a constructor's scheme, or the witness of a `pack`.
    pub(super) fn parts_under(&mut self, head: &Head, id: MarkedId, given: &Instances) -> Parts {
        match head {
            Head::Inject(side) => smallvec![self.parts(id)[side.pick(0, 1)]],
            Head::Data(constructor) => {
                let types = self.variables_of(constructor, id, &given.types);
                self.of_fields(
                    &constructor.data,
                    constructor.index,
                    Some(MarkedInstances { types: &types, grades: &given.grades }),
                )
            }
            Head::Packed => smallvec![self.opened(id, &given.types[0])],
            _ => self.parts(id),
        }
    }

    /// The body of a quantified type, at this argument.
    pub(super) fn opened(&mut self, quantified: MarkedId, argument: &Type) -> MarkedId {
        let body = self.parts(quantified)[0];
        self.instance(body, &self[body].ty.open(argument))
    }

    /// Marks `ty`, the result type of a push, with the marks of its operand `boxed`: `(A * B) [r]`
    /// gives `A [r] * B [r]` with the same `A` and `B`.
    pub(super) fn pushed(&mut self, boxed: MarkedId, ty: &Type) -> MarkedId {
        let content = self.parts(boxed)[0];
        let in_box = |(part, ty): (MarkedId, &Type)| Marked {
            ty: ty.clone(),
            choice: Choice::KEPT,
            parts: smallvec![part],
        };
        let boxes: Vec<Marked> =
            self.parts(content).into_iter().zip(ty.kind().children()).map(in_box).collect();
        let parts = boxes.into_iter().map(|own| self.types.alloc(own)).collect();
        self.types.alloc(Marked { ty: ty.clone(), choice: Choice::KEPT, parts })
    }

    /// Records that a value of type `from` is used where `to` is expected. An adaptor bridges most
    /// differences of form, with two exceptions. It cannot put a linear argument into a box, so
    /// with a linear target, `to` keeps its box if `from` does. And it cannot reach inside a data
    /// type, so type arguments must agree.
    pub(super) fn flow(&mut self, from: MarkedId, to: MarkedId) {
        self.relate(from, to, false);
    }

    fn relate(&mut self, from: MarkedId, to: MarkedId, must_agree: bool) {
        if from == to || !self.spend() {
            return;
        }
        let (found, expected) = (self[from].choice, self[to].choice);
        if must_agree || self.family == Family::Graded {
            self.choices.imply(found, expected);
        }
        if must_agree {
            self.choices.imply(expected, found);
        }
        let is_function = matches!(self[from].ty.kind(), TypeKind::Function(..));
        let must_agree = must_agree
            || matches!(self[from].ty.kind(), TypeKind::Applied(..) | TypeKind::Quantified(..));
        let parts = self[from].parts.clone().into_iter().zip(self[to].parts.clone());
        for (place, (from, to)) in parts.enumerate() {
            let (from, to) = if is_function && place == 0 { (to, from) } else { (from, to) };
            descend(|| self.relate(from, to, must_agree));
        }
    }
}
