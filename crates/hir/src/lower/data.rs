//! Declarations of data types.

use std::sync::Arc;

use graded_grades::Ring;
use graded_syntax::Code;
use graded_syntax::ast::{self, Arrow, Declaration, Item, Nodes, Parameter, Tree, WordId};
use graded_syntax::granule::Feature;

use super::shadowing::Shadowing;
use super::{Context, Lowered, Scope};
use crate::types::data::{BOOL, DataType};
use crate::{Features, GlobalName, Kind, Language, Part, Type, TypeVariable};

pub fn data_type(
    tree: &Tree,
    language: Language,
    ring: &Ring,
    scope: &dyn Scope,
) -> Lowered<Arc<DataType>> {
    let (Item::Data(data), nodes) = (&tree.item, &tree.nodes) else { return Lowered::default() };
    let mut context = Context::new(nodes, Part::Signature, language, ring, scope, None);
    let (name, span) = (&nodes[data.name], nodes.span(data.name));
    if context.require(Features::DATA, "data types", span).is_none() {
        return Lowered { value: None, errors: context.errors };
    }
    let mut seen = Shadowing::default();
    for parameter @ Parameter { name, kind } in &data.parameters {
        context.distinct(*name, &mut seen);
        context.bind_parameter(&nodes[*name], parameter_kind(nodes, parameter));
        if let Some(kind) = kind.filter(|kind| nodes.arity(*kind).is_none()) {
            let message = "a parameter is a `Type`, a `Type -> Type`, and so on";
            context.errors.push(context.error(Code::WrongArity, message, nodes.span(kind), ""));
        }
    }

    let variable = nodes.all().find(|(_, grade)| matches!(grade.kind, ast::Grade::Variable(_)));
    if let Some((_, grade)) = variable.filter(|_| language.is_read_in_part()) {
        context.unsupported::<()>(
            Feature::IndexedTypes,
            grade.span,
            "a data type has no grade variables",
        );
    }
    let parameters = context.scheme_types.as_slice().into();
    let variants = data.constructors.iter().map(|variant| {
        let fields = match variant {
            ast::Variant::Listed(_, fields) => {
                fields.iter().filter_map(|own| context.ty(*own)).collect()
            }
            ast::Variant::Signed(signature) => {
                context.signed_fields(data, signature).unwrap_or_default()
            }
        };
        (nodes[variant.name()].clone(), fields)
    });
    let mut data = Arc::new(DataType::new(
        GlobalName::of_type(scope.module(), name),
        parameters,
        ring.clone(),
        variants,
    ));
    if name == BOOL {
        let builtin = DataType::bool();
        let is_same = data.parameters.is_empty()
            && data.variants.len() == 2
            && builtin
                .variants
                .iter()
                .all(|own| data.constructor(&own.name).is_some_and(|own| own.variant().arity == 0));
        if !is_same && language.is_read_in_part() {
            context.unsupported::<()>(Feature::OtherBool, span, "");
        } else if !is_same {
            let message = "`Bool` is built in, and can be declared only as `False | True`";
            context.errors.push(context.error(Code::RepeatedName, message, span, ""));
        }
        data = builtin;
    }
    Lowered { value: context.errors.is_empty().then_some(data), errors: context.errors }
}

/// The kind of a data type. It depends on no other declaration, so the outline can compute it.
pub(crate) fn kind(nodes: &Nodes, data: &ast::Data) -> Kind {
    Kind::taking(data.parameters.iter().map(|own| parameter_kind(nodes, own)))
}

/// An omitted kind is inferred from use: a field `f a` gives `f` the kind `Type -> Type`.
fn parameter_kind(nodes: &Nodes, Parameter { name, kind }: &Parameter) -> Kind {
    Kind::of_arity(match kind {
        Some(kind) => nodes.arity(*kind).unwrap_or(0),
        None => most_arguments(nodes, &nodes[*name]),
    })
}

/// The most arguments that a type variable is given anywhere in an item.
pub(crate) fn most_arguments(nodes: &Nodes, name: &str) -> u8 {
    let arguments = |mut ty: ast::TypeId| {
        for count in 0..u8::MAX {
            match nodes[ty] {
                ast::Type::Applied(head, _) => ty = head,
                ast::Type::Variable(word) if nodes[word] == name => return count,
                _ => break,
            }
        }
        0
    };
    nodes.all().map(|(ty, _)| arguments(ty)).max().unwrap_or(0)
}

impl Context<'_> {
    /// The fields of a constructor in GADT syntax, `C : A -> B -> T a`. The result's arguments must
    /// be distinct variables, and name the parameters by position: under `data T a`, the `b` of
    /// `C : b -> T b` is `a`.
    fn signed_fields(&mut self, data: &ast::Data, signature: &Declaration) -> Option<Vec<Type>> {
        let (nodes, mut fields, mut result) = (self.nodes, Vec::new(), signature.ty);
        while let ast::Type::Function { from, arrow, to } = nodes[result] {
            if let Arrow::Graded(grade) = arrow
                && !matches!(nodes[grade], ast::Grade::Numeral(count) if nodes[count] == "1")
            {
                return self.unsupported(Feature::GradedFields, nodes.span(grade), "");
            }
            fields.push(from);
            result = to;
        }
        let ((head, arguments), span) = (nodes.spine(result), nodes.span(result));
        let is_own =
            matches!(nodes[head], ast::Type::Named(word) if nodes[word] == nodes[data.name]);
        if !is_own || arguments.len() != data.parameters.len() {
            let whole = data.parameters.iter().fold(nodes[data.name].to_string(), |text, own| {
                format!("{text} {}", nodes[own.name])
            });
            let message = format!("`{}` must build a `{whole}`", nodes[signature.name]);
            return self.fail(self.error(Code::WrongArity, message, span, ""));
        }
        let scheme = signature.scheme.as_deref().cloned().unwrap_or_default();
        if !scheme.hypotheses.is_empty() || !scheme.pushable.is_empty() {
            return self.unsupported(Feature::IndexedTypes, nodes.span(signature.name), "");
        }
        let quantified = scheme.binders.iter().flat_map(|group| group.names.iter().copied());
        let bound: Vec<WordId> =
            quantified.chain(data.parameters.iter().map(|own| own.name)).collect();
        let is_among =
            |words: &[WordId], word: WordId| words.iter().any(|own| nodes[*own] == nodes[word]);
        let mut names = Vec::new();
        for argument in arguments {
            match nodes[argument] {
                ast::Type::Variable(word) if !is_among(&bound, word) => {
                    return self.ty(argument).and(None);
                }
                ast::Type::Variable(word) if !is_among(&names, word) => names.push(word),
                _ => {
                    return self.unsupported(
                        Feature::IndexedTypes,
                        nodes.span(argument),
                        "this is no parameter",
                    );
                }
            }
        }
        let within = nodes.span(signature.ty);
        let is_hidden = |word: &WordId| {
            let at = nodes.span(*word);
            within.start <= at.start
                && at.end <= within.end
                && is_among(&bound, *word)
                && !is_among(&names, *word)
        };
        if bound.iter().any(|word| !is_among(&names, *word))
            && let Some((word, _)) = nodes.all().find(|(word, _)| is_hidden(word))
        {
            return self.unsupported(
                Feature::Existentials,
                nodes.span(word),
                "the result lacks this",
            );
        }
        for (index, word) in names.iter().enumerate() {
            self.bind_type(&nodes[*word], TypeVariable(index as u32));
        }
        let fields = fields.into_iter().filter_map(|field| self.ty(field)).collect();
        names.iter().for_each(|_| self.type_names.pop());
        Some(fields)
    }
}
