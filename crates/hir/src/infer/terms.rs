//! The type of each form of term. The expected type flows inwards, so that an error points at the
//! smallest part that is wrong, and most grades are read off the signature.

use crate::types::derived::Verb;
use crate::types::primitive::{Constant, DFLOAT, Primitive};
use graded_grades::{Grade, Relation};
use graded_syntax::ast::Shape;
use graded_syntax::descend;
use smallvec::SmallVec;

use super::mismatch::Need;
use super::{Cause, Checker, Hole, local_of};
use crate::body::{self, Annotation, BinderId, Expr, ExprId, Match};
use crate::core::{Arms, Term, TermId};
use crate::{Anchor, Family, Features, Mode, Type, TypeKind};

/// A type constructor that a term introduces or eliminates.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Former {
    Function,
    Boxed,
    Product,
    Sum,
    Unit,
}

/// An argument in a spine. A term comes with the type and mode of its parameter.
enum Argument {
    Term(ExprId, Type, Mode),
    Type(Type),
}

impl Checker<'_> {
    pub(super) fn check(&mut self, expr: ExprId, expected: &Type) -> TermId {
        descend(|| {
            let term = match &self.body.exprs[expr] {
                Expr::Invalid => Term::Unit,
                Expr::Hole(name, scope) => {
                    let (name, term, ty) =
                        (name.clone(), self.add(expr, Term::Unit), expected.clone());
                    let scope = scope.iter().map(|binder| (local_of(*binder), None)).collect();
                    self.out.holes.push(Hole { name, term, ty, scope });
                    return term;
                }
                Expr::Lambda(binder, annotation, body) => {
                    self.lambda(expr, *binder, annotation.as_deref(), *body, expected)
                }
                Expr::TypeLambda(..) => return self.type_lambda(expr, expected),
                Expr::Promote(inner, written) => {
                    let (content, grade, _) = self.as_box(expr, expected, Need::Built);
                    self.agree(expr, written.as_ref(), &grade);
                    self.restrict_level(expr, &grade);
                    Term::Promote(self.check(*inner, &content), grade)
                }
                Expr::Pack(inner, types) => {
                    let [witness, ty] = types.each_ref().map(|own| self.written(own));
                    let content = ty
                        .kind()
                        .children()
                        .next()
                        .expect("lowering checked that it is an `exists`")
                        .open(&witness);
                    self.expect(expr, &ty, expected);
                    Term::Pack(self.check(*inner, &content), [witness, ty].into())
                }
                Expr::Match(elimination) => self.eliminate(elimination, expected),
                Expr::Clauses(clauses) => self.clauses(expr, clauses, expected),
                Expr::Construct(constructor, fields) => {
                    self.construct(expr, constructor, fields, expected)
                }
                Expr::Operate(primitive, operands) => {
                    self.operate(expr, *primitive, operands, expected)
                }
                Expr::Derive(derived, operands) if let Verb::Built(operation) = derived.verb => {
                    return self.built_in(expr, operation, derived, operands, expected);
                }
                // Its result has the grades that its scheme says, so a coercion goes around it.
                Expr::Derive(derived, operand) if self.coerced.is_some() => {
                    let found = self.fresh_type();
                    let term = self.derive(expr, derived, operand, &found);
                    let (term, coercion) = (self.add(expr, term), self.fit(expr, &found, expected));
                    return self.coerce(expr, term, coercion);
                }
                Expr::Derive(derived, operand) => self.derive(expr, derived, operand, expected),
                Expr::Unit => {
                    self.shaped(expr, expected, Former::Unit, Need::Built);
                    Term::Unit
                }
                Expr::Pair(left, right) => {
                    let [a, b] = self.halves(expr, expected, Former::Product, Need::Built);
                    Term::Pair(self.check(*left, &a), self.check(*right, &b))
                }
                Expr::Inject(side, inner) => {
                    let [a, b] = self.halves(expr, expected, Former::Sum, Need::Built);
                    let (own, other) = side.pick((&a, &b), (&b, &a));
                    Term::Inject(*side, self.check(*inner, own), other.clone())
                }
                // A literal is also a `DFloat`.
                Expr::Constant(constant @ Constant::Float(_))
                    if self.out.metas.head(expected).is_one_of(&[DFLOAT]) =>
                {
                    let (primitive, operands) = (
                        Primitive::function("toDFloat").expect("it is built in"),
                        [self.add(expr, Term::Constant(constant.clone()))].into(),
                    );
                    Term::Operate(Box::new(crate::core::Operation {
                        failure_point: self.failure_point(expr),
                        primitive,
                        operands,
                    }))
                }
                _ => return self.spine(expr, Some(expected)).0,
            };
            self.add(expr, term)
        })
    }

    pub(super) fn synthesise(&mut self, expr: ExprId) -> (TermId, Type) {
        descend(|| self.spine(expr, None))
    }

    /// Types a spine `h a1 … an`, where `n` may be 0. The result type meets `expected` before the
    /// arguments are checked, so that what it determines flows into them.
    fn spine(&mut self, expr: ExprId, expected: Option<&Type>) -> (TermId, Type) {
        let exprs = &self.body.exprs;
        let mut applications: SmallVec<[ExprId; 4]> = SmallVec::new();
        let mut head = expr;
        while let Expr::Apply(function, _) | Expr::TypeApply(function, _) = exprs[head] {
            applications.push(std::mem::replace(&mut head, function));
        }
        let (head_term, head_type) = match self.head(head) {
            Some((term, ty)) => (Some(term), ty),
            None => (None, self.open_head_type(head, applications.last().copied())),
        };
        let (mut function, mut ty) = (head, head_type.clone());
        let mut arguments: SmallVec<[Argument; 4]> = SmallVec::new();
        for application in applications.iter().rev() {
            match &exprs[*application] {
                Expr::Apply(_, argument) => {
                    let (from, mode, to, _) = self.as_function(function, &ty, Need::Used);
                    arguments.push(Argument::Term(*argument, from, mode));
                    ty = to;
                }
                Expr::TypeApply(_, argument) => {
                    let argument = self.written(argument);
                    ty = self.type_apply(function, &ty, &argument);
                    arguments.push(Argument::Type(argument));
                }
                _ => unreachable!("the spine holds applications only"),
            }
            function = *application;
        }
        let coercion = expected.map(|expected| self.fit(expr, &ty, expected));
        let mut checked: SmallVec<[TermId; 4]> = SmallVec::new();
        for argument in &arguments {
            if let Argument::Term(argument, from, _) = argument {
                checked.push(self.check(*argument, from));
            }
        }
        // A head that cannot synthesise its type, such as a lambda, is checked last, when the
        // arguments have constrained that type the most.
        let mut term = head_term.unwrap_or_else(|| self.check(head, &head_type));
        let mut checked = checked.into_iter();
        for (application, argument) in applications.into_iter().rev().zip(arguments) {
            let applied = match argument {
                Argument::Term(_, _, mode) => {
                    Term::Apply(term, mode, checked.next().expect("each argument was checked"))
                }
                Argument::Type(argument) => Term::TypeApply(term, argument),
            };
            term = self.add(application, applied);
        }
        (coercion.map_or(term, |coercion| self.coerce(expr, term, coercion)), ty)
    }

    /// The ring of a definition that does not serve this one's.
    #[inline]
    fn foreign_ring(&self, used: &crate::Signature) -> Option<std::sync::Arc<graded_grades::Ring>> {
        let language = self.body.language;
        (language.has(Features::MIXED) && !used.serves(self.body.signature.ring(), language))
            .then(|| used.ring().clone().into())
    }

    /// A term whose type can be found without knowing what is expected of it.
    fn head(&mut self, expr: ExprId) -> Option<(TermId, Type)> {
        let (term, ty) = match &self.body.exprs[expr] {
            Expr::Local(binder) => {
                let local = local_of(*binder);
                (Term::Local(local), self.refined(&self.out.draft.locals[local].ty))
            }
            // A local function calls itself at the very type that is being inferred for it.
            Expr::Global(signature, None) if signature.blanks.is_some() => {
                (Term::Global(signature.clone(), None), signature.scheme.ty.clone())
            }
            Expr::Global(signature, None)
                if signature.scheme.is_monomorphic()
                    && signature.scheme.predicates.is_empty()
                    && self.foreign_ring(signature).is_none() =>
            {
                (Term::Global(signature.clone(), None), signature.scheme.ty.clone())
            }
            Expr::Global(signature, given) => {
                let instances = given
                    .as_ref()
                    .map(|own| own.map(|ty| self.written(ty), |grade| self.written_grade(grade)));
                let instances = Box::new(instances.unwrap_or_else(|| {
                    self.fresh_instances_in(&signature.scheme, self.foreign_ring(signature))
                }));
                let ty = signature.scheme.ty.instantiate(&instances);
                self.require_predicates(expr, &signature.scheme, &instances);
                (Term::Global(signature.clone(), Some(instances)), ty)
            }
            Expr::Annotated(inner, ty) => {
                let ty = self.written(ty);
                return Some((self.check(*inner, &ty), ty));
            }
            Expr::Pack(_, types) => {
                let ty = self.written(&types[1]);
                return Some((self.check(expr, &ty), ty));
            }
            Expr::Constant(constant) => (Term::Constant(constant.clone()), constant.ty()),
            Expr::Push(shape, inner) => self.push(*shape, *inner),
            _ => return None,
        };
        Some((self.add(expr, term), ty))
    }

    fn lambda(
        &mut self,
        expr: ExprId,
        binder: BinderId,
        annotation: Option<&Annotation>,
        body: ExprId,
        expected: &Type,
    ) -> Term {
        let (from, mode, to, arrow) = self.as_function(expr, expected, Need::Built);
        if let Some(Annotation { ty, grade }) = annotation {
            self.expect_parameter(expr, binder, &self.written(ty), &from);
            if let Some(inferred) = mode.grade() {
                self.agree(expr, grade.as_ref(), inferred);
            }
        }
        if mode.grade().is_some() {
            self.out.granted_by.push((local_of(binder), arrow));
        }
        Term::Lambda(self.bind(binder, from, mode), self.check(body, &to))
    }

    pub(super) fn agree(&mut self, expr: ExprId, written: Option<&Grade>, inferred: &Grade) {
        if let Some(written) = written {
            let cause = || Cause::Written(expr);
            self.out.require(self.written_grade(written), Relation::Equal, inferred.clone(), cause);
        }
    }

    fn eliminate(&mut self, elimination: &Match, expected: &Type) -> Term {
        let Match { grade, scrutinee: source, arms } = elimination;
        let (scrutinee, ty) = self.synthesise(*source);
        let is_scaled = match arms {
            body::Arms::Boxed(..) => self.body.language.has(Features::GENERAL_UNBOX),
            _ => self.body.language.family() == Family::Graded,
        };
        let mode = match is_scaled {
            true => Mode::Graded(
                grade
                    .as_ref()
                    .map(|own| self.written_grade(own))
                    .unwrap_or_else(|| self.out.fresh_grade()),
            ),
            false => Mode::Linear,
        };
        let arms = match *arms {
            // Bound at the box's grade for now. With `GeneralUnbox`, `Counter::unbox` multiplies
            // that by the `let`'s grade, once it knows which rule applies.
            body::Arms::Boxed(binder, body) => {
                let (content, grade, boxed) = self.as_box(*source, &ty, Need::Used);
                self.out.granted_by.push((local_of(binder), boxed));
                let local = self.bind(binder, content, Mode::Graded(grade));
                Arms::Boxed(local, self.check(body, expected))
            }
            body::Arms::Pair([x, y], body) => {
                let [a, b] = self.halves(*source, &ty, Former::Product, Need::Used);
                mode.grade().inspect(|own| self.require_pushable(Anchor::Expr(*source), own));
                let locals = [self.bind(x, a, mode.clone()), self.bind(y, b, mode.clone())];
                Arms::Pair(locals, self.check(body, expected))
            }
            body::Arms::Unit(body) => {
                self.shaped(*source, &ty, Former::Unit, Need::Used);
                Arms::Unit(self.check(body, expected))
            }
            body::Arms::Sum([left, right]) => {
                let [a, b] = self.halves(*source, &ty, Former::Sum, Need::Used);
                let arms = [(left, a), (right, b)].map(|((binder, body), ty)| {
                    (self.bind(binder, ty, mode.clone()), self.check(body, expected))
                });
                Arms::Sum(arms)
            }
        };
        Term::eliminator(scrutinee, mode, arms)
    }

    fn push(&mut self, shape: Shape, inner: ExprId) -> (Term, Type) {
        let (term, ty) = self.synthesise(inner);
        let (content, grade, _) = self.as_box(inner, &ty, Need::Used);
        let former = match shape {
            Shape::Pair => Former::Product,
            Shape::Sum => Former::Sum,
            Shape::Unit => Former::Unit,
        };
        let content = self.shaped(inner, &content, former, Need::Pushed);
        let pushed = content.map(|part| Type::boxed(part.clone(), grade.clone()), Grade::clone);
        let term = Term::Push(shape, term);
        if shape == Shape::Pair {
            self.require_pushable(Anchor::Expr(inner), &grade);
        }
        if shape == Shape::Sum {
            let cause = || Cause::Branch(Anchor::Expr(inner));
            self.out.require(Grade::ONE, Relation::AtMost, grade, cause);
        }
        (term, pushed)
    }

    /// Requires `former` to be the outermost constructor of `ty`, and returns `ty` in that form.
    /// After a mismatch, returns a fresh type of that form so that checking can go on.
    fn shaped(&mut self, expr: ExprId, ty: &Type, former: Former, need: Need) -> Type {
        let head = self.out.metas.head(ty);
        let head = if head.is_undecided() { self.out.metas.zonked(head) } else { head.clone() };
        match (former, head.kind()) {
            (Former::Function, TypeKind::Function(..))
            | (Former::Boxed, TypeKind::Boxed(..))
            | (Former::Product, TypeKind::Product(..))
            | (Former::Sum, TypeKind::Sum(..))
            | (Former::Unit, TypeKind::Unit) => return head,
            _ => {}
        }
        let fresh = self.fresh_of(former);
        match head.kind() {
            TypeKind::Meta(_) => self.expect(expr, &fresh, &head),
            _ if head.is_undecided() => self.expect(expr, &fresh, &head),
            _ => self.wrong_shape(expr, &head, former, need),
        }
        fresh
    }

    pub(super) fn fresh_of(&mut self, former: Former) -> Type {
        Type::from(match former {
            Former::Function => {
                let mode = match self.body.language.family() {
                    Family::Graded => Mode::Graded(self.out.fresh_grade()),
                    _ => self.body.language.ungraded(),
                };
                TypeKind::Function(self.fresh_type(), mode, self.fresh_type())
            }
            Former::Boxed => TypeKind::Boxed(self.fresh_type(), self.out.fresh_grade()),
            Former::Product => TypeKind::Product(self.fresh_type(), self.fresh_type()),
            Former::Sum => TypeKind::Sum(self.fresh_type(), self.fresh_type()),
            Former::Unit => TypeKind::Unit,
        })
    }

    /// The parts of a function type, and the type itself.
    fn as_function(&mut self, expr: ExprId, ty: &Type, need: Need) -> (Type, Mode, Type, Type) {
        let ty = self.shaped(expr, ty, Former::Function, need);
        let TypeKind::Function(from, mode, to) = ty.kind().clone() else { unreachable!() };
        (from, mode, to, ty)
    }

    /// The parts of a box type, and the type itself.
    fn as_box(&mut self, expr: ExprId, ty: &Type, need: Need) -> (Type, Grade, Type) {
        let ty = self.shaped(expr, ty, Former::Boxed, need);
        let TypeKind::Boxed(content, grade) = ty.kind().clone() else { unreachable!() };
        (content, grade, ty)
    }

    fn halves(&mut self, expr: ExprId, ty: &Type, former: Former, need: Need) -> [Type; 2] {
        match self.shaped(expr, ty, former, need).kind().clone() {
            TypeKind::Product(left, right) | TypeKind::Sum(left, right) => [left, right],
            _ => unreachable!("only pairs and sums have halves"),
        }
    }
}
