//! The predicates of a scheme: the `{r <= s, m < n} =>` before its type.

use chumsky::prelude::*;

use super::types::{Grades, Types};
use super::{Parses, braced_list, implied, parenthesised, rarely, upper_word, word};
use crate::ast::{Claim, Comparison, Predicate};
use crate::token::Token;

fn comparison() -> impl Parses<Comparison> {
    let plain = select! {
    Token::AtLeast => Comparison::AtLeast,
    Token::EqualsEquals => Comparison::Equal,
    Token::NotEquals => Comparison::NotEqual,
    Token::Less => Comparison::Less,
    Token::Greater => Comparison::Greater,
    };
    let numeric = select! { Token::AtMost => Comparison::LessOrEqual, Token::AtLeast => Comparison::GreaterOrEqual };
    choice((
        just(Token::AtMost).to(Comparison::AtMost),
        plain,
        rarely(|next| next == Token::Dot, any().ignore_then(numeric)),
    ))
}

pub(crate) fn predicates(grades: &Grades, types: &Types) -> impl Parses<Vec<Predicate>> {
    let grade = grades.grade.clone();
    let claim = group((grade.clone(), comparison(), grade.clone()))
        .map(|(left, comparison, right)| Claim { left, comparison, right })
        .rule();
    let enclosed = parenthesised(claim.clone());
    let implies = enclosed.clone().then_ignore(just(Token::Implies)).then(enclosed);
    let named = upper_word("Pushable").ignore_then(grade.clone()).map(Predicate::Pushable).or(
        word(Token::Upper).then(types.atom.clone()).map(|(name, ty)| Predicate::Named(name, ty)),
    );
    let mutable = just(Token::Mutable).map_with(|_, context| implied("Mutable", context));
    let mutable = mutable.then(types.atom.clone()).map(|(name, ty)| Predicate::Named(name, ty));
    let one = choice((
        rarely(|next| next == Token::Mutable, mutable),
        rarely(|next| next == Token::Upper, named),
        claim.map(Predicate::Compare),
        rarely(
            |next| next == Token::OpenParen,
            implies.map(|(given, then)| Predicate::Implies(given, then)),
        ),
    ));
    // Granule's `r ⨱ s` says that the two grades may be given to the fields of one constructor.
    let both = grade
        .clone()
        .then(rarely(|next| next == Token::Hsup, any().ignore_then(grade)))
        .map(|(r, s)| [r, s].map(Predicate::Pushable).into());
    braced_list(one.map(|own| vec![own]).or(both))
        .then_ignore(just(Token::Implies))
        .map(|all| all.concat())
}
