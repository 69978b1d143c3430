//! Types.

use graded_grades::Grade;
use graded_syntax::ast::{self, Arrow, GradeId, TypeId, WordId};
use graded_syntax::{Code, Span, descend};
use smol_str::SmolStr;

use super::{Context, Resolution};
use crate::data::BOOL;
use crate::primitive;
use crate::suggest::{counted, similar};
use crate::ty::Meta;
use crate::{Family, Features, Mode, Part, Type, TypeKind, TypeVariable};

/// The most declared types that an item remembers.
const REMEMBERED: usize = 16;

pub(super) enum TypeName {
    Rigid(Type),
    /// Bound by the quantifier that has this many around it.
    Quantified(u32),
}

impl<'a> Context<'a> {
    pub(super) fn bind_type(&mut self, name: &'a str, variable: TypeVariable) {
        self.type_names.push(name, TypeName::Rigid(TypeKind::Variable(variable).into()));
    }

    pub(super) fn ty(&mut self, ty: TypeId) -> Option<Type> {
        let span = self.nodes.span(ty);
        descend(|| match self.nodes[ty] {
            ast::Type::Named(word) => self.named_type(&self.nodes[word], 0, span),
            ast::Type::Applied(..) => self.applied_type(ty, span),
            ast::Type::Variable(word) => self.type_variable(word),
            ast::Type::Function { from, arrow, to } => {
                let (start, end) = (self.nodes.span(from).end, self.nodes.span(to).start);
                let (from, to) = (self.ty(from), self.ty(to));
                let mode = self.arrow(arrow, Span { start, end });
                Some(Type::function(from?, mode?, to?))
            }
            ast::Type::Boxed(inner, grade) => {
                self.require(Features::BOXES, "boxes", span)?;
                let (inner, grade) = (self.ty(inner), self.mapped_grade(grade));
                Some(Type::boxed(inner?, grade?))
            }
            ast::Type::Product(left, right) => {
                self.require(Features::DATA, "pairs", span)?;
                let (left, right) = (self.ty(left), self.ty(right));
                Some(TypeKind::Product(left?, right?).into())
            }
            ast::Type::Sum(left, right) => {
                self.require(Features::DATA, "sums", span)?;
                let (left, right) = (self.ty(left), self.ty(right));
                Some(TypeKind::Sum(left?, right?).into())
            }
            ast::Type::Forall(word, body) => self.quantified(word, body, span),
        })
    }

    /// A grade that [`crate::Anchor::SignatureGrade`] can point at.
    pub(super) fn mapped_grade(&mut self, grade: GradeId) -> Option<Grade> {
        if let (Some(map), Part::Signature) = (&mut self.map, self.part) {
            map.signature_grades.push(self.nodes.span(grade));
        }
        self.grade(grade)
    }

    fn quantified(&mut self, word: WordId, body: TypeId, span: Span) -> Option<Type> {
        let name = &self.nodes[word];
        if self.require(Features::FORALL, "first-class quantifiers", span).is_none() {
            let help =
                format!("any signature may start with a scheme: `forall {{{name} : Type}}.`");
            self.errors.last_mut()?.help.push(help);
            return None;
        }
        self.type_names.push(name, TypeName::Quantified(self.quantifiers));
        self.quantifiers += 1;
        let body = self.ty(body);
        self.quantifiers -= 1;
        self.type_names.pop();
        Some(TypeKind::Forall(name.clone(), body?).into())
    }

    fn arrow(&mut self, arrow: Arrow, span: Span) -> Option<Mode> {
        let family = self.language.family();
        let written = match (arrow, family) {
            (Arrow::Linear, Family::Linear) => return Some(Mode::Linear),
            (Arrow::Graded(grade), Family::Graded) => {
                return self.mapped_grade(grade).map(Mode::Graded);
            }
            (Arrow::Bare, Family::Cartesian) => return Some(Mode::Unrestricted),
            (Arrow::Linear, _) => "linear arrow `-o`",
            (Arrow::Graded(_), _) => "graded arrow `%r ->`",
            (Arrow::Bare, _) => "plain arrow `->`",
        };
        let help = match family {
            Family::Linear => "write `A -o B`, or `A [r] -o B` to use the argument at grade `r`",
            Family::Cartesian => "write `A -> B`",
            Family::Graded => "write `A %1 -> B`, or `A %r -> B` to use the argument at grade `r`",
        };
        let message = format!("`{}` has no {written}", self.language.calculus);
        self.fail(self.error(Code::WrongArrow, message, span, "").help(help))
    }

