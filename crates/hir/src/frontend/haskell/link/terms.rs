//! The terms of the core.

use std::rc::Rc;

use graded_grades::{Grade, builtin};
use graded_syntax::haskell::ast::Literal;
use graded_syntax::{Code, Span, descend};
use la_arena::Arena;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::dictionaries::Callee;
use super::guards::{Finish, Rest};
use super::lifting::Lifted;
use super::matches::Leading;
use super::primitives::{Argument, Arguments};
use super::{Linker, Origin, Target};
use crate::core::{Case, Clause, FailurePoint, Form, Local, LocalId, Name, Term, TermId, position};
use crate::frontend::haskell::Error;
use crate::frontend::haskell::body::{Body, Expr, ExprId, PatternId, Step, VariableId};
use crate::frontend::haskell::entities::{Meaning, Value};
use crate::frontend::haskell::infer::{Facts, id_at};
use crate::frontend::haskell::types::{Ty, Types};
use crate::frontend::haskell::units::Checked;
use crate::types::primitive::Constant;
use crate::types::resources::operations::Operation;
use crate::{Mode, Type};

/// Guards repeat what follows them where that uses linear variables, so a core can outgrow its source.
const MAX_GROWTH: usize = 200_000;

impl Linker<'_> {
    pub(super) fn refined(&self, ty: &Ty) -> Ty {
        let value = |leaf: &Ty| self.refinements.iter().find(|(own, _)| *leaf == Ty::Rigid(*own));
        if self.refinements.is_empty() {
            ty.clone()
        } else {
            ty.replaced(0, &mut |leaf, _| descend(|| value(leaf).map(|(_, own)| self.refined(own))))
        }
    }

    pub(super) fn product(&mut self, factors: &[Ty]) -> Mode {
        if factors.iter().any(|own| matches!(own, Ty::Many)) {
            return Mode::Graded(builtin::many());
        }
        Mode::Graded(factors.iter().fold(Grade::ONE, |product, own| product.times(self.grade(own))))
    }

    pub(super) fn local(&mut self, name: Name, ty: &Ty, factors: &[Ty]) -> LocalId {
        let local = Local { name, ty: self.ty(ty), mode: self.product(factors) };
        self.frame().core.locals.alloc(local)
    }

    pub(super) fn mode_of(&mut self, local: LocalId) -> Mode {
        self.frame().core.locals[local].mode.clone()
    }

    pub(super) fn use_of(&mut self, local: LocalId) -> TermId {
        let frame = self.frame();
        // A value that a guard has turned down is built again, from its wildcards too.
        if frame.core.locals[local].name.text() == "_" {
            frame.core.locals[local].name = Name::Hint("value".into());
        }
        if frame.core.locals[local].mode == Mode::Graded(Grade::ONE) {
            &mut frame.linear_uses
        } else {
            &mut frame.uses
        }
        .push(local);
        frame.core.add(Term::Local(local))
    }

    pub(super) fn apply(
        &mut self,
        function: TermId,
        multiplicity: &Ty,
        argument: TermId,
    ) -> TermId {
        let mode = self.mode(multiplicity);
        self.add(Term::Apply(function, mode, argument))
    }

    pub(super) fn lambdas(&mut self, locals: &[LocalId], body: TermId) -> TermId {
        locals.iter().rfold(body, |body, own| self.add(Term::Lambda(*own, body)))
    }

    pub(super) fn failure_point(&mut self, at: Span) -> FailurePoint {
        let frame = self.frame();
        frame.spans.push(at);
        FailurePoint {
            definition: frame.core.signature.name.clone(),
            expr: id_at(frame.spans.len() as u32 - 1),
        }
    }

    /// A match that cannot fail.
    pub(super) fn single_clause(
        &mut self,
        scrutinee: TermId,
        mode: Mode,
        clause: Clause,
    ) -> TermId {
        let (scrutinees, clauses) = ([(scrutinee, mode)].into(), [clause].into());
        self.add(Term::Case(
            Case {
                form: Form::Clauses(None),
                scrutinees,
                clauses,
                shared: Vec::new(),
                result: None,
            }
            .into(),
        ))
    }

    pub(super) fn let_in(&mut self, local: LocalId, value: TermId, body: TermId) -> TermId {
        let mode = self.mode_of(local);
        self.single_clause(value, mode, Clause::new([None].into(), [local][..].into(), body))
    }
}

