//! Declarations of data types.

use std::borrow::Cow;
use std::sync::Arc;

use graded_grades::{Grade, Ring, VariableId};
use graded_syntax::ast::{self, Arrow, Declaration, Item, Parameter, Tree, TypeId, WordId};
use graded_syntax::granule::Feature;
use graded_syntax::{Code, Span};
use smol_str::SmolStr;

use super::shadowing::Shadowing;
use super::{Context, Lowered, Scope, WithBuiltIns, parameters};
use crate::types::data::{BOOL, DataType, Variant};
use crate::types::resources::{self, PROTOCOL};
use crate::types::scheme::taking;
use crate::{
    Features, GlobalName, Kind, Language, Part, Sort, Type, TypeKind, TypeParameter, TypeVariable,
};

/// A `data` item, or a synonym in the form of one, and whether it is a synonym.
fn declaration(tree: &Tree) -> Option<(Cow<'_, ast::Data>, bool)> {
    match &tree.item {
        Item::Data(data) => Some((Cow::Borrowed(data), false)),
        Item::Synonym(name, parameters, ty) => {
            let constructors = vec![ast::Variant::Listed(*name, [*ty].into())];
            Some((
                Cow::Owned(ast::Data {
                    name: *name,
                    parameters: parameters.to_vec(),
                    constructors,
                }),
                true,
            ))
        }
        _ => None,
    }
}

pub fn data_type(
    tree: &Tree,
    language: Language,
    ring: &Ring,
    scope: &dyn Scope,
) -> Lowered<Arc<DataType>> {
    let Some((data, is_synonym)) = declaration(tree) else { return Lowered::default() };
    let (data, nodes) = (&*data, &tree.nodes);
    let scope = &WithBuiltIns::new(scope, language);
    let scope = scope.scope();
    let mut context = Context::new(nodes, Part::Signature, language, ring, scope, None);
    let (name, span) = (&nodes[data.name], nodes.span(data.name));
    if is_synonym || context.require(Features::DATA, "data types", span).is_some() {
        let mut seen = Shadowing::default();
        data.parameters.iter().for_each(|own| context.distinct(own.name, &mut seen));
    }
    let mut parameters = context.data_parameters(data);
    parameters.retain(|own| own.kind != Kind::Sort);
    if parameters.iter().any(|own| !own.kind.is_simple()) {
        context.require(Features::INDEXED, "indexed types", span);
    }
    if !context.errors.is_empty() {
        return Lowered { value: None, errors: context.errors };
    }
    let name = GlobalName::of_type(scope.module(), name);
    let head = Type::from(TypeKind::Base(
        name.clone(),
        Kind::taking(parameters.iter().map(|own| own.kind.clone())),
    ));
    let field_kind = context.result_kind(&tree.item);
    let variants = data.constructors.iter().filter_map(|variant| match variant {
        ast::Variant::Listed(name, fields) => {
            context.listed(data, &head, *name, fields, &field_kind)
        }
        ast::Variant::Record(name, fields) => {
            let mut seen = Shadowing::default();
            fields.iter().for_each(|(label, _)| context.distinct(*label, &mut seen));
            let (labels, types): (Vec<_>, Vec<_>) =
                fields.iter().map(|(label, ty)| (nodes[*label].clone(), *ty)).unzip();
            Some(Variant {
                labels: labels.into(),
                ..context.listed(data, &head, *name, &types, &field_kind)?
            })
        }
        ast::Variant::Signed(signature) => context.signed(data, signature),
    });
    let mut data = Arc::new(DataType {
        name,
        parameters: parameters.into(),
        ring: ring.clone(),
        variants: variants.collect(),
        is_synonym,
    });
    if data.name.is(BOOL) && context.errors.is_empty() {
        context.check_bool(&data, span);
        data = DataType::bool();
    }
    Lowered { value: context.errors.is_empty().then_some(data), errors: context.errors }
}

/// The kind of a data type. It asks the scope for names only, and never for another kind. Its errors are
/// reported by [`data_type`].
pub fn data_kind(tree: &Tree, language: Language, ring: &Ring, scope: &dyn Scope) -> Option<Kind> {
    let (data, _) = declaration(tree)?;
    let scope = &WithBuiltIns::new(scope, language);
    let scope = scope.scope();
    let mut context = Context::new(&tree.nodes, Part::Signature, language, ring, scope, None);
    let parameters = context.data_parameters(&data).into_iter();
    let kind =
        parameters.rfold(context.result_kind(&tree.item), |to, from| Kind::arrow(from.kind, to));
    context.errors.is_empty().then_some(kind)
}

