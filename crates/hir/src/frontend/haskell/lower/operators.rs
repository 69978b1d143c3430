//! Groups operators by their fixities, in expressions and in patterns.

use graded_syntax::ast::Side;
use graded_syntax::haskell::ast::{self, Associativity, Fixity, Literal, Name, Piece};
use graded_syntax::{Code, Span, descend};

use super::Lowerer;
use crate::frontend::haskell::Error;
use crate::frontend::haskell::body::{Expr, ExprId};

const NEGATION: Fixity = Fixity { precedence: 6, associativity: Associativity::Left };

/// A step of a stack machine. Operators that are grouped come in postfix order.
pub(super) enum Postfix<'a> {
    Operand(ast::ExprId),
    Binary(&'a Name),
    Negate(&'a Name),
}

impl Lowerer<'_> {
    fn fixity(&self, name: &Name) -> Fixity {
        match self.local(&name.text) {
            Some(own) => self.fixities.get(&own).copied().unwrap_or(Fixity::DEFAULT),
            None => {
                self.scope.value(name).map_or(Fixity::DEFAULT, |own| self.scope.fixity(&own.name))
            }
        }
    }

    /// The shunting-yard algorithm.
    pub(super) fn postfix<'p>(&mut self, pieces: &'p [Piece]) -> Option<Vec<Postfix<'p>>> {
        let (mut output, mut waiting, mut wants_operand) =
            (Vec::new(), Vec::<(Postfix<'p>, Fixity)>::new(), true);
        for piece in pieces {
            match piece {
                Piece::Operand(own) => output.push(Postfix::Operand(*own)),
                Piece::Operator(name) if wants_operand && name.text == "-" => {
                    match waiting.last() {
                        Some((Postfix::Binary(earlier) | Postfix::Negate(earlier), before))
                            if before.precedence >= NEGATION.precedence =>
                        {
                            return self.clash(earlier, name);
                        }
                        _ => waiting.push((Postfix::Negate(name), NEGATION)),
                    }
                }
                Piece::Operator(name) if wants_operand => return self.lacks_an_operand(name),
                Piece::Operator(name) => {
                    let own = self.fixity(name);
                    while let Some((Postfix::Binary(earlier) | Postfix::Negate(earlier), before)) =
                        waiting.last()
                    {
                        match before.grouping(own) {
                            Associativity::Left => output.extend(waiting.pop().map(|(own, _)| own)),
                            Associativity::Right => break,
                            Associativity::Neither => return self.clash(earlier, name),
                        }
                    }
                    waiting.push((Postfix::Binary(name), own));
                }
            }
            wants_operand = matches!(piece, Piece::Operator(_));
        }
        if let Some(Piece::Operator(last)) = pieces.last() {
            return self.lacks_an_operand(last);
        }
        output.extend(waiting.into_iter().rev().map(|(own, _)| own));
        Some(output)
    }

    fn clash<T>(&mut self, earlier: &Name, later: &Name) -> Option<T> {
        let message =
            format!("`{}` and `{}` need parentheses to stand together", earlier.text, later.text);
        self.ok(Err(Some(Error::new(Code::UnexpectedToken, message, later.span, ""))))
    }

    /// The operators in the operand of a section must group before its own. The operand is on this `side` of it.
    fn check_section(&mut self, operator: &Name, operand: &[Piece], side: Side) {
        let mut names = operand
            .iter()
            .filter_map(|own| if let Piece::Operator(name) = own { Some(name) } else { None });
        // As in GHC, the associativity of the section's own operator does not count.
        let associativity = side.pick(Associativity::Left, Associativity::Right);
        let outer = Fixity { associativity, ..self.fixity(operator) };
        let grouping = |inner: Fixity| side.pick(inner.grouping(outer), outer.grouping(inner));
        if let Some(looser) = names.find(|own| grouping(self.fixity(own)) != associativity) {
            self.clash::<()>(operator, looser);
        }
    }

    fn lacks_an_operand<T>(&mut self, operator: &Name) -> Option<T> {
        self.ok(Err(Some(Error::new(
            Code::UnexpectedToken,
            format!("`{}` lacks an operand", operator.text),
            operator.span,
            "",
        ))))
    }

    pub(super) fn negated(&mut self, operand: ExprId, at: Span) -> ExprId {
        match &mut self.body.exprs[operand].kind {
            Expr::Overloaded(Literal::Integer(value)) if *value != i64::MIN => *value = -*value,
            Expr::Overloaded(Literal::Decimal(value)) => *value = -*value,
            _ => {
                let negate = self.rebindable("negate", at);
                return self.call(negate, [operand], at);
            }
        }
        self.body.exprs[operand].span = at;
        operand
    }

    fn binary(&mut self, name: &Name, [left, right]: [ExprId; 2]) -> ExprId {
        let (operator, exprs) = (self.name(name), &self.body.exprs);
        self.call(operator, [left, right], exprs[left].span.to(exprs[right].span))
    }

    pub(super) fn operations(&mut self, pieces: &[Piece], at: Span) -> ExprId {
        // A single operator needs no fixity.
        if let [Piece::Operand(left), Piece::Operator(name), Piece::Operand(right)] = pieces {
            let operands = [self.expr(*left), self.expr(*right)];
            return self.binary(name, operands);
        }
        let mut stack = Vec::new();
        for step in self.postfix(pieces).unwrap_or_default() {
            let expr = match step {
                Postfix::Operand(own) => self.expr(own),
                Postfix::Negate(minus) => {
                    let operand = stack.pop().expect("an operand follows a minus");
                    self.negated(operand, minus.span.to(self.body.exprs[operand].span))
                }
                Postfix::Binary(name) => {
                    let operands = stack.split_off(stack.len() - 2);
                    self.binary(name, [operands[0], operands[1]])
                }
            };
            stack.push(expr);
        }
        stack.pop().unwrap_or_else(|| self.add(Expr::Invalid, at))
    }

    /// What is in parentheses may be a section.
    pub(super) fn parenthesised(&mut self, inner: ast::ExprId, at: Span) -> ExprId {
        let ast::Expr::Infix(pieces) = &self.tree.exprs[inner].kind else {
            return self.expr(inner);
        };
        match &pieces[..] {
            [Piece::Operator(name), rest @ ..] if name.text != "-" => {
                self.check_section(name, rest, Side::Right);
                let (parameter, operator) = (self.fresh("x", at), self.name(name));
                let operands = [self.use_of(parameter, at), descend(|| self.operations(rest, at))];
                let body = self.call(operator, operands, at);
                self.lambda(&[parameter], body, at)
            }
            [rest @ .., Piece::Operator(name)] => {
                self.check_section(name, rest, Side::Left);
                let [operand, operator] = [descend(|| self.operations(rest, at)), self.name(name)];
                self.call(operator, [operand], at)
            }
            _ => self.expr(inner),
        }
    }
}
