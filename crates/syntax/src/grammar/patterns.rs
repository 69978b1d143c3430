//! Patterns.

use chumsky::prelude::*;

use super::types::Types;
use super::{
    Parses, Phrase, Rule, bracketed, by_first_token, nested_right, node, parenthesised,
    upper_reference, widened, word, word_of,
};
use crate::ast::{Literal, Pattern, PatternId, Side};
use crate::token::Token;

pub(crate) struct Patterns {
    pub(crate) pattern: Rule<PatternId>,
    /// A pattern that can be a parameter with no further parentheses.
    pub(crate) atom: Rule<PatternId>,
}

pub(crate) fn side() -> impl Parses<Side> {
    select! { Token::Inj1 => Side::Left, Token::Inj2 => Side::Right }
}

pub(crate) fn literal() -> impl Parses<Literal> {
    let word = word_of(one_of([Token::Numeral, Token::Decimal, Token::Character, Token::Text]));
    let sign = just(Token::Sign).named(Phrase::Argument).or_not();
    sign.then(word).map(|(sign, word)| Literal { word, is_negative: sign.is_some() })
}

impl Patterns {
    pub(crate) fn new(types: &Types) -> Self {
        let pattern = recursive(|pattern| {
            let atom = atom(pattern, types).rule();
            let number = word_of(one_of([Token::Numeral, Token::Decimal]));
            let applied = choice((
                upper_reference()
                    .then(atom.clone().repeated().collect::<Vec<_>>())
                    .map(|(name, fields)| Pattern::Construct(name, fields.into())),
                side().then(atom.clone()).map(|(side, inner)| Pattern::Inject(side, inner)),
                just(Token::Minus)
                    .ignore_then(number)
                    .map(|word| Pattern::Literal(Literal { word, is_negative: true })),
            ));
            let is_applied = |first: Token| {
                matches!(
                    first,
                    Token::Upper | Token::QualifiedUpper | Token::Inj1 | Token::Inj2 | Token::Minus
                )
            };
            by_first_token([atom, applied.map_with(node).rule()], move |first| {
                usize::from(is_applied(first))
            })
            .named(Phrase::Pattern)
        });
        Patterns { atom: atom(pattern.clone(), types).rule(), pattern: pattern.rule() }
    }
}

fn atom(pattern: impl Parses<PatternId>, types: &Types) -> impl Parses<PatternId> {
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
    let simple = choice((
        word(Token::Lower).map(Pattern::Variable),
        bracketed(annotated).map(Pattern::Boxed),
        upper_reference().map(|name| Pattern::Construct(name, Box::default())),
        literal().map(Pattern::Literal),
    ));
    by_first_token([simple.map_with(node).rule(), tuple.rule()], |first| {
        usize::from(first == Token::OpenParen)
    })
    .named(Phrase::Pattern)
}
