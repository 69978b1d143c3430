//! Writes the primitives of the extensions with resources, as `let x <- …` and `try` where that fits.

use graded_syntax::ast;

use super::terms::{Position, TermWriter};
use crate::core::{Handled, Term, TermId};
use crate::types::resources::operations::Operation;

impl TermWriter<'_> {
    pub(super) fn operation(
        &mut self,
        id: TermId,
        operation: Operation,
        operands: &[TermId],
        position: Position,
    ) -> ast::Term {
        match (operation, operands) {
            (Operation::Widen, [action]) => {
                let action = self.term(*action, position);
                self.types.nodes[action].clone()
            }
            _ if let Some(Handled { action, clause, handler }) = self.core.as_try(id) => {
                let (action, (patterns, body)) =
                    (self.term(action, Position::Unknown), self.clause(clause, position));
                ast::Term::Try {
                    action,
                    pattern: patterns[0],
                    body,
                    handler: self.term(handler, position),
                }
            }
            (Operation::Bind, [action, rest]) => {
                let (action, function) =
                    (self.term(*action, Position::Unknown), self.term(*rest, Position::Known));
                let ast::Term::Lambda(pattern, body) = self.types.nodes[function] else {
                    unreachable!("what follows `<-` is a function of its pattern")
                };
                ast::Term::Bind { pattern, action, body }
            }
            (Operation::Call, [polymorphic, argument])
                if let Term::TypeLambda(variable, inner) = self.core.terms[*polymorphic]
                    && !self.mentions(inner, variable) =>
            {
                let head = ast::Term::Name(self.types.word(&operation.name().into()));
                self.applied(head, &[inner, *argument], Position::Known)
            }
            _ => {
                let mut words = operation.name().split(' ').map(|own| self.types.word(&own.into()));
                let (name, capability) =
                    (ast::Term::Name(words.next().expect("it has a name")), words.next());
                let nodes = &mut self.types.nodes;
                let head = match capability {
                    Some(own) => {
                        ast::Term::Apply(nodes.add(name), nodes.add(ast::Term::Constructor(own)))
                    }
                    None => name,
                };
                let position =
                    if operation == Operation::Clone { Position::Unknown } else { Position::Known };
                self.applied(head, operands, position)
            }
        }
    }

    /// Whether the text of a term names a type variable.
    fn mentions(&mut self, term: TermId, variable: crate::Rigid) -> bool {
        let earlier = self.types.written.len();
        self.term(term, Position::Known);
        self.types.written[earlier..].contains(&variable)
    }
}
