//! Every name in an item, and what it refers to, for an editor. It starts from the tokens, so it has an answer
//! even for an item that does not parse.

use graded_syntax::Span;
use graded_syntax::haskell::ast::{self, Declaration, Listed, Name, Tree, Type};
use graded_syntax::haskell::{Lexer, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{Expr, VariableId};
use super::entities::{ItemIndex, Meaning};
use super::scope::{Names, Scope};
use super::units::Checked;
use crate::GlobalName;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Referent {
    /// With the span of its binder.
    Local(Span),
    TypeVariable,
    Module,
    /// Also a constructor, a field or a method.
    Value(GlobalName),
    /// Also a class.
    Type(GlobalName),
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Occurrence {
    /// Without its qualifier or backticks.
    pub span: Span,
    pub referent: Referent,
    /// False if it may also mean something else: in a pun, beside a `..`, or where the item could not be read.
    pub is_certain: bool,
}

/// What is known of an item besides its text.
pub struct Subject<'a> {
    pub text: &'a str,
    pub index: Option<ItemIndex>,
    /// `None` if it has equations that were not checked.
    pub units: Option<&'a [Checked]>,
    /// What a module of this name exports.
    pub offered: &'a dyn Fn(&str) -> Option<&'a Names>,
}

/// A span without the brackets, backticks and spaces at its ends.
fn trimmed(text: &str, span: Span) -> Span {
    let is_padding = |letter: char| letter.is_whitespace() || "(`)".contains(letter);
    let own = text.get(span.range()).unwrap_or_default().trim_end_matches(is_padding);
    let start = span.start as usize;
    (start + own.len() - own.trim_start_matches(is_padding).len()..start + own.len()).into()
}

fn bare(text: &str, name: &Name) -> Span {
    let whole = trimmed(text, name.span);
    Span { start: whole.end.saturating_sub(name.bare().len() as u32).max(whole.start), ..whole }
}

/// Each place where a local variable is written, with the unit that it belongs to.
pub fn locals<'a>(
    text: &'a str,
    units: &'a [Checked],
) -> impl Iterator<Item = (Span, &'a Checked, VariableId)> {
    units.iter().filter(|own| own.generated_at.is_none()).flat_map(move |unit| {
        let body = &unit.typed.body;
        let uses = body.exprs.values().filter_map(|own| {
            if let Expr::Local(variable) = own.kind { Some((own.span, variable)) } else { None }
        });
        let all = body
            .variables
            .iter()
            .map(|(id, own)| (own.span, id))
            .chain(uses)
            .chain(body.namings.iter().copied());
        all.map(move |(span, variable)| (trimmed(text, span), unit, variable)).filter(
            move |(span, _, variable)| {
                text.get(span.range()) == Some(&body.variables[*variable].kind)
            },
        )
    })
}

fn value(scope: Scope<'_>, name: &Name) -> Option<Referent> {
    // A module's own name may clash with an import, and then its declaration still means its own.
    let own = || scope.declared(scope.here, &name.text);
    Some(Referent::Value(scope.any_value(name).ok().or_else(own)?.name))
}

fn type_name(scope: Scope<'_>, name: &Name) -> Option<Referent> {
    let own = || scope.here.own.types.get(&name.text).cloned();
    Some(Referent::Type(scope.type_name(name).ok().or_else(own)?.name))
}

/// The names in an export list, or in the list of an import of `names`.
fn listed(
    scope: Scope<'_>,
    list: &[Listed],
    names: Option<&Names>,
) -> Vec<(Name, Option<Referent>)> {
    let value = |name: &Name| match names {
        Some(names) => names.values.get(name.bare()).map(|own| Referent::Value(own.name.clone())),
        None => value(scope, name),
    };
    let mut found = Vec::new();
    for entry in list {
        match entry {
            Listed::Module(name) => found.push((name.clone(), Some(Referent::Module))),
            Listed::Value(name) => found.push((name.clone(), value(name))),
            Listed::Type(name, members) => {
                let owner = match names {
                    Some(names) => {
                        names.types.get(name.bare()).map(|own| Referent::Type(own.name.clone()))
                    }
                    None => type_name(scope, name),
                };
                found.extend(members.iter().flatten().map(|own| match &owner {
                    Some(Referent::Type(owner)) => (
                        own.clone(),
                        Some(Referent::Value(GlobalName::new(owner.module, &own.bare().into()))),
                    ),
                    _ => (own.clone(), None),
                }));
                // `hiding (C)` also hides a constructor.
                found.push((name.clone(), owner.or_else(|| value(name))));
            }
        }
    }
    found
}