/// Builds the core of one unit.
pub(super) struct Emitter<'l, 'a> {
    pub(super) linker: &'l mut Linker<'a>,
    pub(super) body: &'l Body,
    pub(super) facts: &'l Facts,
    pub(super) origin: &'l Origin,
    unit: &'l Checked,
    /// What each rigid variable of the facts stands for.
    pub(super) rigids: Vec<Option<Ty>>,
    /// Each variable that is in scope in the core at hand.
    pub(super) locals: Vec<Option<LocalId>>,
    pub(super) lifted: FxHashMap<VariableId, Rc<Lifted>>,
    /// See `sinking.rs`.
    pub(super) waiting: Vec<&'l Step>,
    /// The lazy pattern that is now being matched for one of its variables.
    pub(super) projected: Option<PatternId>,
    room: usize,
}

impl<'l, 'a> Emitter<'l, 'a> {
    pub(super) fn new(linker: &'l mut Linker<'a>, unit: &'l Checked, origin: &'l Origin) -> Self {
        let (body, facts) = (&unit.typed.body, &unit.typed.facts);
        let (rigids, locals) = (vec![None; facts.rigids.len()], vec![None; body.variables.len()]);
        Emitter {
            linker,
            body,
            facts,
            origin,
            unit,
            rigids,
            locals,
            lifted: FxHashMap::default(),
            waiting: Vec::new(),
            projected: None,
            room: body.exprs.len() + MAX_GROWTH,
        }
    }

    /// The unit's term, with these types for the binders of its scheme, as a function of these dictionaries.
    pub(super) fn root(&mut self, arguments: &[Ty], constraints: Vec<Ty>) -> TermId {
        let (root, frame) = (self.unit.typed.root, self.linker.frame());
        if frame.core.terms.is_empty() && frame.core.locals.is_empty() {
            frame.core.terms =
                Arena::with_capacity(self.body.exprs.len() + self.body.patterns.len());
            frame.core.locals = Arena::with_capacity(self.body.patterns.len());
            frame.linear_uses.reserve(self.body.exprs.len());
        }
        self.substitute(
            self.facts[root].abstraction.iter().flat_map(|own| &own.variables),
            arguments,
        );
        self.with_leading(&Vec::from_iter(constraints.into_iter().map(Leading::Dictionary)), root)
    }

