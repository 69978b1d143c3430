//! Haskell's types and data types.

use graded_hir::data::{BOOL, DataType};
use graded_hir::{Signature, Type, TypeKind};
use graded_syntax::descend;
use pretty::{Arena, DocAllocator};
use smol_str::SmolStr;

use super::Output;
use super::uses::{Instance, Uses};
use crate::emit::layout::{Doc, Layout, Level, Phrase, render};

pub(super) struct TypeWriter<'a> {
    output: &'a Output,
    layout: &'a Layout<'a>,
    variables: &'a [SmolStr],
    pub(super) instance: &'a Instance,
}

impl<'a> TypeWriter<'a> {
    pub(super) fn new(
        output: &'a Output,
        layout: &'a Layout<'a>,
        variables: &'a [SmolStr],
        instance: &'a Instance,
    ) -> Self {
        TypeWriter { output, layout, variables, instance }
    }

    fn binders(&self, arity: impl Fn(usize) -> u8) -> String {
        let binder =
            |(index, name): (usize, &SmolStr)| match (self.output.names.of(name), arity(index)) {
                (name, 0) => format!(" {name}"),
                (name, arity) => {
                    format!(" ({name} :: {}P.Type)", "P.Type -> ".repeat(arity.into()))
                }
            };
        self.variables.iter().enumerate().map(binder).collect()
    }

    pub(super) fn signature(&self, name: &str, signature: &Signature) -> Doc<'a> {
        let quantifier = (!self.variables.is_empty()).then(|| {
            self.layout.text(format!("forall{}.", self.binders(|index| signature.arity(index))))
                + self.layout.docs.line()
        });
        self.layout.hang(self.layout.text(name) + " ::", || {
            self.layout.docs.nil() + quantifier + self.ty(&signature.ty).1.group()
        })
    }

    pub(super) fn ty(&self, ty: &Type) -> Phrase<'a> {
        let (layout, names) = (self.layout, &self.output.names);
        descend(|| match ty.kind() {
            TypeKind::Base(name) => {
                self.output.types.borrow_mut().insert(name.clone());
                layout.atom(if graded_hir::primitive::TYPES.contains(&name.as_str()) {
                    name.clone()
                } else {
                    names.of(name)
                })
            }
            TypeKind::Variable(variable) => {
                layout.atom(names.of(&self.variables[variable.0 as usize]))
            }
            TypeKind::Applied(head, last) => layout.apply(self.ty(head), [self.ty(last)]),
            TypeKind::Product(left, right) => layout.pair(self.ty(left), self.ty(right)),
            TypeKind::Sum(left, right) => {
                layout.apply(layout.atom("P.Either"), [self.ty(left), self.ty(right)])
            }
            TypeKind::Boxed(inner, grade) => {
                let multiplicity =
                    if self.instance.uses(grade) == Uses::One { "'P.One" } else { "'P.Many" };
                layout.apply(
                    layout.atom(names.helper("Box")),
                    [layout.atom(multiplicity), self.ty(inner)],
                )
            }
            TypeKind::Function(from, mode, to) => {
                let arrow = if self.instance.of_mode(mode) == Uses::One { " %1 ->" } else { " ->" };
                Phrase(
                    Level::Open,
                    self.ty(from).at(Level::Operation).group()
                        + arrow
                        + layout.docs.line()
                        + self.ty(to).1,
                )
            }
            // Programs with quantifiers were refused.
            _ => layout.atom("()"),
        })
    }
}

/// The declaration, and the instance that prints its values. `Bool` is Haskell's own.
pub(super) fn data_type(output: &Output, data: &DataType) -> Option<(String, String)> {
    if data.name == BOOL {
        return None;
    }
    let (arena, instance, names) = (Arena::new(), Instance::default(), &output.names);
    let layout = &Layout::new(&arena);
    let types = TypeWriter::new(output, layout, &data.parameters, &instance);
    let heading =
        format!("data {}{}", names.of(&data.name), types.binders(|index| data.arities[index]));
    let variants = data.variants.iter().enumerate().map(|(index, variant)| {
        let built = layout.apply(
            layout.atom(names.of(&variant.name)),
            variant.fields.iter().map(|own| types.ty(own)),
        );
        arena.line() + if index == 0 { "= " } else { "| " } + built.1
    });
    let declaration = render((layout.text(heading) + arena.concat(variants).nest(2)).group());

    let [class, shown, applied] = ["Shown", "shown", "applied"].map(|name| names.helper(name));
    let parameters = || data.parameters.iter().map(|name| layout.atom(names.of(name)));
    let needed: Vec<Phrase<'_>> = match data.arities.iter().all(|arity| *arity == 0) {
        true => parameters().collect(),
        false => {
            data.variants.iter().flat_map(|own| &own.fields).map(|own| types.ty(own)).collect()
        }
    };
    let context = arena.intersperse(
        needed.into_iter().map(|own| layout.apply(layout.atom(&class), [own]).1),
        ", ",
    );
    let whole = layout.apply(
        layout.atom(&class),
        [layout.apply(layout.atom(names.of(&data.name)), parameters())],
    );
    let mut instance =
        render((layout.text("instance ") + context.parens() + " => " + whole.1 + " where").nest(4));
    for variant in &data.variants {
        let fields = || (0..variant.fields.len()).map(|index| format!("field{index}"));
        let pattern: String = fields().map(|field| format!(" {field}")).collect();
        let parts: Vec<String> = fields().map(|field| format!("{shown} True {field}")).collect();
        let (name, written) = (names.of(&variant.name), super::terms::quoted(&variant.name, '"'));
        instance += &format!(
            "  {shown} nested' ({name}{pattern}) = {applied} nested' {written} [{}]\n",
            parts.join(", ")
        );
    }
    if data.variants.is_empty() {
        instance += &format!("  {shown} _ _ = \"\"\n");
    }
    Some((declaration, instance))
}
