//! Tokens. Each Unicode spelling is the same token as its ASCII one.

use logos::{FilterResult, Lexer, Logos};

use crate::layout::block_comment_end;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[logos(skip r"[\p{White_Space}\u{FEFF}]+")]
#[logos(skip(r"--[^\n]*", allow_greedy = true))]
#[logos(subpattern rest = r"[\p{L}\p{M}\p{N}_']*")]
pub(crate) enum Token {
    /// Letters of scripts that have no capitals count as lower case.
    #[regex(r"[[\p{Ll}\p{Lo}\p{Lm}_]--[λω]](?&rest)")]
    Lower,
    #[regex(r"[[\p{Lu}\p{Lt}]--[Λ]](?&rest)")]
    #[token("ω")]
    Upper,
    #[regex("[0-9]+")]
    Numeral,
    #[regex(r"[0-9]+\.[0-9]+([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+")]
    Decimal,
    #[regex(r"'([^'\\\n]|\\[^\n][^'\n]{0,9})'")]
    Character,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Text,
    #[regex(r"\?(?&rest)")]
    Hole,
    #[token("∞")]
    Infinity,

    #[token("calculus")]
    Calculus,
    #[token("extension")]
    Extension,
    #[token("semiring")]
    Semiring,
    #[token("type")]
    Type,
    #[token("assume")]
    Assume,
    #[token("judgement")]
    Judgement,
    /// These three are keywords only at the start of their items, and names elsewhere.
    Equation,
    Data,
    Import,
    /// These three are names in an item that parses only so.
    If,
    Then,
    Else,
    /// These seven are Granule's alone.
    Where,
    Module,
    Hiding,
    Bang,
    Cross,
    Compose,
    /// The `-` of a negative literal.
    Sign,
    /// Stands before a token in the first column.
    NextEquation,
    /// These five are keywords only in the declaration of a semiring.
    Elements,
    Sum,
    Product,
    Order,
    Levels,
    #[token("forall")]
    #[token("∀")]
    Forall,
    #[token("let")]
    Let,
    #[token("in", priority = 10)]
    In,
    #[token("case")]
    Case,
    #[token("of", priority = 10)]
    Of,
    #[token("inj1")]
    Inj1,
    #[token("inj2")]
    Inj2,
    #[token("pushPair")]
    PushPair,
    #[token("pushSum")]
    PushSum,
    #[token("pushUnit")]
    PushUnit,

    #[token("\\")]
    #[token("λ")]
    Lambda,
    #[token("/\\")]
    #[token("Λ")]
    TypeLambda,
    #[token("->")]
    #[token("→")]
    Arrow,
    #[token("-o")]
    #[token("⊸")]
    Lollipop,
    #[token("=>")]
    Implies,
    #[token("|-")]
    #[token("⊢")]
    Turnstile,
    #[token("<=")]
    #[token("⊑")]
    #[token("≤")]
    AtMost,
    #[token("-")]
    Minus,
    #[token("/")]
    Slash,
    #[token("++")]
    PlusPlus,
    #[token("==")]
    EqualsEquals,
    #[token("/=")]
    #[token("≠")]
    NotEquals,
    #[token(">")]
    Greater,
    #[token(">=")]
    #[token("≥")]
    AtLeast,
    #[token("&&")]
    And,
    #[token("||")]
    Or,
    #[token("|")]
    Bar,
    #[token("`")]
    Backquote,
    #[token("<")]
    Less,
    #[token("*")]
    #[token("⊗")]
    #[token("×")]
    #[token("·")]
    Star,
    #[token("+")]
    #[token("⊕")]
    Plus,
    #[token("(")]
    #[token("⟨")]
    OpenParen,
    #[token(")")]
    #[token("⟩")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("===")]
    #[token("≡")]
    Equivalent,
    #[token("=")]
    Equals,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token("..")]
    DotDot,
    #[token("%")]
    Percent,
    #[token("@")]
    At,

    #[token("{-", skip_block_comment)]
    UnclosedComment,
}

fn skip_block_comment(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), ()> {
    match block_comment_end(lexer.remainder().as_bytes()) {
        Ok(length) => {
            lexer.bump(length);
            FilterResult::Skip
        }
        Err(_) => FilterResult::Emit(()),
    }
}

impl Token {
    pub(crate) fn is_keyword(self) -> bool {
        self.describe().trim_matches('`').chars().all(|letter| letter.is_ascii_alphanumeric())
    }

    /// How a message names the token.
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Token::Lower => "a name",
            Token::Upper => "a capitalised name",
            Token::Numeral => "a numeral",
            Token::Infinity => "`∞`",
            Token::Calculus => "`calculus`",
            Token::Extension => "`extension`",
            Token::Semiring => "`semiring`",
            Token::Type => "`type`",
            Token::Assume => "`assume`",
            Token::Judgement => "`judgement`",
            Token::Equation => "`equation`",
            Token::Equivalent => "`===`",
            Token::Decimal => "a decimal number",
            Token::Character => "a character",
            Token::Text => "a string",
            Token::Data => "`data`",
            Token::Import => "`import`",
            Token::Where => "`where`",
            Token::Module => "`module`",
            Token::Hiding => "`hiding`",
            Token::Bang => "`!`",
            Token::Cross => "`×`",
            Token::Compose => "`∘`",
            Token::Sign => "`-`",
            Token::If => "`if`",
            Token::Then => "`then`",
            Token::Else => "`else`",
            Token::NextEquation => "another equation",
            Token::Minus => "`-`",
            Token::Slash => "`/`",
            Token::PlusPlus => "`++`",
            Token::EqualsEquals => "`==`",
            Token::NotEquals => "`/=`",
            Token::Greater => "`>`",
            Token::AtLeast => "`>=`",
            Token::And => "`&&`",
            Token::Or => "`||`",
            Token::Bar => "`|`",
            Token::Backquote => "a backquote",
            Token::Hole => "a hole",
            Token::Elements => "`elements`",
            Token::Sum => "`sum`",
            Token::Product => "`product`",
            Token::Order => "`order`",
            Token::Levels => "`levels`",
            Token::Less => "`<`",
            Token::Forall => "`forall`",
            Token::Let => "`let`",
            Token::In => "`in`",
            Token::Case => "`case`",
            Token::Of => "`of`",
            Token::Inj1 => "`inj1`",
            Token::Inj2 => "`inj2`",
            Token::PushPair => "`pushPair`",
            Token::PushSum => "`pushSum`",
            Token::PushUnit => "`pushUnit`",
            Token::Lambda => "`\\`",
            Token::TypeLambda => "`/\\`",
            Token::Arrow => "`->`",
            Token::Lollipop => "`-o`",
            Token::Implies => "`=>`",
            Token::Turnstile => "`|-`",
            Token::AtMost => "`<=`",
            Token::Star => "`*`",
            Token::Plus => "`+`",
            Token::OpenParen => "`(`",
            Token::CloseParen => "`)`",
            Token::OpenBracket => "`[`",
            Token::CloseBracket => "`]`",
            Token::OpenBrace => "`{`",
            Token::CloseBrace => "`}`",
            Token::Equals => "`=`",
            Token::Colon => "`:`",
            Token::Semicolon => "`;`",
            Token::Comma => "`,`",
            Token::Dot => "`.`",
            Token::DotDot => "`..`",
            Token::Percent => "`%`",
            Token::At => "`@`",
            Token::UnclosedComment => "`{-`",
        }
    }
}