/// The kind of a constructor as an index: `S : Peano -> Peano`. `None` unless its type has no parameters,
/// and each field is a data type.
pub fn promoted_kind(tree: &Tree, constructor: &SmolStr, scope: &dyn Scope) -> Option<Kind> {
    let (Item::Data(data), nodes) = (&tree.item, &tree.nodes) else { return None };
    let fields = match data.constructors.iter().find(|own| nodes[own.name()] == *constructor)? {
        _ if !data.parameters.is_empty() => return None,
        ast::Variant::Listed(_, fields) => fields.clone(),
        ast::Variant::Record(_, fields) => fields.iter().map(|(_, own)| *own).collect(),
        ast::Variant::Signed(own) => {
            arrows(nodes, own.ty).0.into_iter().map(|(field, ..)| field).collect()
        }
    };
    let kind = |word: WordId| Some(Kind::Data(scope.type_name(&nodes[word])?.into()));
    fields.into_iter().try_rfold(kind(data.name)?, |to, from| match nodes[from] {
        ast::Type::Named(word) => Some(Kind::arrow(kind(word)?, to)),
        _ => None,
    })
}

/// Each argument of a function type with its arrow and that arrow's span, and then the result.
fn arrows(nodes: &ast::Nodes, mut result: TypeId) -> (Vec<(TypeId, Arrow, Span)>, TypeId) {
    let mut fields = Vec::new();
    while let ast::Type::Function { from, arrow, to } = nodes[result] {
        fields.push((from, arrow, Span { start: nodes.span(from).end, end: nodes.span(to).start }));
        result = to;
    }
    (fields, result)
}

