//! The equations of derived instances and of field selectors. They are written as Haskell, and checked like any other.

use graded_syntax::haskell::is_operator;
use graded_syntax::{Code, Span};
use smol_str::SmolStr;

use crate::GlobalName;
use crate::frontend::haskell::Error;
use crate::frontend::haskell::entities::{Class, Data, Instance, Method, Variant};
use crate::frontend::haskell::scope::{CLASS, Found, Scope, THIS};
use crate::frontend::haskell::types::read::refuse;
use crate::frontend::haskell::types::show::prefix;
use crate::frontend::haskell::types::{Kind, Ty};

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
    let at = |level: u8| move |place: usize| format!("(Base'.showsPrec {level} a{place} [])");
    let list = |each: &dyn Fn(usize) -> String| {
        Vec::from_iter((0..variant.fields.len()).map(each)).join(", ")
    };
    let name = prefix(&variant.name);
    let text = match &variant.fields[..] {
        [] => format!("(Base'.++) {name:?}"),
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
            let operator =
                if name == variant.name { format!("`{name}`") } else { variant.name.to_string() };
            format!(
                "Base'.showSpaced (d Base'.> {level}) [{}, {operator:?}, {}]",
                at(level + 1)(0),
                at(level + 1)(1)
            )
        }
        _ => format!("Base'.showSpaced (d Base'.> 10) [{name:?}, {}]", list(&at(11))),
    };
    format!("method d {} rest = {text} rest\n", pattern(variant, "a"))
}

/// `f`, under one `fmap` or else `foldr` for each type that the last parameter lies in. `Some(None)` if it is not in the field.
fn through(ty: &Ty, parameter: &Ty, maps: bool) -> Option<Option<String>> {
    let mentions = |ty: &Ty| ty.any(&mut |own| own == parameter);
    match ty {
        _ if ty == parameter => Some(Some("f".to_owned())),
        _ if !mentions(ty) => Some(None),
        Ty::Fun(parts) if !mentions(&parts[1]) && maps => Some(
            through(&parts[2], parameter, maps)?.map(|inner| format!("(\\g x -> {inner} (g x))")),
        ),
        _ if let [first, second] = ty.arguments()[..]
            && ty.con().is_some_and(|own| own.name.text == "Tuple2")
            && maps =>
        {
            let [first, second] =
                [through(first, parameter, maps)?, through(second, parameter, maps)?]
                    .map(Option::unwrap_or_default);
            Some(Some(format!("(\\(x, y) -> ({first} x, {second} y))")))
        }
        Ty::App(parts) if !mentions(&parts[0]) => {
            Some(through(&parts[1], parameter, maps)?.map(|inner| {
                if maps {
                    format!("(Base'.fmap {inner})")
                } else {
                    format!("(\\t z -> Base'.foldr {inner} z t)")
                }
            }))
        }
        _ => None,
    }
}

/// An equation for each constructor, from what `through` gives for each of its fields.
fn traversing(
    data: &Data,
    maps: bool,
    equation: impl Fn(&Variant, &[Option<String>]) -> String,
) -> Option<String> {
    let one = |variant: &Variant| {
        let parameter = variant.result.arguments().pop()?;
        Some(equation(
            variant,
            &variant
                .fields
                .iter()
                .map(|own| through(&own.ty, parameter, maps))
                .collect::<Option<Vec<_>>>()?,
        ))
    };
    data.variants.iter().map(one).collect::<Option<String>>().filter(|own| !own.is_empty())
}

/// The methods with which a `newtype` has the instance of its field. `None` if they are derived otherwise, or if
/// the type of one has the class's parameter too deep inside.
pub(in crate::frontend::haskell) fn inherited_methods(
    scope: Scope<'_>,
    data: &Data,
    class: &Class,
) -> Option<Vec<(SmolStr, String)>> {
    let is_stock = ["Eq", "Ord", "Show", "Bounded"].contains(&&*class.con.name.text)
        && class.con.name.module == scope.world.base();
    let variant = data
        .variants
        .first()
        .filter(|_| data.is_newtype && !is_stock && class.parameter.kind == Kind::Type)?;
    let (wrap, mentions) =
        (constructor(variant), |ty: &Ty| ty.any(&mut |own| *own == Ty::Rigid(0)));
    let converted = |ty: &Ty, term: String, convert: &str| match ty.arguments()[..] {
        _ if !mentions(ty) => Some(term),
        _ if *ty == Ty::Rigid(0) => Some(format!("({convert} {term})")),
        [Ty::Rigid(0)] if scope.is_known(ty, "List") => {
            Some(format!("(Base'.map {convert} {term})"))
        }
        [Ty::Rigid(0)] if scope.is_known(ty, "Ur") => {
            Some(format!("(case {term} of Base'.Ur x -> Base'.Ur ({convert} x))"))
        }
        [Ty::Rigid(0), Ty::Rigid(0)] if scope.is_known(ty, "Tuple2") => {
            Some(format!("(case {term} of (x, y) -> ({convert} x, {convert} y))"))
        }
        _ => None,
    };
    let method = |own: &Method| {
        let (whole, mut parameters, mut call) =
            (own.at(&Ty::Rigid(0)), String::new(), format!("({CLASS}.{})", own.name));
        let mut ty = whole.quantified().2;
        while let Ty::Fun(parts) = ty {
            let name = format!("a{}", parameters.len());
            parameters += &format!(" {name}");
            (call, ty) = (
                format!(
                    "({call} {})",
                    converted(&parts[1], name, &format!("(\\({wrap} x) -> x)"))?
                ),
                &parts[2],
            );
        }
        Some((own.name.clone(), format!("method{parameters} = {}", converted(ty, call, &wrap)?)))
    };
    class.methods.iter().map(method).collect()
}

/// Each method that has no default, with its equations.
pub(super) fn methods(
    scope: Scope<'_>,
    instance: &Instance,
    at: Span,
) -> Found<Vec<(SmolStr, String)>> {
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
    if let Some(all) =
        scope.class(&instance.class.name).and_then(|own| inherited_methods(scope, data, own))
    {
        return Ok(all);
    }
    let all = match (class, variants) {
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
            traversing(data, true, |variant, fields| {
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
            traversing(data, false, |variant, fields| {
                let folded =
                    fields.iter().enumerate().rfold("z".to_owned(), |rest, (place, own)| {
                        own.as_ref().map_or(rest.clone(), |own| format!("({own} a{place} {rest})"))
                    });
                format!("method f z {} = {folded}\n", pattern(variant, "a"))
            }),
        )?,
        _ => {
            return Err(Some(Error::new(
                Code::NotDerivable,
                format!("`{class}` cannot be derived for a type whose constructors have fields"),
                at,
                "",
            )));
        }
    };
    Ok(all.into_iter().map(|(name, text)| (name.into(), text)).collect())
}
