//! Lowers the arguments of types that are not types themselves: grades, and constructors.

use graded_grades::{Grade, Ring};
use graded_syntax::ast::{self, GradeOperator, TypeId, WordId};
use graded_syntax::{Code, descend};

use super::{Context, Resolution};
use crate::types::data::{BOOL, DataType};
use crate::types::resources;
use crate::{Features, GlobalName, Kind, Type, TypeKind};

impl Context<'_> {
    /// An argument of the kind `Kind::Grade(ring)`.
    pub(super) fn index(&mut self, ty: TypeId, ring: &Ring) -> Option<Type> {
        self.require(Features::INDEXED, "indexed types", self.nodes.span(ty))?;
        self.map_grade(self.nodes.span(ty));
        let grade = match self.nodes[ty] {
            ast::Type::Index(grade) if ring.has_any() => self.grade(grade),
            _ => self.type_as_grade(ty, if ring.has_any() { self.ring } else { ring }),
        };
        Some(Type::index(grade?, ring))
    }

    /// The parser cannot tell `m + n` from `a + b`, so it reads both as types.
    fn type_as_grade(&mut self, ty: TypeId, ring: &Ring) -> Option<Grade> {
        let span = self.nodes.span(ty);
        let (operator, left, right) = match self.nodes[ty] {
            ast::Type::Index(grade) => return self.grade_in(grade, ring),
            ast::Type::Variable(word) | ast::Type::Labelled(word, _) => {
                return self.grade_variable(&self.nodes[word], ring, span);
            }
            ast::Type::Named(word)
                if !matches!(self.scope.ty(&self.nodes[word]), Resolution::Found(_))
                    && !ring.is_nat() =>
            {
                return self.named_grade(word, ring);
            }
            ast::Type::Sum(left, right) => (GradeOperator::Plus, left, right),
            ast::Type::Product(left, right) if !self.language.policy().infers_semirings => {
                (GradeOperator::Times, left, right)
            }
            ast::Type::Operation(operator, left, right) => (operator, left, right),
            _ => {
                let error = self.error(
                    Code::WrongKind,
                    format!("this is a type, but an index of `{ring}` belongs here"),
                    span,
                    "",
                );
                return self.fail(error);
            }
        };
        self.operation(operator, ring, span, |this, ring| {
            descend(|| this.type_as_grade(left, ring).zip(this.type_as_grade(right, ring)))
        })
    }

    /// Whether this can only be a grade, where an argument of any kind may stand.
    pub(super) fn is_a_grade(&self, ty: TypeId) -> Option<Ring> {
        match self.nodes[ty] {
            ast::Type::Index(_) | ast::Type::Operation(..) => Some(Ring::nat()),
            ast::Type::Sum(left, right) | ast::Type::Product(left, right) => {
                descend(|| self.is_a_grade(left).or_else(|| self.is_a_grade(right)))
            }
            ast::Type::Variable(word) => self.variable_kind(&self.nodes[word])?.ring().cloned(),
            _ => None,
        }
    }

    /// A constructor as an index.
    pub(super) fn promoted(&mut self, word: WordId, wanted: &Kind) -> Option<Type> {
        let (name, span) = (&self.nodes[word], self.nodes.span(word));
        // A program's own constructor `End` does not hide the protocol.
        if let Some(built_in) =
            resources::lookup(name).filter(|own| self.kind_of(own).result() == wanted.result())
        {
            return Some(built_in);
        }
        let built_in =
            DataType::bool().constructor(name).filter(|_| self.language.policy().has_builtin_bool);
        let (name, kind) = match (self.scope.promoted(name), built_in) {
            (Resolution::Unknown, Some(own)) => {
                (own.name(), Kind::Data(GlobalName::built_in(BOOL).into()))
            }
            (Resolution::Unknown, None)
                if self.scope.type_name(name).is_some()
                    || crate::types::primitive::TYPES.contains(&&**name) =>
            {
                return self.named_type(name, span);
            }
            (other, _) => self.resolved(other, name, span, |this| {
                this.error(Code::UnknownName, format!("there is no constructor `{name}`"), span, "")
            })?,
        };
        Some(TypeKind::Base(name, kind).into())
    }

    /// `case t of { A -> B; … }`, whose results have the kind `wanted`.
    pub(super) fn type_case(
        &mut self,
        case: TypeId,
        subject: TypeId,
        wanted: &Kind,
    ) -> Option<Type> {
        self.require(Features::INDEXED, "`case` in types", self.nodes.span(case))?;
        let (at, subject) = (self.nodes.span(subject), self.type_of_kind(subject, &Kind::Unknown)?);
        let kind = self.kind_of(&subject);
        if !matches!(kind, Kind::Data(_)) {
            let message = format!(
                "a `case` in a type looks at a constructor, but this has the kind `{}`",
                kind.show("Type")
            );
            return self.fail(self.error(Code::WrongKind, message, at, ""));
        }
        let mut arms = Vec::new();
        for [pattern, result] in self.nodes.type_arms(case) {
            let pattern = match self.nodes[pattern] {
                ast::Type::Variable(word) if self.nodes[word] == "_" => None,
                _ => Some(self.type_of_kind(pattern, &kind)?),
            };
            arms.push((pattern, descend(|| self.type_of_kind(result, wanted))?));
        }
        arms.into_iter()
            .rfold(None, |rest, (pattern, result)| Some(Type::arm(&subject, pattern, result, rest)))
    }
}
