//! Lowers the primitives of the extensions with resources, and `let x <- …` and `try`, which are sugar for
//! some of them.

use std::sync::Arc;

use graded_syntax::ast::{PatternId, Term, TermId};
use graded_syntax::{Code, Span};
use smol_str::{SmolStr, format_smolstr};

use super::patterns::Source;
use super::terms::{Applications, Lowering};
use crate::body::{Arms, Expr, ExprId, Keyword, Match, TypeBinder, TypeBinderId};
use crate::core::Name;
use crate::types::data::DataType;
use crate::types::derived::{Derived, Subject, Verb};
use crate::types::resources::operations::Operation;
use crate::{Family, Features, Kind};

fn operate(operation: Operation, subject: Subject, operands: impl Into<Box<[ExprId]>>) -> Expr {
    Expr::Derive(Derived { verb: Verb::Built(operation), subject }.into(), operands.into())
}

impl Lowering<'_> {
    pub(super) fn operation(
        &mut self,
        operation: Operation,
        applications: &mut Applications,
        span: Span,
    ) -> Option<Expr> {
        let scheme = operation.scheme(Family::Linear);
        let needed = || scheme.ty.features() & (Features::MIXED | Features::RESOURCES);
        self.context.require_of(operation.name(), needed, span)?;
        let subject = match operation.is_counted() {
            true => Subject::Counted([
                self.data_in_scope("N", "Nat", span)?,
                self.data_in_scope("Vec", "Vec", span)?,
            ]),
            false => Subject::Any,
        };
        self.needs_data_types = true;
        let is_a_literal = |(_, own): &(TermId, TermId)| {
            matches!(self.context.nodes[*own], Term::Literal(_) | Term::Constructor(_))
        };
        if operation == Operation::Trust && !applications.last().is_some_and(is_a_literal) {
            let error =
                self.context.error(Code::TypeMismatch, "only a literal can be trusted", span, "");
            return self
                .context
                .fail(error.help("any other value may have come from outside the program"));
        }
        Some(self.saturate(operation.arity(), applications, span, |this, mut operands| {
            if operation == Operation::Call
                && !matches!(this.exprs[operands[0]], Expr::TypeLambda(..))
            {
                operands[0] = this.for_every_result(operands[0], span);
            }
            operate(operation, subject, operands)
        }))
    }

    /// `/\r -> operation`. A handler picks the result type of the continuation, so an operation must take any.
    fn for_every_result(&mut self, operation: ExprId, span: Span) -> ExprId {
        let binders = &mut self.context.type_binders;
        binders.push(TypeBinder { name: "r".into(), kind: Kind::Type, is_mentioned: false });
        let binder = TypeBinderId(binders.len() - 1);
        self.add(Expr::TypeLambda(binder, operation), span)
    }

    /// `cap Console` and `cap TimeDate` are primitives of their own.
    pub(super) fn capability(
        &mut self,
        applications: &mut Applications,
        span: Span,
    ) -> Option<Expr> {
        let nodes = self.context.nodes;
        let named = applications.pop().and_then(|(_, own)| match nodes[own] {
            Term::Constructor(word) => Operation::named(&format_smolstr!("cap {}", nodes[word])),
            _ => None,
        });
        match named {
            Some(operation) => self.operation(operation, applications, span),
            None => self.context.fail(self.context.error(
                Code::TypeMismatch,
                "`cap` takes `Console` or `TimeDate` first",
                span,
                "",
            )),
        }
    }

    /// The data type of this name, which a built-in function takes or gives, and the library has in `module`.
    pub(super) fn data_in_scope(
        &mut self,
        name: &str,
        module: &str,
        span: Span,
    ) -> Option<Arc<DataType>> {
        let (scope, name) = (self.context.scope, SmolStr::new(name));
        let data = self.context.resolved(scope.ty(&name), &name, span, |context| {
            let error =
                context.error(Code::UnknownName, format!("this needs the type `{name}`"), span, "");
            error.help(format!("declare it, or write `import {module}`"))
        })?;
        scope.data_type(&data.name)
    }

    pub(super) fn bind_action(
        &mut self,
        pattern: PatternId,
        action: TermId,
        body: TermId,
        span: Span,
    ) -> Option<Expr> {
        self.context.require(
            Features::EFFECTS,
            "actions",
            span.to(self.context.nodes.span(action)),
        )?;
        let (action, rest) = (self.expr(action), self.lambda(pattern, body)?);
        self.needs_data_types = true;
        Some(operate(Operation::Bind, Subject::Any, [action, self.add(rest, span)]))
    }

    /// `let outcome <- attempt action in case outcome of { inj1 pattern -> body; inj2 () -> handler }`. So the
    /// body and the handler share their variables, as any two arms do.
    pub(super) fn try_action(
        &mut self,
        action: TermId,
        pattern: PatternId,
        [body, handler]: [TermId; 2],
        span: Span,
    ) -> Option<Expr> {
        self.context.require(
            Features::EFFECTS,
            "actions",
            span.to(self.context.nodes.span(action)),
        )?;
        self.needs_data_types = true;
        let action = self.expr(action);
        let attempt = self.add(operate(Operation::Attempt, Subject::Any, [action]), span);
        let [outcome, result, failure] = ["outcome", "result", "failure"]
            .map(|hint| self.argument(Name::Hint(hint.into()), span));
        let source = Source { patterns: &[pattern], body };
        let body = self.clauses(
            Keyword::Other,
            None,
            vec![result.1],
            &[source],
            self.context.nodes.span(pattern),
        )?;
        let handler =
            Match { grade: None, scrutinee: failure.1, arms: Arms::Unit(self.expr(handler)) };
        let arms = [
            (result.0, self.add(body, span)),
            (failure.0, self.add(Expr::Match(handler.into()), span)),
        ];
        let choice = self.add(
            Expr::Match(Match { grade: None, scrutinee: outcome.1, arms: Arms::Sum(arms) }.into()),
            span,
        );
        Some(operate(
            Operation::Bind,
            Subject::Any,
            [attempt, self.add(Expr::Lambda(outcome.0, None, choice), span)],
        ))
    }
}
