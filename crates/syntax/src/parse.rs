//! Runs the lexer and the grammar on one item.

use std::cell::{OnceCell, RefCell};

use chumsky::Parser;
use chumsky::extra::SimpleState;
use chumsky::input::Stream;

use crate::ast::{Nodes, Tree};
use crate::grammar::{self, Rule, State};
use crate::limits::{check_length, check_sizes};
use crate::token::Token;

use crate::{Code, Diagnostic, Dialect, Span, ast, habits, offside, syntax_error};

thread_local! {
    /// The grammar of each dialect, built when it is first needed.
    static GRAMMARS: [OnceCell<Rule<ast::Item>>; Dialect::ALL.len()] = Default::default();
    static STATE: RefCell<SimpleState<State>> = RefCell::default();
}

fn run_grammar(state: &mut SimpleState<State>) -> Option<ast::Item> {
    let tokens = state.tokens.clone();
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
    /// `where` is a keyword, and a run of symbols such as `<+>` or `*-` is one operator.
    Operators,
}

/// Parses the text of one item, as cut by [`crate::layout::split`].
pub fn parse_item(text: &str, dialect: Dialect) -> Result<Tree, Diagnostic<Span>> {
    try_readings(text, dialect).map_err(|mut error| {
        habits::explain(text, 0, dialect, &mut error);
        error
    })
}

pub(crate) fn try_readings(text: &str, dialect: Dialect) -> Result<Tree, Diagnostic<Span>> {
    let surface = dialect.surface();
    STATE.with_borrow_mut(|state| {
        state.dialect = dialect;
        text.clone_into(&mut state.text);
        for reading in surface.readings {
            if read_tokens(text, *reading, state).is_ok()
                && let Some(item) = run_grammar(state)
            {
                return Ok(Tree { item, nodes: std::mem::take(&mut state.nodes) });
            }
        }
        let usual = explain_failure(text, Reading::Usual, state);
        let other = surface
            .readings
            .contains(&Reading::Operators)
            .then(|| explain_failure(text, Reading::Operators, state));
        // The reading that gets further is more likely to be the one that was meant.
        let progress = |own: &Diagnostic<Span>| own.labels[0].at.start;
        Err(other
            .filter(|own| {
                progress(own) > progress(&usual) || usual.code == Code::UnexpectedCharacter
            })
            .unwrap_or(usual))
    })
}

fn explain_failure(
    text: &str,
    reading: Reading,
    state: &mut SimpleState<State>,
) -> Diagnostic<Span> {
    if let Err(error) = read_tokens(text, reading, state) {
        return error;
    }
    let failure = grammar::listening(|| _ = run_grammar(state));
    syntax_error::unexpected_token(&failure, text, &state.tokens, &state.spans)
}

/// Puts the tokens into the state, with their layout made explicit.
fn read_tokens(text: &str, reading: Reading, state: &mut State) -> Result<(), Diagnostic<Span>> {
    check_length(text)?;
    let mut tokens = (state.dialect.surface().lex)(text, reading, &mut state.spans)?;
    check_sizes(text, &tokens, &state.spans)?;
    state.has_operators = reading == Reading::Operators;
    if state.has_operators || offside::is_needed(text, &tokens, &state.spans) {
        (tokens, state.spans) = offside::resolve(text, &tokens, &state.spans, reading);
    }
    state.nodes = match tokens[..] {
        [_, Token::Colon, ..] => Nodes::for_signature(tokens.len()),
        _ => Nodes::for_body(tokens.len()),
    };
    if state.has_operators {
        state.nodes.note(ast::Sugar::Removed);
    }
    state.tokens = tokens;
    Ok(())
}
