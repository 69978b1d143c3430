//! From the tree of an item to a [`Body`].

mod bindings;
mod operators;
mod patterns;
mod records;
mod statements;

use graded_syntax::ast::Node;
use graded_syntax::haskell::ast::{self, Literal, Name, Tree};
use graded_syntax::haskell::{Extensions, unsupported};
use graded_syntax::{Code, Span, descend};
use la_arena::Arena;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

pub(super) use bindings::defined_name;

use super::Error;
use super::body::{Body, Clause, End, Expr, ExprId, PatternId, RightSide, Signature, VariableId};
use super::scope::{CLASS, Found, Scope, tuple_name};
use super::types::read::TypeReader;
use crate::ModuleId;
use crate::lower::Scoped;
use crate::lower::suggest::similar;
use crate::types::primitive::unescape;

pub(super) struct Lowerer<'a> {
    scope: Scope<'a>,
    tree: &'a Tree,
    pub(super) types: TypeReader<'a>,
    body: Body,
    /// Each variable in scope, with the one of its name that it hides.
    bound: Scoped<SmolStr, (VariableId, Option<VariableId>)>,
    fixities: FxHashMap<VariableId, ast::Fixity>,
    /// Each use of a variable so far.
    uses: Vec<VariableId>,
    /// Whether `do`, `if` and literals mean the functions that are in scope.
    pub(super) rebinds: bool,
    /// The module of [`CLASS`].
    pub(super) of_class: Option<ModuleId>,
    pub(super) errors: Vec<Error>,
    /// False after any error, even one that is reported elsewhere.
    pub(super) is_whole: bool,
}

/// The most nodes that room is made for at the start. The tree of an instance has those of all its methods.
const MAX_RESERVED: usize = 100;

impl<'a> Lowerer<'a> {
    pub(super) fn new(scope: Scope<'a>, tree: &'a Tree) -> Self {
        let room = tree.exprs.len().min(MAX_RESERVED);
        Lowerer {
            scope,
            tree,
            types: TypeReader::new(scope, tree),
            body: Body {
                exprs: Arena::with_capacity(room),
                patterns: Arena::with_capacity(room / 2),
                variables: Arena::with_capacity(room / 2),
                ..Body::default()
            },
            bound: Scoped::default(),
            fixities: FxHashMap::default(),
            uses: Vec::with_capacity(room),
            rebinds: scope.has(Extensions::REBINDABLE_SYNTAX),
            of_class: None,
            errors: Vec::new(),
            is_whole: true,
        }
    }

    pub(super) fn take_body(&mut self) -> Body {
        let rigids = self.types.binders(&Vec::from_iter(0..self.types.rigids.len() as u32));

        Body {
            rigids: rigids.into_iter().map(|(_, own)| own).collect(),
            ..std::mem::take(&mut self.body)
        }
    }

    fn ok<T>(&mut self, found: Found<T>) -> Option<T> {
        self.is_whole &= found.is_ok();
        found.map_err(|error| self.errors.extend(error)).ok()
    }

    fn report(&mut self, error: Error) {
        self.ok::<()>(Err(Some(error)));
    }

    fn span(&self, id: ast::ExprId) -> Span {
        self.tree.exprs[id].span
    }

    fn add(&mut self, kind: Expr, span: Span) -> ExprId {
        self.body.exprs.alloc(Node { kind, span })
    }

    fn invalid(&mut self, error: Error) -> ExprId {
        let at = error.labels[0].at;
        self.report(error);
        self.add(Expr::Invalid, at)
    }

    /// A variable that no name refers to.
    fn fresh(&mut self, hint: &str, span: Span) -> VariableId {
        self.body.variables.alloc(Node { kind: hint.into(), span })
    }

    fn bind(&mut self, name: &Name) -> VariableId {
        let variable = self.body.variables.alloc(Node { kind: name.text.clone(), span: name.span });
        self.bound.push(name.text.clone(), (variable, self.local(&name.text)));
        variable
    }

