//! Lowers types, and checks their kinds.

use crate::body::{TypeBinder, TypeBinderId};
use graded_grades::Grade;
use graded_syntax::ast::{self, Arrow, GradeId, Parameter, Quantifier, TypeId, WordId};
use graded_syntax::{Code, Span, descend};
use smol_str::SmolStr;

use super::modalities::Labels;
use super::suggest::{counted, similar};
use super::{Context, Declared, Resolution};
use crate::types::data::BOOL;
use crate::types::primitive;
use crate::types::resources::{self, EFFECT, FRACTION, PROTOCOL};
use crate::types::ty::Meta;
use crate::{
    Family, Features, GlobalName, Kind, Mode, ModuleId, Part, Type, TypeKind, TypeParameter,
    TypeVariable,
};

/// The capacity of `Context::base_types`, which is searched linearly.
const REMEMBERED: usize = 16;

pub(super) enum TypeName {
    /// A variable of the scheme.
    Rigid(Type),
    /// Named by `/\` or by a pattern.
    Binder(TypeBinderId),
    /// Bound by a quantifier in the type, at this de Bruijn level.
    Quantified(u32, Kind),
}

impl<'a> Context<'a> {
    /// Binds the next type variable of a scheme or a data type.
    pub(super) fn bind_parameter(&mut self, name: &'a SmolStr, kind: Kind) {
        let variable = TypeVariable(self.scheme_types.len() as u32);
        self.type_names.push(name, TypeName::Rigid(TypeKind::Variable(variable).into()));
        self.scheme_types.push(TypeParameter { name: name.clone(), kind });
    }

    /// The caller ends the variable's scope.
    pub(super) fn bind_in_body(&mut self, word: WordId, kind: Kind) -> TypeBinderId {
        let (name, binder) = (&self.nodes[word], TypeBinderId(self.type_binders.len()));
        self.type_binders.push(TypeBinder { name: name.clone(), kind, is_mentioned: false });
        self.type_names.push(name, TypeName::Binder(binder));
        binder
    }

    pub(super) fn variable_kind(&self, name: &str) -> Option<Kind> {
        match self.type_names.get(name) {
            Some(TypeName::Rigid(ty)) => Some(self.kind_of(ty)),
            Some(TypeName::Binder(own)) => Some(self.type_binders[own.0].kind.clone()),
            Some(TypeName::Quantified(_, kind)) => Some(kind.clone()),
            None => self
                .grades
                .variables
                .iter()
                .find(|own| own.name == name)
                .map(|own| Kind::Grade(own.ring.clone().into())),
        }
    }

    /// The kind of a type that was lowered just now.
    pub(crate) fn kind_of(&self, ty: &Type) -> Kind {
        let quantified = |index: &u32| {
            self.type_names.visible().find_map(|own| match own {
                TypeName::Quantified(level, kind) if level + index + 1 == self.quantifiers => {
                    Some(kind.clone())
                }
                _ => None,
            })
        };
        match ty.kind() {
            TypeKind::Base(_, kind) => kind.clone(),
            TypeKind::Variable(TypeVariable(index)) => {
                match (*index as usize).checked_sub(self.scheme_types.len()) {
                    Some(binder) => self.type_binders[binder].kind.clone(),
                    None => self.scheme_types[*index as usize].kind.clone(),
                }
            }
            TypeKind::Bound(index) => quantified(index).unwrap_or(Kind::Unknown),
            TypeKind::Index(grade) => Kind::Grade(self.grades.ring_of([grade]).clone().into()),
            TypeKind::Applied(head, _) => {
                descend(|| self.kind_of(head)).applied().map_or(Kind::Unknown, |(_, to)| to.clone())
            }
            _ => Kind::Type,
        }
    }

