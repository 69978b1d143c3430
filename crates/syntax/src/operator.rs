//! The infix operators.

use std::cmp::Ordering;

use crate::token::Token;

macro_rules! operators {
    ($($operator:ident $symbol:literal $token:ident $level:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operator { $($operator,)* }

                impl Operator {
            pub const ALL: &[Operator] = &[$(Operator::$operator,)*];

            pub fn symbol(self) -> &'static str {
                match self { $(Operator::$operator => $symbol,)* }
            }

            pub(crate) fn of_token(token: Token) -> Option<Operator> {
                match token { $(Token::$token => Some(Operator::$operator),)* _ => None }
            }

            /// The precedence. A higher level binds tighter.
            pub(crate) fn level(self) -> u16 {
                match self { $(Operator::$operator => Operator::$level,)* }
            }
        }
    };
}

operators! {
    Multiply "*" Star MULTIPLICATIVE,
    Divide "/" Slash MULTIPLICATIVE,
    Add "+" Plus ADDITIVE,
    Subtract "-" Minus ADDITIVE,
    Append "++" PlusPlus APPEND,
    Equal "==" EqualsEquals COMPARISON,
    NotEqual "/=" NotEquals COMPARISON,
    Less "<" Less COMPARISON,
    AtMost "<=" AtMost COMPARISON,
    Greater ">" Greater COMPARISON,
    AtLeast ">=" AtLeast COMPARISON,
    And "&&" And AND,
    Or "||" Or OR,
}

impl Operator {
    pub(crate) const OR: u16 = 1;
    pub(crate) const AND: u16 = 2;
    pub(crate) const COMPARISON: u16 = 3;
    pub(crate) const APPEND: u16 = 4;
    pub(crate) const ADDITIVE: u16 = 5;
    pub(crate) const MULTIPLICATIVE: u16 = 6;

    /// The lowest precedence that its left and its right operand may have without parentheses.
    pub(crate) fn operand_levels(self) -> [u16; 2] {
        match self.level() {
            level @ (Operator::ADDITIVE | Operator::MULTIPLICATIVE) => [level, level + 1],
            level @ Operator::COMPARISON => [level + 1, level + 1],
            level => [level + 1, level],
        }
    }

    pub fn of_symbol(symbol: &str) -> Option<Operator> {
        Operator::ALL.iter().copied().find(|own| own.symbol() == symbol)
    }

    /// As in Haskell, for its place among a program's own operators.
    pub fn fixity(self) -> Fixity {
        let associativity = match self.operand_levels() {
            [left, right] if left < right => Associativity::Left,
            [left, right] if left > right => Associativity::Right,
            _ => Associativity::Neither,
        };
        Fixity { precedence: self.level() as u8 + 1, associativity }
    }

    pub fn is_comparison(self) -> bool {
        self.level() == Operator::COMPARISON
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fixity {
    pub precedence: u8,
    pub associativity: Associativity,
}

impl Fixity {
    /// That of an operator with no declaration.
    pub const DEFAULT: Fixity = Fixity { precedence: 9, associativity: Associativity::Left };

    /// How `a self b next c` groups: `Left` is `(a self b) next c`. With `Neither` it needs parentheses.
    pub fn grouping(self, next: Fixity) -> Associativity {
        match self.precedence.cmp(&next.precedence) {
            Ordering::Greater => Associativity::Left,
            Ordering::Less => Associativity::Right,
            Ordering::Equal if self == next => self.associativity,
            Ordering::Equal => Associativity::Neither,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    Neither,
}

/// An operator on grades, and on the indices of types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GradeOperator {
    Join,
    Meet,
    Plus,
    Monus,
    Times,
    Power,
}

impl GradeOperator {
    pub fn symbol(self) -> &'static str {
        match self {
            GradeOperator::Join => "\\/",
            GradeOperator::Meet => "/\\",
            GradeOperator::Plus => "+",
            GradeOperator::Monus => "-",
            GradeOperator::Times => "*",
            GradeOperator::Power => "^",
        }
    }

    pub(crate) fn of_token(token: Token) -> Option<GradeOperator> {
        Some(match token {
            Token::Join => GradeOperator::Join,
            Token::TypeLambda => GradeOperator::Meet,
            Token::Plus => GradeOperator::Plus,
            Token::Minus | Token::Sign => GradeOperator::Monus,
            Token::Star => GradeOperator::Times,
            Token::Caret => GradeOperator::Power,
            _ => return None,
        })
    }

    /// The precedence. A higher level binds tighter, and all group to the left.
    pub fn level(self) -> u8 {
        match self {
            GradeOperator::Join | GradeOperator::Meet => 0,
            GradeOperator::Plus | GradeOperator::Monus => 1,
            GradeOperator::Times => 2,
            GradeOperator::Power => 3,
        }
    }
}

/// How a hypothesis compares two grades.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// These two are the order of the semiring, which in `Nat` is equality.
    AtMost,
    AtLeast,
    Equal,
    /// The rest compare natural numbers.
    NotEqual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
}

impl Comparison {
    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::AtMost => "<=",
            Comparison::AtLeast => ">=",
            Comparison::Equal => "==",
            Comparison::NotEqual => "/=",
            Comparison::Less => "<",
            Comparison::Greater => ">",
            Comparison::LessOrEqual => ".<=",
            Comparison::GreaterOrEqual => ".>=",
        }
    }
}
