//! Lowers types, and checks their kinds.

use graded_grades::Grade;
use graded_syntax::ast::{self, Arrow, GradeId, TypeId, WordId};
use graded_syntax::{Code, Span, descend};
use smol_str::SmolStr;

use super::suggest::{counted, similar};
use super::{Context, Resolution};
use crate::types::data::BOOL;
use crate::types::primitive;
use crate::types::ty::Meta;
use crate::{
    Family, Features, GlobalName, Kind, Mode, ModuleId, Part, Type, TypeKind, TypeParameter,
    TypeVariable,
};

/// The capacity of `Context::base_types`, which is searched linearly.
const REMEMBERED: usize = 16;

pub(super) enum TypeName {
    Rigid(Type),
    /// Bound by a first-class `forall`, at this de Bruijn level.
    Quantified(u32),
}

impl<'a> Context<'a> {
    pub(super) fn bind_type(&mut self, name: &'a str, variable: TypeVariable) {
        self.type_names.push(name, TypeName::Rigid(TypeKind::Variable(variable).into()));
    }

    /// Binds the next type variable of a scheme or a data type.
    pub(super) fn bind_parameter(&mut self, name: &'a SmolStr, kind: Kind) {
        self.bind_type(name, TypeVariable(self.scheme_types.len() as u32));
        self.scheme_types.push(TypeParameter { name: name.clone(), kind });
    }

    pub(super) fn ty(&mut self, ty: TypeId) -> Option<Type> {
        let span = self.nodes.span(ty);
        descend(|| match self.nodes[ty] {
            ast::Type::Named(_) | ast::Type::Variable(_) | ast::Type::Applied(..) => {
                self.type_of_kind(ty, &Kind::Type)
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

    /// Lowers a grade, and records its span for [`crate::Anchor::SignatureGrade`].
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

    /// Lowers a type that must have the kind `wanted`. Only a name or a variable may take
    /// arguments.
    pub(super) fn type_of_kind(&mut self, ty: TypeId, wanted: &Kind) -> Option<Type> {
        let (nodes, span) = (self.nodes, self.nodes.span(ty));
        let (head, arguments) = nodes.spine(ty);
        let (name, head) = match nodes[head] {
            ast::Type::Named(word) => (word, self.named_type(&nodes[word], nodes.span(word))?),
            ast::Type::Variable(word) => (word, self.type_variable(word)?),
            _ if arguments.is_empty() && wanted.fits(&Kind::Type) => return self.ty(ty),
            _ => {
                return self.fail(self.error(
                    Code::WrongArity,
                    "only a data type takes arguments",
                    span,
                    "",
                ));
            }
        };
        let kind = match head.kind() {
            TypeKind::Base(_, kind) => kind.clone(),
            TypeKind::Variable(own) if let Some(own) = self.scheme_types.get(own.0 as usize) => {
                own.kind.clone()
            }
            _ => Kind::Type,
        };
        let rest = arguments.iter().try_fold(&kind, |kind, _| Some(kind.applied()?.1));
        if !rest.is_some_and(|rest| rest.fits(wanted)) {
            let (takes, given) = (counted(kind.arity(), "argument"), arguments.len());
            let message = format!("`{}` takes {takes}, and is given {given}", nodes[name]);
            let label = match wanted.arity() {
                0 => String::new(),
                more => format!("a type that takes {more} more belongs here"),
            };
            return self.fail(self.error(Code::WrongArity, message, span, &label));
        }
        let kinded =
            arguments.into_iter().zip(kind.parameters().chain(std::iter::repeat(&Kind::Unknown)));
        let arguments: Vec<Option<Type>> =
            kinded.map(|(own, kind)| descend(|| self.type_of_kind(own, kind))).collect();
        arguments
            .into_iter()
            .try_fold(head, |head, last| Some(TypeKind::Applied(head, last?).into()))
    }

    fn named_type(&mut self, name: &'a SmolStr, span: Span) -> Option<Type> {
        let built_in = |kind: Kind| (GlobalName::new(ModuleId::BUILT_IN, name), kind);
        let (declared, kind) = match name.as_str() {
            _ if let Some((_, ty)) = self.base_types.iter().find(|(known, _)| known == name) => {
                return Some(ty.clone());
            }
            "K" => return Some(Type::k()),
            "Unit" => return self.require(Features::DATA, "units", span).map(|()| Type::unit()),
            primitive if primitive::TYPES.contains(&primitive) => built_in(Kind::Type),
            _ => match self.scope.ty(name) {
                Resolution::Broken => built_in(Kind::Unknown),
                Resolution::Unknown if name == BOOL && self.language.policy().has_builtin_bool => {
                    self.require(Features::DATA, "data types", span)?;
                    built_in(Kind::Type)
                }
                other => self.resolved(other, name, span, |this| {
                    let keyword = this.language.policy().advice.type_keyword;
                    let message = format!("there is no type `{name}`");
                    let mut error = this.error(Code::UnknownName, message, span, "");
                    let is_bare = graded_syntax::unqualified(name) == name;
                    error.help.extend(
                        is_bare.then(|| format!("the item `{keyword} {name}` would declare it")),
                    );
                    error
                })?,
            },
        };
        let ty = Type::from(TypeKind::Base(declared, kind));
        if self.base_types.len() < REMEMBERED {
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
                    && let Some(index) = (variable.0 as usize).checked_sub(self.scheme_types.len())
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
