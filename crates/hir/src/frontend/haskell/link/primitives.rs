//! The operations that the library declares with `foreign import prim`, and constructors. The core takes each
//! with all of its arguments.

use graded_syntax::Span;
use graded_syntax::ast::Operator;
use smallvec::SmallVec;

use super::Linker;
use super::dictionaries::Callee;
use super::types::{core_order, input_and_output};
use crate::core::{Construction, Derivation, Name, Operation, Term, TermId};
use crate::frontend::haskell::entities::Con;
use crate::frontend::haskell::types::Ty;
use crate::types::data::{Constructor, Head};
use crate::types::derived::{Derived, Subject, Verb};
use crate::types::primitive::{Constant, Primitive};
use crate::types::resources::effect::Effect;
use crate::types::resources::operations::Operation as Built;
use crate::{Family, Instances, Type};

/// A term, with the multiplicity of the arrow that takes it.
pub(super) type Argument = (TermId, Ty);
pub(super) type Arguments = SmallVec<[Argument; 3]>;

fn parameters(mut ty: &Ty) -> (Vec<(&Ty, &Ty)>, &Ty) {
    let mut found = Vec::new();
    while let Ty::Fun(parts) = ty {
        found.push((&parts[0], &parts[1]));
        ty = &parts[2];
    }
    (found, ty)
}

