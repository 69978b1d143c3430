//! Runs the lexer and the grammar on one item.

use std::cell::RefCell;

use chumsky::Parser;
use chumsky::error::{EmptyErr, Rich};
use chumsky::extra::SimpleState;
use chumsky::input::Stream;
use logos::Logos;

use crate::ast::Tree;
use crate::grammar::{self, Rule, State};
use crate::token::{Token, in_semiring, opening_keyword};
use crate::{Code, Diagnostic, Span, ast, offside, syntax_error};

/// How deeply brackets, binders and operators may nest in one item.
pub const MAX_NESTING: usize = 100_000;

const MAX_DIGITS: usize = 10_000;

thread_local! {
    // Keeping track of what was expected is slow, so an item is parsed that way only once it failed.
    static QUICK: Rule<ast::Item, EmptyErr> = grammar::item();
    static TALKATIVE: Rule<ast::Item, Rich<'static, Token>> = grammar::item();
    static STATE: RefCell<SimpleState<State>> = RefCell::default();
}

/// Where text can be read in two ways, which one is tried.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Usual,
    /// `if`, `then` and `else` are names.
    NoKeywords,
    /// `n-offset` is a subtraction, and has no arrow `-o` in it.
    NoTightArrows,
}

/// Parses the text of one item, as cut by [`crate::layout::split`].
pub fn parse_item(text: &str) -> Result<Tree, Diagnostic<Span>> {
    STATE.with_borrow_mut(|state| {
        for reading in [Reading::Usual, Reading::NoKeywords, Reading::NoTightArrows] {
            let tokens = lex(text, reading, state)?;
            let parsed = QUICK.with(|rule| rule.parse_with_state(Stream::from_iter(tokens), state));
            if let Some(item) = parsed.into_output() {
                // Cloning trims each arena to its length, and leaves the capacity for the next item.
                return Ok(Tree { item, nodes: state.nodes.clone() });
            }
        }
        Err(explain_failure(text, state))
    })
}

fn explain_failure(text: &str, state: &mut SimpleState<State>) -> Diagnostic<Span> {
    let tokens = lex(text, Reading::Usual, state).unwrap_or_default();
    let stream = Stream::from_iter(tokens.clone());
    let errors = TALKATIVE.with(|rule| rule.parse_with_state(stream, state)).into_errors();
    let error = errors.first().expect("both parsers come from one grammar");
    syntax_error::unexpected_token(error, text, &tokens, &state.spans)
}

fn lex(text: &str, reading: Reading, state: &mut State) -> Result<Vec<Token>, Diagnostic<Span>> {
    state.nodes.clear();
    state.spans.clear();
    text.clone_into(&mut state.text);
    let mut tokens = Vec::with_capacity(text.len() / 2 + 1);
    let (mut lexer, mut start) = (Token::lexer(text), 0);
    while let Some(token) = lexer.next() {
        let mut range = start + lexer.span().start..start + lexer.span().end;
        let is_tight = || text[range.end..].starts_with(char::is_alphanumeric);
        let token = match token {
            Err(()) => return Err(syntax_error::unexpected_character(text, range.start)),
            Ok(Token::UnclosedComment) => return Err(syntax_error::unclosed_comment(range.into())),
            Ok(Token::Numeral | Token::Decimal) if range.len() > MAX_DIGITS => {
                let message = format!("a numeral may have at most {MAX_DIGITS} digits");
                let label = format!("this one has {}", range.len());
                return Err(Diagnostic::new(Code::TooLarge, message, range.into(), label));
            }
            Ok(Token::Lower) if tokens.first() == Some(&Token::Semiring) => {
                in_semiring(lexer.slice())
            }
            Ok(Token::Lower) => match lexer.slice() {
                _ if tokens.is_empty() => opening_keyword(text).unwrap_or(Token::Lower),
                _ if reading == Reading::NoKeywords => Token::Lower,
                "if" => Token::If,
                "then" => Token::Then,
                "else" => Token::Else,
                _ => Token::Lower,
            },
            Ok(Token::Lollipop)
                if reading == Reading::NoTightArrows && lexer.slice() == "-o" && is_tight() =>
            {
                range.end -= 1;
                (lexer, start) = (Token::lexer(&text[range.end..]), range.end);
                Token::Minus
            }
            Ok(token) => token,
        };
        tokens.push(token);
        state.spans.push(range.into());
    }
    check_nesting(&tokens, &state.spans)?;
    if offside::is_needed(text, &tokens, &state.spans) {
        (tokens, state.spans) = offside::resolve(text, &tokens, &state.spans);
    }
    Ok(tokens)
}

/// Bounds the depth of the tree from the tokens alone, before the parser recurses into it.
fn check_nesting(tokens: &[Token], spans: &[Span]) -> Result<(), Diagnostic<Span>> {
    if tokens.len() <= MAX_NESTING {
        return Ok(());
    }
    let mut outside_brackets = Vec::new();
    let mut depth = 0;
    for (token, span) in tokens.iter().zip(spans) {
        match token {
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace => {
                outside_brackets.push(depth);
                depth += 1;
            }
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => {
                depth = outside_brackets.pop().unwrap_or(depth);
            }
            Token::Comma | Token::Semicolon => {
                depth = outside_brackets.last().map_or(0, |outside| outside + 1);
            }
            Token::Arrow | Token::Lollipop | Token::Star | Token::Plus => depth += 1,
            Token::Let | Token::Case | Token::Forall | Token::If => depth += 1,
            Token::Minus | Token::PlusPlus | Token::And | Token::Or => depth += 1,
            _ => {}
        }
        if depth > MAX_NESTING {
            let message = format!("this item is nested more than {MAX_NESTING} levels deep");
            let error = Diagnostic::new(Code::TooDeep, message, *span, "the limit is passed here");
            return Err(error.help("move a part of it into a definition of its own"));
        }
    }
    Ok(())
}
