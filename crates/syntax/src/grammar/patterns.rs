//! Patterns.

use chumsky::prelude::*;

use super::failure::is_listening;
use super::steps::{add, leaf, place};
use super::types::Types;
use super::{
    Input, Parses, Phrase, Rule, angled, braced, bracketed, by_first_token, nested_right, node,
    only_if, parenthesised, rarely, upper_reference, widened, word, word_of,
};
use crate::ast::{Literal, Pattern, PatternId, Side};
use crate::token::Token;

pub(crate) struct Patterns {
    pub(crate) pattern: Rule<PatternId>,
    /// A pattern that can be a parameter with no further parentheses.
    pub(crate) atom: Rule<PatternId>,
    /// Whether the dialect has lists, as-patterns and the empty `case`.
    pub(crate) has_sugar: bool,
}

fn side() -> impl Parses<Side> {
    select! { Token::Inj1 => Side::Left, Token::Inj2 => Side::Right }
}

pub(crate) fn literal() -> impl Parses<Literal> {
    let word = word_of(one_of([Token::Numeral, Token::Decimal, Token::Character, Token::Text]));
    let sign = just(Token::Sign).named(Phrase::Argument).or_not();
    sign.then(word).map(|(sign, word)| Literal { word, is_negative: sign.is_some() })
}

impl Patterns {
    pub(crate) fn new(types: &Types, has_sugar: bool) -> Self {
        let pattern = recursive(|pattern| {
            let atom = atom(pattern.clone(), types, has_sugar).rule();
            let number = word_of(one_of([Token::Numeral, Token::Decimal]));
            let applied = choice((
                record(pattern.clone(), has_sugar),
                upper_reference()
                    .then(
                        rarely(|next| next == Token::OpenBrace, braced(word(Token::Lower)))
                            .repeated()
                            .collect::<Vec<_>>(),
                    )
                    .then(atom.clone().repeated().collect::<Vec<_>>())
                    .map(|((name, variables), fields)| {
                        Pattern::Construct(name, variables.into(), fields.into())
                    }),
                just(Token::Pack).ignore_then(packed(pattern)),
                side().then(atom.clone()).map(|(side, inner)| Pattern::Inject(side, inner)),
                just(Token::Minus)
                    .ignore_then(number)
                    .map(|word| Pattern::Literal(Literal { word, is_negative: true })),
            ));
            let is_applied = |first: Token| {
                matches!(
                    first,
                    Token::Upper
                        | Token::QualifiedUpper
                        | Token::Inj1
                        | Token::Inj2
                        | Token::Minus
                        | Token::Pack
                )
            };
            let either = by_first_token([atom, applied.map_with(node).rule()], move |first| {
                usize::from(is_applied(first))
            });
            or_plain(either.named(Phrase::Pattern))
        });
        Patterns {
            atom: atom(pattern.clone(), types, has_sugar).rule(),
            pattern: pattern.rule(),
            has_sugar,
        }
    }
}

/// Most patterns are one variable, or variables in parentheses or in a box. `rule` would find those only after
/// trying much else.
fn or_plain(rule: impl Parses<PatternId>) -> impl Parses<PatternId> {
    use Token::*;
    custom(move |input: &mut Input<'_>| {
        let first = place(input);
        let variable = |input: &mut Input<'_>| {
            input.skip();
            leaf(input, Pattern::Variable)
        };
        let whole = match input.state().tokens[first..] {
            _ if is_listening() => return input.parse(&rule),
            [Lower, At, ..] => return input.parse(&rule),
            [Lower, ..] => return Ok(leaf(input, Pattern::Variable)),
            [OpenParen, CloseParen, ..] => {
                input.skip();
                Pattern::Unit
            }
            [OpenBracket, Lower, CloseBracket, ..] => Pattern::Boxed(variable(input)),
            [OpenParen, Lower, Comma, Lower, CloseParen, ..] => {
                Pattern::Pair(variable(input), variable(input))
            }
            _ => return input.parse(&rule),
        };
        input.skip();
        Ok(add(input, whole, first))
    })
}

