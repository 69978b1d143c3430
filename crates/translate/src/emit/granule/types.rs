//! Granule's types, schemes and data types.

use std::cell::Cell;

use graded_grades::{Assumptions, Grade, Ring, Variable, VariableId, builtin};
use graded_hir::types::data::DataType;
use graded_hir::{Family, GlobalName, Kind, Mode, Signature, Sort, Type, TypeKind, TypeParameter};
use graded_syntax::ast::{self, Item};
use graded_syntax::granule::spelling;
use graded_syntax::{Dialect, Span, descend, token_spans};
use pretty::DocAllocator;
use smol_str::SmolStr;

use super::Context;
use super::semirings::One;
use crate::emit::layout::{Doc, Level, Phrase};
use graded_hir::Space;

/// Which grades are written so as to show their kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kinds {
    /// Numerals stay bare, so that the type is usable in every semiring.
    Hidden,
    /// Only those that `gr` would otherwise take for grades of another semiring.
    Needed,
    /// As `Needed`, but `gr` cannot parse `..` in a constraint, so `1..1` is `1` with a kind.
    InConstraint,
    /// Also bounded intervals and naturals, as in `(0..1) : Interval Nat`.
    Shown,
    /// As `Shown`, but a bounded interval gets the kind `Interval (Ext Nat)` of an unbounded one.
    Extended,
}

pub(super) struct TypeWriter<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) ring: Ring,
    type_names: &'a [TypeParameter],
    pub(super) variables: &'a [Variable],
    /// The name of the `s` in `forall {s : Semiring}`.
    pub(super) semiring_variable: SmolStr,
    pub(super) kinds: Cell<Kinds>,
}

fn has_only_numerals(ty: &Type) -> bool {
    let nat = Assumptions::none(Ring::Base(builtin::nat()));
    ty.kind().grade().is_none_or(|grade| grade.belongs_to(&nat.ring, &nat))
        && ty.kind().children().all(|child| descend(|| has_only_numerals(child)))
}

pub(super) fn has_intervals(data: &DataType) -> bool {
    data.ring == Ring::Base(builtin::interval()) && !data.serves(&Ring::Base(builtin::nat()))
}

/// Whether hypotheses over `Any` need an order other than equality. In a polymorphic semiring `gr`
/// takes `<=` for equality, and so finds `{0 <= r, 1 <= r}` unsatisfiable.
fn needs_order(Assumptions { ring, hypotheses, .. }: &Assumptions) -> bool {
    let is_fixed = |grade: &Grade| !matches!(grade, Grade::Variable(_));
    let clashes = |(lower, upper): &(Grade, Grade)| {
        let is_rival =
            |(other, bound): &(Grade, Grade)| bound == upper && other != lower && is_fixed(other);
        lower != upper
            && is_fixed(lower)
            && (lower.mentions(upper) || !upper.has_variable() || hypotheses.iter().any(is_rival))
    };
    *ring == Ring::Base(builtin::any()) && hypotheses.iter().any(clashes)
}

/// The `forall` and the constraints of a Granule source, to be copied to the output.
struct WrittenScheme {
    /// On one line, with no comments.
    text: String,
    semiring_variable: Option<SmolStr>,
}

impl WrittenScheme {
    fn of(context: &Context<'_>) -> Option<WrittenScheme> {
        let original = context.original;
        let is_usable = original.dialect == Dialect::Granule && original.has_same_scheme;
        let (text, tree) =
            original.declaration.filter(|_| is_usable && !context.emphasis.pushable)?;
        let (Item::Signature(declaration), nodes) = (&tree.item, &tree.nodes) else { return None };
        let (scheme, end) = (declaration.scheme.as_ref()?, nodes.span(declaration.ty).start);
        let is_renamed = |word: ast::WordId| {
            let (name, names) = (&nodes[word], &context.names);
            let spelled = match name.starts_with(char::is_uppercase) {
                true => names.spellings.of_any_type(name),
                false => Some(names.variable(name)),
            };
            spelled.is_none_or(|own| own != *name && own != spelling::external(name))
        };
        if nodes
            .all::<SmolStr>()
            .any(|(word, own)| own.span.end <= end && word != declaration.name && is_renamed(word))
        {
            return None;
        }
        let is_kind = |word: &ast::WordId| {
            let mut kinds = nodes.all::<ast::Ring>();
            kinds.any(|(_, kind)| matches!(kind.kind, ast::Ring::Named(own) if nodes[own] == nodes[*word]))
        };
        let variable =
            scheme.binders.iter().flat_map(|group| group.names.iter().copied()).find(is_kind);
        let tokens: Vec<Span> = token_spans(&text[..end as usize]);
        let after_colon = tokens.iter().position(|token| &text[token.range()] == ":")? + 1;
        let spaced = tokens.windows(2).skip(after_colon - 1).flat_map(|pair| {
            [if pair[0].end < pair[1].start { " " } else { "" }, &text[pair[1].range()]]
        });
        Some(WrittenScheme {
            text: spaced.collect::<String>().trim_start().to_owned(),
            semiring_variable: variable.map(|word| spelling::external(&nodes[word])),
        })
    }
}

