//! The types of expressions.

use graded_syntax::haskell::ast::Literal;
use graded_syntax::haskell::{Extensions, unsupported};
use graded_syntax::{Code, Span, descend};
use smallvec::SmallVec;

use super::{Abstraction, Checker, Instantiation, Wanted};
use crate::frontend::haskell::Error;
use crate::frontend::haskell::body::{Clause, End, Expr, ExprId, RightSide, Signature, Step};
use crate::frontend::haskell::entities::{Meaning, Value};
use crate::frontend::haskell::scope::Found;
use crate::frontend::haskell::types::{Kind, Ty, Types};

impl Checker<'_> {
    pub(super) fn check_signature(&mut self, expr: ExprId, signature: &Signature) {
        self.abstracted(expr, &signature.scheme, &signature.variables);
    }

    /// Checks against a `forall`, whose binders become rigid: first the variables given, then new ones.
    fn abstracted(&mut self, expr: ExprId, scheme: &Ty, given: &[u32]) {
        let Ty::Forall(forall) = scheme else { return self.check(expr, scheme) };
        self.enclosed(|this| {
            this.level += 1;
            given.iter().for_each(|own| this.facts.rigids[*own as usize].level = this.level);
            let others = Vec::from_iter(
                forall.binders.iter().skip(given.len()).map(|own| this.fresh_rigid(own)),
            );
            let variables = [given, &others].concat();
            let rigids = Vec::from_iter(variables.iter().copied().map(Ty::Rigid));
            let givens = Vec::from_iter(forall.context.iter().map(|own| own.instantiated(&rigids)));
            this.give(&givens);
            this.check(expr, &forall.body.instantiated(&rigids));
            this.facts[expr].abstraction = Some(Abstraction { variables, givens }.into());
        });
    }

    pub(super) fn check(&mut self, expr: ExprId, expected: &Ty) {
        if let scheme @ Ty::Forall(_) = self.facts.head(expected) {
            return self.abstracted(expr, &scheme.clone(), &[]);
        }
        let at = self.span(expr);
        match self.body.exprs[expr].kind {
            // The commonest case of an application: there is no argument and nothing to instantiate.
            Expr::Local(own) if !matches!(self.facts.head(&self.facts[own].ty), Ty::Forall(_)) => {
                let ty = self.facts[own].ty.clone();
                self.expect(at, &ty, expected);
                return self.facts[expr].ty = ty;
            }
            _ => self.facts[expr].ty = expected.clone(),
        }
        descend(|| match &self.body.exprs[expr].kind {
            Expr::Invalid => self.has_failed = true,
            Expr::Hole(_) => self.holes.push(expr),
            Expr::Overloaded(literal) => {
                let class = if let Literal::Integer(_) = literal { "Num" } else { "Fractional" };
                if class != "Num" || !self.scope.is_known(self.facts.head(expected), "Int") {
                    self.want(self.scope.known_type(class).app(expected.clone()), at);
                }
            }
            Expr::Literal(literal) => {
                let known = |name: &str| self.scope.known_type(name);
                let ty = match literal {
                    Literal::Integer(_) => known("Integer"),
                    Literal::Decimal(_) => known("Double"),
                    Literal::Character(_) => known("Char"),
                    Literal::Text(_) => known("List").app(known("Char")),
                };
                self.expect(at, &ty, expected);
            }
            Expr::Function(arity, clauses) => {
                self.function(*arity, clauses, expected, at);
                // Only an arm may know that the type is an arrow, and uses are counted outside it.
                if !self.refined.is_empty() {
                    self.facts[expr].ty = self.facts.resolved(expected);
                }
            }
            Expr::Case(scrutinee, clauses) => {
                let subject = self.infer(*scrutinee);
                clauses
                    .iter()
                    .for_each(|own| self.clause(own, std::slice::from_ref(&subject), expected));
            }
            Expr::If([condition, then, otherwise]) => {
                self.check(*condition, &self.scope.known_type("Bool"));
                self.check(*then, expected);
                self.check(*otherwise, expected);
            }
            Expr::Guarded(right) => self.right_side(right, expected),
            Expr::Local(_)
            | Expr::Global(_)
            | Expr::Apply(..)
            | Expr::TypeApply(..)
            | Expr::Annotated(..) => self.application(expr, expected),
        });
    }

    pub(super) fn infer(&mut self, expr: ExprId) -> Ty {
        let ty = self.fresh(Kind::Type);
        self.check(expr, &ty);
        ty
    }

    fn function(&mut self, arity: usize, clauses: &[Clause], expected: &Ty, at: Span) {
        let (mut parameters, mut result) = (SmallVec::<[Ty; 4]>::new(), expected.clone());
        while parameters.len() < arity {
            let Some([_, from, to]) = self.as_function(&result) else {
                return self.report(match self.facts.head(&result) {
                    Ty::Forall(_) => {
                        unsupported("a `forall` between the parameters of an equation", at)
                    }
                    other if self.may_be_a_function(other) => {
                        unsupported("an arrow without both of its types", at)
                    }
                    _ => {
                        let message = format!(
                            "this takes {}, but `{}` is expected",
                            crate::lower::suggest::counted(arity, "argument"),
                            self.show(expected)
                        );
                        Error::new(Code::TypeMismatch, message, at, "")
                    }
                });
            };
            parameters.push(from);
            result = to;
        }
        clauses.iter().for_each(|own| self.clause(own, &parameters, &result));
    }

    fn clause(&mut self, Clause { patterns, right }: &Clause, subjects: &[Ty], result: &Ty) {
        self.enclosed(|this| {
            patterns.iter().zip(subjects).for_each(|(pattern, ty)| this.pattern(*pattern, ty));
            this.right_side(right, result);
        });
    }

    fn right_side(&mut self, RightSide { steps, end, .. }: &RightSide, result: &Ty) {
        self.enclosed(|this| {
            for step in steps {
                match step {
                    Step::Guard(pattern, value) | Step::Match(pattern, value, _) => {
                        let ty = this.fresh(Kind::Type);
                        // The pattern comes first if it cannot bring anything into scope, for a better message.
                        let is_a_condition = this.body.patterns[*pattern].span == this.span(*value);
                        this.check(
                            *value,
                            &if is_a_condition {
                                this.scope.known_type("Bool")
                            } else {
                                ty.clone()
                            },
                        );
                        this.pattern(*pattern, &ty);
                    }
                    Step::Bind(group) => this.local_group(group),
                }
            }
            match end {
                End::Body(body) => this.check(*body, result),
                End::First(all) => all.iter().for_each(|own| this.right_side(own, result)),
            }
        });
    }

    pub(super) fn want(&mut self, constraint: Ty, at: Span) {
        self.wanted.push(Wanted { constraint, at, givens: self.givens.clone() });
    }

    fn scheme_of(&self, value: &Value, at: Span) -> Found<Ty> {
        match &value.meaning {
            Meaning::Constructor(con) => Ok(con.variant().as_function.clone()),
            _ => self.scope.scheme_of(value, at),
        }
    }

    fn head_type(&mut self, head: ExprId) -> Ty {
        match &self.body.exprs[head].kind {
            Expr::Local(variable) => self.facts[*variable].ty.clone(),
            Expr::Global(value) => self.scheme_of(value, self.span(head)).unwrap_or_else(|error| {
                self.has_failed = true;
                self.errors.extend(error);
                self.fresh(Kind::Type)
            }),
            Expr::Annotated(inner, signature) => {
                self.check_signature(*inner, signature);
                signature.scheme.clone()
            }
            _ => self.infer(head),
        }
    }

    /// Takes the `forall` off the type of `expr`, with the type arguments that are at the end of `pending`.
    fn instantiate(
        &mut self,
        expr: ExprId,
        ty: Ty,
        pending: &mut SmallVec<[ExprId; 8]>,
        at: Span,
    ) -> Ty {
        let Ty::Forall(forall) = self.facts.head(&ty) else { return ty };
        let forall = forall.clone();
        let mut arguments = Types::new();
        for binder in &forall.binders {
            let written = match pending.last().map(|own| &self.body.exprs[*own]) {
                Some(own)
                    if let (Expr::TypeApply(_, ty), false) = (&own.kind, binder.is_inferred) =>
                {
                    pending.pop().and(ty.clone().map(|ty| (ty, own.span)))
                }
                _ => None,
            };
            arguments.push(match written {
                Some((ty, _)) if self.kind_of(&ty).is_none_or(|own| own == binder.kind) => ty,
                Some((ty, at)) => {
                    let message = format!(
                        "`{}` cannot stand for `{}`, which has the kind `{}`",
                        self.show(&ty),
                        binder.name,
                        binder.kind
                    );
                    self.report(Error::new(Code::WrongKind, message, at, ""));
                    self.fresh(binder.kind.clone())
                }
                None => self.fresh(binder.kind.clone()),
            });
        }
        if let Expr::Global(Value { meaning: Meaning::Primitive(own), .. }) =
            &self.body.exprs[expr].kind
            && let ("apply", Some(Ty::Meta(passed))) = (&*own.0, arguments.first())
        {
            self.facts.metas[*passed as usize].may_be_a_forall = true;
        }
        forall.context.iter().for_each(|own| self.want(own.instantiated(&arguments), at));
        let body = forall.body.instantiated(&arguments);
        self.facts[expr].instantiation =
            Some(Instantiation { scheme: Ty::Forall(forall), arguments }.into());
        body
    }

    pub(super) fn kind_of(&self, ty: &Ty) -> Option<Kind> {
        match ty {
            Ty::One | Ty::Many => Some(Kind::Multiplicity),
            Ty::Rigid(own) => Some(self.facts.rigids[*own as usize].binder.kind.clone()),
            Ty::Meta(own) => Some(self.facts.metas[*own as usize].kind.clone()),
            Ty::Con(con) => Some(con.kind.clone()),
            Ty::App(parts)
                if let Some(Kind::Arrow(kinds)) = descend(|| self.kind_of(&parts[0])) =>
            {
                Some(kinds[1].clone())
            }
            Ty::Fun(_) => Some(Kind::Type),
            // A type variable cannot stand for a `forall`, and no binder has this kind.
            Ty::Forall(_) => Some(Kind::Constraint),
            _ => None,
        }
    }

    /// The result is compared with what is expected before the arguments are looked at, as in GHC.
    fn application(&mut self, whole: ExprId, expected: &Ty) {
        let (mut head, mut pending) = (whole, SmallVec::<[ExprId; 8]>::new());
        while let Expr::Apply(function, _) | Expr::TypeApply(function, _) =
            self.body.exprs[head].kind
        {
            pending.push(head);
            head = function;
        }
        let at =
            Some(self.span(head)).filter(|own| own.start < own.end).unwrap_or(self.span(whole));
        let (mut ty, mut current, mut arguments) =
            (self.head_type(head), head, SmallVec::<[(ExprId, Ty); 4]>::new());
        loop {
            ty = self.instantiate(current, ty, &mut pending, at);
            self.facts[current].ty = ty.clone();
            let Some(next) = pending.pop() else { break };
            let Expr::Apply(_, argument) = self.body.exprs[next].kind else {
                if !self.has_failed {
                    self.report(Error::new(
                        Code::WrongInstances,
                        "there is no type variable left for this `@`",
                        self.span(next),
                        "",
                    ));
                }
                continue;
            };
            let [multiplicity, from, to] = self.as_function(&ty).unwrap_or_else(|| {
                let message =
                    format!("this has type `{}`, so it takes no further argument", self.show(&ty));
                let error = Error::new(Code::TypeMismatch, message, self.span(current), "")
                    .label(self.span(argument), "this is one too many");
                self.report(if self.may_be_a_function(self.facts.head(&ty)) {
                    unsupported("an arrow without both of its types", at)
                } else {
                    error
                });
                [Kind::Multiplicity, Kind::Type, Kind::Type].map(|own| self.fresh(own))
            });
            self.facts[next].multiplicity = multiplicity;
            arguments.push((argument, from));
            (ty, current) = (to, next);
        }
        let result = self.unify(&ty, expected, false);
        arguments.iter().for_each(|(argument, ty)| self.check(*argument, ty));
        if let Err(clash) = result {
            self.report(self.mismatch(self.span(whole), &ty, expected, clash));
        }
    }

    pub(super) fn report_holes(&mut self) {
        for hole in std::mem::take(&mut self.holes) {
            let Expr::Hole(name) = &self.body.exprs[hole].kind else { continue };
            let code = if self.scope.has(Extensions::DEFERRED_HOLES) {
                Code::DeferredHole
            } else {
                Code::Hole
            };
            self.report(Error::new(
                code,
                format!("the hole `{name}` has type `{}`", self.show(&self.facts[hole].ty)),
                self.span(hole),
                "",
            ));
        }
    }
}