/// `C { x = p }`
fn record(pattern: impl Parses<PatternId>, has_sugar: bool) -> Rule<Pattern> {
    let fields = only_if(has_sugar, Token::OpenBrace, super::terms::fields(pattern));
    let has_braces = rarely(
        |next| matches!(next, Token::Upper | Token::QualifiedUpper),
        any().then(rarely(|next| next == Token::OpenBrace, any())),
    )
    .rewind();
    has_braces
        .ignore_then(upper_reference())
        .then(fields)
        .map(|(name, fields)| Pattern::Record(name, fields))
        .rule()
}

/// `<a, p>`
pub(super) fn packed(pattern: impl Parses<PatternId>) -> impl Parses<Pattern> {
    angled(word(Token::Lower).then_ignore(just(Token::Comma)).then(pattern))
        .map(|(name, inner)| Pattern::Packed(name, inner))
}

/// What follows the first element in `[a,]` or `[a, b]`. With no comma the brackets are a box.
pub(super) fn further_elements<O: 'static>(
    element: impl Parses<O>,
    has_lists: bool,
) -> impl Parses<Option<Vec<O>>> {
    let elements = element.separated_by(just(Token::Comma)).allow_trailing().collect();
    only_if(has_lists, Token::Comma, any().ignore_then(elements)).or_not()
}

/// `[]`
pub(super) fn empty_list(has_lists: bool) -> impl Parses<()> {
    only_if(
        has_lists,
        Token::OpenBracket,
        any().ignore_then(rarely(|next| next == Token::CloseBracket, any().ignored())),
    )
}

fn atom(pattern: impl Parses<PatternId>, types: &Types, has_sugar: bool) -> impl Parses<PatternId> {
    let record = record(pattern.clone(), has_sugar);
    let annotated = pattern
        .then(types.annotation.clone().starting(|next| next == Token::Colon).or_not())
        .map_with(|(inner, annotation), context| match annotation {
            Some(annotation) => node(Pattern::Annotated(inner, annotation), context),
            None => inner,
        });
    let tuple =
        parenthesised(annotated.clone().separated_by(just(Token::Comma)).collect::<Vec<_>>())
            .map_with(|parts, context| match nested_right(parts, context, Pattern::Pair) {
                Some(tuple) => widened(tuple, context),
                None => node(Pattern::Unit, context),
            });
    let brackets = bracketed(annotated.clone().then(further_elements(annotated, has_sugar))).map(
        |(first, rest)| match rest {
            Some(rest) => Pattern::List([vec![first], rest].concat().into()),
            None => Pattern::Boxed(first),
        },
    );
    let simple = choice((
        brackets,
        empty_list(has_sugar).to(Pattern::List(Box::default())),
        record,
        upper_reference().map(|name| Pattern::Construct(name, Box::default(), Box::default())),
        literal().map(Pattern::Literal),
    ));
    let (simple, tuple) = (simple.map_with(node).rule(), tuple.rule());
    let whole = only_if(has_sugar, Token::At, any().ignore_then(tuple.clone().or(simple.clone())));
    let variable = word(Token::Lower).then(whole.or_not()).map(|(name, inner)| {
        inner.map_or(Pattern::Variable(name), |inner| Pattern::As(name, inner))
    });
    let pick = |first: Token| match first {
        Token::Lower => 0,
        Token::OpenParen => 1,
        Token::Bang => 3,
        _ => 2,
    };
    let variable = variable.map_with(node).rule();
    // Granule's `!p` is `[p]`.
    let banged =
        just(Token::Bang).ignore_then(choice((variable.clone(), tuple.clone(), simple.clone())));
    let forms = [variable, tuple, simple, banged.map(Pattern::Boxed).map_with(node).rule()];
    or_plain(by_first_token(forms, pick).named(Phrase::Pattern))
}
