//! What a module declares, as other definitions see it.

use std::sync::Arc;

use smol_str::{SmolStr, format_smolstr};

use super::Unusable;
use super::types::{Binder, Kind, Ty, TyCon};
use crate::{GlobalName, ModuleId};

/// The place of an item among those of its module that are not signatures or equations.
pub type ItemIndex = u32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    pub name: GlobalName,
    pub meaning: Meaning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    Defined,
    Constructor(Con),
    Field(Arc<Data>),
    Method(Arc<Class>, usize),
    /// The name of its operation, and its type.
    Primitive(Arc<(SmolStr, Ty)>),
    /// With the type or the class that it belongs to, if any.
    Unusable(Unusable, Option<Arc<GlobalName>>),
}

impl Value {
    /// The `T` of the `T(..)` that lists it.
    pub fn owner(&self) -> Option<&GlobalName> {
        match &self.meaning {
            Meaning::Constructor(Con { data, .. }) | Meaning::Field(data) => Some(&data.con.name),
            Meaning::Method(class, _) => Some(&class.con.name),
            Meaning::Unusable(_, owner) => owner.as_deref(),
            Meaning::Defined | Meaning::Primitive(_) => None,
        }
    }
}

/// A name for a type or a class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeName {
    pub name: GlobalName,
    pub meaning: Result<TypeMeaning, Unusable>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeMeaning {
    Con(Arc<TyCon>),
    Synonym(Arc<Synonym>),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Synonym {
    pub parameters: usize,
    pub kind: Kind,
    /// The parameters are [`Ty::Bound`].
    pub body: Ty,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Data {
    pub con: Arc<TyCon>,
    pub item: ItemIndex,
    pub parameters: Vec<Binder>,
    pub variants: Vec<Variant>,
    pub is_newtype: bool,
}

/// Its types have its `binders` as [`Ty::Bound`].
#[derive(Debug, PartialEq, Eq)]
pub struct Variant {
    pub name: SmolStr,
    pub binders: Vec<Binder>,
    pub context: Vec<Ty>,
    pub fields: Vec<Field>,
    pub result: Ty,
    pub is_infix: bool,
    /// For each binder, the first argument of the result that is just that variable. One with none is existential.
    pub sources: Vec<Option<usize>>,
    /// Its type in an expression. A linear field takes its argument at any multiplicity, so `map Just` is well
    /// typed. Those multiplicities follow its `binders`.
    pub as_function: Ty,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Field {
    pub name: Option<SmolStr>,
    pub multiplicity: Ty,
    pub ty: Ty,
}

/// A constructor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Con {
    pub data: Arc<Data>,
    pub index: usize,
}

impl Con {
    pub fn variant(&self) -> &Variant {
        &self.data.variants[self.index]
    }
}

impl Variant {
    pub fn new(
        name: SmolStr,
        binders: Vec<Binder>,
        context: Vec<Ty>,
        fields: Vec<Field>,
        result: Ty,
    ) -> Variant {
        let source =
            |index: u32| result.arguments().iter().position(|own| **own == Ty::Bound(index));
        let (sources, mut all) = ((0..binders.len() as u32).map(source).collect(), binders.clone());
        let body = fields.iter().rfold(result.clone(), |to, own| {
            if own.multiplicity != Ty::One {
                return Ty::fun(own.multiplicity.clone(), own.ty.clone(), to);
            }
            all.push(Binder { name: "m".into(), kind: Kind::Multiplicity, is_inferred: true });
            Ty::fun(Ty::Bound(all.len() as u32 - 1), own.ty.clone(), to)
        });
        let as_function = Ty::forall(all, context.clone(), body);
        Variant { name, binders, context, fields, result, is_infix: false, sources, as_function }
    }

    pub fn scheme(&self) -> Ty {
        let body = self.fields.iter().rfold(self.result.clone(), |to, own| {
            Ty::fun(own.multiplicity.clone(), own.ty.clone(), to)
        });
        Ty::forall(self.binders.clone(), self.context.clone(), body)
    }

    /// Whether its result has each parameter of its type as a variable of its own.
    pub fn is_plain(&self, parameters: usize) -> bool {
        self.sources.iter().flatten().count() == parameters
    }

    pub fn place_of(&self, field: &str) -> Option<usize> {
        self.fields.iter().position(|own| own.name.as_deref() == Some(field))
    }
}

impl Data {
    /// The type of a field's selector. `None` if an existential variable would escape through it.
    pub fn selector(&self, field: &str) -> Option<Ty> {
        let (variant, place) =
            self.variants.iter().find_map(|own| Some((own, own.place_of(field)?)))?;
        let rigids = Vec::from_iter((0..variant.binders.len() as u32).map(Ty::Rigid));
        let [from, to] =
            [&variant.result, &variant.fields[place].ty].map(|own| own.instantiated(&rigids));
        let mut visible = Vec::new();
        from.note_rigids(&mut visible);
        let escapes =
            to.any(&mut |own| matches!(own, Ty::Rigid(rigid) if !visible.contains(rigid)));
        let variables = Vec::from_iter(
            visible.iter().map(|own| (*own, variant.binders[*own as usize].clone())),
        );
        (!escapes).then(|| Ty::generalised(&variables, &[], &Ty::fun(Ty::Many, from, to)))
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Class {
    pub con: Arc<TyCon>,
    pub item: ItemIndex,
    pub parameter: Binder,
    pub superclasses: Vec<Arc<TyCon>>,
    pub methods: Vec<Method>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Method {
    pub name: SmolStr,
    /// Its first binder is the class's parameter, and its first constraint is the class.
    pub scheme: Ty,
    pub has_default: bool,
}

impl Method {
    /// Its type in the dictionary for `subject`, which has no bound variables.
    pub fn at(&self, subject: &Ty) -> Ty {
        let (binders, context, body) = self.scheme.quantified();
        let arguments = Vec::from_iter(
            [subject.clone()].into_iter().chain((0..binders.len() as u32 - 1).map(Ty::Bound)),
        );
        let context = context[1..].iter().map(|own| own.instantiated(&arguments));
        Ty::forall(binders[1..].to_vec(), context.collect(), body.instantiated(&arguments))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub module: ModuleId,
    pub item: ItemIndex,
    /// Tells apart the instances that one item derives.
    pub class: Arc<TyCon>,
    pub binders: Vec<Binder>,
    pub context: Vec<Ty>,
    pub subject: Ty,
    pub unusable: Option<Unusable>,
}

impl Instance {
    /// Whether its context is smaller than its head, so that a search through it ends.
    pub(super) fn is_decreasing(&self) -> bool {
        let size = |ty: &Ty| (0..).find(|size| !ty.is_larger_than(*size));
        let is_on_a_variable = |own: &Ty| {
            matches!(own.as_constraint(), Some((_, Ty::Bound(_))))
                && !matches!(self.subject, Ty::Bound(_))
        };
        // A variable that it repeats could stand for a large type.
        let repeats_a_variable = |own: &Ty| {
            (0..self.binders.len() as u32)
                .map(Ty::Bound)
                .any(|variable| own.count(&variable) > self.subject.count(&variable))
        };
        self.context.iter().all(|own| {
            is_on_a_variable(own)
                || size(own) < size(&self.constraint()) && !repeats_a_variable(own)
        })
    }

    pub fn constraint(&self) -> Ty {
        Ty::Con(self.class.clone()).app(self.subject.clone())
    }

    /// The type of its definition of a method: that of the method, under the instance's context.
    pub fn scheme_of(&self, method: &Method) -> Ty {
        let rigids = Vec::from_iter((0..self.binders.len() as u32).map(Ty::Rigid));
        let context = Vec::from_iter(self.context.iter().map(|own| own.instantiated(&rigids)));
        let variables = Vec::from_iter((0..).zip(self.binders.iter().cloned()));
        Ty::generalised(&variables, &context, &method.at(&self.subject.instantiated(&rigids)))
    }

    /// The name of that definition among the units of its item.
    pub fn member(&self, method: &Method) -> SmolStr {
        format_smolstr!("{} {}", self.class.name, method.name)
    }
}
