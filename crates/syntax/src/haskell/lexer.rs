//! Haskell's tokens. Some symbols depend on the space around them: `!x` is a strict pattern and `a ! i` an
//! operator, and so with `~`, `@` and `%`.

use logos::Logos;

use super::Extensions;
use crate::Span;
use crate::layout::block_comment_end;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// This and the next three may be qualified. A name in backticks is an operator.
    Lower,
    Upper,
    Operator,
    ConstructorOperator,
    Integer,
    Decimal,
    Character,
    Text,
    Case,
    Class,
    Data,
    Default,
    Deriving,
    /// Also `M.do`.
    Do,
    Else,
    Forall,
    Foreign,
    If,
    Import,
    In,
    /// Also `infixl` and `infixr`.
    Infix,
    Instance,
    Let,
    Module,
    Newtype,
    Of,
    Then,
    Type,
    Where,
    Underscore,
    DotDot,
    DoubleColon,
    Equals,
    Backslash,
    Bar,
    LeftArrow,
    Arrow,
    FatArrow,
    Lollipop,
    /// The `@` of `x@p`.
    At,
    /// The `@` of `f @T`.
    TypeAt,
    Bang,
    Tilde,
    Percent,
    Tick,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Comment,
    UnclosedComment,
    /// These four are the syntax of extensions that are not supported.
    Template,
    Unboxed,
    Preprocessor,
    Exotic,
    Invalid,
}

/// What can be told from the letters alone.
#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[\s\u{FEFF}]+")]
#[logos(subpattern upper = r"[\p{Lu}\p{Lt}][\p{L}\p{N}\p{Mn}_']*")]
#[logos(subpattern lower = r"[\p{Ll}\p{Lo}_][\p{L}\p{N}\p{Mn}_']*")]
#[logos(subpattern symbol = r"[!#$%&*+./<=>?@\\^|~:\-[[\p{S}\p{Pd}\p{Po}]&&[^\x00-\x7F]]]")]
#[logos(subpattern digits = r"[0-9](_*[0-9])*")]
enum Lexeme {
    #[regex(r"((?&upper)\.)*(?&lower)")]
    Lower,
    #[regex(r"((?&upper)\.)*(?&upper)")]
    Upper,
    #[regex(r"((?&upper)\.)*(?&symbol)+")]
    Symbol,
    #[regex(r"(?&digits)|0[xX](_*[0-9a-fA-F])+|0[oO](_*[0-7])+|0[bB](_*[01])+", |_| Token::Integer)]
    #[regex(r"(?&digits)(\.(?&digits)([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)", |_| Token::Decimal)]
    #[regex(r"'([^'\\\n]|\\[^\n][^'\s]{0,8})'", |_| Token::Character)]
    #[regex(r#""([^"\\\n]|\\[^\s^]|\\\^.|\\\s+\\)*""#, |_| Token::Text)]
    #[token("'", |_| Token::Tick)]
    #[token("(", |_| Token::OpenParen)]
    #[token(")", |_| Token::CloseParen)]
    #[token("[", |_| Token::OpenBracket)]
    #[token("]", |_| Token::CloseBracket)]
    #[token("{", |_| Token::OpenBrace)]
    #[token("}", |_| Token::CloseBrace)]
    #[token(",", |_| Token::Comma)]
    #[token(";", |_| Token::Semicolon)]
    Plain(Token),
    #[token("`")]
    Backtick,
    #[token("{-")]
    OpenComment,
}

/// The part of a name after its qualifier: `map` for `M.map`, and `.` for `M..`.
pub(super) fn unqualified(mut name: &str) -> &str {
    while let Some(dot) = name.bytes().position(|own| own == b'.')
        && name.starts_with(char::is_uppercase)
    {
        name = &name[dot + 1..];
    }
    name
}

/// Whether a bare name is made of symbols.
pub fn is_operator(name: &str) -> bool {
    !name.starts_with(|first: char| first.is_alphanumeric() || "_([".contains(first))
}

fn keyword(word: &str) -> Option<Token> {
    Some(match word {
        "case" => Token::Case,
        "class" => Token::Class,
        "data" => Token::Data,
        "default" => Token::Default,
        "deriving" => Token::Deriving,
        "do" => Token::Do,
        "else" => Token::Else,
        "forall" => Token::Forall,
        "foreign" => Token::Foreign,
        "if" => Token::If,
        "import" => Token::Import,
        "in" => Token::In,
        "infix" | "infixl" | "infixr" => Token::Infix,
        "instance" => Token::Instance,
        "let" => Token::Let,
        "module" => Token::Module,
        "newtype" => Token::Newtype,
        "of" => Token::Of,
        "then" => Token::Then,
        "type" => Token::Type,
        "where" => Token::Where,
        "_" => Token::Underscore,
        _ => return word.ends_with(".do").then_some(Token::Do),
    })
}

