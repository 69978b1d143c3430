//! The equations of derived instances and of field selectors. They are written as Haskell, and checked like any other.

use graded_syntax::haskell::is_operator;
use graded_syntax::{Code, Span};
use smol_str::SmolStr;

use crate::GlobalName;
use crate::frontend::haskell::Error;
use crate::frontend::haskell::entities::{Data, Instance, Variant};
use crate::frontend::haskell::scope::{Found, Scope, THIS};
use crate::frontend::haskell::types::Ty;
use crate::frontend::haskell::types::read::refuse;
use crate::frontend::haskell::types::show::prefix;

pub(in crate::frontend::haskell) const DERIVABLE: [&str; 7] =
    ["Eq", "Ord", "Show", "Enum", "Bounded", "Functor", "Foldable"];

fn constructor(variant: &Variant) -> String {
    let name = format!("{THIS}.{}", variant.name);
    if is_operator(&variant.name) { format!("({name})") } else { name }
}

/// The constructor, with a term for each field.
fn applied(variant: &Variant, field: impl Fn(usize) -> String) -> String {
    format!(
        "({}{})",
        constructor(variant),
        String::from_iter((0..variant.fields.len()).map(|own| format!(" {}", field(own))))
    )
}

fn pattern(variant: &Variant, stem: &str) -> String {
    applied(variant, |own| format!("{stem}{own}"))
}

pub(super) fn selector(data: &Data, field: &SmolStr) -> String {
    let equation = |own: &Variant| {
        let place = own.place_of(field)?;
        Some(format!(
            "select {} = x\n",
            applied(own, |own| if own == place { "x" } else { "_" }.to_owned())
        ))
    };
    data.variants.iter().filter_map(equation).collect()
}

/// Compares the fields of equal constructors with `compare`, and joins the results with `join`.
fn pairwise(data: &Data, compare: &str, join: &str, same: &str, otherwise: &str) -> String {
    let equation = |own: &Variant| {
        let fields = (0..own.fields.len()).rev().map(|own| format!("({compare} a{own} b{own})"));
        let all = fields
            .reduce(|rest, own| format!("({join} {own} {rest})"))
            .unwrap_or_else(|| same.to_owned());
        format!("method {} {} = {all}\n", pattern(own, "a"), pattern(own, "b"))
    };
    data.variants
        .iter()
        .map(equation)
        .chain((data.variants.len() != 1).then(|| format!("method a b = {otherwise}\n")))
        .collect()
}

fn place_of(data: &Data, subject: &str) -> String {
    let arms = data
        .variants
        .iter()
        .enumerate()
        .map(|(place, own)| format!("{} -> {place}; ", applied(own, |_| "_".to_owned())));
    format!("(case {subject} of {{ {} }} :: Base'.Int)", String::from_iter(arms))
}

fn shown(scope: Scope<'_>, data: &Data, variant: &Variant) -> String {
    let at = |level: u8| move |place: usize| format!("(Base'.showsPrec {level} a{place})");
    let list = |each: &dyn Fn(usize) -> String| {
        Vec::from_iter((0..variant.fields.len()).map(each)).join(", ")
    };
    let name = prefix(&variant.name);
    let text = match &variant.fields[..] {
        [] => format!("Base'.showString {name:?}"),
        [first, ..] if first.name.is_some() => {
            let field = |own: usize| {
                format!(
                    "({:?}, {})",
                    prefix(variant.fields[own].name.as_deref().unwrap_or_default()),
                    at(0)(own)
                )
            };
            format!("Base'.showRecord d {name:?} [{}]", list(&field))
        }
        [_, _] if variant.is_infix => {
            let level =
                scope.fixity(&GlobalName::new(data.con.name.module, &variant.name)).precedence;
            let operator = if name == variant.name {
                format!(" `{name}` ")
            } else {
                format!(" {} ", variant.name)
            };
            format!(
                "Base'.showInfix d {level} {operator:?} {} {}",
                at(level + 1)(0),
                at(level + 1)(1)
            )
        }
        _ => format!("Base'.showApplied d {name:?} [{}]", list(&at(11))),
    };
    format!("method d {} = {text}\n", pattern(variant, "a"))
}

/// `f`, under one `lift` for each type that the last parameter lies in. `Some(None)` if it is not in the field.
fn through(ty: &Ty, parameter: &Ty, lift: &dyn Fn(String) -> String) -> Option<Option<String>> {
    let mentions = |ty: &Ty| ty.any(&mut |own| own == parameter);
    match ty {
        _ if ty == parameter => Some(Some("f".to_owned())),
        _ if !mentions(ty) => Some(None),
        Ty::App(parts) if !mentions(&parts[0]) => {
            Some(through(&parts[1], parameter, lift)?.map(lift))
        }
        _ => None,
    }
}

