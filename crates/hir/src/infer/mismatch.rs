//! Unifies an expression's type with the expected one, and reports a mismatch of shapes.

use graded_grades::{Constraint, Grade, Relation};
use graded_syntax::Code;
use graded_syntax::ast::Quantifier;

use super::effects::Bound;
use super::explain::MAX_ERRORS;
use super::indexed::Waiting;
use super::terms::Former;
use super::unify::Clash;
use super::{Cause, Checker, Inference};
use crate::body::{BinderId, Expr, ExprId};
use crate::core::Name;
use crate::types::resources::FRACTION;
use crate::{Anchor, Error, Type, TypeKind};

/// Help for a box where a list is expected: `[a]` was probably meant as a list.
const ONE_ELEMENT: &str =
    "`[a]` is a box; a list of one element is `Cons a Nil`, or in a `.grd` file `[a,]`";

/// Why a type must have a certain outermost constructor. This decides the wording of the error.
#[derive(Clone, Copy)]
pub(super) enum Need {
    /// The expression is an introduction form, and the type is the one expected of it.
    Built,
    /// The expression has the type, and is applied or taken apart.
    Used,
    /// The expression is the argument of a push, and the type is what its box holds.
    Pushed,
}

impl Checker<'_> {
    pub(super) fn report(&mut self, error: Error) {
        if self.out.type_errors.len() < MAX_ERRORS {
            self.out.type_errors.push(error);
        }
    }

    fn show(&self, ty: &Type) -> String {
        self.out.show_type(ty, &[])
    }

    /// How a message refers to an expression.
    pub(super) fn subject(&self, expr: ExprId) -> String {
        match &self.body.exprs[expr] {
            Expr::Local(binder) if let Name::Written(name) = &self.body.binders[*binder].name => {
                format!("`{name}`")
            }
            Expr::Global(signature, _) => format!("`{}`", signature.name),
            _ => "this".to_owned(),
        }
    }

    fn unify(&mut self, at: Anchor, found: &Type, expected: &Type) -> Result<(), Clash> {
        let Inference { problem, causes, metas, scope, .. } = &mut self.out;
        let unified = metas.unify(found, expected, &mut |left: &Grade, right: &Grade| {
            if left != right {
                let (left, right) = (left.clone(), right.clone());
                problem.constraints.push(Constraint {
                    left,
                    relation: Relation::Equal,
                    right,
                    scope: *scope,
                });
                causes.push(Cause::Types { at, found: found.clone(), expected: expected.clone() });
            }
        });
        metas.hoisted.drain(..).for_each(|(unknown, depth)| problem.hoist(unknown, depth));
        while let Some([left, right]) = self.out.metas.equal_effects.pop() {
            for (lower, upper) in [(left.clone(), right.clone()), (right, left)] {
                self.effects.push(Bound { at, lower, upper, place: self.place() });
            }
        }
        while let Some(types) = self.out.metas.undecided.pop() {
            self.waiting.push(Waiting { at, types, place: self.place() });
        }
        unified
    }

    pub(super) fn expect_at(&mut self, at: Anchor, found: &Type, expected: &Type) {
        if let Err(clash) = self.unify(at, found, expected) {
            self.clash(clash, at, "this", found, expected);
        }
    }

    pub(super) fn expect(&mut self, expr: ExprId, found: &Type, expected: &Type) {
        if let Err(clash) = self.unify(Anchor::Expr(expr), found, expected) {
            self.clash(clash, Anchor::Expr(expr), &self.subject(expr), found, expected);
        }
    }

    pub(super) fn expect_parameter(
        &mut self,
        lambda: ExprId,
        binder: BinderId,
        written: &Type,
        expected: &Type,
    ) {
        if let Err(clash) = self.unify(Anchor::Expr(lambda), written, expected) {
            let subject = format!("`{}`", self.body.binders[binder].name.text());
            self.clash(clash, Anchor::Binder(binder), &subject, written, expected);
        }
    }

    pub(super) fn expect_pattern(&mut self, at: Anchor, pattern: &Type, matched: &Type) {
        if let Err(clash) = self.unify(at, pattern, matched) {
            self.clash(clash, at, "this pattern", pattern, matched);
        }
    }

    fn clash(&mut self, clash: Clash, at: Anchor, subject: &str, found: &Type, expected: &Type) {
        if self.out.type_errors.len() >= MAX_ERRORS {
            return;
        }
        let (has, wanted) = (self.show(found), self.show(expected));
        let message = format!("{subject} has type `{has}`, but `{wanted}` is expected");
        let label = format!("expected `{wanted}`");
        let mut error = Error::new(Code::TypeMismatch, message, at, label);
        match clash {
            Clash::OutOfFuel => return,
            Clash::Shapes
                if let Some(reworded) = self.out.out_of_order(subject, found, expected) =>
            {
                error = Error { message: reworded, ..error }.help(format!("it has type `{has}`"));
            }
            Clash::Shapes if self.out.metas.kind_of(found).is(FRACTION) => {
                let [has, wanted] =
                    [&has, &wanted].map(|own| own.trim_start_matches("(%").trim_end_matches(')'));
                error = Error::new(
                    Code::TypeMismatch,
                    format!("this has the permission `{has}`, but `{wanted}` is expected"),
                    at,
                    "",
                );
            }
            Clash::Shapes if has == wanted => {
                error = error.help(
                    "two different types have the same name here: they are different variables, \
                     or different modules declare them",
                );
            }
            Clash::Shapes if matches!(at, Anchor::Pattern(_)) => {
                let is_box = matches!(self.out.metas.head(found).kind(), TypeKind::Boxed(..));
                error.help.extend(
                    (is_box && wanted.starts_with("List ")).then(|| ONE_ELEMENT.to_owned()),
                );
            }
            Clash::Shapes if (&*has, &*wanted) == ("Int", "Float") => {
                error =
                    error.help("a `Float` is written with a point, as `2.0`; `toFloat` converts")
            }
            Clash::Shapes if has.starts_with("List ") && wanted == "String" => {
                error = error.help(
                    "a `String` is no list, and `++` joins only strings; `append` joins lists",
                );
            }
            Clash::Shapes => error.help.extend(self.advice(found, Some(expected))),
            Clash::Kinds => {
                error = error.help(
                    "their arguments have different kinds: one takes a type and the other does not",
                )
            }
            Clash::Infinite => {
                let message = format!("the type of {subject} would have to contain itself");
                let label = format!("`{has}` would have to be `{wanted}`");
                error = Error::new(Code::InfiniteType, message, at, label);
            }
            Clash::Escapes(variable) => {
                let name = self.out.draft.parameter(variable).name;
                error.code = Code::EscapingVariable;
                error = error.help(format!(
                    "`{name}` means nothing outside the `/\\` or the pattern that binds it"
                ));
            }
            Clash::Quantified => {
                error = error.help("a polymorphic type is not guessed: write it, as `(t : A)`");
            }
        }
        if !self.refinement.is_empty() {
            error = error.help(
                "the patterns around this have taught what some type variables are, and those are \
                 filled in",
            );
        }
        self.report(error);
    }

    /// A hint for a value of type `found`, if one step such as opening a box might fix the
    /// mismatch.
    fn advice(&self, found: &Type, expected: Option<&Type>) -> Option<String> {
        let head = |ty| self.out.metas.head(ty).kind();
        let is_an_action = |ty: &Type| self.out.metas.head(ty).as_action().is_some();
        let advice = match (head(found), expected.map(head)) {
            (found, Some(expected)) if found.matches(expected) => return None,
            _ if is_an_action(found) => "run it first, with `let x <- … in`",
            _ if expected.is_some_and(is_an_action)
                && !matches!(head(found), TypeKind::Function(..)) =>
            {
                "make an action of it, with `pure`"
            }
            (TypeKind::Boxed(..), _) => "open the box first, with `let [x] = … in`",
            (TypeKind::Quantified(Quantifier::Exists, ..), _) => {
                "open it first, with `unpack <a, x> = … in`"
            }
            (_, Some(TypeKind::Quantified(Quantifier::Exists, ..))) => {
                "hide the type with `pack <A, …> as exists …`"
            }
            (TypeKind::Quantified(..), _) => {
                "a quantifier is never opened silently: apply it with `@`"
            }
            (_, Some(TypeKind::Boxed(..))) => "put it in a box, as `[…]`",
            (_, Some(TypeKind::Quantified(..))) => "a quantifier is introduced with `/\\a -> …`",
            (TypeKind::Function(..), Some(_)) => "is an argument missing?",
            _ => return None,
        };
        Some(advice.to_owned())
    }

    pub(super) fn wrong_shape(&mut self, expr: ExprId, ty: &Type, former: Former, need: Need) {
        let noun = match former {
            Former::Function => "a function",
            Former::Boxed => "a box",
            Former::Product => "a pair",
            Former::Sum => "a sum",
            Former::Unit => "a unit",
        };
        self.not_a(noun, expr, ty, need);
    }

    pub(super) fn not_quantified(&mut self, expr: ExprId, ty: &Type, need: Need) {
        self.not_a("polymorphic", expr, ty, need);
    }

    fn not_a(&mut self, noun: &str, expr: ExprId, ty: &Type, need: Need) {
        if self.out.type_errors.len() >= MAX_ERRORS {
            return;
        }
        let (subject, shown) = (self.subject(expr), self.show(ty));
        let (message, label, advice) = match need {
            Need::Built => (
                format!("this is {noun}, but `{shown}` is expected"),
                format!("expected `{shown}`"),
                self.advice(&Type::k(), Some(ty)),
            ),
            Need::Used => (
                format!("{subject} has type `{shown}`, which is not {noun}"),
                format!("used as if it were {noun}"),
                self.advice(ty, None),
            ),
            Need::Pushed => (
                format!("{subject} is a box of `{shown}`, which is not {noun}"),
                format!("pushed as if it held {noun}"),
                None,
            ),
        };
        let mut error = Error::new(Code::TypeMismatch, message, Anchor::Expr(expr), label);
        error.help.extend(advice);
        if noun == "a box" && matches!(need, Need::Built) && shown.starts_with("List ") {
            error = error.help(ONE_ELEMENT);
        }
        self.report(error);
    }
}
