//! Expressions and patterns, and the right sides of equations.

use chumsky::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::types::Types;
use super::{
    Input, Mismatch, Parses, Rule, any_name, block, by_first_token, commas, eat, name, need, place,
    rule_of, since, take_name,
};
use crate::ast::Node;
use crate::descend;
use crate::haskell::Token::{self, *};
use crate::haskell::ast::{Declaration, Expr, ExprId, Name, Piece, RightSide, Statement};

/// What stands in the braces of a record, with `None` for `..`.
type Fields = Vec<Option<(Name, Option<ExprId>)>>;

/// The rules that the functions below hand over to.
#[derive(Clone)]
struct Rarer {
    atom: Rule<Expr>,
    fields: Rule<Fields>,
    types: Types,
}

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
            | Integer
            | Decimal
            | Character
            | Text
    )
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
                true => smallvec![(Vec::new(), input.parse(&whole)?)],
                false => input.parse(&guarded)?.into(),
            };
            Ok(RightSide {
                guarded,
                locals: if eat(input, Where) { input.parse(&locals)? } else { Vec::new() },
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

    fn rare_atom(&self) -> Rule<Expr> {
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
        by_first_token(
            vec![
                (&[Underscore], just(Underscore).to(Expr::Wildcard).rule()),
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

    fn fields(&self) -> Rule<Fields> {
        let field = any_name()
            .then(just(Equals).ignore_then(self.whole.clone()).or_not())
            .map(Some)
            .or(just(DotDot).to(None));
        let fields = commas(field.rule()).or_not().delimited_by(just(OpenBrace), just(CloseBrace));
        fields.map(Option::unwrap_or_default).rule()
    }

    fn statement(&self) -> Rule<Statement> {
        let (whole, locals) = (self.whole.clone(), self.locals.clone());
        custom(move |input| {
            let start = place(input);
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
            Ok(Statement::Plain(add(input, kind, start)))
        })
        .boxed()
    }
}

/// Adds a node from the token at `first` up to here.
fn add(input: &mut Input<'_>, kind: Expr, first: usize) -> ExprId {
    let span = since(input, first);
    input.state().tree.exprs.alloc(Node { kind, span })
}

fn parenthesised(input: &mut Input<'_>, rules: &Rarer) -> Result<Expr, Mismatch> {
    input.skip();
    let mut parts = SmallVec::<[Option<ExprId>; 2]>::new();
    while !parts.is_empty() || input.peek() != Some(CloseParen) {
        let is_missing = matches!(input.peek(), Some(Comma | CloseParen));
        let mut part = if is_missing { None } else { Some(whole(input, rules)?) };
        if let Some(function) = part.filter(|_| eat(input, Arrow)) {
            let pattern = whole(input, rules)?;
            let end = input.state().tree.exprs[pattern].span;
            part = Some(input.state().joined(Expr::View(function, pattern), function, end));
        }
        parts.push(part);
        if !eat(input, Comma) {
            break;
        }
    }
    need(input, CloseParen)?;
    Ok(match parts[..] {
        [Some(only)]
            if let Expr::Infix(pieces) = &input.state().tree.exprs[only].kind
                && let [Piece::Operator(name)] = &pieces[..] =>
        {
            Expr::Name(name.clone())
        }
        _ => Expr::Tuple(parts),
    })
}

/// With any number of `{ x = t, .. }` after it.
fn atom(input: &mut Input<'_>, rules: &Rarer) -> Result<ExprId, Mismatch> {
    let first = place(input);
    let kind = match input.peek() {
        Some(Lower | Upper) => match (take_name(input), eat(input, At)) {
            (name, true) => Expr::As(name, descend(|| atom(input, rules))?),
            (name, false) => Expr::Name(name),
        },
        Some(Integer | Decimal | Character | Text) => Expr::Literal(take_name(input).text),
        Some(OpenParen) => descend(|| parenthesised(input, rules))?,
        _ => input.parse(&rules.atom)?,
    };
    let mut expr = add(input, kind, first);
    while input.peek() == Some(OpenBrace) {
        let fields = input.parse(&rules.fields)?;
        let has_dots = fields.iter().any(Option::is_none);
        expr =
            add(input, Expr::Record(expr, fields.into_iter().flatten().collect(), has_dots), first);
    }
    Ok(expr)
}

fn application(input: &mut Input<'_>, rules: &Rarer) -> Result<ExprId, Mismatch> {
    let (first, mut expr) = (place(input), atom(input, rules)?);
    loop {
        let kind = match input.peek() {
            Some(next) if starts_atom(next) => Expr::Apply(expr, atom(input, rules)?),
            _ if eat(input, TypeAt) => Expr::TypeApply(expr, input.parse(&rules.types.atom)?),
            _ => return Ok(expr),
        };
        expr = add(input, kind, first);
    }
}

/// An operand may be missing only next to a parenthesis, or before a minus.
fn infix(input: &mut Input<'_>, rules: &Rarer) -> Result<ExprId, Mismatch> {
    let is_operator =
        |input: &mut Input<'_>| matches!(input.peek(), Some(Operator | ConstructorOperator));
    let (first, mut pieces) = (place(input), Vec::new());
    loop {
        if !is_operator(input) && (pieces.is_empty() || input.peek() != Some(CloseParen)) {
            let operand = application(input, rules)?;
            if pieces.is_empty() && !is_operator(input) {
                return Ok(operand);
            }
            pieces.push(Piece::Operand(operand));
        }
        if !is_operator(input) {
            return Ok(add(input, Expr::Infix(pieces), first));
        }
        pieces.push(Piece::Operator(take_name(input)));
    }
}

fn whole(input: &mut Input<'_>, rules: &Rarer) -> Result<ExprId, Mismatch> {
    let (first, expr) = (place(input), infix(input, rules)?);
    if !eat(input, DoubleColon) {
        return Ok(expr);
    }
    let ty = input.parse(&rules.types.whole)?;
    Ok(add(input, Expr::Annotated(expr, ty), first))
}

pub(super) fn expressions(types: &Types, locals: Rule<Vec<Declaration>>) -> Expressions {
    let (mut atoms, mut fields, mut statement) =
        (Recursive::declare(), Recursive::declare(), Recursive::declare());
    let rules =
        Rarer { atom: atoms.clone().rule(), fields: fields.clone().rule(), types: types.clone() };
    let parts = Parts {
        whole: rule_of(whole, &rules),
        infix: rule_of(infix, &rules),
        atom: rule_of(atom, &rules),
        statement: statement.clone().rule(),
        locals,
    };
    atoms.define(parts.rare_atom());
    fields.define(parts.fields());
    statement.define(parts.statement());
    Expressions { right_side: parts.right_side(Equals), infix: parts.infix }
}
