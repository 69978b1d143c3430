//! Haskell derives no `push` or `drop`, so each use becomes a `let` of functions that follow the type, with
//! one equation for each constructor.

use std::sync::Arc;

use graded_grades::Grade;
use graded_hir::core::Derivation;
use graded_hir::types::data::{Constructor, DataType};
use graded_hir::types::derived::{Subject, Verb, fields_in, find, has_target, optional, target};
use graded_hir::types::primitive;
use graded_hir::{Type, TypeKind};
use pretty::DocAllocator;

use super::Context;
use super::types::TypeWriter;
use super::uses::Uses;
use crate::emit::layout::{Level, Phrase};

/// A type that holds itself at ever larger arguments would need ever more functions.
const MAX_FUNCTIONS: usize = 64;

/// What a function does with the parts of a value.
#[derive(Clone, PartialEq)]
enum Walk {
    /// Applies `leaf` to each parameter's value. It may use its argument freely unless `is_linear`.
    Map { leaf: String, is_linear: bool },
    /// `T (Box a) %1 -> Box (T a)`, at `Many`.
    Gather,
    /// `T a %1 -> (T (), T a)`
    Split,
}

/// A part of a value: where its parameters lie, its type, and the type that it gets.
#[derive(Clone, PartialEq)]
struct Part {
    outline: Type,
    from: Type,
    to: Type,
}

struct Deriver<'a, 'b> {
    context: &'a Context<'a>,
    types: &'b TypeWriter<'a>,
    data_types: &'b [Arc<DataType>],
    /// The functions that were asked for. The nth is named `go'n`.
    asked: Vec<(Walk, Part)>,
}

/// The function for a use of a derived operation. `None` if it depends on a type that is not known here.
pub(super) fn function<'a>(
    context: &'a Context<'a>,
    types: &TypeWriter<'a>,
    data_types: &[Arc<DataType>],
    derivation: &Derivation,
) -> Option<Phrase<'a>> {
    let ty = derivation.scheme.ty.instantiate(&derivation.instances);
    let TypeKind::Function(from, _, to) = ty.kind() else { return None };
    let mut deriver = Deriver { context, types, data_types, asked: Vec::new() };
    let entry = types.can_write(&ty).then(|| deriver.entry(derivation, from, to))??;
    let layout = context.layout;
    let signature = |name: &str, from: &Type, arrow: &str, to: &Type| {
        (layout.text(format!("{name} :: "))
            + types.ty(from).at(Level::Operation)
            + arrow.to_owned()
            + types.ty(to).1)
            .nest(4)
            .group()
    };
    let mut lines =
        vec![signature("go'", from, " %1 -> ", to), layout.text(format!("go' {entry}"))];
    for index in 0.. {
        let Some((walk, part)) = deriver.asked.get(index).cloned() else { break };
        let (name, arrow) = (
            format!("go'{index}"),
            if matches!(walk, Walk::Map { is_linear: false, .. }) { " -> " } else { " %1 -> " },
        );
        let result = match walk {
            Walk::Map { .. } => part.to.clone(),
            Walk::Gather => Type::boxed(part.to.clone(), Grade::Numeral(2)),
            Walk::Split => TypeKind::Product(part.to.clone(), part.from.clone()).into(),
        };
        lines.push(signature(&name, &part.from, arrow, &result));
        let equations = (index < MAX_FUNCTIONS).then(|| deriver.equations(&walk, &part))??;
        lines.extend(equations.into_iter().map(|own| layout.text(format!("{name} {own}"))));
    }
    let lines = lines.into_iter().map(|own| layout.docs.hardline() + own);
    Some(Phrase(
        Level::Open,
        layout.text("let {") + layout.docs.intersperse(lines, ";").nest(2) + " } in go'",
    ))
}

fn content(boxed: &Type) -> Option<Type> {
    if let TypeKind::Boxed(inner, _) = boxed.kind() { Some(inner.clone()) } else { None }
}

impl Deriver<'_, '_> {
    fn helper(&self, name: &'static str) -> String {
        self.context.names.helper(name).to_string()
    }

    /// The equation of the operation itself, without its name.
    fn entry(
        &mut self,
        Derivation { derived, instances, .. }: &Derivation,
        from: &Type,
        to: &Type,
    ) -> Option<String> {
        let [boxed, one, many] = ["Box", "one", "many"].map(|own| self.helper(own));
        let is_linear = |place: usize| {
            instances
                .grades
                .get(place)
                .is_some_and(|own| self.types.instance.uses(own) == Uses::One)
        };
        let (first, second) = (is_linear(0), is_linear(1));
        let boxer = |is_linear: bool| if is_linear { &one } else { &many };
        let part = |from: &Type, to: &Type| Part {
            outline: derived.outline(),
            from: from.clone(),
            to: to.clone(),
        };
        let whole = Part { outline: Type::unit(), from: from.clone(), to: from.clone() };
        let map = |leaf: String, is_linear: bool| Walk::Map { leaf, is_linear };
        Some(match (derived.verb, &derived.subject) {
            (Verb::Use, _) => format!("x = {one} x"),
            (Verb::Move, _) if first => format!("x = {one} x"),
            (Verb::Move, _) => format!("x = {}", self.call(&Walk::Gather, &whole, "x")),
            (Verb::Drop, _) => {
                format!("x = {} & \\({boxed} _) -> ()", self.call(&Walk::Gather, &whole, "x"))
            }
            (Verb::Push, _) => format!(
                "({boxed} x) = {}",
                self.call(&map(boxer(first).clone(), first), &part(&content(from)?, to), "x")
            ),
            (Verb::Pull, _) if first => format!(
                "x = {one} ({})",
                self.call(
                    &map(format!("(\\({boxed} y) -> y)"), true),
                    &part(from, &content(to)?),
                    "x"
                )
            ),
            (Verb::Pull, _) => {
                format!("x = {}", self.call(&Walk::Gather, &part(from, &content(to)?), "x"))
            }
            (Verb::Weaken, _) if first == second => "x = x".to_owned(),
            (Verb::Weaken, _) => format!(
                "x = {}",
                self.call(
                    &map(format!("(\\({boxed} y) -> {} y)", boxer(second)), true),
                    &part(from, to),
                    "x"
                )
            ),
            (Verb::CopyShape, _) => format!(
                "x = {}",
                self.call(&Walk::Split, &part(from, to.kind().children().next()?), "x")
            ),
            (Verb::Uncons | Verb::Unsnoc, Subject::Data(data)) => {
                let [nothing, just] =
                    optional(data)?.map(|own| self.context.names.constructor(&own));
                let [string, letter] = ["String", "Char"].map(|own| self.helper(own));
                let parts = match derived.verb {
                    Verb::Uncons => format!("({letter} (P.head x), {string} (P.tail x))"),
                    _ => format!("({string} (P.init x), {letter} (P.last x))"),
                };
                format!("({string} x) = if P.null x then {nothing} else {just} {parts}")
            }
            _ => return None,
        })
    }

