//! Lowers the derived operations, such as `push @List xs`. Their names are no keywords: one is derived only
//! if the program does not give that name a meaning that fits.

use graded_grades::{Compound, Grade, Ring, builtin};
use graded_syntax::ast::{self, PAIR, SUM, Term, TermId, TypeId};
use graded_syntax::{Code, Span};

use super::Resolution;
use super::terms::{Applications, Lowering};
use crate::body::{Expr, ExprId};
use crate::types::derived::{Derived, Subject, Verb};
use crate::types::primitive::{self, Constant};
use crate::{Family, Features, Type, TypeKind};

impl Lowering<'_> {
    /// The verb of the head of an application, and the type after its `@`.
    pub(super) fn as_derived(&self, head: TermId) -> Option<(Verb, Option<TypeId>)> {
        let nodes = self.context.nodes;
        let (name, subject) = match nodes[head] {
            Term::TypeApply(function, subject) if let Term::Name(word) = nodes[function] => {
                (&nodes[word], Some(subject))
            }
            Term::Name(word) if self.context.language.has(Features::DERIVED) => {
                (&nodes[word], None)
            }
            _ => return None,
        };
        let verb = Verb::ALL
            .into_iter()
            .find(|own| own.name() == name)
            .filter(|own| self.context.language.policy().verbs.contains(own))?;
        let is_free = || match self.context.scope.value(name) {
            Resolution::Found(own) => {
                subject.is_some() && !matches!(own.scheme.ty.kind(), TypeKind::Quantified(..))
            }
            Resolution::Unknown => true,
            _ => subject.is_some(),
        };
        (subject.is_some() != matches!(verb, Verb::Scale | Verb::Use) || verb == Verb::Drop)
            .then_some((verb, subject))
            .filter(|_| self.locals.get(name).is_none() && is_free())
    }

    pub(super) fn derived(
        &mut self,
        verb: Verb,
        written: Option<TypeId>,
        applications: &mut Applications,
        span: Span,
    ) -> Option<Expr> {
        self.context.require(Features::DERIVED, "derived operations", span)?;
        if verb == Verb::Push && self.context.language.family() == Family::Linear {
            self.context.require(Features::PUSH, "pushes", span)?;
        }
        let (subject, stated) = match (verb, written) {
            (Verb::Scale, _) => (self.factor(applications, span)?, None),
            (Verb::Drop | Verb::Move, Some(ty)) => (Subject::Any, Some(self.context.ty(ty)?)),
            (_, Some(ty)) => (self.subject(ty)?, None),
            (_, None) => (Subject::Any, None),
        };
        Some(self.derivation(Derived { verb, subject }, stated, None, applications, span))
    }

    /// The operation on its first argument. Its operand and its result may have stated types.
    fn derivation(
        &mut self,
        derived: Derived,
        operand: Option<Type>,
        result: Option<Type>,
        applications: &mut Applications,
        span: Span,
    ) -> Expr {
        self.needs_data_types = true;
        self.saturate(1, applications, span, |this, operands: Box<[ExprId]>| {
            let operand =
                operand.map_or(operands[0], |ty| this.add(Expr::Annotated(operands[0], ty), span));
            let whole = Expr::Derive(derived.into(), [operand].into());
            match result {
                Some(ty) => Expr::Annotated(this.add(whole, span), ty),
                None => whole,
            }
        })
    }

    /// Granule's `moveInt : Int -> Int []` and the like.
    pub(super) fn moved(
        &mut self,
        ty: &'static str,
        applications: &mut Applications,
        span: Span,
    ) -> Expr {
        let (ty, intervals) = (primitive::named(ty), Ring::Base(builtin::interval()));
        let unbounded = Grade::from(Compound::Range(Grade::ZERO, Grade::infinity()));
        let result = Type::boxed(
            ty.clone(),
            if *self.context.ring == intervals { unbounded } else { unbounded.sorted(&intervals) },
        );
        self.derivation(
            Derived { verb: Verb::Move, subject: Subject::Any },
            Some(ty),
            Some(result),
            applications,
            span,
        )
    }

    /// Granule's `stringUncons` and `stringUnsnoc`, which give whichever `Maybe` is in scope.
    pub(super) fn split_string(
        &mut self,
        verb: Verb,
        applications: &mut Applications,
        span: Span,
    ) -> Option<Expr> {
        let subject = Subject::Data(self.data_in_scope("Maybe", "Maybe", span)?);
        Some(self.derivation(Derived { verb, subject }, None, None, applications, span))
    }

    fn factor(&mut self, applications: &mut Applications, span: Span) -> Option<Subject> {
        let literal = applications.pop().and_then(|(_, own)| {
            if let Term::Literal(own) = self.context.nodes[own] { Some(own) } else { None }
        });
        match literal.map(|own| self.constant(own, span)) {
            Some(Some(factor @ Constant::Float(_))) => Some(Subject::Factor(factor)),
            Some(None) => None,
            _ => {
                let error = self.context.error(
                    Code::TypeMismatch,
                    "`scale` takes a literal `Float` first",
                    span,
                    "",
                );
                self.context.fail(
                    error.help(
                        "that number is also the grade of its second argument: `scale 2.5 [x]`",
                    ),
                )
            }
        }
    }

    fn subject(&mut self, ty: TypeId) -> Option<Subject> {
        let (nodes, span) = (self.context.nodes, self.context.nodes.span(ty));
        let data = match nodes[nodes.spine(ty).0] {
            ast::Type::Unit => return Some(Subject::Unit),
            ast::Type::Product(..) => return Some(Subject::Pair),
            ast::Type::Named(word) => match nodes[word].as_str() {
                "Unit" => return Some(Subject::Unit),
                PAIR => return Some(Subject::Pair),
                SUM => return Some(Subject::Sum),
                _ => match self.context.named_type(&nodes[word], span)?.kind() {
                    TypeKind::Base(_, crate::Kind::Unknown) => return None,
                    TypeKind::Base(name, _) => {
                        self.context.scope.data_type(name).filter(|own| !own.is_synonym)
                    }
                    _ => None,
                },
            },
            _ => None,
        };
        data.map(Subject::Data).or_else(|| {
            let error = self.context.error(
                Code::NotDerivable,
                "an operation is derived for a data type, and this is none",
                span,
                "",
            );
            self.context.fail(error)
        })
    }
}
