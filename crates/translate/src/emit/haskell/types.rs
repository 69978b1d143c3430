//! Haskell's types and data types.

use graded_hir::types::data::Variant;
use graded_hir::types::data::{BOOL, DataType};
use graded_hir::types::resources::EFFECT;
use graded_hir::{GlobalName, Kind, Signature, Type, TypeKind, TypeParameter};
use graded_hir::{Scheme, Sort, TypeVariable};
use graded_syntax::descend;
use pretty::DocAllocator;
use smol_str::SmolStr;
use std::cell::RefCell;

use super::Context;
use super::uses::{Instance, Uses};
use crate::emit::layout::{Doc, Layout, Level, Phrase, render};
use crate::emit::names::as_written;
use graded_hir::Space;

pub(super) struct TypeWriter<'a> {
    context: &'a Context<'a>,
    layout: &'a Layout<'a>,
    variables: Vec<TypeParameter>,
    pub(super) instance: &'a Instance,
    /// The names of the grade variables, if they are open.
    multiplicities: Vec<SmolStr>,
    /// The names of the quantifiers around the type being written.
    quantified: RefCell<Vec<SmolStr>>,
}

impl<'a> TypeWriter<'a> {
    pub(super) fn new(
        context: &'a Context<'a>,
        variables: &[TypeParameter],
        instance: &'a Instance,
    ) -> Self {
        TypeWriter {
            context,
            layout: context.layout,
            variables: variables.to_vec(),
            instance,
            multiplicities: Vec::new(),
            quantified: RefCell::default(),
        }
    }

    pub(super) fn with_multiplicities(self, scheme: &Scheme) -> Self {
        let open = scheme.grades.variables.iter().filter(|_| self.instance.is_open());
        TypeWriter {
            multiplicities: open.map(|own| self.context.names.variable(&own.name)).collect(),
            ..self
        }
    }

    pub(super) fn multiplicity(&self, uses: Uses) -> &str {
        match uses {
            Uses::One => "'P.One",
            Uses::Open(index) => &self.multiplicities[index as usize],
            _ => "'P.Many",
        }
    }

