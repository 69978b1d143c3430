//! Expressions and patterns, and the right sides of equations.

use chumsky::prelude::*;

use super::types::Types;
use super::{
    Input, Parses, Rule, any_name, block, by_first_token, commas, eat, expr_node, mismatch, name,
    take_name,
};
use crate::ast::Node;
use crate::haskell::Token::{self, *};
use crate::haskell::ast::{Declaration, Expr, ExprId, Piece, RightSide, Statement};

const LITERALS: [Token; 4] = [Integer, Decimal, Character, Text];

fn starts_atom(token: Token) -> bool {
    matches!(
        token,
        Lower
            | Upper
            | Underscore
            | OpenParen
            | OpenBracket
            | Bang
            | Tilde
            | Backslash
            | Let
            | If
            | Case
            | Do
    ) || LITERALS.contains(&token)
}

pub(super) struct Expressions {
    /// With no `:: T` at its end.
    pub(super) infix: Rule<ExprId>,
    /// What follows the left side of an equation.
    pub(super) right_side: Rule<RightSide>,
}

/// The rules that the others are built from.
struct Parts {
    whole: Rule<ExprId>,
    infix: Rule<ExprId>,
    atom: Rule<ExprId>,
    statement: Rule<Statement>,
    locals: Rule<Vec<Declaration>>,
}

impl Parts {
    fn guarded(&self, separator: Token) -> Rule<Vec<(Vec<Statement>, ExprId)>> {
        let guards = commas(self.statement.clone()).delimited_by(just(Bar), just(separator));
        guards.then(self.whole.clone()).repeated().at_least(1).collect().rule()
    }

    fn right_side(&self, separator: Token) -> Rule<RightSide> {
        let (guarded, whole, locals) =
            (self.guarded(separator), self.whole.clone(), self.locals.clone());
        custom(move |input| {
            let guarded = match eat(input, separator) {
                true => vec![(Vec::new(), input.parse(&whole)?)],
                false => input.parse(&guarded)?,
            };
            Ok(RightSide {
                guarded,
                locals: if eat(input, Where) { input.parse(&locals)? } else { Vec::new() },
            })
        })
        .boxed()
    }

    fn parenthesised(&self) -> Rule<Expr> {
        let whole = self.whole.clone();
        custom(move |input| {
            input.skip();
            let mut parts = Vec::new();
            while !parts.is_empty() || input.peek() != Some(CloseParen) {
                let is_missing = matches!(input.peek(), Some(Comma | CloseParen));
                let mut part = if is_missing { None } else { Some(input.parse(&whole)?) };
                if let Some(function) = part.filter(|_| eat(input, Arrow)) {
                    let pattern = input.parse(&whole)?;
                    let end = input.state().tree.exprs[pattern].span;
                    part = Some(input.state().joined(Expr::View(function, pattern), function, end));
                }
                parts.push(part);
                if !eat(input, Comma) {
                    break;
                }
            }
            if !eat(input, CloseParen) {
                return Err(mismatch(input));
            }
            Ok(match parts[..] {
                [Some(only)]
                    if let Expr::Infix(pieces) = &input.state().tree.exprs[only].kind
                        && let [Piece::Operator(name)] = &pieces[..] =>
                {
                    Expr::Name(name.clone())
                }
                _ => Expr::Tuple(parts),
            })
        })
        .boxed()
    }

    fn bracketed(&self) -> Rule<Expr> {
        let (elements, last, statements) = (
            commas(self.whole.clone()),
            self.whole.clone().or_not().rule(),
            commas(self.statement.clone()),
        );
        let inside = custom(move |input| {
            let all = if input.peek() == Some(CloseBracket) {
                Vec::new()
            } else {
                input.parse(&elements)?
            };
            Ok(match all[..] {
                [from] | [from, _] if eat(input, DotDot) => {
                    Expr::Range { from, next: all.get(1).copied(), to: input.parse(&last)? }
                }
                [only] if eat(input, Bar) => Expr::Comprehension(only, input.parse(&statements)?),
                _ => Expr::List(all),
            })
        });
        inside.delimited_by(just(OpenBracket), just(CloseBracket)).rule()
    }

    fn node(&self) -> Rule<Expr> {
        let Parts { whole, infix, atom, statement, locals } = self;
        let arms = block(infix.clone().then(self.right_side(Arrow)).rule());
        let function = atom
            .clone()
            .repeated()
            .at_least(1)
            .collect()
            .then_ignore(just(Arrow))
            .then(whole.clone());
        let lambda = just(Backslash).ignore_then(choice([
            just(Case).ignore_then(arms.clone()).map(|arms| Expr::Case(None, arms)).rule(),
            function.map(|(patterns, body)| Expr::Lambda(patterns, body)).rule(),
        ]));
        let after = |keyword: Token| {
            just(Semicolon).or_not().ignore_then(just(keyword)).ignore_then(whole.clone()).rule()
        };
        let conditional = just(If).ignore_then(choice([
            self.guarded(Arrow).map(Expr::MultiWayIf).rule(),
            group((whole.clone(), after(Then), after(Else)))
                .map(|(a, b, c)| Expr::If([a, b, c]))
                .rule(),
        ]));
        let case = whole.clone().delimited_by(just(Case), just(Of)).then(arms);
        let marked = |mark: Token| just(mark).ignore_then(atom.clone());
        let pattern = atom.clone();
        let named = custom(move |input| {
            let name = take_name(input);
            Ok(if eat(input, At) {
                Expr::As(name, input.parse(&pattern)?)
            } else {
                Expr::Name(name)
            })
        });
        by_first_token(
            vec![
                (&[Lower, Upper], named.boxed()),
                (&LITERALS, name(LITERALS).map(|own| Expr::Literal(own.text)).rule()),
                (&[Underscore], just(Underscore).to(Expr::Wildcard).rule()),
                (&[OpenParen], self.parenthesised()),
                (&[OpenBracket], self.bracketed()),
                (&[Bang], marked(Bang).map(Expr::Strict).rule()),
                (&[Tilde], marked(Tilde).map(Expr::Lazy).rule()),
                (&[Backslash], lambda.rule()),
                (
                    &[Let],
                    just(Let)
                        .ignore_then(locals.clone())
                        .then(after(In))
                        .map(|(locals, body)| Expr::Let(locals, body))
                        .rule(),
                ),
                (&[If], conditional.rule()),
                (&[Case], case.map(|(scrutinee, arms)| Expr::Case(Some(scrutinee), arms)).rule()),
                (
                    &[Do],
                    name([Do])
                        .then(block(statement.clone()))
                        .map(|(keyword, steps)| Expr::Do(keyword, steps))
                        .rule(),
                ),
            ],
            None,
        )
    }

