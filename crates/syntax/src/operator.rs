//! The infix operators.

use crate::token::Token;

macro_rules! operators {
    ($($operator:ident $symbol:literal $token:ident $level:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operator { $($operator,)* }

        impl Operator {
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

    pub fn is_comparison(self) -> bool {
        self.level() == Operator::COMPARISON
    }
}
