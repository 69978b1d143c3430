//! Each dialect has its own rules for types and grades, and passes them to the shared rules in
//! these structs.

use chumsky::prelude::*;
use la_arena::Idx;

use super::steps::joined;
use super::{Context, Parses, Rule, braced, node, rarely, word};
use crate::Span;
use crate::ast::{
    Annotation, GradeId, GradeOperator, Node, Nodes, RingId, Stored, Type, TypeId, WordId,
};
use crate::token::Token;

pub(crate) struct Grades {
    pub(crate) grade: Rule<GradeId>,
    pub(crate) atom: Rule<GradeId>,
}

impl Grades {
    /// `%r`
    pub(crate) fn marked(&self) -> impl Parses<GradeId> {
        just(Token::Percent).ignore_then(self.atom.clone())
    }
}

pub(crate) struct Types {
    pub(crate) ty: Rule<TypeId>,
    pub(crate) atom: Rule<TypeId>,
    /// `: A` or `: A %r`
    pub(crate) annotation: Rule<Annotation>,
    pub(crate) sort: Rule<RingId>,
}

impl Types {
    pub(crate) fn around(
        ty: Rule<TypeId>,
        atom: Rule<TypeId>,
        sort: Rule<RingId>,
        grades: &Grades,
    ) -> Self {
        let annotation = just(Token::Colon)
            .ignore_then(ty.clone())
            .then(grades.marked().or_not())
            .map(|(ty, grade)| Annotation { ty, grade });
        Types { atom, ty, sort, annotation: annotation.rule() }
    }
}

/// Operands joined by an operator that groups to the right.
pub(crate) fn chain<T: Stored>(
    operand: impl Parses<Idx<Node<T>>>,
    operator: Token,
    join: fn(Idx<Node<T>>, Idx<Node<T>>) -> T,
) -> impl Parses<Idx<Node<T>>> {
    custom(move |input| joined(input, |input| input.parse(&operand), operator, join))
}

/// `{A, B}`, which may be empty.
pub(crate) fn set() -> impl Parses<Box<[WordId]>> {
    let names = word(Token::Upper).separated_by(just(Token::Comma)).collect::<Vec<_>>();
    braced(names).map(Vec::into_boxed_slice)
}

/// Operands joined by the operators on grades, by their precedence.
pub(crate) fn arithmetic<T: Stored>(
    operand: Rule<Idx<Node<T>>>,
    join: Join<T>,
) -> Rule<Idx<Node<T>>> {
    let operator = chumsky::primitive::select(|token: Token, _| GradeOperator::of_token(token));
    let rest = operator.then(operand.clone()).repeated().collect::<Vec<_>>();
    let rest = rarely(|next| GradeOperator::of_token(next).is_some(), rest).or_not();
    operand
        .then(rest)
        .map_with(move |(first, rest), context| {
            rest.map_or(first, |rest| by_precedence(first, rest, &mut context.state().nodes, join))
        })
        .rule()
}

type Join<T> = fn(GradeOperator, Idx<Node<T>>, Idx<Node<T>>) -> T;

/// The shunting-yard algorithm.
pub(crate) fn by_precedence<T: Stored>(
    first: Idx<Node<T>>,
    rest: Vec<(GradeOperator, Idx<Node<T>>)>,
    nodes: &mut Nodes,
    join: Join<T>,
) -> Idx<Node<T>> {
    let (mut waiting, mut last) = (Vec::<(Idx<Node<T>>, GradeOperator)>::new(), first);
    for next in rest.into_iter().map(Some).chain([None]) {
        let level = next.map_or(0, |(operator, _)| operator.level());
        while let Some((left, operator)) = waiting.pop_if(|(_, own)| own.level() >= level) {
            last = nodes.add_at(join(operator, left, last), nodes.span(left).to(nodes.span(last)));
        }
        if let Some((operator, operand)) = next {
            waiting.push((std::mem::replace(&mut last, operand), operator));
        }
    }
    last
}

/// What may follow a type: the `[r]` of a box, or the `<e>` of an action.
#[derive(Clone, Copy)]
pub(crate) enum Suffix {
    Grade(GradeId),
    Effect(Option<TypeId>),
    /// Granule's `*{Trusted}` or `*{Unique}`.
    Guarantee(WordId),
}

impl Suffix {
    pub(crate) fn effect(effect: impl Parses<TypeId>) -> impl Parses<Suffix> {
        let enclosed = effect.or_not().delimited_by(just(Token::Less), just(Token::Greater));
        rarely(|next| next == Token::Less, enclosed.map(Suffix::Effect))
    }

    pub(crate) fn after(inner: TypeId, suffix: Suffix, context: &mut Context<'_>) -> TypeId {
        let span = super::matched(context);
        suffix.around(inner, span, &mut context.state().nodes)
    }

    pub(crate) fn around(self, inner: TypeId, span: Span, nodes: &mut Nodes) -> TypeId {
        let ty = match self {
            Suffix::Grade(grade) => Type::Boxed(inner, grade),
            Suffix::Effect(effect) => Type::Action(inner, effect),
            Suffix::Guarantee(word) if nodes[word] == "Unique" => Type::Borrowed(None, inner),
            Suffix::Guarantee(word) => Type::Applied(nodes.add_at(Type::Named(word), span), inner),
        };
        nodes.add_at(ty, span)
    }
}

/// `*A` or `& p A`
pub(crate) fn borrowed(
    permission: impl Parses<GradeId>,
    atom: impl Parses<TypeId>,
) -> impl Parses<TypeId> {
    let sign =
        just(Token::Star).to(None).or(just(Token::Ampersand).ignore_then(permission).map(Some));
    let whole = sign.then(atom).map(|(permission, inner)| Type::Borrowed(permission, inner));
    rarely(|next| matches!(next, Token::Star | Token::Ampersand), whole.map_with(node))
}

/// `case A of { B -> C; … }`
pub(crate) fn type_case(
    pattern: impl Parses<TypeId>,
    ty: impl Parses<TypeId>,
) -> impl Parses<TypeId> {
    let arms = pattern
        .then_ignore(just(Token::Arrow))
        .then(ty.clone())
        .separated_by(just(Token::Semicolon))
        .at_least(1)
        .allow_trailing();
    let case =
        ty.delimited_by(just(Token::Case), just(Token::Of)).then(braced(arms.collect::<Vec<_>>()));
    case.map_with(|(subject, arms), context| {
        let arm = |rest, (pattern, result)| {
            Some(node(Type::Case { subject, pattern, result, rest }, context))
        };
        arms.into_iter().rfold(None, arm).expect("there is an arm")
    })
}