/// `None` unless the item is the module's heading or an import.
fn in_heading(scope: Scope<'_>, subject: &Subject<'_>, tree: &Tree) -> Option<Vec<Occurrence>> {
    let (modules, mut found) = match tree.declarations.first()? {
        Declaration::Module(name, list) => {
            (vec![name], listed(scope, list.as_deref().unwrap_or_default(), None))
        }
        Declaration::Import(import) => {
            let (list, nothing) = (import.list.as_deref().unwrap_or_default(), Names::default());
            let names = (subject.offered)(&import.module.text).unwrap_or(&nothing);
            (
                import.alias.iter().chain([&import.module]).collect(),
                listed(scope, list, Some(names)),
            )
        }
        _ => return None,
    };
    found.extend(modules.into_iter().map(|own| (own.clone(), Some(Referent::Module))));
    let occurrence = |(name, referent): (Name, Option<Referent>)| Occurrence {
        span: if referent == Some(Referent::Module) {
            name.span
        } else {
            bare(subject.text, &name)
        },
        referent: referent.unwrap_or(Referent::Unknown),
        is_certain: true,
    };
    Some(found.into_iter().map(occurrence).collect())
}

pub fn occurrences(scope: Scope<'_>, subject: &Subject<'_>) -> Vec<Occurrence> {
    let (text, here, parsed) = (subject.text, scope.here, scope.parse(subject.text).ok());
    if let Some(found) = parsed.as_ref().and_then(|tree| in_heading(scope, subject, tree)) {
        return found;
    }
    let (is_read, tree) = (parsed.is_some() && subject.units.is_some(), parsed.unwrap_or_default());
    let binders = locals(text, subject.units.unwrap_or_default()).map(|(span, unit, variable)| {
        (span, trimmed(text, unit.typed.body.variables[variable].span))
    });
    let binders = FxHashMap::from_iter(binders);
    let mut in_types = FxHashSet::default();
    for own in tree.types.values() {
        match &own.kind {
            Type::Name(name) => _ = in_types.insert(bare(text, name)),
            Type::Forall(all, _) => in_types.extend(all.iter().map(|own| bare(text, &own.name))),
            _ => {}
        }
    }
    let (mut puns, mut has_dots) = (FxHashSet::default(), false);
    for own in tree.exprs.values() {
        if let ast::Expr::Record(_, fields, dots) = &own.kind {
            puns.extend(
                fields.iter().filter(|(_, value)| value.is_none()).map(|(name, _)| name.bare()),
            );
            has_dots |= dots;
        }
    }
    let is_a_fixity = matches!(tree.declarations.first(), Some(Declaration::Fixity(..)));
    let instance = here.instances.values().flatten().find(|own| {
        Some(own.item) == subject.index
            && matches!(tree.declarations.first(), Some(Declaration::Instance(..)))
    });
    let method = |name: &Name| {
        let class = scope.class(&instance?.class.name)?;
        let own = class.methods.iter().find(|own| own.name == name.text)?;
        Some(Referent::Value(GlobalName::new(class.con.name.module, &own.name)))
    };
    let heads = tree
        .declarations
        .iter()
        .flat_map(|own| if let Declaration::Instance(_, body) = own { &body[..] } else { &[] });
    let heads = FxHashSet::from_iter(
        heads
            .flat_map(|own| match own {
                Declaration::Equation(own) => {
                    Vec::from_iter(super::lower::defined_name(&tree, own.left))
                }
                Declaration::Signature(names, _) => names.iter().collect(),
                _ => Vec::new(),
            })
            .map(|own| bare(text, own)),
    );
    let names = Lexer::new(text, here.extensions).filter(|(own, _)| {
        matches!(own, Token::Lower | Token::Upper | Token::Operator | Token::ConstructorOperator)
    });
    let occurrence = |(token, span): (Token, Span)| {
        let name = Name { text: text[trimmed(text, span).range()].into(), span };
        let span = bare(text, &name);
        let is_declared = here
            .value_places
            .get(&name.text)
            .is_some_and(|(index, at)| Some(*index) == subject.index && trimmed(text, *at) == span);
        let referent = match binders.get(&span) {
            Some(binder) => Some(Referent::Local(*binder)),
            _ if is_declared => Some(Referent::Value(GlobalName::new(here.module, &name.text))),
            _ if heads.contains(&span) => method(&name),
            _ if in_types.contains(&span) && token == Token::Lower => Some(Referent::TypeVariable),
            _ if in_types.contains(&span) => {
                type_name(scope, &name).or_else(|| value(scope, &name))
            }
            _ => value(scope, &name).or_else(|| type_name(scope, &name)),
        };
        let is_a_field =
            || scope.any_value(&name).is_ok_and(|own| matches!(own.meaning, Meaning::Field(_)));
        let is_shared = puns.contains(name.bare())
            || has_dots && is_a_field()
            || is_a_fixity && value(scope, &name).is_some() && type_name(scope, &name).is_some();
        Occurrence {
            span,
            referent: referent.unwrap_or(Referent::Unknown),
            is_certain: is_read && !is_shared,
        }
    };
    names.map(occurrence).collect()
}
