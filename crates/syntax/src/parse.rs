//! Runs the lexer and the grammar on one item.

use std::cell::{OnceCell, RefCell};

use chumsky::Parser;
use chumsky::extra::SimpleState;
use chumsky::input::Stream;
use logos::Logos;

use crate::ast::Tree;
use crate::grammar::{self, Rule, State};
use crate::limits::{check_length, check_sizes};
use crate::token::Token;
use crate::words::{in_semiring, opening_keyword};
use crate::{Diagnostic, Dialect, Span, ast, granule, habits, offside, syntax_error};

thread_local! {
    /// The grammar of each dialect, built when it is first needed.
    static GRAMMARS: [OnceCell<Rule<ast::Item>>; 2] = Default::default();
    static STATE: RefCell<SimpleState<State>> = RefCell::default();
}

fn run_grammar(tokens: Vec<Token>, state: &mut SimpleState<State>) -> Option<ast::Item> {
    GRAMMARS.with(|grammars| {
        let rule = grammars[state.dialect as usize].get_or_init(match state.dialect {
            Dialect::Native => grammar::item,
            Dialect::Granule => grammar::granule::item,
        });
        rule.parse_with_state(Stream::from_iter(tokens), state).into_output()
    })
}

/// Where text can be read in two ways, which one is tried.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Usual,
    /// `if`, `then` and `else` are names.
    NoKeywords,
    /// `n-offset` is a subtraction, and has no arrow `-o` in it.
    NoTightArrows,
    /// A `case` takes all the arms that follow, wherever they stand.
    NoLayout,
}

/// Parses the text of one item, as cut by [`crate::layout::split`].
pub fn parse_item(text: &str, dialect: Dialect) -> Result<Tree, Diagnostic<Span>> {
    try_readings(text, dialect).map_err(|mut error| {
        habits::explain(text, 0, dialect, &mut error);
        error
    })
}

fn try_readings(text: &str, dialect: Dialect) -> Result<Tree, Diagnostic<Span>> {
    let readings: &[Reading] = match dialect {
        Dialect::Native => &[Reading::Usual, Reading::NoKeywords, Reading::NoTightArrows],
        Dialect::Granule => &[Reading::Usual, Reading::NoLayout],
    };
    STATE.with_borrow_mut(|state| {
        state.dialect = dialect;
        text.clone_into(&mut state.text);
        for reading in readings {
            if let Some(item) = run_grammar(tokens(text, *reading, state)?, state) {
                // Cloning trims each arena to its length, and leaves the capacity for the next item.
                let tree = Tree { item, nodes: state.nodes.clone() };
                let refusal =
                    (dialect == Dialect::Granule).then(|| granule::outside_fragment(&tree));
                return refusal.flatten().map_or(Ok(tree), Err);
            }
        }
        Err(explain_failure(text, state))
    })
}

fn explain_failure(text: &str, state: &mut SimpleState<State>) -> Diagnostic<Span> {
    let tokens = tokens(text, Reading::Usual, state).unwrap_or_default();
    let failure = grammar::listening(|| _ = run_grammar(tokens.clone(), state));
    let index = failure.at.min(tokens.len());
    match granule::explain_failure(&tokens, index).filter(|_| state.dialect == Dialect::Granule) {
        Some(feature) => feature.report(state.spans[index], ""),
        None => syntax_error::unexpected_token(&failure, text, &tokens, &state.spans),
    }
}

/// The tokens with their layout made explicit. Their spans are left in the state.
fn tokens(text: &str, reading: Reading, state: &mut State) -> Result<Vec<Token>, Diagnostic<Span>> {
    check_length(text)?;
    state.nodes.clear();
    let mut tokens;
    match state.dialect {
        Dialect::Native => tokens = lex(text, reading, state)?,
        Dialect::Granule => (tokens, state.spans) = granule::lex(text)?,
    }
    check_sizes(&tokens, &state.spans)?;
    if offside::is_needed(text, &tokens, &state.spans) {
        let has_layout = reading != Reading::NoLayout;
        (tokens, state.spans) = offside::resolve(text, &tokens, &state.spans, has_layout);
    }
    Ok(tokens)
}

fn lex(text: &str, reading: Reading, state: &mut State) -> Result<Vec<Token>, Diagnostic<Span>> {
    state.spans.clear();
    let mut tokens = Vec::with_capacity(text.len() / 2 + 1);
    let (mut lexer, mut start) = (Token::lexer(text), 0);
    while let Some(token) = lexer.next() {
        let mut range = start + lexer.span().start..start + lexer.span().end;
        let is_tight = || text[range.end..].starts_with(char::is_alphanumeric);
        let token = match token {
            Err(()) => return Err(syntax_error::unexpected_character(text, range.start)),
            Ok(Token::UnclosedComment) => return Err(syntax_error::unclosed_comment(range.into())),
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
    Ok(tokens)
}
