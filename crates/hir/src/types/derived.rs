//! Operations that follow the structure of a type. Like a constructor, each has a scheme and uses its
//! operand once in both families.
//!
//! ```text
//! push @List       (List a) [r] -o List (a [r])        1 <= r, if there is a choice or a field to read
//! pull @List       List (a [r]) -o (List a) [r]
//! weaken @List     List (a [r]) -o List (a [s])        s <= r
//! copyShape @List  List a -o List Unit * List a
//! drop @A          A -o Unit                           A is droppable
//! move @A          A -o A [r]                          A is droppable
//! uncons @Maybe    String -o Maybe (Char * String)     and `unsnoc`, from the other end
//! use              A -o A [1 : Nat]
//! scale 2.5        DFloat [2.5] -o DFloat
//! ```
//!
//! A type is *droppable* if its values are plain data, with no function, box or opaque type inside.

use std::sync::Arc;

use graded_grades::{
    Assumptions, Base, Grade, Literal, Rational, Ring, Variable, VariableId, builtin,
};
use graded_syntax::ast::{PAIR, SUM};
use graded_syntax::descend;
use smol_str::format_smolstr;

use super::data::{Constructor, DataType};
use super::primitive::{self, CHAR, Constant, DFLOAT, STRING};
use super::resources::ARRAY;
use super::resources::operations::{self, Operation};
use super::traits::Trait;
use crate::{
    Family, Features, GlobalName, Kind, Mode, Predicate, Scheme, Sort, Type, TypeKind,
    TypeParameter, TypeVariable,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Push,
    Pull,
    Weaken,
    CopyShape,
    Drop,
    Move,
    Uncons,
    Unsnoc,
    Scale,
    Use,
    /// A primitive of an extension with resources.
    Built(Operation),
}

/// What a verb is derived for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    /// For `drop`, `move` and `use`, whose type is an instance of their scheme.
    Any,
    Unit,
    Pair,
    Sum,
    Data(Arc<DataType>),
    Factor(Constant),
    /// The `N` and the `Vec` of an operation that counts.
    Counted([Arc<DataType>; 2]),
    /// What `clone` copies.
    Shape(Type),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Derived {
    pub verb: Verb,
    pub subject: Subject,
}

impl Verb {
    pub const ALL: [Verb; 10] = [
        Verb::Push,
        Verb::Pull,
        Verb::Weaken,
        Verb::CopyShape,
        Verb::Drop,
        Verb::Move,
        Verb::Uncons,
        Verb::Unsnoc,
        Verb::Scale,
        Verb::Use,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Verb::Push => "push",
            Verb::Pull => "pull",
            Verb::Weaken => "weaken",
            Verb::CopyShape => "copyShape",
            Verb::Drop => "drop",
            Verb::Move => "move",
            Verb::Uncons => "uncons",
            Verb::Unsnoc => "unsnoc",
            Verb::Scale => "scale",
            Verb::Use => "use",
            Verb::Built(operation) => operation.name(),
        }
    }
}

pub fn find<'a>(data_types: &'a [Arc<DataType>], ty: &Type) -> Option<&'a Arc<DataType>> {
    let TypeKind::Base(name, _) = ty.spine().0.kind() else { return None };
    data_types.iter().find(|own| own.name == *name)
}

/// The part of a type that keeps it from being droppable, if there is one. The types that are `assumed`
/// count as droppable.
pub fn undroppable(
    ty: &Type,
    assumed: &dyn Fn(&Type) -> bool,
    data_types: &[Arc<DataType>],
) -> Option<Type> {
    fn search(
        ty: &Type,
        assumed: &dyn Fn(&Type) -> bool,
        data_types: &[Arc<DataType>],
        seen: &mut Vec<GlobalName>,
    ) -> Option<Type> {
        let parts = match ty.kind() {
            _ if assumed(ty) || ty.is_one_of(&primitive::TYPES) || ty.is_one_of(&[DFLOAT]) => {
                return None;
            }
            TypeKind::Unit | TypeKind::Index(_) => return None,
            // An array that is not unique is never written to.
            _ if ty.arguments_of::<1>(ARRAY).is_some() => return None,
            TypeKind::Product(..) | TypeKind::Sum(..) => ty.kind().children().cloned().collect(),
            _ => {
                let Some(data) = find(data_types, ty) else { return Some(ty.clone()) };
                if !seen.contains(&data.name) {
                    seen.push(data.name.clone());
                    for variant in &data.variants {
                        let types = variant
                            .scheme
                            .binders()
                            .enumerate()
                            .filter(|(_, (sort, _))| *sort == Sort::Type);
                        let given = Vec::from_iter(types.map(|(place, _)| {
                            variant.sources.as_ref().is_none_or(|own| own[place].is_some())
                        }));
                        let is_argument = |own: &Type| matches!(own.kind(), TypeKind::Variable(own) if given[own.0 as usize]);
                        if variant.fields().any(|own| {
                            descend(|| search(own, &is_argument, data_types, seen)).is_some()
                        }) {
                            return Some(ty.clone());
                        }
                    }
                }
                let arguments = ty.spine().1.into_iter().zip(&*data.parameters);
                arguments
                    .filter(|(_, own)| own.kind == Kind::Type)
                    .map(|(own, _)| own)
                    .collect::<Vec<_>>()
            }
        };
        parts.iter().find_map(|own| descend(|| search(own, assumed, data_types, seen)))
    }
    search(ty, assumed, data_types, &mut Vec::new())
}