    fn applied_type(&mut self, mut ty: TypeId, span: Span) -> Option<Type> {
        let mut arguments = Vec::new();
        while let ast::Type::Applied(head, last) = self.nodes[ty] {
            arguments.push(last);
            ty = head;
        }
        let arguments: Vec<Option<Type>> =
            arguments.into_iter().rev().map(|argument| self.ty(argument)).collect();
        let ast::Type::Named(word) = self.nodes[ty] else {
            return self.fail(self.error(
                Code::WrongArity,
                "only a data type takes arguments",
                span,
                "",
            ));
        };
        let head = self.named_type(&self.nodes[word], arguments.len(), self.nodes.span(ty))?;
        arguments
            .into_iter()
            .try_fold(head, |head, last| Some(TypeKind::Applied(head, last?).into()))
    }

    fn named_type(&mut self, name: &'a SmolStr, arguments: usize, span: Span) -> Option<Type> {
        let known = self.base_types.iter().find(|(known, _)| known == name && arguments == 0);
        let arity = match name.as_str() {
            _ if let Some((_, ty)) = known => return Some(ty.clone()),
            "K" if arguments == 0 => return Some(Type::k()),
            "Unit" if arguments == 0 => {
                return self.require(Features::DATA, "units", span).map(|()| Type::unit());
            }
            "K" | "Unit" => 0,
            _ => match self.scope.type_arity(name) {
                Resolution::Found(arity) => arity,
                Resolution::Broken => arguments,
                Resolution::Unknown if primitive::TYPES.contains(&name.as_str()) => 0,
                Resolution::Unknown if name == BOOL => {
                    self.require(Features::DATA, "data types", span).map(|()| 0)?
                }
                Resolution::Unknown => {
                    let error = self.error(
                        Code::UnknownName,
                        format!("there is no type `{name}`"),
                        span,
                        "",
                    );
                    return self
                        .fail(error.help(format!("the item `type {name}` would declare it")));
                }
            },
        };
        if arity != arguments {
            let message =
                format!("`{name}` takes {}, and is given {arguments}", counted(arity, "argument"));
            return self.fail(self.error(Code::WrongArity, message, span, ""));
        }
        let ty = Type::from(TypeKind::Base(name.clone()));
        if arity == 0 && self.base_types.len() < REMEMBERED {
            self.base_types.push((name, ty.clone()));
        }
        Some(ty)
    }

    fn type_variable(&mut self, word: WordId) -> Option<Type> {
        let (name, span) = (&self.nodes[word], self.nodes.span(word));
        if let ("_", Some(blanks)) = (name.as_str(), &mut self.blanks) {
            blanks.types += 1;
            return Some(TypeKind::Meta(Meta(blanks.types - 1)).into());
        }
        match self.type_names.get(name) {
            None if name == "_" => self.misplaced_blank(span),
            Some(TypeName::Quantified(level)) => {
                Some(TypeKind::Bound(self.quantifiers - level - 1).into())
            }
            Some(TypeName::Rigid(ty)) => {
                if let TypeKind::Variable(variable) = ty.kind()
                    && let Some(index) = (variable.0 as usize).checked_sub(self.scheme_types)
                {
                    self.type_binders[index].is_mentioned = true;
                }
                Some(ty.clone())
            }
            None => {
                let help = match self.grade_variables.iter().any(|grade| grade.name == *name) {
                    true => format!("`{name}` is a grade"),
                    false => similar(name, self.type_names.nearest())
                        .unwrap_or_else(|| format!("bind it with `forall {{{name} : Type}}.`")),
                };
                let message = format!("there is no type variable `{name}`");
                self.fail(self.error(Code::UnknownName, message, span, "").help(help))
            }
        }
    }
}