    /// Runs `lower`, and then takes what it has bound out of scope.
    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let (variables, types) = (self.bound.len(), self.types.visible.len());
        let result = lower(self);
        (variables..self.bound.len()).for_each(|_| self.bound.pop());
        self.types.visible.truncate(types);
        result
    }

    fn local(&self, name: &str) -> Option<VariableId> {
        Some(self.bound.get(name)?.0)
    }

    fn use_of(&mut self, variable: VariableId, at: Span) -> ExprId {
        self.uses.push(variable);
        self.add(Expr::Local(variable), at)
    }

    fn name(&mut self, name: &Name) -> ExprId {
        if let Some(variable) = self.local(&name.text) {
            return self.use_of(variable, name.span);
        }
        let mut found = match self.of_class.filter(|_| name.qualifier() == Some(CLASS)) {
            Some(module) => self.scope.of(module).own.values.get(name.bare()).cloned().ok_or(None),
            None => self.scope.value(name),
        };
        if let Err(Some(error @ Error { code: Code::UnknownName, .. })) = &mut found {
            if name.text.starts_with('_') {
                return self.add(Expr::Hole(name.text.clone()), name.span);
            }
            let near = similar(&name.text, self.bound.nearest());
            error.help = near.into_iter().chain(error.help.pop()).take(1).collect();
        }
        let kind = self.ok(found).map_or(Expr::Invalid, Expr::Global);
        self.add(kind, name.span)
    }

    /// A value of the base. Its span is empty, as it is not written.
    fn known(&mut self, name: &str, at: Span) -> ExprId {
        self.add(Expr::Global(self.scope.known_value(name)), Span { end: at.start, ..at })
    }

    /// The function that a piece of syntax stands for.
    fn rebindable(&mut self, name: &str, at: Span) -> ExprId {
        if self.rebinds {
            self.name(&Name { text: name.into(), span: at })
        } else {
            self.known(name, at)
        }
    }

    fn call(
        &mut self,
        function: ExprId,
        arguments: impl IntoIterator<Item = ExprId>,
        at: Span,
    ) -> ExprId {
        arguments
            .into_iter()
            .fold(function, |function, own| self.add(Expr::Apply(function, own), at))
    }

    fn call_known<const N: usize>(
        &mut self,
        name: &str,
        arguments: [ExprId; N],
        at: Span,
    ) -> ExprId {
        let function = self.known(name, at);
        self.call(function, arguments, at)
    }

    fn plain(&self, body: ExprId) -> RightSide {
        RightSide { steps: Vec::new(), end: End::Body(body), span: self.body.exprs[body].span }
    }

    fn clause(&self, patterns: impl IntoIterator<Item = PatternId>, body: ExprId) -> Clause {
        Clause { patterns: patterns.into_iter().collect(), right: self.plain(body) }
    }

    fn lambda(&mut self, parameters: &[VariableId], body: ExprId, at: Span) -> ExprId {
        if parameters.is_empty() {
            return body;
        }
        let patterns = Vec::from_iter(parameters.iter().map(|own| self.variable_pattern(*own)));
        self.add(Expr::Function(parameters.len(), vec![self.clause(patterns, body)]), at)
    }

    fn text(&mut self, text: &str, at: Span) -> ExprId {
        self.add(Expr::Literal(Literal::Text(text.into())), at)
    }

    /// A call of `error`.
    pub(super) fn failure(&mut self, reason: &str, at: Span) -> ExprId {
        let reason = self.text(reason, at);
        self.call_known("error", [reason], at)
    }

    fn read_literal(&mut self, text: &str, at: Span) -> Option<Literal> {
        let explain = |error: Option<String>| {
            error.map_or_else(
                || unsupported("numbers of more than 64 bits", at),
                |own| Error::new(Code::BadLiteral, own, at, ""),
            )
        };
        match Literal::read(text, unescape) {
            Ok(Literal::Text(_)) if self.scope.has(Extensions::OVERLOADED_STRINGS) => {
                self.ok(Err(Some(unsupported("overloaded strings", at))))
            }
            read => self.ok(read.map_err(|own| Some(explain(own)))),
        }
    }

    fn literal(&mut self, literal: Literal, at: Span) -> ExprId {
        match literal {
            Literal::Integer(_) if self.rebinds => {
                let [function, number] =
                    [self.rebindable("fromInteger", at), self.add(Expr::Literal(literal), at)];
                self.call(function, [number], at)
            }
            Literal::Integer(_) | Literal::Decimal(_) => self.add(Expr::Overloaded(literal), at),
            _ => self.add(Expr::Literal(literal), at),
        }
    }

    fn list(&mut self, elements: &[ExprId], at: Span) -> ExprId {
        let empty = self.known("Nil", at);
        self.body.exprs[empty].span =
            if elements.is_empty() { at } else { Span { start: at.end - 1, ..at } };
        elements.iter().rfold(empty, |rest, own| self.call_known("Cons", [*own, rest], at))
    }

    fn tuple(&mut self, parts: &[Option<ast::ExprId>], at: Span) -> ExprId {
        let Some(name) = self.ok(tuple_name(parts.len(), at).map_err(Some)) else {
            return self.add(Expr::Invalid, at);
        };
        let (constructor, mut missing) = (self.name(&name), Vec::new());
        let parts = SmallVec::<[ExprId; 4]>::from_iter(parts.iter().map(|part| match part {
            Some(own) => self.expr(*own),
            None => {
                missing.push(self.fresh("x", at));
                self.use_of(missing[missing.len() - 1], at)
            }
        }));
        let whole = self.call(constructor, parts, at);
        self.lambda(&missing, whole, at)
    }

    /// Reads a signature, and runs `lower` with its variables in scope if they are to be.
    fn with_signature<T>(
        &mut self,
        id: ast::TypeId,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> (Option<Signature>, T) {
        let outside = self.types.visible.len();
        let opened = self.types.open(id, true);
        let opened = self.ok(opened);
        if opened.as_ref().is_none_or(|own| !own.is_scoped) {
            self.types.visible.truncate(outside);
        }
        let signature = opened
            .map(|own| Signature { scheme: self.types.close(&own), variables: own.variables });
        let result = lower(self);
        self.types.visible.truncate(outside);
        (signature, result)
    }

    fn arms(&mut self, arms: &[(ast::ExprId, ast::RightSide)]) -> Vec<Clause> {
        let arm = |(pattern, right): &(ast::ExprId, ast::RightSide)| {
            self.scoped(|this| Clause {
                patterns: this.patterns(&[*pattern]),
                right: this.right_side(right),
            })
        };
        arms.iter().map(arm).collect()
    }

    pub(super) fn expr(&mut self, id: ast::ExprId) -> ExprId {
        descend(|| self.lower(id))
    }

    fn lower(&mut self, id: ast::ExprId) -> ExprId {
        let at = self.span(id);
        let kind = match &self.tree.exprs[id].kind {
            ast::Expr::Name(name) => return self.name(name),
            ast::Expr::Wildcard => Expr::Hole("_".into()),
            ast::Expr::Literal(text) if let Some(literal) = self.read_literal(text, at) => {
                return self.literal(literal, at);
            }
            ast::Expr::Literal(_) => Expr::Invalid,
            ast::Expr::Apply(function, argument) => {
                Expr::Apply(self.expr(*function), self.expr(*argument))
            }
            ast::Expr::TypeApply(function, ty) => {
                let is_blank = matches!(self.tree.types[*ty].kind, ast::Type::Wildcard);
                let ty = (!is_blank).then(|| self.types.infer(*ty)).transpose();
                Expr::TypeApply(self.expr(*function), self.ok(ty).flatten().map(|(ty, _)| ty))
            }
            ast::Expr::Infix(pieces) => return self.operations(pieces, at),
            ast::Expr::Tuple(parts) if let [Some(only)] = parts[..] => {
                return self.parenthesised(only, at);
            }
            ast::Expr::Tuple(parts) => return self.tuple(parts, at),
            ast::Expr::List(_) | ast::Expr::Range { .. }
                if self.scope.has(Extensions::OVERLOADED_LISTS) =>
            {
                return self.invalid(unsupported("overloaded lists", at));
            }
            ast::Expr::List(elements) => {
                let elements = Vec::from_iter(elements.iter().map(|own| self.expr(*own)));
                return self.list(&elements, at);
            }
            ast::Expr::Range { from, next, to } => {
                let name =
                    format!("enumFrom{}{}", next.map_or("", |_| "Then"), to.map_or("", |_| "To"));
                let function = self.known(&name, at);
                let bounds = Vec::from_iter(
                    [Some(*from), *next, *to].into_iter().flatten().map(|own| self.expr(own)),
                );
                return self.call(function, bounds, at);
            }
            ast::Expr::Comprehension(element, steps) => {
                return self.comprehension(*element, steps, at);
            }
            ast::Expr::Lambda(patterns, body) => {
                let (patterns, body) =
                    self.scoped(|this| (this.patterns(patterns), this.expr(*body)));
                Expr::Function(patterns.len(), vec![self.clause(patterns, body)])
            }
            ast::Expr::Case(Some(scrutinee), arms) => {
                Expr::Case(self.expr(*scrutinee), self.arms(arms))
            }
            ast::Expr::Case(None, arms) if arms.is_empty() => {
                let parameter = self.fresh("x", at);
                let scrutinee = self.use_of(parameter, at);
                let body = self.add(Expr::Case(scrutinee, Vec::new()), at);
                return self.lambda(&[parameter], body, at);
            }
            ast::Expr::Case(None, arms) => Expr::Function(1, self.arms(arms)),
            ast::Expr::Let(locals, body) => {
                return self.with_locals(locals, at, |this| this.expr(*body));
            }
            ast::Expr::If(parts) => {
                let parts = parts.map(|own| self.expr(own));
                if self.rebinds {
                    let function = self.rebindable("ifThenElse", at);
                    return self.call(function, parts, at);
                }
                Expr::If(parts)
            }
            ast::Expr::MultiWayIf(guarded) => {
                Expr::Guarded(self.alternatives(Vec::new(), guarded).into())
            }
            ast::Expr::Do(keyword, steps) => return self.sequence(keyword, steps, at),
            ast::Expr::Annotated(inner, ty) => {
                match self.with_signature(*ty, |this| this.expr(*inner)) {
                    (Some(signature), inner) => Expr::Annotated(inner, signature.into()),
                    (None, _) => Expr::Invalid,
                }
            }
            ast::Expr::Record(subject, fields, has_dots) => {
                return self.record(*subject, fields, *has_dots, at);
            }
            ast::Expr::As(..) | ast::Expr::Lazy(_) | ast::Expr::Strict(_) | ast::Expr::View(..) => {
                return self.invalid(Error::new(
                    Code::UnexpectedToken,
                    "this is a pattern, but an expression belongs here",
                    at,
                    "",
                ));
            }
        };
        self.add(kind, at)
    }
}
