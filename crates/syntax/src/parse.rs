//! Runs the lexer and the grammar on one item.

use std::cell::{OnceCell, RefCell};

use chumsky::Parser;
use chumsky::extra::SimpleState;
use chumsky::input::Stream;

use crate::ast::Tree;
use crate::grammar::{self, Rule, State};
use crate::limits::{check_length, check_sizes};
use crate::token::Token;

use crate::{Diagnostic, Dialect, Span, ast, habits, offside, syntax_error};

thread_local! {
    /// The grammar of each dialect, built when it is first needed.
    static GRAMMARS: [OnceCell<Rule<ast::Item>>; Dialect::ALL.len()] = Default::default();
    static STATE: RefCell<SimpleState<State>> = RefCell::default();
}

fn run_grammar(tokens: Vec<Token>, state: &mut SimpleState<State>) -> Option<ast::Item> {
    GRAMMARS.with(|grammars| {
        let rule = grammars[state.dialect as usize].get_or_init(state.dialect.surface().grammar);
        rule.parse_with_state(Stream::from_iter(tokens), state).into_output()
    })
}

/// One way to resolve the ambiguities of an item. The others are fallbacks for when `Usual` fails.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    Usual,
    /// `if`, `then` and `else` are names.
    NoKeywords,
    /// `n-offset` is a subtraction, and has no arrow `-o` in it.
    NoTightArrows,
    /// Indentation separates no arms or bindings, and closes no `case` except in the first column.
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
    let surface = dialect.surface();
    STATE.with_borrow_mut(|state| {
        state.dialect = dialect;
        text.clone_into(&mut state.text);
        for reading in surface.readings {
            if let Some(item) = run_grammar(tokens(text, *reading, state)?, state) {
                // The clone has no spare capacity, and the state keeps its own for the next item.
                return Ok(Tree { item, nodes: state.nodes.clone() });
            }
        }
        Err(explain_failure(text, state))
    })
}

fn explain_failure(text: &str, state: &mut SimpleState<State>) -> Diagnostic<Span> {
    let tokens = tokens(text, Reading::Usual, state).unwrap_or_default();
    let failure = grammar::listening(|| _ = run_grammar(tokens.clone(), state));
    syntax_error::unexpected_token(&failure, text, &tokens, &state.spans)
}

/// The tokens with their layout made explicit. Their spans are left in the state.
fn tokens(text: &str, reading: Reading, state: &mut State) -> Result<Vec<Token>, Diagnostic<Span>> {
    check_length(text)?;
    state.nodes.clear();
    let mut tokens = (state.dialect.surface().lex)(text, reading, &mut state.spans)?;
    check_sizes(&tokens, &state.spans)?;
    if offside::is_needed(text, &tokens, &state.spans) {
        let has_layout = reading != Reading::NoLayout;
        (tokens, state.spans) = offside::resolve(text, &tokens, &state.spans, has_layout);
    }
    Ok(tokens)
}