/// What a walk over the values of a type meets on its way to the parameters.
#[derive(Default)]
struct Shape {
    has_choice: bool,
    has_several_fields: bool,
    /// The fields that hold no parameter.
    others: Vec<Type>,
    /// The data types that were entered, each with which of its arguments hold a parameter.
    seen: Vec<(GlobalName, Vec<bool>)>,
}

/// Stands for a parameter that an operation acts on.
pub fn target() -> Type {
    TypeKind::Base(GlobalName::built_in("_"), Kind::Type).into()
}

pub fn has_target(ty: &Type) -> bool {
    ty.any(&mut |own| own.is_one_of(&["_"]))
}

/// The types of a constructor's fields in a value of type `ty`. `None` if it has an existential type, or
/// fixes one.
pub fn fields_in(constructor: &Constructor, ty: &Type) -> Option<Vec<Type>> {
    let (variant, arguments) = (constructor.variant(), constructor.arguments_in(ty)?);
    let types = variant.scheme.binders().enumerate().filter(|(_, (sort, _))| *sort == Sort::Type);
    let types = types.map(|(place, _)| {
        Some(arguments[variant.sources.as_ref().map_or(Some(place), |own| own[place])?].clone())
    });
    let grades = vec![Grade::ZERO; variant.scheme.grades.variables.len()].into();
    let instances =
        crate::Instances { grades, ..crate::Instances::of_types(types.collect::<Option<_>>()?) };
    let fixes_target = variant.indices().iter().any(|(place, _)| has_target(&arguments[*place]));
    (!fixes_target).then(|| constructor.field_types(&instances).collect())
}

impl Shape {
    /// `None` if a parameter lies under something other than data.
    fn walk(&mut self, ty: &Type, data_types: &[Arc<DataType>]) -> Option<()> {
        let variants: Vec<Vec<Type>> = match ty.kind() {
            _ if *ty == target() => return Some(()),
            _ if !has_target(ty) => {
                self.others.extend((*ty != Type::unit()).then(|| ty.clone()));
                return Some(());
            }
            TypeKind::Product(a, b) => vec![vec![a.clone(), b.clone()]],
            TypeKind::Sum(a, b) => vec![vec![a.clone()], vec![b.clone()]],
            _ => {
                let (data, arguments) = (find(data_types, ty)?, ty.spine().1);
                let key = (data.name.clone(), arguments.iter().map(has_target).collect());
                if self.seen.contains(&key) {
                    let mut holding = arguments.iter().filter(|own| has_target(own));
                    return holding.try_for_each(|own| descend(|| self.walk(own, data_types)));
                }
                self.seen.push(key);
                (0..data.variants.len())
                    .map(|index| fields_in(&Constructor { data: data.clone(), index }, ty))
                    .collect::<Option<_>>()?
            }
        };
        self.has_choice |= variants.len() > 1;
        self.has_several_fields |= variants.iter().any(|own| own.len() > 1);
        variants.iter().flatten().try_for_each(|own| descend(|| self.walk(own, data_types)))
    }
}

impl Subject {
    /// How it is written after `@`, unless it is a data type.
    pub fn symbol(&self) -> &'static str {
        match self {
            Subject::Pair => PAIR,
            Subject::Sum => SUM,
            _ => "Unit",
        }
    }

    fn kinds(&self) -> Vec<Kind> {
        match self {
            Subject::Pair | Subject::Sum => vec![Kind::Type; 2],
            Subject::Data(data) => data.parameters.iter().map(|own| own.kind.clone()).collect(),
            _ => Vec::new(),
        }
    }

    fn applied(&self, arguments: Vec<Type>) -> Type {
        match self {
            Subject::Pair => TypeKind::Product(arguments[0].clone(), arguments[1].clone()).into(),
            Subject::Sum => TypeKind::Sum(arguments[0].clone(), arguments[1].clone()).into(),
            Subject::Data(data) => arguments
                .into_iter()
                .fold(TypeKind::Base(data.name.clone(), data.kind()).into(), Type::applied),
            _ => Type::unit(),
        }
    }
}

