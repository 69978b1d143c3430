//! Reads an expression as a pattern, and binds its variables.

use graded_syntax::ast::Node;
use graded_syntax::haskell::ast::{self, Literal, Name, Piece};
use graded_syntax::haskell::unsupported;
use graded_syntax::{Code, Span, descend};
use smallvec::smallvec;

use super::Lowerer;
use super::operators::Postfix;
use crate::frontend::haskell::Error;
use crate::frontend::haskell::body::{Pattern, PatternId, Patterns, VariableId};
use crate::frontend::haskell::entities::{Con, Meaning};
use crate::frontend::haskell::scope::tuple_name;
use crate::frontend::haskell::types::Kind;
use crate::lower::suggest::counted;

impl Lowerer<'_> {
    pub(super) fn add_pattern(&mut self, kind: Pattern, span: Span) -> PatternId {
        self.body.patterns.alloc(Node { kind, span })
    }

    pub(super) fn variable_pattern(&mut self, variable: VariableId) -> PatternId {
        self.add_pattern(Pattern::Variable(variable), self.body.variables[variable].span)
    }

    pub(super) fn wildcard(&mut self, at: Span) -> PatternId {
        let variable = self.fresh("_", at);
        self.variable_pattern(variable)
    }

    pub(super) fn known_pattern(&mut self, name: &str, fields: Patterns, at: Span) -> PatternId {
        let Meaning::Constructor(con) = self.scope.known_value(name).meaning else {
            unreachable!("`{name}` is a constructor")
        };
        self.add_pattern(Pattern::Constructor(con, fields), at)
    }

    /// Reports each name that the variables bound since `start` have twice.
    pub(super) fn require_distinct(&mut self, start: usize) {
        let Some(&(first, _)) = self.bound.since(start).next() else { return };
        let repeats = self
            .bound
            .since(start)
            .filter_map(|(own, hidden)| Some((*own, hidden.filter(|hidden| *hidden >= first)?)));
        for (own, earlier) in Vec::from_iter(repeats) {
            let Node { kind: name, span } = &self.body.variables[own];
            let error = Error::new(
                Code::RepeatedName,
                format!("`{name}` is bound twice"),
                *span,
                "again here",
            );
            self.report(error.label(self.body.variables[earlier].span, "first here"));
        }
    }

    /// Patterns that stand side by side.
    pub(super) fn patterns(&mut self, all: &[ast::ExprId]) -> Patterns {
        let start = self.bound.len();
        let patterns = all.iter().map(|own| self.pattern(*own)).collect();
        self.require_distinct(start);
        patterns
    }

    pub(super) fn constructor(&mut self, name: &Name) -> Option<Con> {
        match self.ok(self.scope.value(name))?.meaning {
            Meaning::Constructor(con) => Some(con),
            _ => self.ok(Err(Some(Error::new(
                Code::UnexpectedToken,
                format!("`{}` is no constructor, so it cannot be matched", name.text),
                name.span,
                "",
            )))),
        }
    }

    fn constructed(&mut self, name: &Name, fields: Patterns, at: Span) -> PatternId {
        match self.constructor(name) {
            Some(con) if con.variant().fields.len() == fields.len() => {
                return self.add_pattern(Pattern::Constructor(con, fields), at);
            }
            Some(con) => {
                let message = format!(
                    "`{}` has {}, and is given {}",
                    name.text,
                    counted(con.variant().fields.len(), "field"),
                    fields.len()
                );
                self.report(Error::new(Code::WrongArity, message, at, ""));
            }
            None => {}
        }
        self.wildcard(at)
    }

    fn literal_pattern(&mut self, text: &str, is_negative: bool, at: Span) -> PatternId {
        let Some(literal) = self.read_literal(text, at) else { return self.wildcard(at) };
        let integer = if let Literal::Integer(value) = literal {
            Some(if is_negative { value.wrapping_neg() } else { value })
        } else {
            None
        };
        let (equals, value) = (self.rebindable("==", at), self.literal(literal, at));
        let value = if is_negative { self.negated(value, at) } else { value };
        let (test, holds) =
            (self.call(equals, [value], at), self.known_pattern("True", Patterns::new(), at));
        self.add_pattern(Pattern::View(test, holds, integer.filter(|_| !self.rebinds)), at)
    }

    fn not_a_pattern(&mut self, at: Span) -> PatternId {
        self.report(Error::new(Code::UnexpectedToken, "a pattern belongs here", at, ""));
        self.wildcard(at)
    }

    pub(super) fn infix_pattern(&mut self, pieces: &[Piece], at: Span) -> PatternId {
        let (steps, mut stack) = (self.postfix(pieces).unwrap_or_default(), Patterns::new());
        let mut steps = steps.into_iter().peekable();
        while let Some(step) = steps.next() {
            let pattern = match step {
                Postfix::Operand(own)
                    if let ast::Expr::Literal(text) = &self.tree.exprs[own].kind
                        && let Some(Postfix::Negate(minus)) =
                            steps.next_if(|own| matches!(own, Postfix::Negate(_))) =>
                {
                    self.literal_pattern(text, true, minus.span.to(self.span(own)))
                }
                Postfix::Operand(own) => self.pattern(own),
                Postfix::Negate(_) => return self.not_a_pattern(at),
                Postfix::Binary(name) => {
                    let fields: Patterns = stack.drain(stack.len() - 2..).collect();
                    let at =
                        self.body.patterns[fields[0]].span.to(self.body.patterns[fields[1]].span);
                    self.constructed(name, fields, at)
                }
            };
            stack.push(pattern);
        }
        stack.pop().unwrap_or_else(|| self.wildcard(at))
    }

    pub(super) fn pattern(&mut self, id: ast::ExprId) -> PatternId {
        descend(|| self.lower_pattern(id))
    }

    fn lower_pattern(&mut self, id: ast::ExprId) -> PatternId {
        let at = self.span(id);
        let kind = match &self.tree.exprs[id].kind {
            ast::Expr::Name(name) if !name.is_a_constructor() && name.qualifier().is_none() => {
                Pattern::Variable(self.bind(name))
            }
            ast::Expr::Wildcard => return self.wildcard(at),
            ast::Expr::Literal(text) => return self.literal_pattern(text, false, at),
            ast::Expr::Name(_) | ast::Expr::Apply(..) | ast::Expr::TypeApply(..) => {
                let (head, fields) = self.tree.spine(id);
                let fields = fields.iter().map(|own| self.pattern(*own)).collect();
                return match &self.tree.exprs[head].kind {
                    ast::Expr::Name(name) => self.constructed(name, fields, at),
                    ast::Expr::TypeApply(..) => {
                        self.report(unsupported("type applications in patterns", at));
                        self.wildcard(at)
                    }
                    _ => self.not_a_pattern(at),
                };
            }
            ast::Expr::Infix(pieces) => return self.infix_pattern(pieces, at),
            ast::Expr::Tuple(parts) if let [Some(only)] = parts[..] => return self.pattern(only),
            ast::Expr::Tuple(parts) if parts.iter().all(Option::is_some) => {
                let fields = parts.iter().flatten().map(|own| self.pattern(*own)).collect();
                let Some(name) = self.ok(tuple_name(parts.len(), at).map_err(Some)) else {
                    return self.wildcard(at);
                };
                return self.constructed(&name, fields, at);
            }
            ast::Expr::List(elements) => {
                let elements = Vec::from_iter(elements.iter().map(|own| self.pattern(*own)));
                let empty = self.known_pattern("Nil", Patterns::new(), at);
                return elements.into_iter().rfold(empty, |rest, own| {
                    self.known_pattern("Cons", smallvec![own, rest], at)
                });
            }
            ast::Expr::Record(subject, fields, has_dots)
                if let ast::Expr::Name(name) = &self.tree.exprs[*subject].kind =>
            {
                return self.record_pattern(name, fields, *has_dots, at);
            }
            ast::Expr::As(name, inner) => Pattern::As(self.bind(name), self.pattern(*inner)),
            ast::Expr::Lazy(inner) => Pattern::Lazy(self.pattern(*inner)),
            ast::Expr::Strict(inner) => return self.pattern(*inner),
            ast::Expr::View(function, inner) => {
                Pattern::View(self.expr(*function), self.pattern(*inner), None)
            }
            ast::Expr::Annotated(inner, ty) => {
                let mut new = Vec::new();
                self.types.bind_free(*ty, &mut new);
                let (ty, inner) = (self.types.ty(*ty, &Kind::Type), self.pattern(*inner));
                let Some(ty) = self.ok(ty) else { return inner };
                Pattern::Annotated(inner, ty, new)
            }
            _ => return self.not_a_pattern(at),
        };
        self.add_pattern(kind, at)
    }
}