    /// The term for what the walk makes of the variable `name`.
    fn call(&mut self, walk: &Walk, part: &Part, name: &str) -> String {
        let (is_target, is_other) = (part.outline == target(), !has_target(&part.outline));
        match walk {
            Walk::Map { leaf, .. } if is_target && leaf.starts_with('(') => {
                format!("({name} & {leaf})")
            }
            Walk::Map { leaf, .. } if is_target => format!("{leaf} {name}"),
            Walk::Map { .. } if is_other => name.to_owned(),
            Walk::Gather if is_target => name.to_owned(),
            Walk::Split if is_target => format!("((), {name})"),
            Walk::Split if is_other => {
                let moved = self.call(&Walk::Gather, part, name);
                format!("({moved} & \\({} y) -> (y, y))", self.helper("Box"))
            }
            _ => {
                let wanted = (
                    walk.clone(),
                    Part {
                        outline: if is_other { Type::unit() } else { part.outline.clone() },
                        ..part.clone()
                    },
                );
                let known = self.asked.iter().position(|own| *own == wanted);
                self.asked.extend(known.is_none().then_some(wanted));
                format!("go'{} {name}", known.unwrap_or(self.asked.len() - 1))
            }
        }
    }

    /// Each constructor of a type, with the types of its fields.
    fn variants(&self, ty: &Type) -> Option<Vec<(String, Vec<Type>)>> {
        Some(match ty.kind() {
            TypeKind::Unit => vec![("()".to_owned(), Vec::new())],
            TypeKind::Product(a, b) => vec![("(,)".to_owned(), vec![a.clone(), b.clone()])],
            TypeKind::Sum(a, b) => vec![
                ("P.Left".to_owned(), vec![a.clone()]),
                ("P.Right".to_owned(), vec![b.clone()]),
            ],
            _ => {
                let data = find(self.data_types, ty)?;
                let variant = |index: usize| {
                    let constructor = Constructor { data: data.clone(), index };
                    Some((
                        self.context.names.constructor(&constructor).to_string(),
                        fields_in(&constructor, ty)?,
                    ))
                };
                (0..data.variants.len()).map(variant).collect::<Option<_>>()?
            }
        })
    }

    fn equations(&mut self, walk: &Walk, part: &Part) -> Option<Vec<String>> {
        let [boxed, many] = ["Box", "many"].map(|own| self.helper(own));
        if let Some(name) =
            primitive::TYPES.into_iter().find(|own| part.from == primitive::named(own))
        {
            return Some(vec![format!("({0} x) = {many} ({0} x)", self.helper(name))]);
        }
        let (from, to) = (self.variants(&part.from)?, self.variants(&part.to)?);
        let outlines =
            if has_target(&part.outline) { self.variants(&part.outline)? } else { from.clone() };
        let mut equations = Vec::from_iter(from.is_empty().then(|| "x = x & \\case {}".to_owned()));
        for (((name, from), (_, to)), (_, outlines)) in from.into_iter().zip(to).zip(outlines) {
            let count = from.len();
            let parts = outlines.into_iter().zip(from).zip(to).map(|((outline, from), to)| Part {
                outline,
                from,
                to,
            });
            let calls = Vec::from_iter(
                parts.enumerate().map(|(place, own)| self.call(walk, &own, &format!("x{place}"))),
            );
            let built = |stem: &str| {
                (0..count).fold(format!("({name}"), |text, place| format!("{text} {stem}{place}"))
                    + ")"
            };
            let bound = |pattern: &dyn Fn(usize) -> String| {
                calls
                    .iter()
                    .enumerate()
                    .map(|(place, call)| format!("{call} & \\({}) -> ", pattern(place)))
                    .collect::<String>()
            };
            let body = match walk {
                Walk::Map { .. } => {
                    calls.iter().fold(name.clone(), |text, call| format!("{text} ({call})"))
                }
                Walk::Gather => {
                    format!("{}{many} {}", bound(&|place| format!("{boxed} y{place}")), built("y"))
                }
                Walk::Split => format!(
                    "{}({}, {})",
                    bound(&|place| format!("y{place}, z{place}")),
                    built("y"),
                    built("z")
                ),
            };
            equations.push(format!("{} = {body}", built("x")));
        }
        Some(equations)
    }
}
