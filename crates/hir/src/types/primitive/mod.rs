//! Numbers, characters and strings, and the operations on them.

mod constant;

use std::cell::RefCell;
use std::rc::Rc;

use graded_grades::{Ring, builtin};
use graded_syntax::ast::Operator;
use rustc_hash::FxHashMap;

pub use constant::Constant;
use constant::float;
pub(crate) use constant::unescape;

use super::data::{BOOL, Constructor, Head};
use super::scheme::taking;
use crate::{
    GlobalName, Instances, Kind, Predicate, Scheme, Type, TypeKind, TypeParameter, TypeVariable,
};

pub const INT: &str = "Int";
pub const FLOAT: &str = "Float";
pub const CHAR: &str = "Char";
pub const STRING: &str = "String";
/// A `Float` whose operations keep track of sensitivity. It has `+`, `-` and `scale`, but no `*`. A program
/// may declare a type of this name for itself.
pub const DFLOAT: &str = "DFloat";
pub const TYPES: [&str; 4] = [INT, FLOAT, CHAR, STRING];

pub(crate) const MAX_STRING: usize = 100_000_000;

pub fn named(name: &'static str) -> Type {
    TypeKind::Base(GlobalName::built_in(name), Kind::Type).into()
}

/// An operation that uses each of its operands once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Infix(Operator),
    Negate,
    Function(&'static Function),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Function {
    pub name: &'static str,
    pub operands: &'static [&'static str],
    pub result: &'static str,
}

const fn function(
    name: &'static str,
    operands: &'static [&'static str],
    result: &'static str,
) -> Function {
    Function { name, operands, result }
}

/// In scope unless a program binds the name itself.
pub static FUNCTIONS: [Function; 13] = [
    function("div", &[INT, INT], INT),
    function("mod", &[INT, INT], INT),
    function("sqrt", &[FLOAT], FLOAT),
    function("toFloat", &[INT], FLOAT),
    function("truncate", &[FLOAT], INT),
    function("ord", &[CHAR], INT),
    function("chr", &[INT], CHAR),
    function("showInt", &[INT], STRING),
    function("showFloat", &[FLOAT], STRING),
    function("charToString", &[CHAR], STRING),
    function("stringLength", &[STRING], INT),
    function("charAt", &[STRING, INT], CHAR),
    function("toDFloat", &[FLOAT], DFLOAT),
];

impl Primitive {
    /// The function with this native name.
    pub(crate) fn function(name: &str) -> Option<Primitive> {
        FUNCTIONS.iter().find(|function| function.name == name).map(Primitive::Function)
    }

    pub fn name(self) -> &'static str {
        match self {
            Primitive::Infix(operator) => operator.symbol(),
            Primitive::Negate => "-",
            Primitive::Function(function) => function.name,
        }
    }

    pub fn arity(self) -> usize {
        match self {
            Primitive::Infix(_) => 2,
            Primitive::Negate => 1,
            Primitive::Function(function) => function.operands.len(),
        }
    }

    pub fn gives_bool(self) -> bool {
        matches!(self, Primitive::Infix(own) if own.is_comparison() || [Operator::And, Operator::Or].contains(&own))
    }

    /// Cached per thread, so that threads do not contend for the reference counts of its types.
    pub(crate) fn scheme(self) -> Rc<Scheme> {
        thread_local! {
            static SCHEMES: RefCell<FxHashMap<(&'static str, usize), Rc<Scheme>>> = RefCell::default();
        }
        let key = (self.name(), self.arity());
        SCHEMES.with_borrow_mut(|all| {
            all.entry(key).or_insert_with(|| self.new_scheme().into()).clone()
        })
    }

    fn new_scheme(self) -> Scheme {
        let over = |types: &[TypeParameter], ty: Type| {
            Scheme::over_types(types.into(), Ring::Base(builtin::any()), ty)
        };
        let operator = |operand: Type| {
            let result = if self.gives_bool() { named(BOOL) } else { operand.clone() };
            taking(std::iter::repeat_n(operand, self.arity()), result)
        };
        let allowed: &[&str] = match self {
            Primitive::Function(own) => {
                return over(
                    &[],
                    taking(own.operands.iter().copied().map(named), named(own.result)),
                );
            }
            Primitive::Infix(Operator::Append) => return over(&[], operator(named(STRING))),
            Primitive::Infix(Operator::And | Operator::Or) => {
                return over(&[], operator(named(BOOL)));
            }
            Primitive::Infix(own) if own.is_comparison() => &[INT, FLOAT, CHAR, STRING, DFLOAT],
            Primitive::Infix(Operator::Add | Operator::Subtract) => &[INT, FLOAT, DFLOAT],
            Primitive::Infix(_) | Primitive::Negate => &[INT, FLOAT],
        };
        let (variable, parameter) =
            (TypeVariable(0), TypeParameter { name: "a".into(), kind: Kind::Type });
        let predicates = [Predicate::OneOf(variable, allowed)].into();
        Scheme { predicates, ..over(&[parameter], operator(TypeKind::Variable(variable).into())) }
    }

    /// The instances of its scheme at one use. The core does not store them, since the type of the
    /// first operand determines them.
    pub(crate) fn instances(self, first_operand: &Type) -> Instances {
        Instances::of_types(self.scheme().types.iter().map(|_| first_operand.clone()).collect())
    }

    /// The error says why the operation has no result.
    pub fn apply(self, operands: &[Head]) -> Result<Head, &'static str> {
        let truth = |value: bool| Ok(Head::Data(Constructor::of_bool(value)));
        match (self, operands) {
            (Primitive::Infix(operator), [Head::Data(a), Head::Data(b)]) => truth(
                if operator == Operator::And { a.index & b.index } else { a.index | b.index } == 1,
            ),
            (Primitive::Infix(operator), [Head::Constant(a), Head::Constant(b)])
                if operator.is_comparison() =>
            {
                let order = compare(a, b).ok_or(ILL_TYPED)?;
                truth(match operator {
                    Operator::Equal => order.is_eq(),
                    Operator::NotEqual => order.is_ne(),
                    Operator::Less => order.is_lt(),
                    Operator::AtMost => order.is_le(),
                    Operator::Greater => order.is_gt(),
                    _ => order.is_ge(),
                })
            }
            (_, [Head::Constant(a), Head::Constant(b)]) => {
                binary(self.name(), a, b).map(Head::Constant)
            }
            (_, [Head::Constant(only)]) => unary(self.name(), only).map(Head::Constant),
            _ => Err(ILL_TYPED),
        }
    }
}

