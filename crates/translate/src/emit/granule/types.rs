//! Granule's types, grades and schemes.

use std::cell::Cell;

use graded_grades::builtin::{self, Powerset};
use graded_grades::{
    Assumptions, Base, Compound, Extended, Grade, Literal, Natural, Ring, Variable, VariableId,
};
use graded_hir::data::DataType;
use graded_hir::{Mode, Signature, Sort, Type, TypeKind};
use graded_syntax::descend;
use pretty::DocAllocator;
use smol_str::SmolStr;

use super::{Emphasis, Output};
use crate::emit::layout::{Doc, Layout, Level, Phrase};

pub(super) struct TypeWriter<'a> {
    output: &'a Output<'a>,
    layout: &'a Layout<'a>,
    ring: Ring,
    type_names: &'a [SmolStr],
    variables: &'a [Variable],
    /// Whether a numeral is written so that it shows its semiring.
    pins_numerals: Cell<bool>,
}

fn has_only_numerals(ty: &Type) -> bool {
    let nat = Assumptions::none(Ring::Base(builtin::nat()));
    ty.kind().grade().is_none_or(|grade| grade.belongs_to(&nat.ring, &nat))
        && ty.kind().children().all(|child| descend(|| has_only_numerals(child)))
}

fn type_kind(arity: u8) -> String {
    "Type -> ".repeat(arity.into()) + "Type"
}

impl<'a> TypeWriter<'a> {
    pub(super) fn new(
        output: &'a Output<'a>,
        layout: &'a Layout<'a>,
        signature: &'a Signature,
    ) -> Self {
        let Assumptions { ring, variables, hypotheses } = &*signature.grades;
        // Such a definition is over `Nat` in Granule, and serves in every semiring.
        let is_neutral =
            variables.is_empty() && hypotheses.is_empty() && *ring == Ring::Base(builtin::any());
        let ring = if is_neutral { Ring::Base(builtin::nat()) } else { ring.clone() };
        let type_names = &signature.type_variables;
        TypeWriter { output, layout, ring, type_names, variables, pins_numerals: Cell::new(true) }
    }