impl Derived {
    /// The same operation, for the translation of its data type.
    pub fn over(&self, mut translate: impl FnMut(&DataType) -> Arc<DataType>) -> Derived {
        match &self.subject {
            Subject::Data(data) => {
                Derived { verb: self.verb, subject: Subject::Data(translate(data)) }
            }
            Subject::Counted(both) => Derived {
                verb: self.verb,
                subject: Subject::Counted(both.each_ref().map(|own| translate(own))),
            },
            _ => self.clone(),
        }
    }

    /// The extensions that it needs.
    pub fn features(&self) -> Features {
        if let Verb::Built(operation) = self.verb {
            // Any of the extensions has `once`.
            return if operation == Operation::Once {
                Features::empty()
            } else {
                operation.feature()
            };
        }
        Features::DERIVED
            | if let Subject::Data(data) = &self.subject {
                data.features()
            } else {
                Features::empty()
            }
    }

    /// Whether it acts on the parameter with this index. `weaken` acts on the last type, and the others on all.
    fn acts_on(&self, kinds: &[Kind], place: usize) -> bool {
        kinds[place] == Kind::Type
            && (self.verb != Verb::Weaken || !kinds[place + 1..].contains(&Kind::Type))
    }

    /// The subject with [`target`] for each parameter that is acted on.
    pub fn outline(&self) -> Type {
        let kinds = self.subject.kinds();
        let argument = |place: usize| match &kinds[place] {
            _ if self.acts_on(&kinds, place) => target(),
            Kind::Grade(ring) => Type::index(Grade::ZERO, ring),
            other => TypeKind::Base(GlobalName::built_in("K"), other.clone()).into(),
        };
        self.subject.applied((0..kinds.len()).map(argument).collect())
    }

