//! Granule's types, schemes and data types.

use crate::emit::layout::render;
use graded_hir::core::{Core, Variables};
use graded_hir::print::erase::as_comparison;
use graded_hir::types::resources::EFFECT;
use graded_hir::types::traits::Trait;
use graded_hir::{Features, Rigid, Scheme};
use graded_syntax::ast::{Comparison, Quantifier};
use std::cell::Cell;
use std::cell::RefCell;

use graded_grades::{Assumptions, Grade, Ring, VariableId, builtin};
use graded_hir::types::data::DataType;
use graded_hir::{Family, Kind, Mode, Signature, Sort, Type, TypeKind, TypeParameter};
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
    scheme: &'a Scheme,
    /// The variables that the body binds, with names that clash with no other.
    inner: Variables,
    /// The names of the quantifiers around the type being written.
    quantified: RefCell<Vec<SmolStr>>,
    /// The name of the `s` in `forall {s : Semiring}`.
    pub(super) semiring_variable: SmolStr,
    pub(super) kinds: Cell<Kinds>,
    pub(super) is_in_signature: Cell<bool>,
}

fn has_only_numerals(ty: &Type) -> bool {
    let nat = Assumptions::none(Ring::Base(builtin::nat()));
    ty.kind()
        .grade()
        .is_none_or(|grade| grade.sort().is_some() || grade.belongs_to(&nat.ring, &nat))
        && ty.kind().children().all(|child| descend(|| has_only_numerals(child)))
}

pub(super) fn has_intervals(data: &DataType, context: &Context<'_>) -> bool {
    context.ring(&data.ring) == Ring::Base(builtin::interval())
        && !data.serves(&Ring::Base(builtin::nat()))
}

