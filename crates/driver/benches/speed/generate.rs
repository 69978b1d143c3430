//! Writes the same random, well-typed definitions in `LinearCore` and in Linear Haskell.

use std::collections::HashSet;
use std::fmt::Write;

use fastrand::Rng;

const PRELUDE: &str = "calculus LinearCore
type A
type B
semiring Any
mapBox : forall {a b : Type, r : Grade}. (a -o b) [r] -o a [r] -o b [r]
mapBox g x = let [f] = g in let [y] = x in [f y]
semiring Linearity
";

// GHC 9.0 has no linear `let` or `case`, so each elimination goes through `\case`.
const HASKELL_PRELUDE: &str = r"{-# LANGUAGE GADTs, LambdaCase, LinearTypes #-}
module Bench where
data A
data B
data Box a where { Box :: a -> Box a }
(&) :: a %1 -> (a %1 -> b) %1 -> b
x & f = f x
mapBox :: Box (a %1 -> b) %1 -> Box a %1 -> Box b
mapBox (Box f) (Box y) = Box (f y)
";

#[derive(Clone, PartialEq)]
enum Type {
    Named(&'static str),
    Unit,
    Function(Box<Type>, Box<Type>),
    Boxed(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Sum(Box<Type>, Box<Type>),
}

/// A piece of a program, in this language and in Haskell.
#[derive(Clone)]
pub(crate) struct Text {
    pub(crate) graded: String,
    pub(crate) haskell: String,
}

/// Fills in two templates, whose arguments are [`Text`]s named in the first list.
macro_rules! text {
    ([$($part:ident),*] $graded:literal, $haskell:literal) => {
        Text {
            graded: format!($graded, $($part = $part.graded),*),
            haskell: format!($haskell, $($part = $part.haskell),*),
        }
    };
}

impl Type {
    fn text(&self) -> Text {
        let both = |a: &Type, b: &Type| (a.text(), b.text());
        match self {
            Type::Named(name) => text!([] "{name}", "{name}"),
            Type::Unit => text!([] "Unit", "()"),
            Type::Boxed(inner) => {
                let a = inner.text();
                text!([a] "{a} [Many]", "(Box {a})")
            }
            Type::Function(a, b) | Type::Pair(a, b) | Type::Sum(a, b) => match (self, both(a, b)) {
                (Type::Function(..), (a, b)) => text!([a, b] "({a} -o {b})", "({a} %1 -> {b})"),
                (Type::Pair(..), (a, b)) => text!([a, b] "({a} * {b})", "({a}, {b})"),
                (_, (a, b)) => text!([a, b] "({a} + {b})", "(Either {a} {b})"),
            },
        }
    }
}

/// A definition that later ones may call.
struct Callee {
    number: usize,
    parameters: Vec<Type>,
    result: Type,
}

struct Definition<'a> {
    rng: &'a mut Rng,
    leaves: &'static [&'static str],
    parameters: Vec<(String, Type)>,
    names: usize,
    /// The eliminations so far, each of which scopes over the rest.
    prefix: Text,
}