    pub(super) fn data_type(
        output: &'a Output<'a>,
        layout: &'a Layout<'a>,
        data: &'a DataType,
    ) -> Doc<'a> {
        let nat = Ring::Base(builtin::nat());
        let ring = if data.serves(&nat) { nat } else { data.ring.clone() };
        let this = TypeWriter {
            output,
            layout,
            ring,
            type_names: &data.parameters,
            variables: &[],
            pins_numerals: Cell::new(true),
        };
        let parameters = data.parameters.iter().zip(&data.arities).map(|(name, arity)| {
            match (output.names.of(name), arity) {
                (name, 0) => format!(" {name}"),
                (name, _) => format!(" ({name} : {})", type_kind(*arity)),
            }
        });
        let heading =
            format!("data {}{}", output.names.of(&data.name), parameters.collect::<String>());
        let variants = data.variants.iter().enumerate().map(|(index, variant)| {
            let fields = variant.fields.iter().map(|field| this.ty(field));
            let built = layout.apply(layout.atom(output.names.of(&variant.name)), fields);
            layout.docs.line() + if index == 0 { "= " } else { "| " } + built.1
        });
        let ending = if data.variants.is_empty() { " where" } else { "" };
        (layout.text(heading) + layout.docs.concat(variants).nest(2) + ending).group()
    }

    /// A `let` that only says which semiring the body is over, unless that needs no saying.
    pub(super) fn pin(&self) -> Option<String> {
        (self.ring != Ring::Base(builtin::nat()) && self.variables.is_empty()).then(|| {
            format!(
                "let [()] : () [{}] = [()] in",
                self.grade(&Grade::ONE, &self.ring, Level::Open)
            )
        })
    }

    pub(super) fn signature(&self, signature: &Signature, emphasis: Emphasis) -> Doc<'a> {
        let (names, docs) = (&self.output.names, self.layout.docs);
        // A semiring that Granule lacks is refused even if no grade shows it.
        self.kind(&self.ring);
        let mut groups: Vec<(String, String)> = Vec::new();
        if self.ring.has_factor(&Ring::Base(builtin::any())) {
            groups.push((names.helper("s").into(), "Semiring".to_owned()));
        }
        for (sort, index) in signature.binders() {
            let kind = match sort {
                Sort::Type => type_kind(signature.arity(index)),
                Sort::Grade => self.kind(&self.variables[index].ring),
            };
            let name = names.of(signature.binder_name(sort, index));
            match groups.last_mut().filter(|(_, own)| *own == kind) {
                Some((names, _)) => names.extend([" ", &name]),
                None => groups.push((name.into(), kind)),
            }
        }
        let binders: Vec<String> =
            groups.iter().map(|(names, kind)| format!("{names} : {kind}")).collect();
        let grade = |grade: &Grade| self.grade(grade, &self.ring, Level::Atom);
        let all: Vec<Grade> =
            (0..self.variables.len() as u32).map(|id| Grade::Variable(VariableId(id))).collect();
        let pushable = if emphasis.pushable { &all } else { signature.pushable() };
        let hypotheses = signature
            .grades
            .hypotheses
            .iter()
            .map(|(lower, upper)| format!("{} <= {}", grade(lower), grade(upper)));
        let constraints: Vec<String> = hypotheses
            .chain(pushable.iter().map(|own| format!("Pushable {}", grade(own))))
            .collect();
        let clause = |open: &str, parts: Vec<String>, close: &str| {
            (!parts.is_empty()).then(|| {
                self.layout.text(format!("{open}{}{close}", parts.join(", "))) + docs.line()
            })
        };
        let is_neutral = self.ring.counts_exactly()
            && self.variables.is_empty()
            && has_only_numerals(&signature.ty);
        self.pins_numerals.set(!is_neutral);
        let ty = self.ty(&signature.ty).1.group();
        self.pins_numerals.set(true);
        self.layout.hang(self.layout.text(names.of(&signature.name)) + " :", || {
            docs.nil() + clause("forall {", binders, "} .") + clause("{", constraints, "} =>") + ty
        })
    }

    pub(super) fn ty(&self, ty: &Type) -> Phrase<'a> {
        let (layout, names) = (self.layout, &self.output.names);
        descend(|| match ty.kind() {
            TypeKind::Base(name) => {
                self.output.types.borrow_mut().insert(name.clone());
                layout.atom(names.of(name))
            }
            TypeKind::Unit => layout.atom("()"),
            TypeKind::Variable(variable)
                if let Some(name) = self.type_names.get(variable.0 as usize) =>
            {
                layout.atom(names.of(name))
            }
            TypeKind::Applied(head, last) => layout.apply(self.ty(head), [self.ty(last)]),
            TypeKind::Product(left, right) => layout.pair(self.ty(left), self.ty(right)),
            TypeKind::Sum(left, right) => {
                layout.apply(layout.atom(names.helper("Sum")), [self.ty(left), self.ty(right)])
            }
            TypeKind::Boxed(inner, grade) => {
                let grade = self.grade(grade, &self.ring, Level::Open);
                Phrase(
                    Level::Operation,
                    self.ty(inner).at(Level::Atom) + layout.text(format!(" [{grade}]")),
                )
            }
            TypeKind::Function(from, mode, to) => {
                let arrow = match mode {
                    Mode::Linear | Mode::Graded(Grade::ONE) => " ->".to_owned(),
                    Mode::Graded(grade) => {
                        format!(" % {} ->", self.grade(grade, &self.ring, Level::Atom))
                    }
                    Mode::Unrestricted => self.lacking("unrestricted arrow"),
                };
                let from = self.ty(from).at(Level::Operation).group();
                Phrase(Level::Open, from + layout.text(arrow) + layout.docs.line() + self.ty(to).1)
            }
            _ => layout.atom(self.lacking("first-class `forall`")),
        })
    }

    fn lacking(&self, what: &str) -> String {
        self.output.lacks(what);
        String::new()
    }

    fn kind(&self, ring: &Ring) -> String {
        let base = match ring {
            Ring::Product(halves) => {
                return format!("({} × {})", self.kind(&halves[0]), self.kind(&halves[1]));
            }
            Ring::Base(base) => base,
        };
        let known = [
            (builtin::nat(), "Nat"),
            (builtin::counts(), "Nat"),
            (builtin::ext_nat(), "Ext Nat"),
            (builtin::interval(), "Interval (Ext Nat)"),
            (builtin::linearity(), "LNL"),
            (builtin::security(), "Sec"),
        ];
        match (known.into_iter().find(|(own, _)| own == base), members(base)) {
            (Some((_, kind)), _) => kind.to_owned(),
            _ if *base == builtin::any() => self.output.names.helper("s").into(),
            (_, Some(members)) => format!(
                "{} {}",
                if is_dual(base) { "Set" } else { "SetOp" },
                self.universe(members)
            ),
            _ => self.lacking(&format!("semiring `{}`", base.name())),
        }
    }

    /// The data type whose constructors are just these.
    fn universe(&self, members: Vec<SmolStr>) -> SmolStr {
        let is_it = |data: &&DataType| {
            data.variants.len() == members.len()
                && data.variants.iter().all(|own| members.contains(&own.name))
        };
        if let Some(data) = self.output.program.data_types().find(is_it) {
            return self.output.names.of(&data.name);
        }
        let mut universes = self.output.universes.borrow_mut();
        let wish = format!("Capability{}", "'".repeat(universes.len()));
        universes.entry(members).or_insert_with(|| self.output.names.helper(&wish)).clone()
    }

    fn grade(&self, grade: &Grade, ring: &Ring, place: Level) -> String {
        // Beside a variable, a numeral need not show its semiring.
        let part = |part: &Grade, place: Level| match part {
            Grade::Numeral(count) if grade.has_variable() => count.to_string(),
            _ => descend(|| self.grade(part, ring, place)),
        };
        let (level, text) = match (grade, grade.compound(), ring) {
            (Grade::Numeral(count), ..) => self.numeral(&(*count).into(), ring),
            (_, Some(Compound::LargeNumeral(count)), _) => self.numeral(count, ring),
            (Grade::Variable(id), ..) => {
                (Level::Atom, self.output.names.of(&self.variables[id.0 as usize].name).into())
            }
            (_, Some(Compound::Element(base, element)), _) => {
                self.literal(base, base.write(element))
            }
            (_, Some(Compound::Sum(a, b)), _) => (
                Level::Operation,
                format!("{} + {}", part(a, Level::Operation), part(b, Level::Operation)),
            ),
            (_, Some(Compound::Product(a, b)), _) => {
                (Level::Application, format!("{} * {}", part(a, Level::Atom), part(b, Level::Atom)))
            }
            (_, Some(Compound::Pair(a, b)), Ring::Product(halves)) => (
                Level::Atom,
                format!(
                    "({} × {})",
                    self.grade(a, &halves[0], Level::Atom),
                    self.grade(b, &halves[1], Level::Atom)
                ),
            ),
            (_, Some(Compound::Range(low, high)), _) => {
                let bound = |bound: &Grade| match *bound == Grade::infinity() {
                    true => "Inf".to_owned(),
                    false => self.grade(bound, &Ring::Base(builtin::nat()), Level::Atom),
                };
                (Level::Open, format!("{}..{}", bound(low), bound(high)))
            }
            _ => (Level::Atom, self.lacking(&format!("such grade of `{ring}`"))),
        };
        if place > level { format!("({text})") } else { text }
    }

    fn numeral(&self, count: &Natural, ring: &Ring) -> (Level, String) {
        match ring {
            _ if !self.pins_numerals.get() => (Level::Atom, count.to_string()),
            Ring::Base(base) => self.literal(base, base.write(&base.numeral(count))),
            Ring::Product(_) => {
                let half = || Grade::numeral(count.clone());
                (Level::Atom, self.grade(&Grade::pair(half(), half()), ring, Level::Atom))
            }
        }
    }

    fn literal(&self, base: &Base, literal: Literal) -> (Level, String) {
        let kind = self.kind(&Ring::Base(base.clone()));
        match literal {
            Literal::Numeral(count) if *base == builtin::interval() => self.literal(
                base,
                Literal::Range(Extended::Finite(count.clone()), Extended::Finite(count)),
            ),
            Literal::Numeral(count) if *base == builtin::linearity() => {
                (Level::Atom, if count.is_zero() { "Zero" } else { "One" }.to_owned())
            }
            Literal::Numeral(_) if kind == "Nat" || !self.variables.is_empty() => {
                (Level::Atom, literal.to_string())
            }
            Literal::Named(name) if name == "Inf" && *base == builtin::interval() => {
                (Level::Open, "Inf..Inf".to_owned())
            }
            Literal::Named(name) => (Level::Atom, name.into()),
            Literal::Range(..) => (Level::Open, literal.to_string()),
            Literal::Set(names) if !names.is_empty() => {
                let names: Vec<SmolStr> =
                    names.iter().map(|name| self.output.names.of(name)).collect();
                (
                    Level::Atom,
                    format!("{{{}}}{}", names.join(", "), if is_dual(base) { "" } else { "." }),
                )
            }
            _ => (Level::Atom, format!("({literal} : {kind})")),
        }
    }
}

fn is_dual(base: &Base) -> bool {
    base.name().starts_with(Powerset::DUAL_NAME)
}

/// The capabilities, if this is a powerset.
fn members(base: &Base) -> Option<Vec<SmolStr>> {
    let everything = if is_dual(base) { base.zero() } else { base.one() };
    if let Literal::Set(names) = base.write(&everything) { Some(names) } else { None }
}