/// Whether hypotheses over `Any` need an order other than equality. In a polymorphic semiring `gr`
/// takes `<=` for equality, and so finds `{0 <= r, 1 <= r}` unsatisfiable.
fn needs_order(Assumptions { ring, hypotheses, .. }: &Assumptions) -> bool {
    let is_fixed = |grade: &Grade| !matches!(grade, Grade::Variable(_));
    let clashes = |(lower, upper): &(Grade, Grade)| {
        let is_rival =
            |(other, bound): &(Grade, Grade)| bound == upper && other != lower && is_fixed(other);
        lower != upper
            && lower.sort().is_none()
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
        let (text, tree) = original
            .declaration
            .filter(|_| original.has_same_scheme && !context.emphasis.pushable)?;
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

/// The body's variables, under names that no variable of the scheme and no other of them has.
fn distinct(variables: &Variables, context: &Context<'_>) -> Variables {
    let (mut renamed, mut taken) = (variables.clone(), Vec::new());
    for name in renamed
        .types
        .iter_mut()
        .map(|own| &mut own.name)
        .chain(renamed.grades.iter_mut().map(|own| &mut own.name))
    {
        *name = context.names.unused(if name == "_" { "t" } else { name }, &taken);
        taken.push(name.clone());
    }
    renamed
}

impl<'a> TypeWriter<'a> {
    pub(super) fn new(
        context: &'a Context<'a>,
        Core { signature, variables: inner, .. }: &'a Core,
    ) -> Self {
        let Assumptions { ring, variables, hypotheses } = &*signature.scheme.grades;
        let written = WrittenScheme::of(context).and_then(|own| own.semiring_variable);
        // A definition over `Any` with no grade variables is written over `Nat`, which in Granule
        // is usable in every semiring.
        let is_neutral = variables.iter().all(|own| own.ring.is_nat())
            && hypotheses.iter().all(|(own, _)| own.sort().is_some())
            && written.is_none()
            && *ring == Ring::Base(builtin::any());
        let ring = match is_neutral {
            true => Ring::Base(builtin::nat()),
            false if needs_order(&signature.scheme.grades) => context.names.spellings.stand_in(),
            false => context.ring(ring),
        };
        TypeWriter {
            context,
            ring,
            scheme: &signature.scheme,
            inner: distinct(inner, context),
            quantified: RefCell::default(),
            semiring_variable: written.unwrap_or_else(|| context.names.unused("s", &[])),
            kinds: Cell::new(Kinds::Needed),
            is_in_signature: Cell::new(false),
        }
    }

    /// A writer for the types in one of a data type's schemes.
    pub(super) fn of_data(context: &'a Context<'a>, data: &DataType, scheme: &'a Scheme) -> Self {
        // In `GradedBase`, `gr` finds a field's type unequal to all others if it has a bare interval.
        let is_kinded = context.original.target == Family::Graded && has_intervals(data, context);
        let has_own_variables = data
            .variants
            .iter()
            .flat_map(|own| &own.scheme.grades.variables)
            .any(|own| !own.ring.is_nat());
        TypeWriter {
            context,
            ring: if data.serves(&Ring::nat()) && !has_own_variables {
                Ring::nat()
            } else {
                context.ring(&data.ring)
            },
            scheme,
            inner: Variables::default(),
            quantified: RefCell::default(),
            semiring_variable: context.names.unused("s", &[]),
            kinds: Cell::new(if is_kinded { Kinds::Shown } else { Kinds::Needed }),
            is_in_signature: Cell::new(false),
        }
    }

    fn has_only_indices(&self) -> bool {
        self.scheme
            .grades
            .variables
            .iter()
            .all(|own| own.ring.is_nat() && self.scheme.ty.features().contains(Features::INDEXED))
    }

    /// The name of a variable. One that a pattern binds must then be named there.
    pub(super) fn variable(&self, variable: Rigid) -> SmolStr {
        let mut named = self.context.named.borrow_mut();
        if !named.contains(&variable) {
            named.push(variable);
        }
        self.name_of(variable)
    }

    pub(super) fn name_of(&self, variable: Rigid) -> SmolStr {
        self.context.names.variable(&self.inner.parameter(self.scheme, variable).name)
    }

    pub(super) fn bound(&self, index: u32) -> SmolStr {
        self.quantified.borrow().iter().rev().nth(index as usize).cloned().unwrap_or_default()
    }

    pub(super) fn type_kind(&self, kind: &Kind) -> String {
        let parameter = |own: &Kind| match own.arity() {
            0 => format!("{} -> ", self.type_kind(own)),
            _ => format!("({}) -> ", descend(|| self.type_kind(own))),
        };
        let result = match kind.result() {
            Kind::Grade(ring) => self.kind(ring),
            Kind::Data(name) if name.is(EFFECT) => {
                self.context.lacks("effect handlers that `gr` can check")
            }
            Kind::Data(name) => self.context.names.ty(name).into(),
            Kind::Variable(_) => self.context.lacks("kind variables that `gr` can instantiate"),
            _ => "Type".to_owned(),
        };
        kind.parameters().map(parameter).collect::<String>() + &result
    }

    fn quantified(&self, quantifier: Quantifier, own: &TypeParameter, body: &Type) -> Phrase<'a> {
        let inner = self
            .inner
            .types
            .iter()
            .map(|own| &own.name)
            .chain(self.inner.grades.iter().map(|own| &own.name));
        let taken = Vec::from_iter(inner.chain(&*self.quantified.borrow()).cloned());
        let name = self.context.names.unused(&self.context.names.variable(&own.name), &taken);
        let binder =
            format!("{} {{{name} : {}}} . ", quantifier.keyword(), self.type_kind(&own.kind));
        self.quantified.borrow_mut().push(name);
        // The body of an `exists` ends at an arrow.
        let is_cut_short =
            quantifier == Quantifier::Exists && matches!(body.kind(), TypeKind::Function(..));
        let whole = self.context.layout.text(binder)
            + self.ty(body).at(if is_cut_short { Level::Atom } else { Level::Open }).group();
        self.quantified.borrow_mut().pop();
        if quantifier == Quantifier::Forall {
            Phrase(Level::Atom, whole.parens())
        } else {
            Phrase(Level::Open, whole)
        }
    }

    fn type_case(&self, mut ty: &Type) -> Phrase<'a> {
        let (layout, mut arms) = (self.context.layout, Vec::new());
        let subject = ty.as_arm().map(|[subject, ..]| self.ty(subject).1);
        while let Some([_, pattern, result, rest]) = ty.as_arm() {
            if matches!(pattern.kind(), TypeKind::Base(_, Kind::Unknown)) {
                self.context.lacks("`_` in a `case` on types");
            }
            arms.push(self.ty(pattern).1 + " -> " + self.ty(result).at(Level::Operation).group());
            ty = rest;
        }
        Phrase(
            Level::Atom,
            (layout.text("case ") + subject + " of " + layout.docs.intersperse(arms, "; "))
                .parens(),
        )
    }

    /// A `let` whose only purpose is to name the body's ring. `None` for `Nat`, which is the
    /// default, and where the scheme's grade variables name the ring.
    pub(super) fn pin(&self) -> Option<String> {
        (self.ring != Ring::Base(builtin::nat()) && self.has_only_indices()).then(|| {
            let one = self.grade(&Grade::ONE, &self.ring, Level::Open);
            format!("let [()] : () [{one}] = [()] in")
        })
    }

    /// The `forall` and the constraints, each if there is one.
    pub(super) fn quantifier(&self) -> Vec<String> {
        let scheme = self.scheme;
        let mut groups: Vec<(String, String)> = Vec::new();
        if self.ring.has_factor(&Ring::Base(builtin::any())) {
            groups.push((self.semiring_variable.to_string(), "Semiring".to_owned()));
        }
        let algebra = self.context.names.unused("eff", &[]);
        if scheme.types.iter().any(|own| own.kind.is(EFFECT)) {
            groups.push((algebra.to_string(), EFFECT.to_owned()));
        }
        for (sort, index) in scheme.binders() {
            let kind = match sort {
                Sort::Type if scheme.types[index].kind.is(EFFECT) => algebra.to_string(),
                Sort::Grade
                    if needs_order(&scheme.grades)
                        && !scheme.grades.variables[index].ring.is_nat() =>
                {
                    self.kind(&self.ring)
                }
                _ => self.type_kind(&scheme.parameter(sort, index).kind),
            };
            let name = self.context.names.variable(scheme.binder_name(sort, index));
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
            true => (0..)
                .zip(&scheme.grades.variables)
                .filter(|(_, own)| !own.ring.is_nat())
                .map(|(id, _)| Grade::Variable(VariableId(id)))
                .collect(),
            false => scheme.pushable().cloned().collect(),
        };
        let hypotheses =
            scheme.grades.hypotheses.iter().map(as_comparison).map(|(left, comparison, right)| {
                let [left, right] = [left, right].map(|own| {
                    if comparison == Comparison::AtMost {
                        grade(&own)
                    } else {
                        self.natural(&own, Level::Atom)
                    }
                });
                format!("{left} {} {right}", comparison.symbol())
            });
        let claims = scheme.traits().map(|(claim, ty)| {
            let argument = || render(self.ty(ty).at(Level::Atom).group());
            match claim {
                Trait::Mutable => format!("mut {}", argument()),
                Trait::Borrowed => format!("{} /= Star", argument()),
                Trait::ExactSemiring => format!("ExactSemiring {}", self.kind(&self.ring)),
                _ => format!("{} {}", claim.name(), argument()),
            }
        });
        let hypotheses = hypotheses.chain(claims);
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
        let rebuilt = self.quantifier();
        let scheme = WrittenScheme::of(self.context)
            .filter(|_| !needs_order(&signature.scheme.grades))
            .map_or(rebuilt, |own| vec![own.text]);
        // In a Granule source, definitions over other semirings may use this one, so its numerals
        // must stay bare.
        let is_neutral = self.context.original.dialect == Dialect::Granule
            && self.ring.counts_exactly()
            && self.has_only_indices()
            && has_only_numerals(&signature.scheme.ty);
        let kinds = if is_neutral { Kinds::Hidden } else { Kinds::Needed };
        self.is_in_signature.set(true);
        let ty =
            self.with_kinds(kinds, || self.function(&signature.scheme.ty, parameters).1.group());
        self.is_in_signature.set(false);
        let name = self.context.names.spellings.of(Space::Value, &signature.name);
        let scheme = scheme.into_iter().map(|clause| layout.text(clause) + layout.docs.line());
        layout.hang(layout.text(name) + " :", || layout.docs.concat(scheme) + ty)
    }

    pub(super) fn with_kinds<T>(&self, kinds: Kinds, write: impl FnOnce() -> T) -> T {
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

    pub(super) fn boxed(&self, content: Phrase<'a>, grade: &Grade) -> Phrase<'a> {
        let grade = self.grade(grade, &self.ring, Level::Open);
        let suffix = if grade == "0..Inf" { " []".to_owned() } else { format!(" [{grade}]") };
        Phrase(Level::Operation, content.at(Level::Atom) + self.context.layout.text(suffix))
    }

    pub(super) fn ty(&self, ty: &Type) -> Phrase<'a> {
        let (layout, names) = (self.context.layout, &self.context.names);
        descend(|| match ty.kind() {
            _ if let Some(modality) = self.modality(ty) => modality,
            TypeKind::Base(name, kind) if matches!(kind.result(), Kind::Data(_)) => {
                layout.atom(names.promoted(name, kind))
            }
            TypeKind::Base(name, _) => layout.atom(names.ty(name)),
            TypeKind::Index(grade) if grade.sort().unwrap_or(&self.ring).is_nat() => {
                layout.atom(self.natural(grade, Level::Atom))
            }
            TypeKind::Index(grade) => match self.grade(grade, &self.ring, Level::Atom) {
                text if !text.contains("..") => layout.atom(text),
                _ if self.is_one(grade.unsorted()) => {
                    layout.atom(format!("(1 : {})", self.kind(&self.ring)))
                }
                _ => layout.atom(self.context.lacks("interval as the argument of a type")),
            },
            TypeKind::Bound(index) => layout.atom(self.bound(*index)),
            TypeKind::Quantified(quantifier, own, body) => self.quantified(*quantifier, own, body),
            TypeKind::Applied(..) if ty.as_arm().is_some() => self.type_case(ty),
            TypeKind::Unit => layout.atom("()"),
            TypeKind::Variable(variable) => layout.atom(self.variable(Rigid::Type(*variable))),
            TypeKind::Applied(..) => {
                let (head, arguments) = ty.spine();
                let takes_semiring = matches!(head.kind(), TypeKind::Base(_, kind) if kind.parameters().any(|own| own.ring().is_some_and(Ring::has_any)));
                let semiring =
                    takes_semiring.then(|| Phrase(Level::Open, layout.text(self.kind(&self.ring))));
                let semiring = semiring.map(|own| {
                    if self.kind(&self.ring).contains(' ') {
                        own
                    } else {
                        Phrase(Level::Atom, own.1)
                    }
                });
                layout.apply(
                    self.ty(head),
                    semiring.into_iter().chain(arguments.iter().map(|own| self.ty(own))),
                )
            }
            TypeKind::Product(left, right) => layout.pair(self.ty(left), self.ty(right)),
            TypeKind::Sum(left, right) => {
                layout.apply(layout.atom(names.helper("Sum")), [self.ty(left), self.ty(right)])
            }
            TypeKind::Boxed(inner, grade) => self.boxed(self.ty(inner), grade),
            TypeKind::Function(..) => self.function(ty, &[]),
            TypeKind::Meta(_) => unreachable!("a core has no metas"),
        })
    }
}