impl Definition<'_> {
    fn name(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    fn leaf(&mut self) -> Type {
        Type::Named(self.leaves[self.rng.usize(..self.leaves.len())])
    }

    fn parameter(&mut self, ty: Type) -> Text {
        let name = self.name();
        self.parameters.push((name.clone(), ty));
        text!([] "{name}", "{name}")
    }

    fn open(&mut self, value: Text, graded: &str, haskell: &str) {
        let _ = write!(self.prefix.graded, "let {graded} = {} in ", value.graded);
        let _ = write!(self.prefix.haskell, "{} & \\case {haskell} -> ", value.haskell);
    }

    fn unbox(&mut self, value: Text) -> Text {
        let x = self.name();
        self.open(value, &format!("[{x}]"), &format!("Box {x}"));
        text!([] "{x}", "{x}")
    }

    /// Some linear value, made from new parameters.
    fn start(&mut self, callees: &[Callee]) -> (Text, Type) {
        if !callees.is_empty() && self.rng.u8(..3) == 0 {
            let Callee { number, parameters, result } = &callees[self.rng.usize(..callees.len())];
            let call = parameters.iter().fold(text!([] "d{number}", "d{number}"), |f, ty| {
                let x = self.parameter(ty.clone());
                text!([f, x] "{f} {x}", "{f} {x}")
            });
            return (text!([call] "({call})", "({call})"), result.clone());
        }
        let (a, b) = (Box::new(self.leaf()), Box::new(self.leaf()));
        let ty = match self.rng.u8(..6) {
            0 => *a,
            1 => Type::Boxed(a),
            2 => Type::Pair(a, b),
            3 => Type::Pair(Box::new(Type::Unit), b),
            4 => Type::Sum(a, b),
            _ => Type::Sum(Box::new(Type::Boxed(a)), b),
        };
        (self.parameter(ty.clone()), ty)
    }

    /// Does something with a linear value that fits its type.
    fn step(&mut self, (t, ty): (Text, Type)) -> (Text, Type) {
        match (ty, self.rng.u8(..3)) {
            (Type::Pair(a, b), _) => {
                let (x, y) = (self.name(), self.name());
                self.open(t, &format!("({x}, {y})"), &format!("({x}, {y})"));
                if *a == Type::Unit {
                    self.open(text!([] "{x}", "{x}"), "()", "()");
                    return (text!([] "{y}", "{y}"), *b);
                }
                (text!([] "({y}, {x})", "({y}, {x})"), Type::Pair(b, a))
            }
            (Type::Sum(a, b), _) => {
                let (x, y) = (self.name(), self.name());
                let swapped = text!([t] "(case {t} of {{ inj1 {x} -> inj2 {x}; inj2 {y} -> inj1 {y} }})",
                    "({t} & \\case {{ Left {x} -> Right {x}; Right {y} -> Left {y} }})");
                (swapped, Type::Sum(b, a))
            }
            (Type::Boxed(a), 0) => {
                let x = self.unbox(t);
                (
                    text!([x] "({x}, [{x}])", "({x}, Box {x})"),
                    Type::Pair(a.clone(), Box::new(Type::Boxed(a))),
                )
            }
            (Type::Boxed(a), _) => {
                let b = Box::new(self.leaf());
                let g = self.parameter(Type::Boxed(Box::new(Type::Function(a, b.clone()))));
                (text!([g, t] "(mapBox {g} {t})", "(mapBox {g} {t})"), Type::Boxed(b))
            }
            (ty, 0) => {
                let endo = Type::Function(Box::new(ty.clone()), Box::new(ty.clone()));
                let g = self.parameter(Type::Boxed(Box::new(endo)));
                let f = self.unbox(g);
                (text!([f, t] "({f} ({f} {t}))", "({f} ({f} {t}))"), ty)
            }
            (ty, 1) => {
                let x = self.name();
                let redex = text!([t] "((\\{x} -> ({x}, ())) {t})", "({t} & \\{x} -> ({x}, ()))");
                (redex, Type::Pair(Box::new(ty), Box::new(Type::Unit)))
            }
            (ty, _) => {
                let result = self.leaf();
                let f = self.parameter(Type::Function(Box::new(ty), Box::new(result.clone())));
                (text!([f, t] "({f} {t})", "({f} {t})"), result)
            }
        }
    }
}

/// No two definitions have the same type and body.
pub(crate) fn program(definitions: usize, seed: u64) -> Text {
    let mut rng = Rng::with_seed(seed);
    let mut program = Text { graded: PRELUDE.to_owned(), haskell: HASKELL_PRELUDE.to_owned() };
    let mut callees: Vec<Callee> = Vec::new();
    let mut seen: HashSet<String> = HashSet::new();
    while seen.len() < definitions {
        let number = seen.len();
        let is_generic = rng.bool();
        let leaves: &[&str] = if is_generic { &["a", "b"] } else { &["A", "B"] };
        let steps = rng.usize(1..=4);
        let prefix = text!([] "", "");
        let mut definition =
            Definition { rng: &mut rng, leaves, parameters: Vec::new(), names: 0, prefix };
        let start = definition.start(if is_generic { &callees } else { &[] });
        let (body, result) = (0..steps).fold(start, |value, _| definition.step(value));
        let Definition { parameters, prefix, .. } = definition;
        let (names, parameters): (Vec<String>, Vec<Type>) = parameters.into_iter().unzip();
        let ty = parameters.iter().rev().fold(result.text(), |b, parameter| {
            let a = parameter.text();
            text!([a, b] "{a} -o {b}", "{a} %1 -> {b}")
        });
        if !seen.insert(format!("{} {}{}", ty.graded, prefix.graded, body.graded)) {
            continue;
        }
        let (names, scheme) =
            (names.join(" "), if is_generic { "forall {a b : Type}. " } else { "" });
        let item = text!([ty, prefix, body] "\nd{number} : {scheme}{ty}\nd{number} {names} = {prefix}{body}\n",
            "\nd{number} :: {ty}\nd{number} {names} = {prefix}{body}\n");
        program.graded += &item.graded;
        program.haskell += &item.haskell;
        if ty.graded.len() < 60 {
            callees.push(Callee { number, parameters, result });
        }
    }
    program
}

/// The files of a project, in which each imports the one before it.
pub(crate) fn project(files: usize, definitions: usize) -> Vec<(String, String)> {
    let file = |number: usize| {
        let own = program(definitions, number as u64).graded.split_off(PRELUDE.len());
        // Only the names of definitions start with `d`.
        let own =
            own.replace("\nd", &format!("\np{number}d")).replace("(d", &format!("(p{number}d"));
        format!("calculus LinearCore\nimport Part{}\nsemiring Linearity\n{own}", number - 1)
    };
    let texts = [PRELUDE.to_owned()].into_iter().chain((1..=files).map(file));
    texts.enumerate().map(|(number, text)| (format!("Part{number}.grd"), text)).collect()
}