    fn forall(&self, parameter: &TypeParameter, body: &Type) -> Phrase<'a> {
        let names = &self.context.names;
        let taken = Vec::from_iter(
            self.variables
                .iter()
                .map(|own| names.variable(&own.name))
                .chain(self.quantified.borrow().iter().cloned()),
        );
        let name = names.unused(&names.variable(&parameter.name), &taken);
        let binder = match &parameter.kind {
            Kind::Type => format!("forall {name}. "),
            kind => format!("forall ({name} :: {}). ", self.kind(kind)),
        };
        self.quantified.borrow_mut().push(name);
        let Phrase(level, body) = self.ty(body);
        self.quantified.borrow_mut().pop();
        if parameter.kind.ring().is_some() {
            Phrase(level, body)
        } else {
            Phrase(Level::Open, self.layout.text(binder) + body.group())
        }
    }

    /// Whether it has no variable that a pattern binds. Those have no names in Haskell.
    pub(super) fn can_write(&self, ty: &Type) -> bool {
        !ty.any(&mut |own| matches!(own.kind(), TypeKind::Variable(variable) if variable.0 as usize >= self.variables.len()))
    }

    /// A kind without its grades.
    fn kind(&self, kind: &Kind) -> String {
        let parameter = |own: &Kind| {
            if own.arity() == 0 {
                self.kind(own) + " -> "
            } else {
                format!("({}) -> ", descend(|| self.kind(own)))
            }
        };
        let result = match kind.result() {
            Kind::Data(name) if !name.is(EFFECT) => self.context.names.ty(name).into(),
            Kind::Variable(name) => format!("{name}'kind"),
            _ => "P.Type".to_owned(),
        };
        kind.parameters().filter(|own| own.ring().is_none()).map(parameter).collect::<String>()
            + &result
    }

    fn binders(&self) -> String {
        let binder = |own: &TypeParameter| match (self.context.names.variable(&own.name), &own.kind)
        {
            (name, Kind::Type) => format!(" {name}"),
            (name, kind) => format!(" ({name} :: {})", self.kind(kind)),
        };
        self.multiplicities
            .iter()
            .map(|own| format!(" {own}"))
            .chain(self.variables.iter().map(binder))
            .collect()
    }

    pub(super) fn signature(&self, name: &str, signature: &Signature) -> Doc<'a> {
        let quantifier = (!self.binders().is_empty()).then(|| {
            self.layout.text(format!("forall{}.", self.binders())) + self.layout.docs.line()
        });
        self.layout.hang(self.layout.text(name) + " ::", || {
            self.layout.docs.nil() + quantifier + self.ty(&signature.scheme.ty).1.group()
        })
    }

    pub(super) fn ty(&self, ty: &Type) -> Phrase<'a> {
        let (layout, names) = (self.layout, &self.context.names);
        descend(|| match ty.kind() {
            // Effects are left out. Where one is an argument, `()` stands for it.
            _ if let Some([_, result]) = ty.as_action() => {
                layout.apply(layout.atom(names.helper("Action")), [self.ty(result)])
            }
            _ if matches!(ty.spine().0.kind(), TypeKind::Base(_, kind) if kind.result().is(EFFECT)) => {
                layout.atom("()")
            }
            TypeKind::Base(name, kind) if matches!(kind.result(), Kind::Data(_)) => {
                layout.atom(format!("'{}", names.promoted(name, kind)))
            }
            TypeKind::Base(name, _) => layout.atom(names.ty(name)),
            TypeKind::Applied(head, last) if matches!(last.kind(), TypeKind::Index(_)) => {
                self.ty(head)
            }
            TypeKind::Quantified(_, own, body) => self.forall(own, body),
            TypeKind::Bound(index)
                if let Some(name) = self.quantified.borrow().iter().rev().nth(*index as usize) =>
            {
                layout.atom(name)
            }
            TypeKind::Variable(variable) => {
                layout.atom(names.variable(&self.variables[variable.0 as usize].name))
            }
            TypeKind::Applied(head, last) => layout.apply(self.ty(head), [self.ty(last)]),
            TypeKind::Product(left, right) => layout.pair(self.ty(left), self.ty(right)),
            TypeKind::Sum(left, right) => {
                layout.apply(layout.atom("P.Either"), [self.ty(left), self.ty(right)])
            }
            TypeKind::Boxed(inner, grade) => {
                let multiplicity = self.multiplicity(self.instance.uses(grade));
                layout.apply(
                    layout.atom(names.helper("Box")),
                    [layout.atom(multiplicity), self.ty(inner)],
                )
            }
            TypeKind::Function(from, mode, to) => {
                let arrow = layout.text(match self.instance.of_mode(mode) {
                    Uses::One => " %1 ->".to_owned(),
                    open @ Uses::Open(_) => format!(" %{} ->", self.multiplicity(open)),
                    _ => " ->".to_owned(),
                });
                Phrase(
                    Level::Open,
                    self.ty(from).at(Level::Operation).group()
                        + arrow
                        + layout.docs.line()
                        + self.ty(to).1,
                )
            }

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
    let kept =
        Vec::from_iter(data.parameters.iter().filter(|own| own.kind.ring().is_none()).cloned());
    let types = TypeWriter::new(context, &kept, &NO_GRADES);
    // Without its indices, a constructor that has the parameters as its variables can be listed.
    let is_listed = |own: &Variant| {
        let arguments = own
            .scheme
            .result()
            .spine()
            .1
            .into_iter()
            .filter(|own| !matches!(own.kind(), TypeKind::Index(_)));
        own.scheme.types.len() == kept.len()
            && arguments
                .zip(0..)
                .all(|(own, place)| *own.kind() == TypeKind::Variable(TypeVariable(place)))
    };
    let is_plain = data.variants.iter().all(is_listed);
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
    let signed = data.variants.iter().map(|variant| {
        let own = TypeWriter::new(context, &variant.scheme.types, &NO_GRADES);
        arena.hardline()
            + layout.hang(layout.text(constructor(&variant.name)) + " ::", || {
                own.ty(&variant.scheme.ty).1.group()
            })
    });
    let constructors = if is_plain {
        arena.concat(variants)
    } else {
        layout.text(" where") + arena.concat(signed)
    };
    let declaration = render((layout.text(heading) + constructors.nest(2)).group());

    let [class, shown, applied] = ["Shown", "shown", "applied"].map(|name| names.helper(name));
    let parameters = || kept.iter().map(|own| layout.atom(names.variable(&own.name)));
    let needed: Vec<Phrase<'_>> = match kept.iter().all(|own| own.kind.arity() == 0) || !is_plain {
        true => parameters()
            .zip(&kept)
            .filter(|(_, own)| own.kind == Kind::Type)
            .map(|(own, _)| own)
            .collect(),
        false => data
            .variants
            .iter()
            .flat_map(|own| own.fields())
            .filter(|own| !own.any(&mut super::is_polymorphic))
            .map(|own| types.ty(own))
            .collect(),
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
        // No instance is in scope for an existential variable.
        let sources = Vec::from_iter(
            variant
                .scheme
                .binders()
                .zip(variant.sources.iter().flatten())
                .filter(|((sort, _), _)| *sort == Sort::Type),
        );
        let is_hidden = |ty: &Type| {
            !is_plain && ty.any(&mut |own| matches!(own.kind(), TypeKind::Variable(own) if sources.get(own.0 as usize).is_some_and(|(_, source)| source.is_none()) || variant.scheme.types[own.0 as usize].kind.arity() > 0))
        };
        let part = |(field, ty): (String, &Type)| {
            if is_hidden(ty) || ty.any(&mut super::is_polymorphic) {
                "\"<opaque>\"".to_owned()
            } else {
                format!("{shown} True {field}")
            }
        };
        let parts: Vec<String> = fields().zip(variant.fields()).map(part).collect();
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
