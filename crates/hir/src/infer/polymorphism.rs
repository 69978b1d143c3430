//! First-class polymorphism. Unification cannot guess a `forall`, so a `/\` or `@` whose type is
//! still open is postponed until the rest of the body has been typed.

use graded_syntax::Code;
use graded_syntax::ast::Quantifier;

use super::Checker;
use super::indexed::Place;
use super::mismatch::Need;
use crate::body::{Expr, ExprId, TypeBinder};
use crate::core::{Term, TermId};
use crate::{Anchor, Error, Kind, Type, TypeKind, TypeParameter};

pub(super) struct Postponed {
    expr: ExprId,
    place: Place,
    /// The type that must turn out to be quantified.
    quantified: Type,
    task: Task,
}

enum Task {
    /// Check a `/\`, and store it in this placeholder of the draft.
    Abstract(TermId),
    Apply {
        argument: Type,
        result: Type,
    },
}

impl Checker<'_> {
    fn postpone(&mut self, expr: ExprId, quantified: &Type, task: Task) {
        self.postponed.push(Postponed {
            expr,
            place: self.place(),
            quantified: quantified.clone(),
            task,
        });
    }

    /// The type to assume for the head of a spine that is checked after its arguments.
    pub(super) fn open_head_type(&mut self, head: ExprId, application: Option<ExprId>) -> Type {
        let (body, ty) = (self.body, self.fresh_type());
        match (&body.exprs[head], application.map(|application| &body.exprs[application])) {
            // If no annotation names `a`, then `t` can be typed without it. So in `(/\a -> t) @B`
            // the quantifier is taken to be vacuous, and `@` need not be postponed.
            (Expr::TypeLambda(variable, _), Some(Expr::TypeApply(..)))
                if let TypeBinder { name, kind, is_mentioned: false } =
                    &body.type_binders[variable.0] =>
            {
                Type::forall(name, kind.clone(), ty)
            }
            _ => ty,
        }
    }

    pub(super) fn type_lambda(&mut self, expr: ExprId, expected: &Type) -> TermId {
        let term = self.add(expr, Term::Unit);
        match self.out.metas.is_open(expected) {
            true => self.postpone(expr, expected, Task::Abstract(term)),
            false => self.abstract_at(expr, term, expected),
        }
        term
    }

    /// Checks a `/\` against `expected`, or finds its type from its body if that is still open.
    fn abstract_at(&mut self, expr: ExprId, term: TermId, expected: &Type) {
        let Expr::TypeLambda(binder, body) = self.body.exprs[expr] else {
            unreachable!("only a type abstraction abstracts")
        };
        let TypeBinder { name, kind, is_mentioned } = &self.body.type_binders[binder.0];
        let expected = self.out.metas.head(expected).clone();
        // Granule's `/\{a, l}.` states no kinds.
        let kind = match expected.kind() {
            TypeKind::Quantified(_, own, _)
                if *kind == Kind::Type && !is_mentioned && own.kind.ring().is_none() =>
            {
                &own.kind
            }
            _ => kind,
        };
        let parameter = TypeParameter { name: name.clone(), kind: kind.clone() };
        let outside = self.place();
        self.depth += 1;
        if kind.ring().is_some() {
            self.open_scope();
        }
        let variable = self.rigid(&parameter);
        self.alias(binder, &variable.as_type(kind));
        let stated = match expected.kind() {
            TypeKind::Quantified(Quantifier::Forall, own, inner) if own.kind == *kind => {
                Some(inner.open(&variable.as_type(kind)))
            }
            _ => None,
        };
        let (inner, earlier) =
            (stated.clone().unwrap_or_else(|| self.fresh_type()), self.postponed.len());
        let body = self.check(body, &inner);
        self.out.draft.terms[term] = Term::TypeLambda(variable, body);
        self.out.scopes.extend(kind.ring().map(|_| (body, self.out.scope)));
        self.move_to(outside);
        match expected.kind() {
            _ if stated.is_some() => {}
            TypeKind::Quantified(Quantifier::Forall, own, _) => {
                let message = format!(
                    "`{name}` has the kind `{}`, but `{}` is expected",
                    kind.show("Type"),
                    own.kind.show("Type")
                );
                self.report(Error::new(Code::WrongKind, message, Anchor::Expr(expr), ""));
            }
            // Its type could have unknowns that depend on the variable, and those cannot be quantified.
            TypeKind::Meta(_) if kind.ring().is_some() => {
                self.report(Error::new(
                    Code::AnnotationNeeded,
                    "the type of this must be written",
                    Anchor::Expr(expr),
                    "a `forall` over `Nat` is not guessed",
                ));
            }
            TypeKind::Meta(_) => {
                // Finish the body's postponed tasks before generalising: afterwards, no type
                // unknown in `inner` can be solved with a type that mentions the variable.
                let outside: Vec<Postponed> = self.postponed.drain(..earlier).collect();
                self.advance_postponed();
                self.postponed.extend(outside);

                let inner = self.out.metas.resolver(&[], false).resolve(&inner);
                match inner.size() <= super::MAX_TYPE_SIZE {
                    true => self.expect(expr, &inner.generalise(parameter, variable), &expected),
                    false => self.report(super::too_large()),
                }
            }
            _ => self.not_quantified(expr, &expected, Need::Built),
        }
    }

    pub(super) fn type_apply(&mut self, function: ExprId, ty: &Type, argument: &Type) -> Type {
        let ty = self.out.metas.head(ty).clone();
        if let TypeKind::Quantified(Quantifier::Forall, own, body) = ty.kind() {
            if self.has_kind(argument, &own.kind) {
                return body.open(argument);
            }
            let message = format!(
                "`{}` is given for `{}`, which has the kind `{}`",
                self.out.show_type(argument, &[]),
                own.name,
                own.kind.show("Type")
            );
            self.report(Error::new(
                Code::WrongKind,
                message,
                Anchor::Expr(function),
                "this is applied to it",
            ));
            return self.fresh_type();
        }
        let result = self.fresh_type();
        if self.out.metas.is_open(&ty) {
            let task = Task::Apply { argument: argument.clone(), result: result.clone() };
            self.postpone(function, &ty, task);
        } else {
            self.not_quantified(function, &ty, Need::Used);
        }
        result
    }

    fn resume(&mut self, postponed: Postponed) {
        let Postponed { expr, place, quantified, task } = postponed;
        let outer = self.move_to(place);
        match task {
            Task::Abstract(term) => self.abstract_at(expr, term, &quantified),
            Task::Apply { argument, result } => {
                let instance = self.type_apply(expr, &quantified, &argument);
                self.expect(expr, &instance, &result);
            }
        }
        self.move_to(outer);
    }

    /// Resumes each task whose type has become known. When there is none, infers the type of a `/\`
    /// from its body and goes on. What remains is each `@` on a type that is still open.
    fn advance_postponed(&mut self) {
        loop {
            let mut has_advanced = false;
            for postponed in std::mem::take(&mut self.postponed) {
                if self.out.metas.is_open(&postponed.quantified) {
                    self.postponed.push(postponed);
                } else {
                    self.resume(postponed);
                    has_advanced = true;
                }
            }
            if !has_advanced {
                let is_abstraction =
                    |waiting: &Postponed| matches!(waiting.task, Task::Abstract(_));
                let Some(first) = self.postponed.iter().position(is_abstraction) else { return };
                let postponed = self.postponed.remove(first);
                self.resume(postponed);
            }
        }
    }

    pub(super) fn finish_postponed(&mut self) {
        self.advance_postponed();
        if let Some(stuck) = self.postponed.first()
            && self.body.is_whole
            && self.out.type_errors.is_empty()
        {
            let message = format!("the type of {} must be written", self.subject(stuck.expr));
            let label = "this is applied to a type, and nothing says which `forall` it has";
            let error =
                Error::new(Code::AnnotationNeeded, message, Anchor::Expr(stuck.expr), label);
            self.report(error.help(
                "write a signature, or annotate the variable as in `\\(f : forall a. a %1 -> a) \
                 ->`",
            ));
        }
    }
}
