//! Runs the lexer and the grammar on one item.

use std::cell::RefCell;

use chumsky::Parser;
use chumsky::error::{EmptyErr, Rich};
use chumsky::extra::SimpleState;
use chumsky::input::Stream;
use logos::Logos;

use crate::ast::Tree;
use crate::grammar::{self, Rule, State};
use crate::token::{Token, in_semiring, starts_equation};
use crate::{Code, Diagnostic, Span, ast, syntax_error};

/// How deeply brackets, binders and operators may nest in one item.
pub const MAX_NESTING: usize = 100_000;

const MAX_DIGITS: usize = 10_000;

thread_local! {
    // Keeping track of what was expected is slow, so an item is parsed that way only once it failed.
    static QUICK: Rule<ast::Item, EmptyErr> = grammar::item();
    static TALKATIVE: Rule<ast::Item, Rich<'static, Token>> = grammar::item();
    static STATE: RefCell<SimpleState<State>> = RefCell::default();
}

/// Parses the text of one item, as cut by [`crate::layout::split`].
pub fn parse_item(text: &str) -> Result<Tree, Diagnostic<Span>> {
    STATE.with_borrow_mut(|state| {
        let tokens = lex(text, state)?;
        check_nesting(&tokens, &state.spans)?;
        let parsed = QUICK.with(|rule| rule.parse_with_state(Stream::from_iter(tokens), state));
        match parsed.into_output() {
            // Cloning trims each arena to its length, and leaves the capacity for the next item.
            Some(item) => Ok(Tree { item, nodes: state.nodes.clone() }),
            None => Err(explain_failure(text, state)),
        }
    })
}

fn explain_failure(text: &str, state: &mut SimpleState<State>) -> Diagnostic<Span> {
    let tokens = lex(text, state).unwrap_or_default();
    let stream = Stream::from_iter(tokens.clone());
    let errors = TALKATIVE.with(|rule| rule.parse_with_state(stream, state)).into_errors();
    let error = errors.first().expect("both parsers come from one grammar");
    syntax_error::unexpected_token(error, text, &tokens, &state.spans)
}

fn lex(text: &str, state: &mut State) -> Result<Vec<Token>, Diagnostic<Span>> {
    state.nodes.clear();
    state.spans.clear();
    text.clone_into(&mut state.text);
    let mut tokens = Vec::with_capacity(text.len() / 2 + 1);
    for (token, range) in Token::lexer(text).spanned() {
        let span = Span::from(range.clone());
        match token {
            Err(()) => return Err(syntax_error::unexpected_character(text, range.start)),
            Ok(Token::UnclosedComment) => return Err(syntax_error::unclosed_comment(span)),
            Ok(Token::Numeral | Token::Fraction) if range.len() > MAX_DIGITS => {
                let message = format!("a numeral may have at most {MAX_DIGITS} digits");
                let label = format!("this one has {}", range.len());
                return Err(Diagnostic::new(Code::TooLarge, message, span, label));
            }
            Ok(Token::Lower) if tokens.first() == Some(&Token::Semiring) => {
                tokens.push(in_semiring(&text[range]))
            }
            Ok(token) => tokens.push(token),
        }
        state.spans.push(span);
    }
    if starts_equation(text, tokens.iter().copied()) {
        tokens[0] = Token::Equation;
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
            Token::Let | Token::Case | Token::Forall => depth += 1,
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
