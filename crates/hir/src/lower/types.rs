//! Types.

use graded_grades::Grade;
use graded_syntax::ast::{self, Arrow, GradeId, TypeId, WordId};
use graded_syntax::{Code, Span, descend};
use smol_str::SmolStr;

use super::{Context, Resolution};
use crate::data::{Arities, BOOL};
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
            ast::Type::Named(_) | ast::Type::Variable(_) | ast::Type::Applied(..) => {
                self.constructor_type(ty, 0)
            }
            ast::Type::Unit => Some(Type::unit()),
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
        self.map_grade(self.nodes.span(grade));
        self.grade(grade)
    }

    fn map_grade(&mut self, span: Span) {
        if let (Some(map), Part::Signature) = (&mut self.map, self.part) {
            map.signature_grades.push(span);
        }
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
        let (family, policy) = (self.language.family(), self.language.policy());
        let written = match (arrow, family) {
            (Arrow::Linear, Family::Linear) => return Some(Mode::Linear),
            (Arrow::Graded(grade), Family::Graded) => {
                return self.mapped_grade(grade).map(Mode::Graded);
            }
            (Arrow::Bare, Family::Linear) if policy.plain_arrow_uses_once => {
                return Some(Mode::Linear);
            }
            (Arrow::Bare, Family::Graded) if policy.plain_arrow_uses_once => {
                self.map_grade(span);
                return Some(Mode::Graded(Grade::ONE));
            }
            (Arrow::Graded(_), _)
                if let Some([message, help]) = policy.advice.misplaced_graded_arrow =>
            {
                return self.fail(self.error(Code::WrongArrow, message, span, "").help(help));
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

    /// A name or a variable with its arguments, of which there may be none. The result must take
    /// `wanted` more, if that is known.
    fn applied_type(&mut self, ty: TypeId, wanted: Option<u8>) -> Option<Type> {
        let (nodes, span) = (self.nodes, self.nodes.span(ty));
        let (head, arguments) = nodes.spine(ty);
        let (name, (head, parameters)) = match nodes[head] {
            ast::Type::Named(word) => (word, self.named_type(&nodes[word], nodes.span(word))?),
            ast::Type::Variable(word) => {
                let variable = self.type_variable(word)?;
                let index = if let TypeKind::Variable(own) = variable.kind() {
                    own.0 as usize
                } else {
                    usize::MAX
                };
                let arity = self.arities.get(index).copied().unwrap_or(0);
                (word, (variable, Some(Arities::from_elem(0, arity.into()))))
            }
            _ if arguments.is_empty() && wanted.is_none_or(|wanted| wanted == 0) => {
                return self.ty(ty);
            }
            _ => {
                return self.fail(self.error(
                    Code::WrongArity,
                    "only a data type takes arguments",
                    span,
                    "",
                ));
            }
        };
        if let (Some(parameters), Some(wanted)) = (&parameters, wanted) {
            let rest = parameters.get(arguments.len()..);
            if !rest.is_some_and(|rest| {
                rest.len() == usize::from(wanted) && rest.iter().all(|own| *own == 0)
            }) {
                let (takes, given) = (counted(parameters.len(), "argument"), arguments.len());
                let message = format!("`{}` takes {takes}, and is given {given}", nodes[name]);
                let label = if wanted == 0 {
                    String::new()
                } else {
                    format!("a type that takes {wanted} more belongs here")
                };
                return self.fail(self.error(Code::WrongArity, message, span, &label));
            }
        }
        let argument = |(place, own): (usize, TypeId)| {
            descend(|| {
                self.applied_type(own, parameters.as_ref().and_then(|all| all.get(place).copied()))
            })
        };
        let arguments: Vec<Option<Type>> =
            arguments.into_iter().enumerate().map(argument).collect();
        arguments
            .into_iter()
            .try_fold(head, |head, last| Some(TypeKind::Applied(head, last?).into()))
    }

    /// A type that still takes `arity` types.
    pub(super) fn constructor_type(&mut self, ty: TypeId, arity: u8) -> Option<Type> {
        self.applied_type(ty, Some(arity))
    }

    /// With its parameters, unless its declaration is broken.
    fn named_type(&mut self, name: &'a SmolStr, span: Span) -> Option<(Type, Option<Arities>)> {
        let plain = |ty: Type| (ty, Some(Arities::new()));
        let parameters = match name.as_str() {
            _ if let Some((_, ty)) = self.base_types.iter().find(|(known, _)| known == name) => {
                return Some(plain(ty.clone()));
            }
            "K" => return Some(plain(Type::k())),
            "Unit" => {
                return self.require(Features::DATA, "units", span).map(|()| plain(Type::unit()));
            }
            _ => match self.scope.parameters(name) {
                Resolution::Broken => None,
                Resolution::Unknown if primitive::TYPES.contains(&name.as_str()) => {
                    Some(Arities::new())
                }
                Resolution::Unknown if name == BOOL && self.language.policy().has_builtin_bool => {
                    Some(
                        self.require(Features::DATA, "data types", span)
                            .map(|()| Arities::new())?,
                    )
                }
                other => Some(self.resolved(other, name, span, |this| {
                    let keyword = this.language.policy().advice.type_keyword;
                    this.error(Code::UnknownName, format!("there is no type `{name}`"), span, "")
                        .help(format!("the item `{keyword} {name}` would declare it"))
                })?),
            },
        };
        let ty = Type::from(TypeKind::Base(name.clone()));
        if parameters.as_ref().is_some_and(Arities::is_empty) && self.base_types.len() < REMEMBERED
        {
            self.base_types.push((name, ty.clone()));
        }
        Some((ty, parameters))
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
