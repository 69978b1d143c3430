//! `do`, comprehensions and guards, which share their statements.

use graded_syntax::haskell::ast::{self, Name, Statement};
use graded_syntax::{Code, Span, descend};
use smol_str::format_smolstr;

use super::Lowerer;
use crate::frontend::haskell::Error;
use crate::frontend::haskell::body::{End, Expr, ExprId, RightSide, Step};

impl Lowerer<'_> {
    /// `\case pattern -> rest`, with a second case for `otherwise` if the pattern can fail.
    fn continuation(
        &mut self,
        pattern: ast::ExprId,
        rest: impl FnOnce(&mut Self) -> ExprId,
        otherwise: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let at = self.span(pattern);
        let (patterns, body) =
            self.scoped(|this| (this.patterns(&[pattern]), descend(|| rest(this))));
        let can_fail = self.body.can_fail(patterns[0]);
        let mut clauses = vec![self.clause(patterns, body)];
        if can_fail {
            let (pattern, body) = (self.wildcard(at), otherwise(self));
            clauses.push(self.clause([pattern], body));
        }
        self.add(Expr::Function(1, clauses), at)
    }

    /// The `>>=`, `>>` or `fail` of a `do`.
    fn monadic(&mut self, keyword: &Name, name: &str, at: Span) -> ExprId {
        match keyword.qualifier() {
            Some(module) => {
                self.name(&Name { text: format_smolstr!("{module}.{name}"), span: keyword.span })
            }
            None => self.rebindable(name, at),
        }
    }

    pub(super) fn sequence(&mut self, keyword: &Name, steps: &[Statement], whole: Span) -> ExprId {
        let (operator, first, next, at) = match steps {
            [Statement::Plain(last)] => return self.expr(*last),
            [] | [_] => {
                return self.invalid(Error::new(
                    Code::UnexpectedToken,
                    "a `do` must end with an expression",
                    keyword.span,
                    "",
                ));
            }
            [Statement::Let(locals), rest @ ..] => {
                return self.with_locals(locals, whole, |this| {
                    descend(|| this.sequence(keyword, rest, whole))
                });
            }
            [Statement::Plain(action), rest @ ..] => (
                ">>",
                self.expr(*action),
                descend(|| self.sequence(keyword, rest, whole)),
                self.span(*action),
            ),
            [Statement::Bind(pattern, action), rest @ ..] => {
                let (first, at) = (self.expr(*action), self.span(*pattern).to(self.span(*action)));
                let failure = |this: &mut Self| {
                    let [fail, reason] = [
                        this.monadic(keyword, "fail", at),
                        this.text("Pattern match failure in `do' block", at),
                    ];
                    this.call(fail, [reason], at)
                };
                (
                    ">>=",
                    first,
                    self.continuation(
                        *pattern,
                        |this| this.sequence(keyword, rest, whole),
                        failure,
                    ),
                    at,
                )
            }
        };
        let operator = self.monadic(keyword, operator, at);
        self.call(operator, [first, next], at)
    }

    pub(super) fn comprehension(
        &mut self,
        element: ast::ExprId,
        steps: &[Statement],
        at: Span,
    ) -> ExprId {
        let Some((step, steps)) = steps.split_first() else {
            let element = self.expr(element);
            return self.list(&[element], at);
        };
        let rest = |this: &mut Self| descend(|| this.comprehension(element, steps, at));
        match step {
            Statement::Let(locals) => self.with_locals(locals, at, rest),
            Statement::Plain(condition) => {
                let parts =
                    [self.expr(*condition), rest(self), self.list(&[], self.span(*condition))];
                self.add(Expr::If(parts), at)
            }
            Statement::Bind(pattern, list) => {
                let arguments = [
                    self.expr(*list),
                    self.continuation(*pattern, rest, |this| this.list(&[], at)),
                ];
                self.call_known("forEach", arguments, at)
            }
        }
    }

    fn guard(&mut self, guard: &Statement, steps: &mut Vec<Step>) {
        match guard {
            Statement::Let(locals) => self.locals(locals, steps),
            Statement::Bind(pattern, value) => {
                let value = self.expr(*value);
                steps.push(Step::Guard(self.patterns(&[*pattern])[0], value));
            }
            Statement::Plain(condition) => {
                let (value, base) = (self.expr(*condition), self.scope.world.base());
                let is_true = matches!(&self.body.exprs[value].kind, Expr::Global(own) if own.name.module == base && ["otherwise", "True"].contains(&&*own.name.text));
                if !is_true {
                    steps.push(Step::Guard(
                        self.known_pattern("True", Default::default(), self.span(*condition)),
                        value,
                    ));
                }
            }
        }
    }

    /// The guarded bodies, after `steps`.
    pub(super) fn alternatives(
        &mut self,
        mut steps: Vec<Step>,
        guarded: &[(Vec<Statement>, ast::ExprId)],
    ) -> RightSide {
        let mut alternative = |(guards, body): &(Vec<Statement>, ast::ExprId)| {
            self.scoped(|this| {
                let mut steps = Vec::new();
                guards.iter().for_each(|own| this.guard(own, &mut steps));
                RightSide { steps, end: End::Body(this.expr(*body)), span: this.span(*body) }
            })
        };
        if let [only] = guarded {
            let mut own = alternative(only);
            steps.append(&mut own.steps);
            return RightSide { steps, ..own };
        }
        let all = Vec::from_iter(guarded.iter().map(alternative));
        RightSide { steps, span: all[0].span.to(all[all.len() - 1].span), end: End::First(all) }
    }

    pub(super) fn right_side(&mut self, right: &ast::RightSide) -> RightSide {
        self.scoped(|this| {
            let mut steps = Vec::new();
            this.locals(&right.locals, &mut steps);
            this.alternatives(steps, &right.guarded)
        })
    }

    pub(super) fn as_expr(&mut self, right: RightSide) -> ExprId {
        match right {
            RightSide { steps, end: End::Body(only), .. } if steps.is_empty() => only,
            RightSide { span, .. } => self.add(Expr::Guarded(right.into()), span),
        }
    }

    pub(super) fn with_locals(
        &mut self,
        locals: &[ast::Declaration],
        at: Span,
        body: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let right = self.scoped(|this| {
            let mut steps = Vec::new();
            this.locals(locals, &mut steps);
            RightSide { steps, end: End::Body(body(this)), span: at }
        });
        self.as_expr(right)
    }
}
