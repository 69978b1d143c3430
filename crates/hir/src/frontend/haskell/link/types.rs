//! Types, schemes and data types of the core.

use std::sync::Arc;

use graded_grades::{Assumptions, Grade, Ring, VariableId, builtin};
use graded_syntax::ast::Quantifier;
use graded_syntax::descend;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::{Content, Linked, Linker, Origin, Variable};
use crate::core::{Term, TermId};
use crate::frontend::haskell::entities::{self, Data};
use crate::frontend::haskell::types::{Binder, Kind, Ty, TyCon, Types};
use crate::types::data::{BOOL, DataType, Variant};
use crate::types::resources::effect::Effect;
use crate::types::resources::{ACTION, IO_LABELS, built};
use crate::types::{primitive, scheme::taking};
use crate::{
    GlobalName, Instances, Mode, Role, Scheme, Signature, Sort, Space, Type, TypeKind,
    TypeParameter, TypeVariable,
};

fn ring() -> Ring {
    Ring::Base(builtin::linearity())
}

pub(super) fn input_and_output() -> Type {
    Effect::of_labels(&IO_LABELS).ty()
}

/// The order of a constructor's variables in the core: that of its result's arguments, if they are just those.
pub(super) fn core_order(variant: &entities::Variant) -> SmallVec<[usize; 4]> {
    let (sources, mut order) = (&variant.sources, SmallVec::from_iter(0..variant.binders.len()));
    if !sources.contains(&None) {
        order.sort_by_key(|own| sources[*own]);
    }
    order
}

