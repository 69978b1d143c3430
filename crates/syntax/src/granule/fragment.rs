//! Distinguishes valid Granule that uses an unsupported feature from a real syntax error.

use crate::ast::{Item, Nodes, Ring, RingId, Tree};
use crate::token::Token;
use crate::{Code, Diagnostic, Span};

/// A part of Granule that lies outside the fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    IndexedTypes,
    Effects,
    SessionTypes,
    Uniqueness,
    Existentials,
    HigherRank,
    DependentTypes,
    KindPolymorphism,
    TypeApplication,
    Synthesis,
    GradeOperators,
    Constraints,
    OtherSemirings,
    MixedSemirings,
    MixedStyles,
    OpenIntervals,
    GradedFields,
    Primitives,
    Pragmas,
    OtherBool,
}

impl Feature {
    pub fn name(self) -> &'static str {
        match self {
            Feature::IndexedTypes => "indexed types",
            Feature::Effects => "effects",
            Feature::SessionTypes => "session types",
            Feature::Uniqueness => "uniqueness and borrowing",
            Feature::Existentials => "existential types",
            Feature::HigherRank => "higher-rank polymorphism",
            Feature::DependentTypes => "dependent types",
            Feature::KindPolymorphism => "variables over kinds, or over kinds of higher order",
            Feature::TypeApplication => "type application and derived operations",
            Feature::Synthesis => "program synthesis",
            Feature::GradeOperators => "operators on grades other than `+` and `*`",
            Feature::Constraints => "constraints other than `<=`, `>=`, `==` and `Pushable`",
            Feature::OtherSemirings => "further semirings, such as `Level` and `Q`",
            Feature::MixedSemirings => "several semirings in one definition",
            Feature::MixedStyles => "a linear file that imports a `GradedBase` one",
            Feature::OpenIntervals => "intervals whose bounds may be out of order",
            Feature::GradedFields => "grades on the fields of a constructor",
            Feature::Primitives => "primitives that copy, drop or take apart built-in values",
            Feature::Pragmas => "`language` lines other than `GradedBase` and `CBN`",
            Feature::OtherBool => "a `Bool` other than `False | True`",
        }
    }

    pub fn report<At>(self, at: At, label: impl Into<String>) -> Diagnostic<At> {
        let message = format!("unsupported feature of Granule: {}", self.name());
        Diagnostic::new(Code::Unsupported, message, at, label)
    }
}

/// The feature that an item uses, if that is why it stops parsing at the token `index`.
pub(crate) fn explain_failure(tokens: &[Token], index: usize) -> Option<Feature> {
    let (before, found) = (&tokens[..index], *tokens.get(index)?);
    let is_declaration = tokens[0] == Token::Data || tokens.get(1) == Some(&Token::Colon);
    let last_mark = before.iter().rfind(|token| matches!(token, Token::Colon | Token::Equals));
    if !is_declaration && last_mark != Some(&Token::Colon) {
        return None;
    }
    let is_within = |open: Token, close: Token| {
        before.iter().rfind(|token| [open, close].contains(token)) == Some(&open)
    };
    let closer = tokens[index..].iter().position(|token| *token == Token::CloseBrace);
    let is_constraint = is_within(Token::OpenBrace, Token::CloseBrace)
        && closer.is_some_and(|at| tokens.get(index + at + 1) == Some(&Token::Implies));
    let is_grade = is_within(Token::OpenBracket, Token::CloseBracket)
        || is_within(Token::Percent, Token::Arrow);
    let starts_type = before.last().is_none_or(|last| {
        !matches!(last, Token::Lower | Token::Upper | Token::CloseParen | Token::CloseBracket)
    });
    Some(match found {
        _ if is_constraint => Feature::Constraints,
        Token::Minus | Token::Sign if is_grade => Feature::GradeOperators,
        Token::Decimal | Token::Slash if is_grade => Feature::OtherSemirings,
        _ if is_grade => return None,
        Token::Less => Feature::Effects,
        Token::Star if starts_type || tokens.get(index + 1) == Some(&Token::OpenBracket) => {
            Feature::Uniqueness
        }
        Token::Forall => Feature::HigherRank,
        Token::Case => Feature::DependentTypes,
        Token::Colon if index > 1 && before[index - 2] == Token::OpenParen => {
            Feature::DependentTypes
        }
        Token::Comma if before.last() == Some(&Token::OpenParen) => Feature::KindPolymorphism,
        Token::Numeral | Token::Plus | Token::Minus | Token::Star | Token::Infinity => {
            Feature::IndexedTypes
        }
        Token::OpenBrace | Token::DotDot => Feature::IndexedTypes,
        _ => return None,
    })
}

/// An `unsupported` error if a data type has a parameter whose kind is not `Type -> … -> Type`, as
/// in `data Vec (n : Nat) a`.
pub(crate) fn outside_fragment(Tree { item, nodes }: &Tree) -> Option<Diagnostic<Span>> {
    let Item::Data(data) = item else { return None };
    let kinds = data.parameters.iter().filter_map(|parameter| parameter.kind);
    let kind = { kinds }.find(|kind| nodes.arity(*kind).is_none())?;
    Some(feature_of_kind(nodes, kind).report(nodes.span(kind), ""))
}

fn feature_of_kind(nodes: &Nodes, kind: RingId) -> Feature {
    match nodes[kind] {
        Ring::Named(word) if nodes[word] == "Protocol" => Feature::SessionTypes,
        Ring::Named(word) if nodes[word].starts_with(char::is_lowercase) => {
            Feature::KindPolymorphism
        }
        Ring::Arrow(from, _) if matches!(nodes[from], Ring::Arrow(..)) => Feature::KindPolymorphism,
        _ => Feature::IndexedTypes,
    }
}