impl<'a> TypeWriter<'a> {
    pub(super) fn new(context: &'a Context<'a>, signature: &'a Signature) -> Self {
        let Assumptions { ring, variables, hypotheses } = &*signature.scheme.grades;
        let written = WrittenScheme::of(context).and_then(|own| own.semiring_variable);
        // A definition over `Any` with no grade variables is written over `Nat`, which in Granule
        // is usable in every semiring.
        let is_neutral = variables.is_empty()
            && hypotheses.is_empty()
            && written.is_none()
            && *ring == Ring::Base(builtin::any());
        let ring = match is_neutral {
            true => Ring::Base(builtin::nat()),
            false if needs_order(&signature.scheme.grades) => context.names.spellings.stand_in(),
            false => ring.clone(),
        };
        TypeWriter {
            context,
            ring,
            type_names: &signature.scheme.types,
            variables,
            semiring_variable: written.unwrap_or_else(|| context.names.unused("s", &[])),
            kinds: Cell::new(Kinds::Needed),
        }
    }

    pub(super) fn data_type(context: &'a Context<'a>, data: &'a DataType) -> Doc<'a> {
        let (layout, names, nat) = (context.layout, &context.names, Ring::Base(builtin::nat()));
        // In `GradedBase`, `gr` finds a field's type unequal to all others if it has a bare
        // interval.
        let is_kinded = context.original.target == Family::Graded && has_intervals(data);
        let this = TypeWriter {
            context,
            ring: if data.serves(&nat) { nat } else { data.ring.clone() },
            type_names: &data.parameters,
            variables: &[],
            semiring_variable: SmolStr::default(),
            kinds: Cell::new(if is_kinded { Kinds::Shown } else { Kinds::Needed }),
        };
        let parameters =
            data.parameters.iter().map(|own| match (names.variable(&own.name), &own.kind) {
                (name, Kind::Type) => format!(" {name}"),
                (name, kind) => format!(" ({name} : {})", kind.show("Type")),
            });
        let heading = format!("data {}{}", names.ty(&data.name), parameters.collect::<String>());
        let variants = data.variants.iter().enumerate().map(|(index, variant)| {
            let name = match data.name.is(graded_hir::types::data::BOOL) {
                true => variant.name.clone(),
                false => names
                    .spellings
                    .of(Space::Constructor, &GlobalName::new(data.name.module, &variant.name)),
            };
            let built = layout.apply(layout.atom(name), variant.fields().map(|own| this.ty(own)));
            layout.docs.line() + if index == 0 { "= " } else { "| " } + built.1
        });
        let ending = if data.variants.is_empty() { " where" } else { "" };
        (layout.text(heading) + layout.docs.concat(variants).nest(2) + ending).group()
    }

    /// A `let` whose only purpose is to name the body's ring. `None` for `Nat`, which is the
    /// default, and where the scheme's grade variables name the ring.
    pub(super) fn pin(&self) -> Option<String> {
        (self.ring != Ring::Base(builtin::nat()) && self.variables.is_empty()).then(|| {
            let one = self.grade(&Grade::ONE, &self.ring, Level::Open);
            format!("let [()] : () [{one}] = [()] in")
        })
    }

    /// The `forall` and the constraints, each if there is one.
    fn scheme(&self, signature: &Signature) -> Vec<String> {
        let mut groups: Vec<(String, String)> = Vec::new();
        if self.ring.has_factor(&Ring::Base(builtin::any())) {
            groups.push((self.semiring_variable.to_string(), "Semiring".to_owned()));
        }
        for (sort, index) in signature.scheme.binders() {
            let kind = match sort {
                Sort::Type => signature.scheme.types[index].kind.show("Type"),
                Sort::Grade if needs_order(&signature.scheme.grades) => self.kind(&self.ring),
                Sort::Grade => self.kind(&self.variables[index].ring),
            };
            let name = self.context.names.variable(signature.scheme.binder_name(sort, index));
            match groups.last_mut().filter(|(_, own)| *own == kind) {
                Some((names, _)) => names.extend([" ", &name]),
                None => groups.push((name.into(), kind)),
            }
        }
        let binders = groups.iter().map(|(names, kind)| format!("{names} : {kind}")).collect();
        let grade = |grade: &Grade| {
            let text =
                self.with_kinds(Kinds::InConstraint, || self.grade(grade, &self.ring, Level::Atom));
            if text.contains("..") {
                self.context.warn_of_bug(
                    "cannot read an interval in a constraint",
                    "bound the variable by numerals, as in `{0 <= r, 1 <= r}`",
                );
            }
            text
        };
        let pushable: Vec<Grade> = match self.context.emphasis.pushable {
            true => {
                (0..self.variables.len() as u32).map(|id| Grade::Variable(VariableId(id))).collect()
            }
            false => signature.scheme.pushable().cloned().collect(),
        };
        let hypotheses = signature.scheme.grades.hypotheses.iter();
        let hypotheses =
            hypotheses.map(|(lower, upper)| format!("{} <= {}", grade(lower), grade(upper)));
        let constraints =
            hypotheses.chain(pushable.iter().map(|own| format!("Pushable {}", grade(own))));
        let clause = |open: &str, parts: Vec<String>, close: &str| {
            (!parts.is_empty()).then(|| format!("{open}{}{close}", parts.join(", ")))
        };
        clause("forall {", binders, "} .")
            .into_iter()
            .chain(clause("{", constraints.collect(), "} =>"))
            .collect()
    }

    /// `parameters` gives, for each parameter, how its arrow writes a grade of 1 and which kinds
    /// its type shows.
    pub(super) fn signature(&self, signature: &Signature, parameters: &[(One, Kinds)]) -> Doc<'a> {
        let layout = self.context.layout;
        // A semiring that Granule lacks is refused even if no grade shows it.
        self.kind(&self.ring);
        let rebuilt = self.scheme(signature);
        let scheme = WrittenScheme::of(self.context)
            .filter(|_| !needs_order(&signature.scheme.grades))
            .map_or(rebuilt, |own| vec![own.text]);
        // In a Granule source, definitions over other semirings may use this one, so its numerals
        // must stay bare.
        let is_neutral = self.context.original.dialect == Dialect::Granule
            && self.ring.counts_exactly()
            && self.variables.is_empty()
            && has_only_numerals(&signature.scheme.ty);
        let kinds = if is_neutral { Kinds::Hidden } else { Kinds::Needed };
        let ty =
            self.with_kinds(kinds, || self.function(&signature.scheme.ty, parameters).1.group());
        let name = self.context.names.spellings.of(Space::Value, &signature.name);
        let scheme = scheme.into_iter().map(|clause| layout.text(clause) + layout.docs.line());
        layout.hang(layout.text(name) + " :", || layout.docs.concat(scheme) + ty)
    }