    pub(super) fn ty(&mut self, ty: TypeId) -> Option<Type> {
        let span = self.nodes.span(ty);
        descend(|| match self.nodes[ty] {
            ast::Type::Named(_)
            | ast::Type::Variable(_)
            | ast::Type::Applied(..)
            | ast::Type::Case { .. } => self.type_of_kind(ty, &Kind::Type),
            ast::Type::Unit => Some(Type::unit()),
            ast::Type::Function { from, arrow, to } => {
                let (start, end) = (self.nodes.span(from).end, self.nodes.span(to).start);
                let (from, to) = (self.ty(from), self.ty(to));
                let mode = self.arrow(arrow, Span { start, end });
                Some(match mode? {
                    mode @ Mode::Graded(_) => Type::distinct(TypeKind::Function(from?, mode, to?)),
                    mode => Type::function(from?, mode, to?),
                })
            }
            ast::Type::Boxed(inner, grade) => {
                self.require(Features::BOXES, "boxes", span)?;
                let (is_a_count, inner, grade) =
                    (self.is_a_count(ty, grade), self.ty(inner), self.mapped_grade(grade));
                let grade = grade.map(|own| {
                    if is_a_count { own.sorted(&graded_grades::Ring::nat()) } else { own }
                });
                Some(Type::distinct(TypeKind::Boxed(inner?, grade?)))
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
            ast::Type::Quantified(quantifier, parameter, body) => {
                self.quantified(quantifier, parameter, body, span)
            }
            ast::Type::Action(result, effect) => self.action(result, effect, span),
            ast::Type::Borrowed(permission, inner) => self.borrowed(permission, inner, span),
            ast::Type::Labelled(_, inner) => self.ty(inner),
            ast::Type::Index(_) | ast::Type::Operation(..) => {
                let error = self.error(
                    Code::WrongKind,
                    "this is an index, but a type belongs here",
                    span,
                    "",
                );
                self.fail(
                    error.help("an index is an argument of a type, as the `3` in `Vec 3 Int`"),
                )
            }
        })
    }

    /// Lowers a grade, and records its span for [`crate::Anchor::SignatureGrade`].
    pub(super) fn mapped_grade(&mut self, grade: GradeId) -> Option<Grade> {
        self.map_grade(self.nodes.span(grade));
        self.grade(grade)
    }

    pub(super) fn map_grade(&mut self, span: Span) {
        if let (Some(map), Part::Signature) = (&mut self.map, self.part) {
            map.signature_grades.push(Some(span));
        }
    }

    /// The kind of the variable of a quantifier or of a `/\`.
    pub(super) fn quantified_kind(&mut self, parameter: Parameter) -> Option<Kind> {
        let Some(sort) = parameter.kind else { return Some(Kind::Type) };
        let (kind, span) = (self.kind(sort)?, self.nodes.span(sort));
        if kind == Kind::Sort || kind.ring().is_some_and(|own| !own.is_nat()) {
            let message =
                "inside a type or a term, only types and natural numbers can be quantified over";
            return self.fail(
                self.error(Code::Unsupported, message, span, "")
                    .help("bind it in the scheme of a definition or a constructor"),
            );
        }
        self.require(
            if kind == Kind::Type { Features::empty() } else { Features::QUANTIFIERS },
            "quantifiers over such kinds",
            span,
        )
        .map(|()| kind)
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        parameter: Parameter,
        body: TypeId,
        span: Span,
    ) -> Option<Type> {
        let name = &self.nodes[parameter.name];
        if quantifier == Quantifier::Exists {
            self.require(Features::QUANTIFIERS, "existential types", span)?;
        } else if self.require(Features::FORALL, "first-class quantifiers", span).is_none() {
            let help =
                format!("any signature may start with a scheme: `forall {{{name} : Type}}.`");
            self.errors.last_mut()?.help.push(help);
            return None;
        }
        let kind = self.quantified_kind(parameter)?;
        self.type_names.push(name, TypeName::Quantified(self.quantifiers, kind.clone()));
        self.quantifiers += 1;
        let body = self.ty(body);
        self.quantifiers -= 1;
        self.type_names.pop();
        Some(
            TypeKind::Quantified(
                quantifier,
                TypeParameter { name: name.clone(), kind }.into(),
                body?,
            )
            .into(),
        )
    }

    pub(super) fn arrow(&mut self, arrow: Arrow, span: Span) -> Option<Mode> {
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

    /// Lowers a type that must have the kind `wanted`. Only a name or a variable may take arguments.
    pub(super) fn type_of_kind(&mut self, ty: TypeId, wanted: &Kind) -> Option<Type> {
        match (wanted, self.nodes[ty]) {
            (Kind::Data(_), _) if wanted.is(EFFECT) => self.effect_type(ty, Labels::Declared),
            (Kind::Data(_), ast::Type::Index(grade)) if wanted.is(FRACTION) => {
                self.permission(grade).map(|own| own.ty())
            }
            _ => self.kinded_application(ty, wanted),
        }
    }

    pub(super) fn kinded_application(&mut self, ty: TypeId, wanted: &Kind) -> Option<Type> {
        let (nodes, span, is_open) =
            (self.nodes, self.nodes.span(ty), matches!(wanted, Kind::Unknown | Kind::Variable(_)));
        if let Some(ring) =
            wanted.ring().cloned().or_else(|| is_open.then(|| self.is_a_grade(ty))?)
        {
            return self.index(ty, &ring);
        }
        let (head, arguments) = nodes.spine(ty);
        let is_promoted = |name: &SmolStr| {
            matches!(wanted.result(), Kind::Data(_))
                && !(wanted.is(PROTOCOL)
                    && self.scope.type_name(name).is_some()
                    && resources::lookup(name).is_none())
                || is_open
                    && self.scope.type_name(name).is_none()
                    && matches!(self.scope.promoted(name), Resolution::Found(_))
        };
        let (name, head) = match nodes[head] {
            ast::Type::Named(word) if *wanted != Kind::Type && is_promoted(&nodes[word]) => {
                (word, self.promoted(word, wanted)?)
            }
            ast::Type::Named(word) => (word, self.named_type(&nodes[word], nodes.span(word))?),
            ast::Type::Labelled(word, _) if *wanted != Kind::Type => {
                (word, self.type_variable(word, wanted, 0)?)
            }
            ast::Type::Variable(word) => (word, self.type_variable(word, wanted, arguments.len())?),
            ast::Type::Case { subject, .. } if arguments.is_empty() => {
                return self.type_case(ty, subject, wanted);
            }
            _ if arguments.is_empty() && Kind::Type.fits(wanted) => return self.ty(ty),
            _ if arguments.is_empty() && wanted.arity() == 0 => {
                return self.wrong_kind("this", &Kind::Type, wanted, span);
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
        let kind = self.kind_of(&head);
        if let Some(synonym) = self.synonym(&head) {
            return self.expansion(&synonym, head, &arguments, wanted, span);
        }
        match arguments.iter().try_fold(&kind, |kind, _| Some(kind.applied()?.1)) {
            Some(rest)
                if rest.fits(wanted)
                    || matches!(head.kind(), TypeKind::Meta(_))
                        && arguments.is_empty()
                        && wanted.arity() == 0 => {}
            Some(rest) if rest.arity() == wanted.arity() => {
                return self.wrong_kind(&format!("`{}`", nodes[name]), rest, wanted, span);
            }
            _ => {
                let (takes, given) = (counted(kind.arity(), "argument"), arguments.len());
                let message = format!("`{}` takes {takes}, and is given {given}", nodes[name]);
                let label = match wanted.arity() {
                    0 => String::new(),
                    more => format!("a type that takes {more} more belongs here"),
                };
                return self.fail(self.error(Code::WrongArity, message, span, &label));
            }
        }
        if arguments.is_empty() { Some(head) } else { self.applied(head, &kind, &arguments) }
    }

    /// The argument of `@`. Its kind is checked later, when the function's type is known.
    pub(super) fn any_argument(&mut self, ty: TypeId) -> Option<Type> {
        self.type_of_kind(
            ty,
            if self.language.has(Features::QUANTIFIERS) { &Kind::Unknown } else { &Kind::Type },
        )
    }

    pub(super) fn wrong_kind(
        &mut self,
        subject: &str,
        found: &Kind,
        wanted: &Kind,
        span: Span,
    ) -> Option<Type> {
        let message = format!(
            "{subject} has the kind `{}`, but `{}` is expected",
            found.show("Type"),
            wanted.show("Type")
        );
        self.fail(self.error(Code::WrongKind, message, span, ""))
    }

    /// `head`, which has the kind `kind`, applied to its arguments.
    pub(super) fn applied(
        &mut self,
        head: Type,
        kind: &Kind,
        arguments: &[TypeId],
    ) -> Option<Type> {
        let mut applied = Some(match head.kind() {
            TypeKind::Base(name, _) if kind.parameters().any(|own| *own == Kind::Sort) => {
                TypeKind::Base(name.clone(), kind.without_sorts()).into()
            }
            _ => head,
        });
        // What each kind variable was at its first argument.
        let mut chosen: Vec<(&Kind, Kind)> = Vec::new();
        for (argument, own) in
            arguments.iter().zip(kind.parameters().chain(std::iter::repeat(&Kind::Unknown)))
        {
            if *own == Kind::Sort {
                continue;
            }
            let wanted =
                chosen.iter().find(|(variable, _)| *variable == own).map_or(own, |(_, kind)| kind);
            let last = descend(|| self.type_of_kind(*argument, wanted));
            if let (Kind::Variable(_), Some(last)) = (wanted, &last) {
                chosen.push((own, self.kind_of(last)));
            }
            applied = applied.zip(last).map(|(head, last)| head.applied(last).chosen());
        }
        applied
    }

    pub(super) fn named_type(&mut self, name: &'a SmolStr, span: Span) -> Option<Type> {
        let built_in = |kind: Kind| Declared {
            name: GlobalName::new(ModuleId::BUILT_IN, name),
            kind,
            is_synonym: false,
        };
        let Declared { name: declared, kind, is_synonym } = match name.as_str() {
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
                Resolution::Unknown
                    if name == primitive::DFLOAT && self.language.has(Features::DERIVED) =>
                {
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
        if is_synonym {
            self.meet_synonym(&declared, span)?;
        }
        let ty = Type::from(TypeKind::Base(declared, kind));
        if self.base_types.len() < REMEMBERED {
            self.base_types.push((name, ty.clone()));
        }
        Some(ty)
    }

    /// If its kind is not known yet, it takes the one that this use gives it.
    pub(super) fn type_variable(
        &mut self,
        word: WordId,
        wanted: &Kind,
        arguments: usize,
    ) -> Option<Type> {
        let (name, span) = (&self.nodes[word], self.nodes.span(word));
        if let ("_", Some(blanks)) = (name.as_str(), &mut self.blanks) {
            blanks.types += 1;
            return Some(TypeKind::Meta(Meta(blanks.types - 1)).into());
        }
        match self.type_names.get(name) {
            None if name == "_" => self.misplaced_blank(span),
            Some(TypeName::Quantified(level, _)) => {
                Some(TypeKind::Bound(self.quantifiers - level - 1).into())
            }
            Some(TypeName::Rigid(ty)) => Some(ty.clone()),
            Some(TypeName::Binder(TypeBinderId(index))) => {
                let binder = &mut self.type_binders[*index];
                binder.is_mentioned = true;
                if binder.kind == Kind::Unknown {
                    binder.kind =
                        (0..arguments).fold(wanted.clone(), |to, _| Kind::arrow(Kind::Unknown, to));
                }
                Some(
                    TypeKind::Variable(TypeVariable((self.scheme_types.len() + index) as u32))
                        .into(),
                )
            }
            None => {
                let help = match self.grades.variables.iter().any(|grade| grade.name == *name) {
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