/// An equation for each constructor, from what `through` gives for each of its fields.
fn traversing(
    data: &Data,
    lift: &dyn Fn(String) -> String,
    equation: impl Fn(&Variant, &[Option<String>]) -> String,
) -> Option<String> {
    let one = |variant: &Variant| {
        let parameter = variant.result.arguments().pop()?;
        Some(equation(
            variant,
            &variant
                .fields
                .iter()
                .map(|own| through(&own.ty, parameter, lift))
                .collect::<Option<Vec<_>>>()?,
        ))
    };
    data.variants.iter().map(one).collect::<Option<String>>().filter(|own| !own.is_empty())
}

/// Each method that has no default, with its equations.
pub(super) fn methods(
    scope: Scope<'_>,
    instance: &Instance,
    at: Span,
) -> Found<Vec<(&'static str, String)>> {
    let own = instance.subject.con().filter(|own| own.name.module == scope.here.module);
    let Some(data) = own.and_then(|own| scope.here.data.get(&own.name.text)) else {
        return refuse("deriving for a type of another module", at);
    };
    let (class, variants) = (&*instance.class.name.text, &data.variants[..]);
    let is_an_enumeration =
        !variants.is_empty() && variants.iter().all(|own| own.fields.is_empty());
    let each = |equation: &dyn Fn(usize, &Variant) -> String| {
        String::from_iter(variants.iter().enumerate().map(|(place, own)| equation(place, own)))
    };
    let traversal = |method: &'static str, text: Option<String>| {
        text.map_or_else(
            || refuse(&format!("deriving `{class}` for this type"), at),
            |own| Ok(vec![(method, own)]),
        )
    };
    Ok(match (class, variants) {
        ("Eq", _) => vec![(
            "==",
            pairwise(
                data,
                "(Base'.==)",
                "(Base'.&&)",
                "Base'.True",
                if variants.is_empty() { "Base'.True" } else { "Base'.False" },
            ),
        )],
        ("Ord", _) => {
            let by_place = format!("Base'.compare {} {}", place_of(data, "a"), place_of(data, "b"));
            vec![(
                "compare",
                pairwise(data, "Base'.compare", "Base'.thenCompare", "Base'.EQ", &by_place),
            )]
        }
        ("Show", []) => vec![("showsPrec", "method d a = case a of {}".to_owned())],
        ("Show", _) => vec![("showsPrec", each(&|_, own| shown(scope, data, own)))],
        ("Enum", [first, .., last] | [first @ last]) if is_an_enumeration => {
            let [first, last] = [first, last].map(constructor);
            vec![
                ("fromEnum", format!("method a = {}", place_of(data, "a"))),
                (
                    "toEnum",
                    each(&|place, own| format!("method {place} = {}\n", constructor(own)))
                        + "method _ = Base'.error \"toEnum: bad argument\"",
                ),
                ("enumFrom", format!("method a = Base'.enumFromTo a {last}")),
                (
                    "enumFromThen",
                    format!(
                        "method a b = Base'.enumFromThenTo a b (if Base'.fromEnum b Base'.< Base'.fromEnum a then {first} else {last})"
                    ),
                ),
            ]
        }
        ("Bounded", [first, .., last] | [first @ last])
            if is_an_enumeration || variants.len() == 1 =>
        {
            Vec::from([("minBound", first), ("maxBound", last)].map(|(name, own)| {
                (name, format!("method = {}", applied(own, |_| format!("Base'.{name}"))))
            }))
        }
        ("Functor", _) => traversal(
            "fmap",
            traversing(data, &|inner| format!("(Base'.fmap {inner})"), |variant, fields| {
                format!(
                    "method f {} = {}\n",
                    pattern(variant, "a"),
                    applied(variant, |own| format!(
                        "({} a{own})",
                        fields[own].as_deref().unwrap_or_default()
                    ))
                )
            }),
        )?,
        ("Foldable", _) => traversal(
            "foldr",
            traversing(
                data,
                &|inner| format!("(\\t z -> Base'.foldr {inner} z t)"),
                |variant, fields| {
                    let folded =
                        fields.iter().enumerate().rfold("z".to_owned(), |rest, (place, own)| {
                            own.as_ref()
                                .map_or(rest.clone(), |own| format!("({own} a{place} {rest})"))
                        });
                    format!("method f z {} = {folded}\n", pattern(variant, "a"))
                },
            ),
        )?,
        _ => {
            return Err(Some(Error::new(
                Code::NotDerivable,
                format!("`{class}` cannot be derived for a type whose constructors have fields"),
                at,
                "",
            )));
        }
    })
}
