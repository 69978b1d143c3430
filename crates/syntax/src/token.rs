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
    /// These three are keywords only at the start of an item, and names elsewhere.
    Equation,
    Data,
    Import,
    /// These three are keywords, except under `Reading::NoKeywords`.
    If,
    Then,
    Else,
    /// `A.b` and `A.B`, with no space. The lexer joins their parts.
    QualifiedLower,
    QualifiedUpper,
    /// These three are keywords in an import.
    Qualified,
    As,
    Hiding,
    /// These are keywords only where no name could stand. See `keywords.rs`.
    Where,
    Exists,
    Pack,
    Unpack,
    Try,
    Catch,
    /// The `<` and `>` after `pack` or `unpack`.
    OpenAngle,
    CloseAngle,
    /// These are Granule's alone.
    Share,
    Clone,
    Endorse,
    Mutable,
    Hash,
    /// The `*` of `A *{Trusted}`.
    Guarantee,
    Hsup,
    Module,
    Bang,
    Cross,
    Compose,
    /// An operator of the program's own. In parentheses it is a [`Token::Lower`].
    Symbol,
    /// The `-` of a negative literal.
    Sign,
    /// Inserted before each later token of an item that is in the first column, to separate
    /// equations.
    NextEquation,
    /// These five are keywords only in the declaration of a semiring.
    Elements,
    Sum,
    Product,
    Order,
    Levels,
    Pushable,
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
    #[token("^")]
    Caret,
    #[token("\\/")]
    #[token("∨")]
    Join,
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
    #[token("&")]
    Ampersand,
    /// `<-` is two tokens, as in `x<-1`.
    #[token("←")]
    From,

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
    /// Whether this token commonly ends a sequence of atoms. It must not start an atom in any
    /// dialect.
    pub(crate) fn follows_atoms(self) -> bool {
        use Token::*;
        matches!(
            self,
            CloseParen
                | CloseBracket
                | CloseBrace
                | Comma
                | Semicolon
                | Colon
                | Equals
                | Arrow
                | Lollipop
                | Percent
                | Plus
                | Star
                | In
                | Of
                | Then
                | Else
                | NextEquation
        )
    }

    /// Whether it ends whatever term, type or pattern stands before it.
    pub(crate) fn closes(self) -> bool {
        use Token::*;
        matches!(self, CloseParen | CloseBracket | CloseBrace | Comma | Semicolon | In | Of)
    }

    pub(crate) fn is_keyword(self) -> bool {
        self.describe().trim_matches('`').chars().all(|letter| letter.is_ascii_alphanumeric())
    }
}

/// Gives an enum the list of its variants, and the words by which a message names each.
macro_rules! described {
    ($name:ident: $($variant:ident $words:literal,)*) => {
        impl $name {
            pub(crate) const ALL: &[$name] = &[$($name::$variant,)*];

            pub(crate) fn describe(self) -> &'static str {
                match self { $($name::$variant => $words,)* }
            }
        }
    };
}

pub(crate) use described;

described! {
    Token:
    Lower "a name",
    Upper "a capitalised name",
    Numeral "a numeral",
    Infinity "`∞`",
    Calculus "`calculus`",
    Extension "`extension`",
    Semiring "`semiring`",
    Type "`type`",
    Assume "`assume`",
    Judgement "`judgement`",
    Equation "`equation`",
    Equivalent "`===`",
    Decimal "a decimal number",
    Character "a character",
    Text "a string",
    Data "`data`",
    Import "`import`",
    Where "`where`",
    Exists "`exists`",
    Pack "`pack`",
    Unpack "`unpack`",
    OpenAngle "`<`",
    CloseAngle "`>`",
    Hsup "`⨱`",
    Caret "`^`",
    Join "`\\/`",
    Module "`module`",
    Hiding "`hiding`",
    Qualified "`qualified`",
    As "`as`",
    QualifiedLower "a name",
    QualifiedUpper "a capitalised name",
    Bang "`!`",
    Cross "`×`",
    Compose "`∘`",
    Sign "`-`",
    Symbol "an operator",
    If "`if`",
    Then "`then`",
    Else "`else`",
    NextEquation "another equation",
    Minus "`-`",
    Slash "`/`",
    PlusPlus "`++`",
    EqualsEquals "`==`",
    NotEquals "`/=`",
    Greater "`>`",
    AtLeast "`>=`",
    And "`&&`",
    Or "`||`",
    Bar "`|`",
    Backquote "a backquote",
    Hole "a hole",
    Elements "`elements`",
    Sum "`sum`",
    Product "`product`",
    Order "`order`",
    Levels "`levels`",
    Pushable "`pushable`",
    Less "`<`",
    Forall "`forall`",
    Let "`let`",
    In "`in`",
    Case "`case`",
    Of "`of`",
    Inj1 "`inj1`",
    Inj2 "`inj2`",
    PushPair "`pushPair`",
    PushSum "`pushSum`",
    PushUnit "`pushUnit`",
    Lambda "`\\`",
    TypeLambda "`/\\`",
    Arrow "`->`",
    Lollipop "`-o`",
    Implies "`=>`",
    Turnstile "`|-`",
    AtMost "`<=`",
    Star "`*`",
    Plus "`+`",
    OpenParen "`(`",
    CloseParen "`)`",
    OpenBracket "`[`",
    CloseBracket "`]`",
    OpenBrace "`{`",
    CloseBrace "`}`",
    Equals "`=`",
    Colon "`:`",
    Semicolon "`;`",
    Comma "`,`",
    Dot "`.`",
    DotDot "`..`",
    Percent "`%`",
    At "`@`",
    Ampersand "`&`",
    From "`<-`",
    Try "`try`",
    Catch "`catch`",
    Share "`share`",
    Clone "`clone`",
    Endorse "`endorse`",
    Mutable "`mut`",
    Hash "`#`",
    Guarantee "`*`",
    UnclosedComment "`{-`",
}