    pub(super) fn substitute<'v>(
        &mut self,
        variables: impl IntoIterator<Item = &'v u32>,
        arguments: &[Ty],
    ) {
        variables
            .into_iter()
            .zip(arguments)
            .for_each(|(own, argument)| self.rigids[*own as usize] = Some(argument.clone()));
    }

    /// Gives some rigid variables of the facts new variables to stand for.
    pub(super) fn introduce(&mut self, variables: &[u32]) -> SmallVec<[u32; 4]> {
        let binders = Vec::from_iter(
            variables.iter().map(|own| self.facts.rigids[*own as usize].binder.clone()),
        );
        let (new, rigids) = self.linker.new_variables(&binders);
        self.substitute(variables, &rigids);
        new
    }

    /// A type of the facts, as the linker has them.
    pub(super) fn resolve(&mut self, ty: &Ty) -> Ty {
        let facts = self.facts;
        ty.replaced(0, &mut |leaf, _| match facts.head(leaf) {
            Ty::Meta(meta) => Some(self.linker.arbitrary(&facts.metas[*meta as usize].kind)),
            Ty::Rigid(rigid) if let Some(own) = &self.rigids[*rigid as usize] => {
                let is_unchanged = own.is(leaf) && self.linker.refinements.is_empty();
                (!is_unchanged).then(|| self.linker.refined(own))
            }
            Ty::Rigid(rigid) => {
                Some(self.linker.arbitrary(&facts.rigids[*rigid as usize].binder.kind))
            }
            head => (!std::ptr::eq(head, leaf)).then(|| descend(|| self.resolve(head))),
        })
    }

    pub(super) fn resolve_all(&mut self, types: &[Ty]) -> Types {
        types.iter().map(|own| self.resolve(own)).collect()
    }

    pub(super) fn core_type(&mut self, ty: &Ty) -> Type {
        let ty = self.resolve(ty);
        self.linker.ty(&ty)
    }

    pub(super) fn span(&self, at: Span) -> Span {
        self.unit.generated_at.unwrap_or(at)
    }

    /// A new local for a variable.
    pub(super) fn bind(&mut self, variable: VariableId) -> LocalId {
        let (ty, factors) = (
            self.resolve(&self.facts[variable].ty),
            self.resolve_all(&self.facts[variable].multiplicity),
        );
        let local = self.linker.local(
            Name::Written(self.linker.names.of_variable(&self.body.variables[variable].kind)),
            &ty,
            &factors,
        );
        *self.locals[position(variable)].insert(local)
    }

    pub(super) fn variable(&mut self, variable: VariableId) -> TermId {
        match self.locals[position(variable)] {
            Some(local) => self.linker.use_of(local),
            None => {
                self.linker.refuse("a guard that depends on a linear local definition");
                self.linker.add(Term::Unit)
            }
        }
    }

    /// False once the core has grown too much.
    pub(super) fn has_room(&mut self) -> bool {
        self.room = self.room.saturating_sub(1);
        if self.room == 0 {
            let error = Error::new(
                Code::TooLarge,
                "the guards of this definition make its core too large",
                Span::default(),
                "",
            );
            self.linker
                .obstacle
                .get_or_insert(error.help("move some of its cases into a definition of their own"));
        }
        self.room > 0
    }

    pub(super) fn expr(&mut self, expr: ExprId) -> TermId {
        let Some(abstraction) = &self.facts[expr].abstraction else {
            return self.inside_abstraction(expr);
        };
        let (variables, outside) =
            (self.introduce(&abstraction.variables), self.linker.frame().givens.len());
        let (rigids, givens) = (
            Vec::from_iter(variables.iter().map(|own| self.linker.bind_in_core(*own))),
            self.resolve_all(&abstraction.givens),
        );
        let (dictionaries, body) = (self.linker.give(givens), self.inside_abstraction(expr));
        self.linker.close_abstraction(&rigids, &dictionaries, outside, body)
    }

    pub(super) fn inside_abstraction(&mut self, expr: ExprId) -> TermId {
        self.application(expr, None)
    }

    /// The function of a view pattern, applied to the value that is matched.
    pub(super) fn viewed(&mut self, view: ExprId, value: TermId) -> TermId {
        let multiplicity =
            self.facts.head(&self.facts[view].ty).parts().next().expect("it is a function");
        let argument = (value, self.resolve(multiplicity));
        self.application(view, Some(argument))
    }

    fn application(&mut self, expr: ExprId, last: Option<Argument>) -> TermId {
        if !self.has_room() {
            return self.linker.add(Term::Unit);
        }
        if let (&Expr::Local(own), None, None) =
            (&self.body.exprs[expr].kind, &self.facts[expr].instantiation, &last)
            && !self.lifted.contains_key(&own)
        {
            return self.variable(own);
        }
        let (mut head, mut applications) = (expr, SmallVec::<[ExprId; 4]>::new());
        while let Expr::Apply(function, _) | Expr::TypeApply(function, _) =
            self.body.exprs[head].kind
            && (head == expr || self.facts[head].instantiation.is_none())
        {
            applications.push(head);
            head = function;
        }
        if let ([second, first], None, Some(_)) = (&applications[..], &last, self.linker.program)
            && let [Expr::Apply(_, first), Expr::Apply(_, second)] =
                [first, second].map(|own| &self.body.exprs[*own].kind)
            && let Some(term) = descend(|| self.in_sequence(head, *first, *second))
        {
            return term;
        }
        let argument = |own: &ExprId| match self.body.exprs[*own].kind {
            Expr::Apply(_, argument) => Some((
                descend(|| self.expr(argument)),
                self.resolve(&self.facts[*own].multiplicity),
            )),
            _ => None,
        };
        let (mut arguments, at) = (
            Arguments::from_iter(applications.iter().rev().filter_map(argument)),
            self.span(self.body.exprs[expr].span),
        );
        if head == expr || self.facts[expr].instantiation.is_none() {
            arguments.extend(last);
            return descend(|| self.head(head, arguments, at));
        }
        let term = descend(|| self.head(head, arguments, at));
        let function = self.with_instantiation(expr, term);
        self.linker.applied(function, last)
    }

    /// The base's `&&`, `||` and the `>>` of `IO`, written so that even by value `second` waits for `first`.
    fn in_sequence(&mut self, operator: ExprId, first: ExprId, second: ExprId) -> Option<TermId> {
        let (Expr::Global(Value { name, .. }), scope) =
            (&self.body.exprs[operator].kind, self.linker.scope)
        else {
            return None;
        };
        let truth = |this: &mut Self, value: bool| {
            let Meaning::Constructor(con) =
                scope.known_value(if value { "True" } else { "False" }).meaning
            else {
                unreachable!("it is a constructor")
            };
            this.linker.construct(&con, &[], Vec::new())
        };
        match name.text.as_str() {
            _ if name.module != scope.world.base() => None,
            "&&" | "||" => {
                let (condition, is_and) = (self.expr(first), name.text == "&&");
                let arm = |holds: bool| {
                    move |this: &mut Self| {
                        if holds == is_and { this.expr(second) } else { truth(this, holds) }
                    }
                };
                Some(self.conditional(condition, arm(true), arm(false)))
            }
            ">>" => {
                let types =
                    self.type_arguments(operator).filter(|own| scope.is_known(&own[0], "IO"))?;
                let Meaning::Method(class, place) = scope.known_value(">>=").meaning else {
                    return None;
                };
                let (action, ignored, next) = (
                    self.expr(first),
                    self.linker.local(Name::Written("_".into()), &types[1], &[Ty::Many]),
                    self.expr(second),
                );
                let arguments = smallvec![
                    (action, Ty::Many),
                    (self.linker.lambdas(&[ignored], next), Ty::Many)
                ];
                Some(self.linker.call(
                    self.linker.method(&class, place, &types),
                    &Ty::default(),
                    arguments,
                    Span::default(),
                ))
            }
            _ => None,
        }
    }

    fn with_instantiation(&mut self, expr: ExprId, term: TermId) -> TermId {
        let Some(own) = &self.facts[expr].instantiation else { return term };
        let (scheme, arguments) = (self.resolve(&own.scheme), self.resolve_all(&own.arguments));
        self.linker.instantiated(term, &scheme, &arguments)
    }

    fn type_arguments(&mut self, expr: ExprId) -> Option<Types> {
        self.facts[expr].instantiation.as_ref().map(|own| self.resolve_all(&own.arguments))
    }

    fn global(
        &mut self,
        expr: ExprId,
        Value { name, meaning }: &Value,
        arguments: Arguments,
        at: Span,
    ) -> TermId {
        let types = match meaning {
            Meaning::Constructor(con) if self.linker.is_built_in(con) => Types::new(),
            _ => self.type_arguments(expr).unwrap_or_default(),
        };
        let scheme = || {
            self.facts[expr]
                .instantiation
                .as_ref()
                .map_or(&self.facts[expr].ty, |own| &own.scheme)
                .clone()
        };
        let callee = match meaning {
            Meaning::Defined => Callee::Target(Target::value(name, scheme()), types),
            Meaning::Field(data) => {
                Callee::Target(Target::selector(data, &name.text, scheme()), types)
            }
            Meaning::Method(class, place) => self.linker.method(class, *place, &types),
            Meaning::Primitive(primitive) => Callee::Primitive(primitive.0.clone()),
            Meaning::Constructor(con) => {
                let arity = con.variant().fields.len();
                let ty = if arguments.len() < arity {
                    self.resolve(&self.facts[expr].ty)
                } else {
                    Ty::default()
                };
                return self.linker.saturated(&ty, arity, arguments, |linker, fields| {
                    linker.construct(con, &types, fields)
                });
            }
            Meaning::Unusable(..) => unreachable!("the unit is well typed"),
        };
        let ty = if let Callee::Primitive(_) = callee {
            self.resolve(&self.facts[expr].ty)
        } else {
            Ty::default()
        };
        self.linker.call(callee, &ty, arguments, at)
    }

    fn literal(&mut self, literal: &Literal, ty: &Ty, at: Span) -> TermId {
        let (scope, is) = (self.linker.scope, |name: &str| self.linker.scope.is_known(ty, name));
        let (constant, conversion) = match *literal {
            Literal::Integer(value) if is("Double") => (Constant::Float(value as f64), None),
            Literal::Integer(value) => {
                (Constant::Int(value), (!is("Int") && !is("Integer")).then_some("fromInteger"))
            }
            Literal::Decimal(value) => {
                (Constant::Float(value), (!is("Double")).then_some("fromDouble"))
            }
            Literal::Character(value) => (Constant::Char(value), None),
            Literal::Text(ref text) => (Constant::String(text.as_str().into()), Some("unpackText")),
        };
        let term = self.linker.add(Term::Constant(constant));
        let callee = match conversion.map(|own| (own, scope.known_value(own).meaning)) {
            None => return term,
            Some((_, Meaning::Method(class, place))) => {
                self.linker.method(&class, place, std::slice::from_ref(ty))
            }
            Some((name, _)) => Callee::Target(self.linker.known(name), Types::new()),
        };
        self.linker.call(
            callee,
            &Ty::fun(Ty::Many, ty.clone(), ty.clone()),
            smallvec![(term, Ty::Many)],
            at,
        )
    }

    /// A term that no run gets past. The core has no rule for what it uses up, so it is made a function of those.
    pub(super) fn dead_end(
        &mut self,
        expr: ExprId,
        build: impl FnOnce(&mut Self, Type) -> TermId,
    ) -> TermId {
        let locals = Vec::from_iter(
            self.facts
                .absorbed
                .get(&expr)
                .into_iter()
                .flatten()
                .filter_map(|own| self.locals[position(*own)]),
        );
        let result = self.core_type(&self.facts[expr].ty);
        let core = &self.linker.frame().core;
        let ty = locals
            .iter()
            .map(|own| &core.locals[*own])
            .rfold(result, |to, own| Type::function(own.ty.clone(), own.mode.clone(), to));
        let function = build(self, ty);
        locals.into_iter().fold(function, |function, own| {
            let (mode, argument) = (self.linker.mode_of(own), self.linker.use_of(own));
            self.linker.add(Term::Apply(function, mode, argument))
        })
    }

    /// The head of an application, with its arguments.
    fn head(&mut self, expr: ExprId, arguments: Arguments, at: Span) -> TermId {
        let term = match &self.body.exprs[expr].kind {
            Expr::Global(value) => return self.global(expr, value, arguments, at),
            Expr::Local(variable) if let Some(lifted) = self.lifted.get(variable).cloned() => {
                let types = self.type_arguments(expr);
                let function = self.use_lifted(&lifted, types);
                return self.linker.applied(function, arguments);
            }
            Expr::Apply(..) | Expr::TypeApply(..) => {
                let function = self.inside_abstraction(expr);
                return self.linker.applied(function, arguments);
            }
            Expr::Local(variable) => self.variable(*variable),
            Expr::Annotated(inner, _) => self.expr(*inner),
            Expr::Overloaded(literal) | Expr::Literal(literal) => {
                let ty = self.resolve(&self.facts[expr].ty);
                self.literal(literal, &ty, at)
            }
            Expr::Hole(name) => self.dead_end(expr, |this, ty| {
                let reason = this.linker.add(Term::Constant(Constant::String(
                    format!("the hole `{name}` was reached").into(),
                )));
                this.linker.built(Operation::Abort, vec![ty], vec![reason], at)
            }),
            Expr::Function(arity, clauses) => self.function(expr, *arity, clauses, &[]),
            Expr::Case(scrutinee, clauses) => self.case(expr, *scrutinee, clauses),
            Expr::If([condition, then, otherwise]) => {
                let condition = self.expr(*condition);
                let (result, [then, otherwise]) = (
                    &self.facts[expr].ty,
                    [then, otherwise].map(|own| Rest::only(Finish::Expr(*own))),
                );
                self.conditional(
                    condition,
                    |this| this.rest(&then, result, None),
                    |this| this.rest(&otherwise, result, None),
                )
            }
            Expr::Guarded(right) => self.guarded(expr, right),
            Expr::Invalid => unreachable!("the unit is well typed"),
        };
        let function = self.with_instantiation(expr, term);
        self.linker.applied(function, arguments)
    }
}