    /// An atom, with any number of `{ x = t, .. }` after it.
    fn atom(&self) -> Rule<ExprId> {
        let node = self.node().map_with(expr_node).rule();
        let field = any_name()
            .then(just(Equals).ignore_then(self.whole.clone()).or_not())
            .map(Some)
            .or(just(DotDot).to(None));
        let fields = commas(field.rule()).or_not().delimited_by(just(OpenBrace), just(CloseBrace));
        let fields = fields
            .map_with(|own, context| (own.unwrap_or_default(), super::matched(context)))
            .rule();
        custom(move |input| {
            let mut expr = input.parse(&node)?;
            while input.peek() == Some(OpenBrace) {
                let (fields, end) = input.parse(&fields)?;
                let has_dots = fields.iter().any(Option::is_none);
                expr = input.state().joined(
                    Expr::Record(expr, fields.into_iter().flatten().collect(), has_dots),
                    expr,
                    end,
                );
            }
            Ok(expr)
        })
        .boxed()
    }

    fn statement(&self) -> Rule<Statement> {
        let (whole, locals) = (self.whole.clone(), self.locals.clone());
        custom(move |input| {
            let before = input.cursor();
            if !eat(input, Let) {
                let first = input.parse(&whole)?;
                return Ok(if eat(input, LeftArrow) {
                    Statement::Bind(first, input.parse(&whole)?)
                } else {
                    Statement::Plain(first)
                });
            }
            let locals = input.parse(&locals)?;
            if !eat(input, In) {
                return Ok(Statement::Let(locals));
            }
            let kind = Expr::Let(locals, input.parse(&whole)?);
            let tokens = input.span_since(&before);
            let span = input.state().span(tokens);
            Ok(Statement::Plain(input.state().tree.exprs.alloc(Node { kind, span })))
        })
        .boxed()
    }
}

fn application(input: &mut Input<'_>, atom: &Rule<ExprId>, types: &Types) -> Result<ExprId, Cheap> {
    let mut expr = input.parse(atom)?;
    loop {
        let (kind, end) = if input.peek().is_some_and(starts_atom) {
            let argument = input.parse(atom)?;
            (Expr::Apply(expr, argument), input.state().tree.exprs[argument].span)
        } else if eat(input, TypeAt) {
            let argument = input.parse(&types.atom)?;
            (Expr::TypeApply(expr, argument), input.state().tree.types[argument].span)
        } else {
            return Ok(expr);
        };
        expr = input.state().joined(kind, expr, end);
    }
}

/// An operand may be missing only next to a parenthesis, or before a minus.
fn infix(input: &mut Input<'_>, atom: &Rule<ExprId>, types: &Types) -> Result<ExprId, Cheap> {
    let is_operator =
        |input: &mut Input<'_>| matches!(input.peek(), Some(Operator | ConstructorOperator));
    let (before, mut pieces) = (input.cursor(), Vec::new());
    loop {
        if !is_operator(input) && (pieces.is_empty() || input.peek() != Some(CloseParen)) {
            let operand = application(input, atom, types)?;
            if pieces.is_empty() && !is_operator(input) {
                return Ok(operand);
            }
            pieces.push(Piece::Operand(operand));
        }
        if !is_operator(input) {
            let tokens = input.span_since(&before);
            let span = input.state().span(tokens);
            return Ok(input.state().tree.exprs.alloc(Node { kind: Expr::Infix(pieces), span }));
        }
        pieces.push(Piece::Operator(take_name(input)));
    }
}

pub(super) fn expressions(types: &Types, locals: Rule<Vec<Declaration>>) -> Expressions {
    let (mut atom, mut statement) = (Recursive::declare(), Recursive::declare());
    let (own_types, own_atom) =
        (Types { whole: types.whole.clone(), atom: types.atom.clone() }, atom.clone().rule());
    let infix = custom(move |input| infix(input, &own_atom, &own_types)).boxed();
    let (first, ty) = (infix.clone(), types.whole.clone());
    let whole = custom(move |input| {
        let expr = input.parse(&first)?;
        if !eat(input, DoubleColon) {
            return Ok(expr);
        }
        let ty = input.parse(&ty)?;
        let end = input.state().tree.types[ty].span;
        Ok(input.state().joined(Expr::Annotated(expr, ty), expr, end))
    });
    let parts = Parts {
        whole: whole.boxed(),
        infix,
        atom: atom.clone().rule(),
        statement: statement.clone().rule(),
        locals,
    };
    atom.define(parts.atom());
    statement.define(parts.statement());
    Expressions { right_side: parts.right_side(Equals), infix: parts.infix }
}