    fn with_kinds<T>(&self, kinds: Kinds, write: impl FnOnce() -> T) -> T {
        let before = self.kinds.get();
        if before != Kinds::Extended || kinds == Kinds::InConstraint {
            self.kinds.set(kinds);
        }
        let written = write();
        self.kinds.set(before);
        written
    }

    pub(super) fn ty_with(&self, ty: &Type, kinds: Kinds) -> Phrase<'a> {
        self.with_kinds(kinds, || self.ty(ty))
    }

    /// A type whose first arrows and parameters are written as `parameters` says.
    pub(super) fn function(&self, ty: &Type, parameters: &[(One, Kinds)]) -> Phrase<'a> {
        let (TypeKind::Function(from, mode, to), layout) = (ty.kind(), self.context.layout) else {
            return self.ty(ty);
        };
        let (one, kinds) = parameters.first().copied().unwrap_or((One::Implied, Kinds::Needed));
        let kinds = if kinds >= Kinds::Shown { kinds } else { self.kinds.get() };
        let arrow = match (mode, one) {
            (Mode::Linear, _) => " ->".to_owned(),
            (Mode::Graded(grade), One::Implied) if self.is_one(grade) => " ->".to_owned(),
            (Mode::Graded(grade), One::Counted) if self.is_one(grade) && kinds < Kinds::Shown => {
                " %1 ->".to_owned()
            }
            (Mode::Graded(grade), _) => {
                format!(
                    " %{} ->",
                    self.with_kinds(kinds, || self.grade(grade, &self.ring, Level::Atom))
                )
            }
            (Mode::Unrestricted, _) => self.context.lacks("unrestricted arrow"),
        };
        let from = self.ty_with(from, kinds).at(Level::Operation).group();
        let to = descend(|| self.function(to, parameters.get(1..).unwrap_or_default()));
        Phrase(Level::Open, from + layout.text(arrow) + layout.docs.line() + to.1)
    }

    pub(super) fn ty(&self, ty: &Type) -> Phrase<'a> {
        let (layout, names) = (self.context.layout, &self.context.names);
        descend(|| match ty.kind() {
            TypeKind::Base(name, _) => layout.atom(names.ty(name)),
            TypeKind::Unit => layout.atom("()"),
            TypeKind::Variable(variable)
                if let Some(name) = self.type_names.get(variable.0 as usize) =>
            {
                layout.atom(names.variable(&name.name))
            }
            TypeKind::Applied(..) => {
                let (head, arguments) = ty.spine();
                layout.apply(self.ty(head), arguments.iter().map(|own| self.ty(own)))
            }
            TypeKind::Product(left, right) => layout.pair(self.ty(left), self.ty(right)),
            TypeKind::Sum(left, right) => {
                layout.apply(layout.atom(names.helper("Sum")), [self.ty(left), self.ty(right)])
            }
            TypeKind::Boxed(inner, grade) => {
                let grade = self.grade(grade, &self.ring, Level::Open);
                let suffix =
                    if grade == "0..Inf" { " []".to_owned() } else { format!(" [{grade}]") };
                Phrase(Level::Operation, self.ty(inner).at(Level::Atom) + layout.text(suffix))
            }
            TypeKind::Function(..) => self.function(ty, &[]),
            _ => layout.atom(self.context.lacks("first-class `forall`")),
        })
    }
}