impl Context<'_> {
    /// `Type`, unless the item is a synonym for a protocol.
    fn result_kind(&self, item: &Item) -> Kind {
        let Item::Synonym(.., ty) = item else { return Kind::Type };
        let ast::Type::Named(head) = self.nodes[self.nodes.spine(*ty).0] else { return Kind::Type };
        let built_in = resources::lookup(&self.nodes[head]).filter(|_| {
            self.language.has(Features::SESSIONS)
                && self.scope.type_name(&self.nodes[head]).is_none()
        });
        built_in
            .map(|own| self.kind_of(&own).result().clone())
            .filter(|own| own.is(PROTOCOL))
            .unwrap_or(Kind::Type)
    }

    fn data_parameters(&mut self, data: &ast::Data) -> Vec<TypeParameter> {
        self.note_sort_variables(&data.parameters);
        let parameter = |(place, own): (usize, &Parameter)| {
            let name = Some(self.nodes[own.name].clone()).filter(|name| name != "_");
            let name = name.unwrap_or_else(|| smol_str::format_smolstr!("t{place}'"));
            TypeParameter { name, kind: self.data_parameter_kind(*own).unwrap_or(Kind::Unknown) }
        };
        let parameters = data.parameters.iter().enumerate().map(parameter).collect();
        self.sort_variables.clear();
        parameters
    }

    fn check_bool(&mut self, data: &DataType, span: Span) {
        let has = |wanted: &Variant| {
            data.variants.iter().any(|own| own.name == wanted.name && own.arity == 0)
        };
        if data.parameters.is_empty()
            && data.variants.len() == 2
            && DataType::bool().variants.iter().all(has)
        {
            return;
        }
        if self.language.is_read_in_part() {
            self.unsupported::<()>(Feature::OtherBool, span, "");
        } else {
            let message = "`Bool` is built in, and can be declared only as `False | True`";
            self.errors.push(self.error(Code::RepeatedName, message, span, ""));
        }
    }

    fn listed(
        &mut self,
        data: &ast::Data,
        head: &Type,
        name: WordId,
        fields: &[TypeId],
        kind: &Kind,
    ) -> Option<Variant> {
        self.declare(&data.parameters);
        let fields: Vec<Option<Type>> =
            fields.iter().map(|own| self.type_of_kind(*own, kind)).collect();
        let mut scheme = self.take_scheme(Box::default(), head.clone());
        let argument = |(sort, index): (Sort, usize)| match sort {
            Sort::Type => TypeKind::Variable(TypeVariable(index as u32)).into(),
            Sort::Grade => Type::index(
                Grade::Variable(VariableId(index as u32)),
                &scheme.grades.variables[index].ring,
            ),
        };
        let result = scheme.binders().map(argument).fold(head.clone(), Type::applied);
        scheme.ty = taking(fields.into_iter().collect::<Option<Vec<_>>>()?.into_iter(), result);
        Some(Variant::new(self.nodes[name].clone(), scheme))
    }

    /// A constructor in the style of a GADT, `C : A -o B -o T a`.
    fn signed(&mut self, data: &ast::Data, signature: &Declaration) -> Option<Variant> {
        self.require(
            Features::INDEXED,
            "constructors with signatures",
            self.nodes.span(signature.name),
        )?;
        let (nodes, (fields, result)) = (self.nodes, arrows(self.nodes, signature.ty));
        let (head, arguments) = nodes.spine(result);
        if !matches!(nodes[head], ast::Type::Named(word) if nodes[word] == nodes[data.name])
            || arguments.len() != data.parameters.len()
        {
            let whole = data.parameters.iter().fold(nodes[data.name].to_string(), |text, own| {
                format!("{text} {}", nodes[own.name])
            });
            let message = format!("`{}` must build a `{whole}`", nodes[signature.name]);
            return self.fail(self.error(Code::WrongArity, message, nodes.span(result), ""));
        }
        self.declare(&self.variables_of(data, signature, &arguments));
        let predicates = signature
            .scheme
            .as_ref()
            .map(|own| self.predicates(&own.predicates))
            .unwrap_or_default();
        if !predicates.is_empty() {
            let message = "the predicates of a constructor may only compare grades";
            self.errors.push(self.error(
                Code::Unsupported,
                message,
                nodes.span(signature.name),
                "",
            ));
        }
        let mut graded_fields = Vec::new();
        let field = |(place, (ty, arrow, span)): (usize, (TypeId, Arrow, Span))| {
            let is_one = matches!(arrow, Arrow::Graded(grade) if matches!(nodes[grade], ast::Grade::Numeral(count) if nodes[count] == "1"));
            let (ty, mode) = (
                self.ty(ty),
                if is_one { Some(crate::Mode::Linear) } else { self.arrow(arrow, span) },
            );
            match mode?.grade().filter(|own| **own != Grade::ONE) {
                Some(grade) => {
                    graded_fields.push(place);
                    Some(Type::boxed(ty?, grade.clone()))
                }
                None => ty,
            }
        };
        let fields: Vec<Option<Type>> = fields.into_iter().enumerate().map(field).collect();
        let result = self.ty(result);
        let mut scheme = self.take_scheme(predicates, Type::unit());
        scheme.ty = taking(fields.into_iter().collect::<Option<Vec<_>>>()?.into_iter(), result?);
        Some(Variant {
            graded_fields: graded_fields.into(),
            ..Variant::new(nodes[signature.name].clone(), scheme)
        })
    }

    /// The variables that a constructor's signature mentions: its own, and then the data type's, unless
    /// the language has another order. If they are just the `arguments` of its result they take that order, which makes the constructor plain.
    fn variables_of(
        &self,
        data: &ast::Data,
        signature: &Declaration,
        arguments: &[TypeId],
    ) -> Vec<Parameter> {
        let nodes = self.nodes;
        let mut all = signature.scheme.as_deref().map(parameters).unwrap_or_default().into_vec();
        let own = all.len();
        let is_shadowed =
            |outer: &&Parameter| all.iter().any(|inner| nodes[inner.name] == nodes[outer.name]);
        all.extend(Vec::from_iter(data.parameters.iter().filter(|outer| !is_shadowed(outer))));
        let within = nodes.span(signature.name).to(nodes.span(signature.ty));
        let words: Vec<WordId> = nodes
            .words_in(within)
            .filter(|word| {
                all[..own].iter().all(|binder| nodes.span(binder.name) != nodes.span(*word))
            })
            .collect();
        all.retain(|binder| {
            nodes[binder.name] != "_" && words.iter().any(|word| nodes[*word] == nodes[binder.name])
        });
        if self.language.policy().lists_data_variables_first {
            let rank = |binder: &Parameter| match data
                .parameters
                .iter()
                .position(|own| own.name == binder.name)
            {
                Some(place) => u8::from(self.is_index(data, place)),
                None => 2,
            };
            all.sort_by_key(rank);
        }
        let place = |binder: &Parameter| {
            arguments.iter().position(|own| matches!(nodes[*own], ast::Type::Variable(word) if nodes[word] == nodes[binder.name]))
        };
        if all.len() == arguments.len() && all.iter().all(|own| place(own).is_some()) {
            all.sort_by_key(place);
        }
        all
    }

    /// Whether some constructor's result has anything but the data type's own variable at this place.
    fn is_index(&self, data: &ast::Data, place: usize) -> bool {
        let (nodes, name) = (self.nodes, &self.nodes[data.parameters[place].name]);
        data.constructors.iter().any(|variant| {
            let ast::Variant::Signed(own) = variant else { return false };
            let binders = own.scheme.iter().flat_map(|own| &own.binders).flat_map(|own| &own.names);
            let argument =
                nodes.spine(arrows(nodes, own.ty).1).1.get(place).map(|own| &nodes[*own]);
            !matches!(argument, Some(ast::Type::Variable(word)) if nodes[*word] == *name)
                || binders.into_iter().any(|word| nodes[*word] == *name)
        })
    }
}
