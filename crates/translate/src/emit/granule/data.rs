//! Granule's data declarations.

use graded_grades::Ring;
use graded_hir::types::data::{BOOL, DataType, Variant};
use graded_hir::{GlobalName, Kind, Scheme, Space, Type};
use pretty::DocAllocator;

use super::Context;
use super::types::TypeWriter;
use crate::emit::layout::Doc;

pub(super) fn declaration<'a>(
    context: &'a Context<'a>,
    data: &'a DataType,
    bare: &'a Scheme,
) -> Doc<'a> {
    let (layout, names) = (context.layout, &context.names);
    let outer = TypeWriter::of_data(context, data, bare);
    let takes_semiring =
        data.parameters.iter().any(|own| own.kind.ring().is_some_and(Ring::has_any));
    let semiring = takes_semiring.then(|| format!(" ({} : Semiring)", outer.semiring_variable));
    let parameters =
        data.parameters.iter().map(|own| match (names.variable(&own.name), &own.kind) {
            (name, Kind::Type) => format!(" {name}"),
            (name, kind) => format!(" ({name} : {})", outer.type_kind(kind)),
        });
    let heading = layout.text(format!(
        "data {}{}",
        names.ty(&data.name),
        semiring.into_iter().chain(parameters).collect::<String>()
    ));
    let name = |variant: &Variant| match data.name.is(BOOL) {
        true => variant.name.clone(),
        false => names
            .spellings
            .of(Space::Constructor, &GlobalName::new(data.name.module, &variant.name)),
    };
    let is_listed =
        |own: &Variant| {
            own.sources.is_none()
                && own.scheme.binders().zip(&*data.parameters).all(|((sort, index), outer)| {
                    *own.scheme.binder_name(sort, index) == outer.name
                })
        };
    if !data.variants.is_empty() && data.variants.iter().all(is_listed) {
        let variants = data.variants.iter().enumerate().map(|(index, variant)| {
            let types = TypeWriter::of_data(context, data, &variant.scheme);
            let built =
                layout.apply(layout.atom(name(variant)), variant.fields().map(|own| types.ty(own)));
            layout.docs.line() + if index == 0 { "= " } else { "| " } + built.1
        });
        return (heading + layout.docs.concat(variants).nest(2)).group();
    }
    let variants = data.variants.iter().map(|variant| {
        let types = TypeWriter::of_data(context, data, &variant.scheme);
        let scheme =
            types.quantifier().into_iter().map(|clause| layout.text(clause) + layout.docs.line());
        let ty = types.ty(&variant.scheme.ty).1.group();
        layout.docs.hardline()
            + layout.hang(layout.text(name(variant)) + " :", || layout.docs.concat(scheme) + ty)
    });
    heading + " where" + layout.docs.intersperse(variants, ";").nest(2)
}

/// A scheme with no variables, for what stands outside the constructors.
pub(super) fn no_scheme(data: &DataType) -> Scheme {
    Scheme::over_types(Default::default(), data.ring.clone(), Type::unit())
}