impl Linker<'_> {
    pub(super) fn applied(
        &mut self,
        function: TermId,
        arguments: impl IntoIterator<Item = Argument>,
    ) -> TermId {
        arguments.into_iter().fold(function, |function, (argument, multiplicity)| {
            self.apply(function, &multiplicity, argument)
        })
    }

    /// Gives `build` its first `arity` arguments, with a lambda for each that is missing.
    pub(super) fn saturated(
        &mut self,
        ty: &Ty,
        arity: usize,
        arguments: Arguments,
        build: impl FnOnce(&mut Self, Vec<TermId>) -> TermId,
    ) -> TermId {
        let (given, mut arguments) = (arguments.len(), arguments.into_iter());
        let missing = parameters(ty).0.into_iter().take(arity).skip(given);
        let locals = Vec::from_iter(missing.map(|(multiplicity, ty)| {
            self.local(Name::Hint("x".into()), ty, std::slice::from_ref(multiplicity))
        }));
        let mut operands = Vec::from_iter(arguments.by_ref().take(arity).map(|(own, _)| own));
        operands.extend(locals.iter().map(|own| self.use_of(*own)));
        let body = build(self, operands);
        let function = self.lambdas(&locals, body);
        self.applied(function, arguments)
    }

    /// Whether the core has a form for it, which takes no types.
    pub(super) fn is_built_in(&self, con: &Con) -> bool {
        ["Unit", "Tuple2"].iter().any(|own| self.is_of_the_base(&con.data.con, own))
    }

    pub(super) fn head(&mut self, con: &Con) -> Head {
        match &con.data.con {
            own if self.is_of_the_base(own, "Unit") => Head::Unit,
            own if self.is_of_the_base(own, "Tuple2") => Head::Pair,
            _ => Head::Data(Constructor { data: self.data_type(&con.data), index: con.index }),
        }
    }

    /// `types` are for the constructor's binders.
    pub(super) fn construct(&mut self, con: &Con, types: &[Ty], fields: Vec<TermId>) -> TermId {
        let (variant, head) = (con.variant(), self.head(con));
        let Head::Data(constructor) = head else {
            return self.add(if let [first, second] = fields[..] {
                Term::Pair(first, second)
            } else {
                Term::Unit
            });
        };
        let dictionaries = Vec::from_iter(
            variant.context.iter().map(|own| (self.evidence(&own.instantiated(types)), &Ty::Many)),
        );
        let field = |(term, multiplicity): (TermId, &Ty)| {
            if *multiplicity == Ty::One {
                return term;
            }
            let grade = self.grade(&multiplicity.instantiated(types));
            self.add(Term::Promote(term, grade))
        };
        let fields = dictionaries
            .into_iter()
            .chain(fields.into_iter().zip(variant.fields.iter().map(|own| &own.multiplicity)))
            .map(field)
            .collect();
        let instances = self.instances(
            &constructor.variant().scheme,
            core_order(variant).into_iter().map(|own| &types[own]),
        );
        self.add(Term::Construct(Construction { constructor, instances, fields }.into()))
    }

    fn derive(
        &mut self,
        derived: Derived,
        instances: Instances,
        operands: Vec<TermId>,
        at: Span,
    ) -> TermId {
        let scheme = derived.scheme(&[], Family::Graded).expect("the base uses it rightly");
        let failure_point = self.failure_point(at);
        self.add(Term::Derive(
            Derivation { derived, scheme, instances, operands: operands.into(), failure_point }
                .into(),
        ))
    }

    pub(super) fn built(
        &mut self,
        operation: Built,
        types: Vec<Type>,
        operands: Vec<TermId>,
        at: Span,
    ) -> TermId {
        self.derive(
            Derived { verb: Verb::Built(operation), subject: Subject::Any },
            Instances::of_types(types.into()),
            operands,
            at,
        )
    }

    /// An action with a smaller effect than that of `IO`.
    fn action(
        &mut self,
        operation: Built,
        result: Type,
        operands: Vec<TermId>,
        at: Span,
    ) -> TermId {
        let scheme = operation.scheme(Family::Graded);
        let effect = scheme
            .result()
            .as_action()
            .map_or_else(|| Effect::default().ty(), |[own, _]| own.clone());
        let action = self.built(operation, vec![result.clone(); scheme.types.len()], operands, at);
        self.built(Built::Widen, vec![result, effect, input_and_output()], vec![action], at)
    }

    fn primitive(&mut self, name: &str, ty: &Ty, operands: Vec<TermId>, at: Span) -> TermId {
        let (parameters, result) = parameters(ty);
        let inside = |this: &mut Self, action: &Ty| this.ty(action.arguments()[0]);
        match (name, &operands[..]) {
            ("same", [only]) => *only,
            _ if let Some(missing) = name.strip_prefix("only checked: ") => {
                let reason = self.add(Term::Constant(Constant::String(
                    format!("`{missing}` is checked, but cannot be run").into(),
                )));
                let result = self.ty(ty);
                self.built(Built::Abort, vec![result], vec![reason], at)
            }
            ("noText", _) => self.add(Term::Constant(Constant::String("".into()))),
            ("apply", [function, argument]) => self.apply(*function, parameters[1].0, *argument),
            ("pass", [argument, function]) => self.apply(*function, parameters[0].0, *argument),
            ("abort", _) => {
                let result = self.ty(ty.parts().last().expect("it is a function"));
                self.built(Built::Abort, vec![result], operands, at)
            }
            ("bind", _) => {
                let types = vec![
                    inside(self, parameters[0].1),
                    inside(self, result),
                    input_and_output(),
                    input_and_output(),
                ];
                self.built(Built::Bind, types, operands, at)
            }
            ("move", _) => {
                let (moved, data) =
                    (inside(self, result), self.data_type(&self.scope.base().data["Ur"]));
                let instances = Instances {
                    grades: [graded_grades::builtin::many()].into(),
                    ..Instances::of_types([moved].into())
                };
                let boxed = self.derive(
                    Derived { verb: Verb::Move, subject: Subject::Any },
                    instances.clone(),
                    operands,
                    at,
                );
                let (constructor, instances) =
                    (Constructor { data, index: 0 }, Instances::of_types(instances.types));
                self.add(Term::Construct(
                    Construction { constructor, instances, fields: [boxed].into() }.into(),
                ))
            }
            ("uncons", _) => {
                let optional = self.data_type(&self.scope.base().data["Maybe"]);
                self.derive(
                    Derived { verb: Verb::Uncons, subject: Subject::Data(optional) },
                    Instances::default(),
                    operands,
                    at,
                )
            }
            _ if let Some(operation) = Built::named(name) => {
                let result = inside(self, result);
                self.action(operation, result, operands, at)
            }
            _ => {
                let infix = Operator::ALL
                    .iter()
                    .find(|own| own.symbol() == name)
                    .map(|own| Primitive::Infix(*own));
                let (primitive, failure_point) = (
                    infix.or_else(|| Primitive::function(name)).unwrap_or(Primitive::Negate),
                    self.failure_point(at),
                );
                self.add(Term::Operate(
                    Operation { failure_point, primitive, operands: operands.into() }.into(),
                ))
            }
        }
    }

    /// `ty` is the callee's type at this use.
    pub(super) fn call(
        &mut self,
        callee: Callee,
        ty: &Ty,
        arguments: Arguments,
        at: Span,
    ) -> TermId {
        match callee {
            Callee::Target(target, types) => {
                let function = self.reference(&target, &types);
                self.applied(function, arguments)
            }
            Callee::Primitive(name) => {
                let arity = match &*name {
                    "same" | "abort" => 1,
                    "apply" | "pass" => 2,
                    _ if name.starts_with("only checked") => 0,
                    _ => parameters(ty).0.len(),
                };
                self.saturated(ty, arity, arguments, |this, operands| {
                    this.primitive(&name, ty, operands, at)
                })
            }
        }
    }
}
