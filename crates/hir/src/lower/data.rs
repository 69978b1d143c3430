//! Declarations of data types.

use std::sync::Arc;

use graded_grades::Ring;
use graded_syntax::Code;
use graded_syntax::ast::{Item, Tree};

use super::shadowing::Shadowing;
use super::{Context, Lowered, Scope};
use crate::data::{BOOL, DataType, Variant};
use crate::{Features, Language, Part, TypeVariable};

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
    for (index, parameter) in data.parameters.iter().enumerate() {
        context.distinct(*parameter, &mut seen);
        context.bind_type(&nodes[*parameter], TypeVariable(index as u32));
    }
    context.scheme_types = data.parameters.len();
    let variants = data.constructors.iter().map(|(name, fields)| Variant {
        name: nodes[*name].clone(),
        fields: fields.iter().filter_map(|field| context.ty(*field)).collect(),
    });
    let parameters = data.parameters.iter().map(|parameter| nodes[*parameter].clone()).collect();
    let mut data = Arc::new(DataType {
        name: name.clone(),
        parameters,
        ring: ring.clone(),
        variants: variants.collect(),
    });
    if name == BOOL {
        let builtin = DataType::bool();
        let is_same = data.parameters.is_empty()
            && data.variants.len() == 2
            && builtin.variants.iter().all(|own| data.variants.contains(own));
        if !is_same {
            let message = "`Bool` is built in, and can be declared only as `False | True`";
            context.errors.push(context.error(Code::RepeatedName, message, span, ""));
        }
        data = builtin;
    }
    Lowered { value: context.errors.is_empty().then_some(data), errors: context.errors }
}