const ILL_TYPED: &str = "an operand has the wrong type";
const INT_OVERFLOW: &str = "the result overflows an `Int`";
const BY_ZERO: &str = "division by zero";

fn compare(left: &Constant, right: &Constant) -> Option<std::cmp::Ordering> {
    match (left, right) {
        (Constant::Int(a), Constant::Int(b)) => Some(a.cmp(b)),
        (Constant::Float(a), Constant::Float(b)) => a.partial_cmp(b),
        (Constant::Char(a), Constant::Char(b)) => Some(a.cmp(b)),
        (Constant::String(a), Constant::String(b)) => Some(a.cmp(b)),
        _ => None,
    }
}

fn binary(name: &str, left: &Constant, right: &Constant) -> Result<Constant, &'static str> {
    use Constant::{Char, Float, Int, String};
    let int = |value: Option<i64>| value.map(Int).ok_or(INT_OVERFLOW);
    let real = |value: f64| float(value).ok_or("the result overflows a `Float`");
    // Division rounds down and the remainder has the sign of the divisor, as in Haskell.
    let is_rounded_up = |a: i64, b: i64| a.wrapping_rem(b) != 0 && (a < 0) != (b < 0);
    match (name, left, right) {
        ("/" | "div" | "mod", _, Int(0) | Float(0.0)) => Err(BY_ZERO),
        ("+", Int(a), Int(b)) => int(a.checked_add(*b)),
        ("-", Int(a), Int(b)) => int(a.checked_sub(*b)),
        ("*", Int(a), Int(b)) => int(a.checked_mul(*b)),
        ("/" | "div", Int(a), Int(b)) => {
            int(a.checked_div(*b).map(|quotient| quotient - i64::from(is_rounded_up(*a, *b))))
        }
        ("mod", Int(a), Int(b)) => {
            Ok(Int(a.wrapping_rem(*b) + if is_rounded_up(*a, *b) { *b } else { 0 }))
        }
        ("+", Float(a), Float(b)) => real(a + b),
        ("-", Float(a), Float(b)) => real(a - b),
        ("*", Float(a), Float(b)) => real(a * b),
        ("/", Float(a), Float(b)) => real(a / b),
        ("++", String(a), String(b)) if a.len() + b.len() > MAX_STRING => {
            Err("the string would be longer than 100 MB")
        }
        ("++", String(a), String(b)) => Ok(String([&**a, &**b].concat().into())),
        ("charAt", String(text), Int(index)) => usize::try_from(*index)
            .ok()
            .and_then(|index| text.chars().nth(index))
            .map(Char)
            .ok_or("the string has no such position"),
        _ => Err(ILL_TYPED),
    }
}

fn unary(name: &str, operand: &Constant) -> Result<Constant, &'static str> {
    use Constant::{Char, Float, Int, String};
    match (name, operand) {
        ("-", Int(value)) => value.checked_neg().map(Int).ok_or(INT_OVERFLOW),
        ("-", Float(value)) => float(-value).ok_or(ILL_TYPED),
        ("sqrt", Float(value)) => float(value.sqrt()).ok_or("the square root of a negative number"),
        ("toDFloat", Float(value)) => Ok(Float(*value)),
        ("toFloat", Int(value)) => Ok(Float(*value as f64)),
        ("truncate", Float(value)) => {
            i64::try_from(*value as i128).map(Int).map_err(|_| INT_OVERFLOW)
        }
        ("ord", Char(letter)) => Ok(Int(u32::from(*letter).into())),
        ("chr", Int(code)) => u32::try_from(*code)
            .ok()
            .and_then(char::from_u32)
            .map(Char)
            .ok_or("no character has this code"),
        ("showInt" | "showFloat", number) => Ok(String(number.to_string().into())),
        ("charToString", Char(letter)) => Ok(String(letter.to_string().into())),
        ("stringLength", String(text)) => Ok(Int(text.chars().count() as i64)),
        _ => Err(ILL_TYPED),
    }
}
