//! Haskell's types and data types.

use graded_hir::types::data::{BOOL, DataType};
use graded_hir::{GlobalName, Kind, Signature, Type, TypeKind, TypeParameter};
use graded_syntax::descend;
use pretty::DocAllocator;
use smol_str::SmolStr;

use super::Context;
use super::uses::{Instance, Uses};
use crate::emit::layout::{Doc, Layout, Level, Phrase, render};
use crate::emit::names::as_written;
use graded_hir::Space;

pub(super) struct TypeWriter<'a> {
    context: &'a Context<'a>,
    layout: &'a Layout<'a>,
    variables: &'a [TypeParameter],
    pub(super) instance: &'a Instance,
}

impl<'a> TypeWriter<'a> {
    pub(super) fn new(
        context: &'a Context<'a>,
        variables: &'a [TypeParameter],
        instance: &'a Instance,
    ) -> Self {
        TypeWriter { context, layout: context.layout, variables, instance }
    }

    fn binders(&self) -> String {
        let binder = |own: &TypeParameter| match (self.context.names.variable(&own.name), &own.kind)
        {
            (name, Kind::Type) => format!(" {name}"),
            (name, kind) => format!(" ({name} :: {})", kind.show("P.Type")),
        };
        self.variables.iter().map(binder).collect()
    }

    pub(super) fn signature(&self, name: &str, signature: &Signature) -> Doc<'a> {
        let quantifier = (!self.variables.is_empty()).then(|| {
            self.layout.text(format!("forall{}.", self.binders())) + self.layout.docs.line()
        });
        self.layout.hang(self.layout.text(name) + " ::", || {
            self.layout.docs.nil() + quantifier + self.ty(&signature.scheme.ty).1.group()
        })
    }

    pub(super) fn ty(&self, ty: &Type) -> Phrase<'a> {
        let (layout, names) = (self.layout, &self.context.names);
        descend(|| match ty.kind() {
            TypeKind::Base(name, _) => layout.atom(names.ty(name)),
            TypeKind::Variable(variable) => {
                layout.atom(names.variable(&self.variables[variable.0 as usize].name))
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
            // Unit. Types with `forall` were refused earlier.
            _ => layout.atom("()"),
        })
    }
}

/// The declaration, which is empty for `Bool`: that is Haskell's own.
pub(super) fn data_type<'a>(context: &'a Context<'a>, data: &'a DataType) -> String {
    if data.name.is(BOOL) {
        return String::new();
    }
    static NO_GRADES: Instance = Instance(Vec::new());
    let (layout, arena, names) = (context.layout, context.layout.docs, &context.names);
    let types = TypeWriter::new(context, &data.parameters, &NO_GRADES);
    let constructor = |name: &SmolStr| {
        names.spellings.of(Space::Constructor, &GlobalName::new(data.name.module, name))
    };
    let heading = format!("data {}{}", names.ty(&data.name), types.binders());
    let variants = data.variants.iter().enumerate().map(|(index, variant)| {
        let built = layout.apply(
            layout.atom(constructor(&variant.name)),
            variant.fields().map(|own| types.ty(own)),
        );
        arena.line() + if index == 0 { "= " } else { "| " } + built.1
    });
    let declaration = render((layout.text(heading) + arena.concat(variants).nest(2)).group());

    let [class, shown, applied] = ["Shown", "shown", "applied"].map(|name| names.helper(name));
    let parameters = || data.parameters.iter().map(|own| layout.atom(names.variable(&own.name)));
    let needed: Vec<Phrase<'_>> = match data.parameters.iter().all(|own| own.kind == Kind::Type) {
        true => parameters().collect(),
        false => {
            data.variants.iter().flat_map(|own| own.fields()).map(|own| types.ty(own)).collect()
        }
    };
    let constraints = arena.intersperse(
        needed.into_iter().map(|own| layout.apply(layout.atom(&class), [own]).1),
        ", ",
    );
    let whole = layout.apply(
        layout.atom(&class),
        [layout.apply(layout.atom(names.ty(&data.name)), parameters())],
    );
    let mut instance = render(
        (layout.text("instance ") + constraints.parens() + " => " + whole.1 + " where").nest(4),
    );
    for variant in &data.variants {
        let fields = || (0..variant.arity).map(|index| format!("field{index}"));
        let pattern: String = fields().map(|field| format!(" {field}")).collect();
        let parts: Vec<String> = fields().map(|field| format!("{shown} True {field}")).collect();
        let written = super::terms::quoted(&as_written(&variant.name, names.dialect), '"');
        let name = constructor(&variant.name);
        instance += &format!(
            "\n  {shown} nested' ({name}{pattern}) = {applied} nested' {written} [{}]",
            parts.join(", ")
        );
    }
    if data.variants.is_empty() {
        instance += &format!("\n  {shown} _ _ = \"\"");
    }
    context.extras.borrow_mut().printer = Some(instance);
    declaration
}
