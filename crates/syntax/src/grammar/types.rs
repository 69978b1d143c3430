//! Each dialect has its own rules for types and grades, and passes them to the shared rules in
//! these structs.

use chumsky::prelude::*;
use la_arena::Idx;

use super::{Parses, Rule, braced, nested_right, node, word};
use crate::ast::{Annotation, GradeId, Node, Stored, TypeId, WordId};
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
}

impl Types {
    pub(crate) fn around(ty: Rule<TypeId>, atom: Rule<TypeId>, grades: &Grades) -> Self {
        let annotation = just(Token::Colon)
            .ignore_then(ty.clone())
            .then(grades.marked().or_not())
            .map(|(ty, grade)| Annotation { ty, grade });
        Types { atom, ty, annotation: annotation.rule() }
    }
}

/// Operands joined by an operator that groups to the right.
pub(crate) fn chain<T: Stored>(
    operand: impl Parses<Idx<Node<T>>>,
    operator: Token,
    join: fn(Idx<Node<T>>, Idx<Node<T>>) -> T,
) -> impl Parses<Idx<Node<T>>> {
    let rest =
        just(operator).ignore_then(operand.clone()).repeated().at_least(1).collect::<Vec<_>>();
    let rest = rest.starting(move |next| next == operator).or_not();
    operand.then(rest).map_with(move |(first, rest), context| {
        match rest.and_then(|rest| nested_right(rest, context, join)) {
            Some(rest) => node(join(first, rest), context),
            None => first,
        }
    })
}

/// `{A, B}`, which may be empty.
pub(crate) fn set() -> impl Parses<Box<[WordId]>> {
    let names = word(Token::Upper).separated_by(just(Token::Comma)).collect::<Vec<_>>();
    braced(names).map(Vec::into_boxed_slice)
}