    /// Its grade variables are of `Any`, and those that its boxes have come first. The error completes
    /// "there is no such operation, as …".
    pub fn scheme(
        &self,
        data_types: &[Arc<DataType>],
        family: Family,
    ) -> Result<Scheme, &'static str> {
        if let Verb::Built(operation) = self.verb {
            let general = operation.scheme(family);
            return match (&self.subject, operation.is_counted()) {
                (Subject::Counted(data), true) => operations::counted(general, data)
                    .ok_or("`N` and `Vec` are not declared as usual"),
                (Subject::Shape(shape), _) if operation == Operation::Clone => {
                    Ok(operations::renaming(general, shape))
                }
                (Subject::Any, false) if operation != Operation::Clone => Ok(general.clone()),
                _ => Err("it is for another type"),
            };
        }
        let mut builder = Builder::default();
        let ty = match (self.verb, &self.subject) {
            (Verb::Drop | Verb::Move, _) => {
                let grade = (self.verb == Verb::Move).then(|| builder.grade("r", any()));
                let own = builder.ty(&Kind::Type);
                builder.predicates.push(Predicate::Holds(Trait::Droppable, own.clone()));
                [own.clone(), grade.map_or_else(Type::unit, |grade| Type::boxed(own, grade))]
            }
            (Verb::Use, _) => {
                let own = builder.ty(&Kind::Type);
                [own.clone(), Type::boxed(own, Grade::ONE.sorted(&Ring::nat()))]
            }
            (Verb::Scale, Subject::Factor(Constant::Float(factor))) => {
                let (rationals, digits): (Base, _) =
                    (builtin::sensitivity(), factor.abs().to_string());
                let exact = digits.split_once('.').map_or_else(
                    || digits.clone(),
                    |(whole, rest)| format!("{whole}{rest}/1{}", "0".repeat(rest.len())),
                );
                let element = exact
                    .parse::<Rational>()
                    .ok()
                    .and_then(|own| rationals.read(&Literal::Fraction(own)))
                    .ok_or("its factor is no number")?;
                let grade =
                    Grade::element(&rationals, element).sorted(&Ring::Base(rationals.clone()));
                [Type::boxed(primitive::named(DFLOAT), grade), primitive::named(DFLOAT)]
            }
            (Verb::Uncons | Verb::Unsnoc, Subject::Data(data)) if optional(data).is_some() => {
                let [first, second] =
                    if self.verb == Verb::Uncons { [CHAR, STRING] } else { [STRING, CHAR] }
                        .map(primitive::named);
                [
                    primitive::named(STRING),
                    self.subject.applied(vec![TypeKind::Product(first, second).into()]),
                ]
            }
            (Verb::Uncons | Verb::Unsnoc | Verb::Scale, _) => {
                return Err("it needs a type like `Maybe`");
            }
            _ => self.structural(&mut builder, data_types)?,
        };
        let [from, to] = ty;
        let grades =
            Assumptions { ring: any(), variables: builder.grades, hypotheses: builder.hypotheses };
        let (types, order, predicates) =
            (builder.types.into(), builder.order.into(), builder.predicates.into());
        Ok(Scheme {
            types,
            grades: grades.into(),
            order,
            predicates,
            ty: Type::function(from, Mode::Linear, to),
        })
    }

    fn structural(
        &self,
        builder: &mut Builder,
        data_types: &[Arc<DataType>],
    ) -> Result<[Type; 2], &'static str> {
        let (mut shape, kinds) = (Shape::default(), self.subject.kinds());
        shape.walk(&self.outline(), data_types).ok_or(
            "a parameter of the type lies under a function, a box, a quantifier or an index",
        )?;
        let is_copied = matches!(self.verb, Verb::Pull | Verb::CopyShape);
        if is_copied
            && shape.others.iter().any(|own| undroppable(own, &|_| false, data_types).is_some())
        {
            return Err("a field that holds no parameter would be copied, and is not plain data");
        }
        let r = if self.verb == Verb::CopyShape { Grade::ONE } else { builder.grade("r", any()) };
        let s = if self.verb == Verb::Weaken { builder.grade("s", any()) } else { Grade::ONE };
        let arguments = Vec::from_iter(kinds.iter().map(|own| builder.ty(own)));
        let with = |change: &dyn Fn(&Type) -> Type| {
            let argument = |(place, own): (usize, &Type)| {
                if self.acts_on(&kinds, place) { change(own) } else { own.clone() }
            };
            self.subject.applied(arguments.iter().enumerate().map(argument).collect())
        };
        let (whole, inside) = (with(&Type::clone), |grade: &Grade| {
            with(&|own| Type::boxed(own.clone(), grade.clone()))
        });
        Ok(match self.verb {
            Verb::Push => {
                builder.hypotheses.extend(
                    (shape.has_choice || !shape.others.is_empty()).then(|| (Grade::ONE, r.clone())),
                );
                builder
                    .predicates
                    .extend(shape.has_several_fields.then(|| Predicate::Pushable(r.clone())));
                [Type::boxed(whole, r.clone()), inside(&r)]
            }
            Verb::Pull => [inside(&r), Type::boxed(whole, r)],
            Verb::Weaken => {
                builder.hypotheses.push((s.clone(), r.clone()));
                [inside(&r), inside(&s)]
            }
            _ => [whole.clone(), TypeKind::Product(with(&|_| Type::unit()), whole).into()],
        })
    }
}

/// The constructors for nothing and for something, if a data type is like `Maybe`.
pub fn optional(data: &Arc<DataType>) -> Option<[Constructor; 2]> {
    let with = |fields: &[Type]| {
        let index = data
            .variants
            .iter()
            .position(|own| own.sources.is_none() && own.fields().eq(fields))?;
        Some(Constructor { data: data.clone(), index })
    };
    (data.parameters.len() == 1)
        .then(|| Some([with(&[])?, with(&[TypeKind::Variable(TypeVariable(0)).into()])?]))?
}

fn any() -> Ring {
    Ring::Base(builtin::any())
}

#[derive(Default)]
struct Builder {
    types: Vec<TypeParameter>,
    grades: Vec<Variable>,
    order: Vec<Sort>,
    hypotheses: Vec<(Grade, Grade)>,
    predicates: Vec<Predicate>,
}

impl Builder {
    fn grade(&mut self, name: &str, ring: Ring) -> Grade {
        self.order.push(Sort::Grade);
        self.grades.push(Variable { name: name.into(), ring });
        Grade::Variable(VariableId(self.grades.len() as u32 - 1))
    }

    fn ty(&mut self, kind: &Kind) -> Type {
        let name = format_smolstr!("a{}", self.order.len());
        if let Some(ring) = kind.ring() {
            return Type::index(self.grade(&name, ring.clone()), ring);
        }
        self.order.push(Sort::Type);
        self.types.push(TypeParameter { name, kind: kind.clone() });
        TypeKind::Variable(TypeVariable(self.types.len() as u32 - 1)).into()
    }
}