/// Gives each token, comments included, with its span.
#[derive(Clone)]
pub struct Lexer<'a> {
    lexemes: logos::Lexer<'a, Lexeme>,
    extensions: Extensions,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, extensions: Extensions) -> Lexer<'a> {
        Lexer { lexemes: Lexeme::lexer(text), extensions }
    }

    pub fn without_comments(self) -> impl Iterator<Item = (Token, Span)> + Clone {
        self.filter(|(token, _)| *token != Token::Comment)
    }

    fn has(&self, extension: Extensions) -> bool {
        self.extensions.contains(extension)
    }

    /// Whether a name, a literal or a bracket ends right before this token, and whether one starts right after.
    fn neighbours(&self) -> (bool, bool) {
        let (before, after) =
            (&self.lexemes.source()[..self.lexemes.span().start], self.lexemes.remainder());
        let is_part = |own: char, others: &str| own.is_alphanumeric() || others.contains(own);
        (
            before.ends_with(|own| is_part(own, ")]}_'\"")) && !before.ends_with("-}"),
            after.starts_with(|own| is_part(own, "([{_'\"")) && !after.starts_with("{-"),
        )
    }

    fn word(&mut self, token: Token) -> Token {
        let (word, rest) = (self.lexemes.slice(), self.lexemes.remainder());
        match word {
            _ if rest.starts_with('#') && self.has(Extensions::MAGIC_HASH) => {
                self.lexemes.bump(rest.len() - rest.trim_start_matches('#').len());
                Token::Unboxed
            }
            "proc" if self.has(Extensions::ARROWS) => Token::Exotic,
            "mdo" | "rec" if self.has(Extensions::RECURSIVE_DO) => Token::Exotic,
            _ if token == Token::Lower => keyword(word).unwrap_or(token),
            _ => token,
        }
    }

    fn symbol(&mut self) -> Token {
        let (symbol, rest) = (self.lexemes.slice(), self.lexemes.remainder());
        let is_prefix = || self.neighbours() == (false, true);
        let before = &self.lexemes.source()[..self.lexemes.span().start];
        match symbol {
            "=" => Token::Equals,
            "->" | "→" => Token::Arrow,
            "::" | "∷" => Token::DoubleColon,
            "\\" => Token::Backslash,
            "|" => Token::Bar,
            "<-" | "←" => Token::LeftArrow,
            "=>" | "⇒" => Token::FatArrow,
            ".." => Token::DotDot,
            "⊸" => Token::Lollipop,
            "∀" => Token::Forall,
            "@" if is_prefix() => Token::TypeAt,
            "@" => Token::At,
            "!" if is_prefix() => Token::Bang,
            "~" if is_prefix() => Token::Tilde,
            // With no `LinearTypes` this is an operator, which the parser refuses before an arrow.
            "%" if is_prefix() && self.has(Extensions::LINEAR_TYPES) => Token::Percent,
            "$" | "$$" if self.has(Extensions::TEMPLATE_HASKELL) && is_prefix() => Token::Template,
            "?" if self.has(Extensions::IMPLICIT_PARAMS) && is_prefix() => Token::Exotic,
            "." if self.has(Extensions::RECORD_DOT) && self.neighbours() == (true, true) => {
                Token::Exotic
            }
            "#" if self.has(Extensions::CPP) && (before.is_empty() || before.ends_with('\n')) => {
                Token::Preprocessor
            }
            "-" if self.has(Extensions::NEGATIVE_LITERALS)
                && is_prefix()
                && rest.starts_with(char::is_numeric) =>
            {
                let mut number = Lexeme::lexer(rest);
                let Some(Ok(Lexeme::Plain(token))) = number.next() else { return Token::Operator };
                self.lexemes.bump(number.span().end);
                token
            }
            _ if symbol.len() > 1 && symbol.bytes().all(|own| own == b'-') => {
                self.lexemes.bump(rest.find('\n').unwrap_or(rest.len()));
                Token::Comment
            }
            _ if unqualified(symbol).starts_with(':') => Token::ConstructorOperator,
            _ => Token::Operator,
        }
    }

    fn quoted_name(&mut self) -> Token {
        let mut inside = Lexeme::lexer(self.lexemes.remainder());
        let token = match inside.next() {
            Some(Ok(Lexeme::Lower)) => Token::Operator,
            Some(Ok(Lexeme::Upper)) => Token::ConstructorOperator,
            _ => return Token::Invalid,
        };
        if inside.next() != Some(Ok(Lexeme::Backtick)) {
            return if self.has(Extensions::MAGIC_HASH) { Token::Unboxed } else { Token::Invalid };
        }
        self.lexemes.bump(inside.span().end);
        token
    }

    /// Whether the `[` just read starts `[| … |]`, `[d| … |]` or a quasi-quotation.
    fn starts_a_quotation(&self) -> bool {
        let rest = self.lexemes.remainder();
        let after = rest.trim_start_matches(|own: char| own.is_alphanumeric() || own == '.');
        let is_built_in = ["", "e", "d", "t", "p"].contains(&&rest[..rest.len() - after.len()]);
        after.starts_with('|')
            && self.has(if is_built_in {
                Extensions::TEMPLATE_HASKELL
            } else {
                Extensions::QUASI_QUOTES
            })
    }
}

impl Iterator for Lexer<'_> {
    type Item = (Token, Span);

    fn next(&mut self) -> Option<(Token, Span)> {
        let token = match self.lexemes.next()? {
            Ok(Lexeme::Lower) => self.word(Token::Lower),
            Ok(Lexeme::Upper) => self.word(Token::Upper),
            Ok(Lexeme::Symbol) => self.symbol(),
            Ok(Lexeme::Backtick) => self.quoted_name(),
            Ok(Lexeme::Plain(Token::OpenParen))
                if self.has(Extensions::UNBOXED_TUPLES)
                    && self.lexemes.remainder().starts_with('#') =>
            {
                Token::Unboxed
            }
            Ok(Lexeme::Plain(Token::OpenBracket)) if self.starts_a_quotation() => Token::Template,
            Ok(Lexeme::Plain(
                token @ (Token::Integer | Token::Decimal | Token::Character | Token::Text),
            )) => self.word(token),
            Ok(Lexeme::Plain(token)) => token,
            Ok(Lexeme::OpenComment) => {
                let rest = self.lexemes.remainder();
                let end = block_comment_end(rest.as_bytes()).ok();
                self.lexemes.bump(end.unwrap_or(rest.len()));
                if end.is_some() { Token::Comment } else { Token::UnclosedComment }
            }
            Err(()) => Token::Invalid,
        };
        Some((token, self.lexemes.span().into()))
    }
}