impl Linker<'_> {
    /// New variables, as indices and as types.
    pub(super) fn new_variables(&mut self, binders: &[Binder]) -> (SmallVec<[u32; 4]>, Types) {
        let start = self.variables.len() as u32;
        self.variables
            .extend(binders.iter().map(|own| Variable { binder: own.clone(), core: None }));
        let all = start..self.variables.len() as u32;
        (all.clone().collect(), all.map(Ty::Rigid).collect())
    }

    /// Makes these variables stand for those of a scheme that has them in this order.
    pub(super) fn map_to_scheme(&mut self, variables: &[u32]) {
        let (mut types, mut grades) = (0.., 0..);
        for own in variables {
            let Variable { binder, core } = &mut self.variables[*own as usize];
            *core = match binder.kind {
                Kind::Multiplicity => {
                    grades.next().map(|own| Type::index(Grade::Variable(VariableId(own)), &ring()))
                }
                _ => types.next().map(|own| TypeKind::Variable(TypeVariable(own)).into()),
            };
        }
    }

    /// Adds a variable that the body binds.
    pub(super) fn bind_in_core(&mut self, variable: u32) -> crate::Rigid {
        let parameter = self.parameter(&self.variables[variable as usize].binder.clone());
        let rigid = self.frame().core.add_variable(&parameter);
        self.variables[variable as usize].core = Some(rigid.as_type(&parameter.kind));
        rigid
    }

    fn type_name(&mut self, name: &GlobalName) -> GlobalName {
        self.names.of(Space::Type, name, self.scope.here.module)
    }

    fn kind(&mut self, kind: &Kind) -> crate::Kind {
        match kind {
            Kind::Type | Kind::Constraint | Kind::Meta(_) => crate::Kind::Type,
            Kind::Multiplicity => crate::Kind::Grade(ring().into()),
            Kind::Data(name) if name.module == self.scope.world.base() && name.text == BOOL => {
                crate::Kind::Data(GlobalName::built_in(BOOL).into())
            }
            Kind::Data(name) => crate::Kind::Data(self.type_name(name).into()),
            Kind::Arrow(parts) => {
                descend(|| crate::Kind::arrow(self.kind(&parts[0]), self.kind(&parts[1])))
            }
        }
    }

    fn parameter(&mut self, binder: &Binder) -> TypeParameter {
        TypeParameter { name: self.names.of_variable(&binder.name), kind: self.kind(&binder.kind) }
    }

    /// What stands for a type of this kind that nothing depends on.
    pub(super) fn arbitrary(&mut self, kind: &Kind) -> Ty {
        let promoted = |name: &GlobalName| {
            let variant = self
                .scope
                .of(name.module)
                .data
                .get(&name.text)?
                .variants
                .iter()
                .find(|own| own.fields.is_empty())?;
            Some(Ty::Con(
                TyCon {
                    name: GlobalName::new(name.module, &variant.name),
                    kind: kind.clone(),
                    has_assumed_kind: false,
                }
                .into(),
            ))
        };
        match kind {
            Kind::Multiplicity => return Ty::One,
            Kind::Data(name) if let Some(first) = promoted(name) => return first,
            _ if *kind == Kind::arrow(Kind::Type, Kind::Type) => {
                return self.scope.known_type("List");
            }
            Kind::Type => {}
            _ => self.refuse(&format!("a type of the kind `{kind}` that nothing decides")),
        }
        self.scope.known_type("Unit")
    }

    pub(super) fn grade(&mut self, multiplicity: &Ty) -> Grade {
        match multiplicity {
            Ty::Many => builtin::many(),
            Ty::Rigid(own) if let Some(ty) = &self.variables[*own as usize].core => {
                ty.kind().grade().map_or(Grade::ONE, |own| own.unsorted().clone())
            }
            Ty::One | Ty::Rigid(_) => Grade::ONE,
            _ => {
                self.refuse("a multiplicity that is bound inside a type");
                Grade::ONE
            }
        }
    }

    pub(super) fn mode(&mut self, multiplicity: &Ty) -> Mode {
        Mode::Graded(self.grade(multiplicity))
    }

    pub(super) fn ty(&mut self, ty: &Ty) -> Type {
        self.converted(ty, &mut Vec::new())
    }

    pub(super) fn is_of_the_base(&self, con: &TyCon, name: &str) -> bool {
        con.name.text == name
            && con.name.module == self.scope.world.base()
            && con.kind.result() == &Kind::Type
    }

    /// A type of the base that the core has built in.
    fn built_in(&self, con: &TyCon) -> Option<Type> {
        self.is_of_the_base(con, &con.name.text).then_some(())?;
        Some(match &*con.name.text {
            "Int" | "Integer" => primitive::named(primitive::INT),
            "Double" => primitive::named(primitive::FLOAT),
            "Char" => primitive::named(primitive::CHAR),
            "Text" => primitive::named(primitive::STRING),
            BOOL => primitive::named(BOOL),
            "Unit" => Type::unit(),
            _ => return None,
        })
    }

    fn constant(&mut self, con: &TyCon) -> Type {
        self.built_in(con).unwrap_or_else(|| {
            let (kind, module) = (self.kind(&con.kind), self.scope.here.module);
            let name = match kind.result() {
                crate::Kind::Data(owner) if owner.is(BOOL) => {
                    GlobalName::new(crate::ModuleId::BUILT_IN, &con.name.text)
                }
                crate::Kind::Data(_) => self.names.of(Space::Constructor, &con.name, module),
                _ => self.type_name(&con.name),
            };
            TypeKind::Base(name, kind).into()
        })
    }

    fn application(&mut self, [head, last]: &[Ty; 2], levels: &mut Vec<u32>) -> Type {
        match head {
            Ty::App(parts)
                if let [Ty::Con(con), first] = &**parts
                    && self.is_of_the_base(con, "Tuple2") =>
            {
                TypeKind::Product(self.converted(first, levels), self.converted(last, levels))
                    .into()
            }
            Ty::Con(con) if self.is_of_the_base(con, "Action") => {
                built(ACTION, [input_and_output(), self.converted(last, levels)])
            }
            _ => self.converted(head, levels).applied(self.converted(last, levels)),
        }
    }

    /// `levels` has, for each [`Ty::Bound`] from the last on, the number of quantifiers outside its own.
    fn converted(&mut self, ty: &Ty, levels: &mut Vec<u32>) -> Type {
        match ty {
            Ty::Con(con) if let Some(known) = self.conversions.constants.get(con) => known,
            Ty::Rigid(own) if let Some(core) = &self.variables[*own as usize].core => core.clone(),
            _ => descend(|| self.converted_anew(ty, levels)),
        }
    }

    fn converted_anew(&mut self, ty: &Ty, levels: &mut Vec<u32>) -> Type {
        match ty {
            Ty::One | Ty::Many => Type::index(self.grade(ty), &ring()),
            Ty::Meta(_) => unreachable!("metas were replaced"),
            Ty::Rigid(own) => {
                let ty = self.arbitrary(&self.variables[*own as usize].binder.kind.clone());
                self.ty(&ty)
            }
            Ty::Bound(index) => TypeKind::Bound(
                levels.len() as u32 - 1 - levels[levels.len() - 1 - *index as usize],
            )
            .into(),
            Ty::Con(con) if self.is_of_the_base(con, "Tuple2") => {
                self.refuse("the type of pairs without both of its parts");
                Type::unit()
            }
            Ty::Con(con) => {
                let converted = self.constant(con);
                self.conversions.constants.keep(con, converted)
            }
            Ty::App(parts) => self.application(parts, levels),
            Ty::Fun(parts) => Type::function(
                self.converted(&parts[1], levels),
                self.mode(&parts[0]),
                self.converted(&parts[2], levels),
            ),
            Ty::Forall(own) => {
                let outside = levels.len();
                levels.extend((outside..outside + own.binders.len()).rev().map(|own| own as u32));
                let body = self.converted(&taking_dictionaries(&own.context, &own.body), levels);
                levels.truncate(outside);
                own.binders.iter().rfold(body, |body, binder| {
                    if binder.kind == Kind::Multiplicity {
                        self.refuse("a multiplicity that is bound inside a type");
                    }
                    TypeKind::Quantified(Quantifier::Forall, self.parameter(binder).into(), body)
                        .into()
                })
            }
        }
    }

    /// A scheme over these variables. Each multiplicity that `is_nonzero` gets the hypothesis that it is.
    fn scheme(
        &mut self,
        variables: &[u32],
        is_nonzero: impl Fn(usize) -> bool,
        ty: impl FnOnce(&mut Self) -> Type,
    ) -> Scheme {
        self.map_to_scheme(variables);
        let (mut types, mut grades, mut order) = (
            Vec::<TypeParameter>::new(),
            Assumptions::none(ring()),
            Vec::with_capacity(variables.len()),
        );
        for (place, own) in variables.iter().enumerate() {
            let mut parameter = self.parameter(&self.variables[*own as usize].binder.clone());
            while types
                .iter()
                .map(|own| &own.name)
                .chain(grades.variables.iter().map(|own| &own.name))
                .any(|own| *own == parameter.name)
            {
                parameter.name = format!("{}'", parameter.name).into();
            }
            order.push(if parameter.kind.ring().is_some() { Sort::Grade } else { Sort::Type });
            if parameter.kind.ring().is_some() {
                grades.hypotheses.extend(is_nonzero(place).then_some((
                    Grade::ONE,
                    Grade::Variable(VariableId(grades.variables.len() as u32)),
                )));
                grades
                    .variables
                    .push(graded_grades::Variable { name: parameter.name, ring: ring() });
            } else {
                types.push(parameter);
            }
        }
        Scheme {
            types: if types.is_empty() { Arc::default() } else { types.into() },
            grades: grades.into(),
            order: order.into(),
            predicates: Box::default(),
            ty: ty(self),
        }
    }

    pub(super) fn signature_of(&mut self, name: SmolStr, scheme: &Ty) -> Arc<Signature> {
        let ((binders, context, body), outside) = (scheme.quantified(), self.variables.len());
        let (variables, rigids) = self.new_variables(binders);
        let scheme = self.scheme(
            &variables,
            |_| true,
            |this| this.ty(&taking_dictionaries(context, body).instantiated(&rigids)),
        );
        self.variables.truncate(outside);
        let name = GlobalName { text: name, module: self.scope.here.module };
        Signature {
            name,
            role: Role::Definition,
            scheme,
            context: Box::default(),
            blanks: None,
            is_pinned: false,
        }
        .into()
    }

    /// Where a unit is only checked, all that matters of what it uses is the type.
    pub(super) fn nameless_signature(&mut self, scheme: &Ty) -> Arc<Signature> {
        let Ty::Forall(original) = scheme else {
            return self.signature_of(SmolStr::default(), scheme);
        };
        self.conversions.signatures.get(original).unwrap_or_else(|| {
            let signature = self.signature_of(SmolStr::default(), scheme);
            self.conversions.signatures.keep(original, signature)
        })
    }

    pub(super) fn instances<'t>(
        &mut self,
        scheme: &Scheme,
        arguments: impl IntoIterator<Item = &'t Ty>,
    ) -> Instances {
        let (mut types, mut grades) = (Vec::with_capacity(scheme.types.len()), Vec::new());
        for (sort, argument) in scheme.order.iter().zip(arguments) {
            match sort {
                Sort::Type => types.push(self.ty(argument)),
                Sort::Grade => grades.push(self.grade(argument)),
            }
        }
        Instances { types: types.into(), grades: grades.into(), ring: None }
    }

    pub(super) fn global(&mut self, signature: Arc<Signature>, arguments: &[Ty]) -> TermId {
        let instances =
            (!arguments.is_empty()).then(|| self.instances(&signature.scheme, arguments).into());
        self.add(Term::Global(signature, instances))
    }

    pub(super) fn name_data(&mut self, data: &Data) {
        self.type_name(&data.con.name);
        for own in &data.variants {
            self.names.of(
                Space::Constructor,
                &GlobalName::new(data.con.name.module, &own.name),
                self.scope.here.module,
            );
        }
    }

    /// A dictionary that it holds, and a field that is not linear, are each in a box.
    fn variant(&mut self, module: crate::ModuleId, variant: &entities::Variant) -> Variant {
        let (outside, order, sources) =
            (self.variables.len(), core_order(variant), &variant.sources);
        let (variables, rigids) = self.new_variables(&variant.binders);
        let scheme = self.scheme(
            &Vec::from_iter(order.iter().map(|own| variables[*own])),
            |place| sources[order[place]].is_none(),
            |this| {
                let dictionaries = variant.context.iter().map(|own| (&Ty::Many, own));
                let fields = Vec::from_iter(
                    dictionaries
                        .chain(variant.fields.iter().map(|own| (&own.multiplicity, &own.ty)))
                        .map(|(multiplicity, ty)| {
                            let ty = this.ty(&ty.instantiated(&rigids));
                            if *multiplicity == Ty::One {
                                ty
                            } else {
                                Type::boxed(ty, this.grade(&multiplicity.instantiated(&rigids)))
                            }
                        }),
                );
                taking(fields.into_iter(), this.ty(&variant.result.instantiated(&rigids)))
            },
        );
        self.variables.truncate(outside);
        Variant::new(
            self.names
                .of(
                    Space::Constructor,
                    &GlobalName::new(module, &variant.name),
                    self.scope.here.module,
                )
                .text,
            scheme,
        )
    }

    pub(super) fn data_type(&mut self, data: &Data) -> Arc<DataType> {
        if let Some(known) = self.conversions.data_types.get(&data.con) {
            return known;
        }
        if self.is_of_the_base(&data.con, BOOL) {
            return DataType::bool();
        }
        let converted = DataType {
            name: self.type_name(&data.con.name),
            parameters: data.parameters.iter().map(|own| self.parameter(own)).collect(),
            ring: ring(),
            variants: data
                .variants
                .iter()
                .map(|own| self.variant(data.con.name.module, own))
                .collect(),
            is_synonym: false,
        };
        self.conversions.data_types.keep(&data.con, converted.into())
    }

    /// Adds each type that was named, and those that their fields name in turn.
    pub(super) fn define_data_types(&mut self) {
        let mut next = 0;
        while let Some(name) = self.names.types.get(next).cloned() {
            next += 1;
            let environment = self.scope.of(name.module);
            let of_class = || {
                environment
                    .classes
                    .get(&name.text)
                    .map(|own| super::dictionaries::as_data(own).into())
            };
            let Some(data) = environment.data.get(&name.text).cloned().or_else(of_class) else {
                continue;
            };
            let (origin, converted) = (Origin::Item(name.module, data.item), self.data_type(&data));
            self.note_obstacle(&origin);
            self.result.definitions.push(Linked {
                name: converted.name.text.clone(),
                origin,
                content: Content::Data(converted),
                is_primary: true,
                spans: Vec::new(),
            });
        }
    }
}

fn taking_dictionaries(context: &[Ty], body: &Ty) -> Ty {
    context.iter().rfold(body.clone(), |to, own| Ty::fun(Ty::Many, own.clone(), to))
}
