//! Lowers the built-in functions. Each is a primitive, or expands to a small term.

use graded_syntax::Span;
use graded_syntax::ast::{Operator, TermId};
use graded_syntax::granule::Feature;

use super::terms::{Applications, Lowering};
use crate::body::{Expr, ExprId};
use crate::types::primitive::Primitive;
use crate::types::resources::operations::Operation;
use crate::{Features, Language};

#[derive(Clone, Copy)]
pub(crate) enum Builtin {
    Primitive(Primitive),
    /// `compose f g x` is `f (g x)`.
    Compose,
    /// Granule's `stringCons` (0) and `stringSnoc` (1). The index is that of the character operand.
    AddCharacter(usize),
    /// Granule's `moveInt` and the like, with the type that is moved.
    Move(&'static str),
    SplitString(crate::types::derived::Verb),
    Operation(Operation),
    /// `cap`, whose first argument says which primitive it is.
    Capability,
    Unsupported(Feature),
}

impl Builtin {
    /// The primitive with this native name, if the language has its extension.
    pub(crate) fn of_resources(name: &str, language: Language) -> Option<Builtin> {
        let features =
            Some(language.features()).filter(|own| own.intersects(Features::RESOURCES))?;
        match Operation::named(name) {
            Some(operation) => {
                features.intersects(operation.feature()).then_some(Builtin::Operation(operation))
            }
            None => (name == "cap" && features.contains(Features::EFFECTS))
                .then_some(Builtin::Capability),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        head: TermId,
        applications: &mut Applications,
        span: Span,
    ) -> Option<Expr> {
        Some(match builtin {
            Builtin::Unsupported(feature) => {
                return self.context.unsupported(feature, self.context.nodes.span(head), "");
            }
            Builtin::Operation(operation) => self.operation(operation, applications, span)?,
            Builtin::Capability => self.capability(applications, span)?,
            Builtin::Move(ty) => self.moved(ty, applications, span),
            Builtin::SplitString(verb) => self.split_string(verb, applications, span)?,
            Builtin::Primitive(primitive) => {
                self.saturate(primitive.arity(), applications, span, |_, operands| {
                    Expr::Operate(primitive, operands)
                })
            }
            Builtin::AddCharacter(place) => {
                let to_string = Primitive::function("charToString")?;
                self.saturate(2, applications, span, |this, mut operands| {
                    operands[place] =
                        this.add(Expr::Operate(to_string, [operands[place]].into()), span);
                    Expr::Operate(Primitive::Infix(Operator::Append), operands)
                })
            }
            Builtin::Compose if applications.len() == 2 => {
                self.saturate(2, applications, span, |this, functions| {
                    let (binder, argument) =
                        this.argument(crate::core::Name::Hint("x".into()), span);
                    let composed = this.composed([functions[0], functions[1], argument], span);
                    Expr::Lambda(binder, None, this.add(composed, span))
                })
            }
            Builtin::Compose => self.saturate(3, applications, span, |this, parts| {
                this.composed([parts[0], parts[1], parts[2]], span)
            }),
        })
    }

    fn composed(&mut self, [outer, inner, argument]: [ExprId; 3], span: Span) -> Expr {
        Expr::Apply(outer, self.add(Expr::Apply(inner, argument), span))
    }
}
