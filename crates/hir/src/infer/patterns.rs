//! Types matches with nested patterns.
//!
//! A pattern is matched in a mode: linear, say, or at a grade `r`. Its variables are bound in that
//! mode. Inside a box pattern the mode is the box's grade `s`, or `r * s` with `GeneralUnbox`. A
//! refutable pattern needs `1 <= r`, as testing a value uses it.

use crate::types::mixed::nested;
use graded_grades::{Grade, Relation};
use graded_syntax::Code;

use super::indexed::OpenScope;
use super::terms::Former;
use super::{Cause, Checker, local_of};
use crate::body::{self, Clauses, Expr, ExprId, Keyword};
use crate::core::{
    Arms, Case, Clause, Core, FailurePoint, Form, Local, LocalId, Name, Scrutinees, Term,
};
use crate::types::data::Head;
use crate::{Anchor, Error, Family, Features, Mode, Type, TypeKind};

/// What a pattern is matched against.
#[derive(Clone)]
struct Subject {
    ty: Type,
    mode: Mode,
    /// The arrow or the box that the mode comes from.
    grantor: Option<Type>,
}

impl Checker<'_> {
    pub(super) fn failure_point(&self, expr: ExprId) -> FailurePoint {
        FailurePoint { definition: self.body.signature.name.clone(), expr }
    }

    pub(super) fn clauses(&mut self, expr: ExprId, source: &Clauses, expected: &Type) -> Term {
        let (mut scrutinees, mut subjects) = (Scrutinees::new(), Vec::new());
        for scrutinee in &source.scrutinees {
            let (term, ty) = self.synthesise(*scrutinee);
            let parameter = match self.body.exprs[*scrutinee] {
                Expr::Local(binder) if self.body.binders[binder].name == Name::Parameter => {
                    Some(local_of(binder))
                }
                _ => None,
            };
            let mode = match parameter {
                Some(local) => self.out.draft.locals[local].mode.clone(),
                None if source.keyword == Keyword::If
                    || self.body.language.family() != Family::Graded =>
                {
                    Mode::Linear
                }
                None if source.clauses.is_empty() => {
                    self.agree(expr, source.grade.as_ref(), &Grade::ONE);
                    Mode::Graded(Grade::ONE)
                }
                None => Mode::Graded(
                    source
                        .grade
                        .as_ref()
                        .map(|own| self.written_grade(own))
                        .unwrap_or_else(|| self.out.fresh_grade()),
                ),
            };
            let granted = self
                .out
                .granted_by
                .iter()
                .rev()
                .take(source.scrutinees.len())
                .find(|(local, _)| Some(*local) == parameter);
            subjects.push(Subject {
                ty,
                mode: mode.clone(),
                grantor: granted.map(|(_, arrow)| arrow.clone()),
            });
            scrutinees.push((term, mode));
        }
        let mut heads = source.clauses.iter().flat_map(|own| own.patterns.iter().flatten());
        let has_scopes = source.clauses.is_empty() || heads.any(Head::opens_a_scope);
        let clauses =
            source.clauses.iter().map(|clause| self.clause(clause, &subjects, expected)).collect();
        let form = if source.keyword == Keyword::If {
            Form::If
        } else {
            Form::Clauses(Some(self.failure_point(expr).into()))
        };
        if form != Form::If {
            self.check_coverage(
                source,
                has_scopes.then(|| subjects.into_iter().map(|own| own.ty).collect()),
            );
        }
        if has_scopes
            && source.keyword == Keyword::Case
            && !self.body.language.policy().case_refines
        {
            self.refuse_indexed_case(source);
        }
        Case {
            form,
            scrutinees,
            clauses,
            shared: Vec::new(),
            result: has_scopes.then(|| expected.clone()),
        }
        .into()
    }

    /// Where the language allows it, turns each linear `_` that turned out to match a unit into `()`.
    pub(super) fn finish_wildcards(&mut self) {
        let (Core { terms, locals, .. }, metas) = (&mut self.out.draft, &self.out.metas);
        let is_unit = |local: &LocalId| {
            let Local { name, ty, mode } = &locals[*local];
            name.text() == "_"
                && mode.grade().is_none_or(|own| *own == Grade::ONE || own.has_unknown())
                && *metas.head(ty) == Type::unit()
        };
        if !self.body.language.policy().wildcard_matches_unit {
            return;
        }
        let mut lambdas = Vec::new();
        for (id, term) in terms.iter_mut() {
            match term {
                Term::Lambda(local, body) if is_unit(local) => lambdas.push((id, *local, *body)),
                Term::Case(case) if !case.is_eliminator() => {
                    for clause in
                        case.clauses.iter_mut().filter(|own| own.locals.iter().any(is_unit))
                    {
                        let mut variables = clause.locals.iter();
                        let head = |own: &Option<Head>| {
                            own.clone().or_else(|| {
                                variables.next().is_some_and(is_unit).then_some(Head::Unit)
                            })
                        };
                        let is_inside_a_box = clause.patterns.contains(&Some(Head::Boxed));
                        if !is_inside_a_box
                            || clause
                                .locals
                                .iter()
                                .filter(|own| is_unit(own))
                                .all(|own| locals[*own].mode == Mode::Linear)
                        {
                            clause.patterns = clause.patterns.iter().map(head).collect();
                            clause.locals.retain(|own| !is_unit(own));
                        }
                    }
                }
                _ => {}
            }
        }
        for (id, local, body) in lambdas {
            let (expr, parameter) = (self.out.origins[id], &mut self.out.draft.locals[local]);
            parameter.name = Name::Parameter;
            let (mode, variable) = (parameter.mode.clone(), self.add(expr, Term::Local(local)));
            let opened = self
                .add(expr, Case::eliminator(variable, mode, Arms::Unit(body)).reshaped().into());
            self.out.draft.terms[id] = Term::Lambda(local, opened);
        }
    }

    fn refuse_indexed_case(&mut self, source: &Clauses) {
        let mut outermost = source
            .clauses
            .iter()
            .filter_map(|own| own.patterns.iter().find(|own| **own != Some(Head::Boxed))?.as_ref());
        if let Some(Head::Data(constructor)) = outermost.next()
            && constructor.data.is_indexed()
            && source.scrutinees.len() == 1
        {
            let message = format!(
                "Granule has no `case` on an indexed type such as `{}`",
                constructor.data.name
            );
            let error = Error::new(Code::NotInCalculus, message, Anchor::Pattern(source.place), "");
            self.report(error.help(
                "match in the equations of a function of its own, whose signature gives the type \
                 of the result",
            ));
        }
    }

    fn clause(&mut self, clause: &body::Clause, subjects: &[Subject], expected: &Type) -> Clause {
        let mut scope =
            OpenScope { outside: self.place(), existentials: Vec::new(), opened_at: None };
        self.patterns(clause, subjects, &mut scope);
        let locals = clause.binders.iter().map(|binder| local_of(*binder)).collect();
        if scope.opened_at.is_none() {
            return Clause::new(clause.patterns.clone(), locals, self.check(clause.body, expected));
        }
        let expected = self.expected_inside(Anchor::Pattern(clause.place), expected, &scope);
        let body = self.check(clause.body, &expected);
        self.out.scopes.insert(body, self.out.scope);
        self.move_to(scope.outside);
        Clause {
            patterns: clause.patterns.clone(),
            locals,
            existentials: scope.existentials.into(),
            body,
        }
    }

    fn patterns(&mut self, clause: &body::Clause, subjects: &[Subject], scope: &mut OpenScope) {
        let mut pending: Vec<Subject> = subjects.iter().rev().cloned().collect();
        let (mut binders, mut annotations) =
            (clause.binders.iter(), clause.annotations.iter().peekable());
        for (place, head) in clause.patterns.iter().enumerate() {
            let at = Anchor::Pattern(clause.first_pattern + place);
            let Subject { ty, mut mode, mut grantor } =
                pending.pop().expect("lowering checked each arity");
            let ty = if self.refinement.is_empty() { ty } else { self.refined(&ty) };
            while let Some((_, written)) = annotations.next_if(|(own, _)| *own == place) {
                self.expect_pattern(at, &self.written(written), &ty);
            }
            let Some(head) = head else {
                let local =
                    self.bind(*binders.next().expect("each variable has a binder"), ty, mode);
                self.out.granted_by.extend(grantor.map(|grantor| (local, grantor)));
                continue;
            };
            let names =
                clause.named.iter().find(|(own, _)| *own == place).map_or(&[][..], |(_, own)| own);
            if head.opens_a_scope() {
                self.check_mode(at, head, &mode);
                let parts = self.open(at, head, &ty, names, scope);
                pending.extend(parts.into_iter().rev().map(|ty| Subject {
                    ty,
                    mode: mode.clone(),
                    grantor: grantor.clone(),
                }));
                continue;
            }
            let shaped = self.pattern_type(at, head, &ty);
            if !names.is_empty() {
                names
                    .iter()
                    .zip(shaped.spine().1)
                    .for_each(|(name, own)| self.name_argument(at, *name, &own));
            }
            self.check_mode(at, head, &mode);
            if let TypeKind::Boxed(_, grade) = shaped.kind() {
                let scale =
                    mode.grade().filter(|_| self.body.language.has(Features::GENERAL_UNBOX));
                // The semiring of the content's grade depends on whether the scale is 1, so that cannot stay open.
                let scale = scale.filter(|own| {
                    let is_fixed = own.has_unknown() && grade.sort().is_some();
                    if is_fixed {
                        self.out.require((*own).clone(), Relation::Equal, Grade::ONE, || {
                            Cause::Open(at)
                        });
                    }
                    !is_fixed
                });
                mode = Mode::Graded(nested(
                    scale.unwrap_or(&Grade::ONE),
                    grade,
                    &self.out.problem.assumptions,
                ));
                grantor = Some(shaped.clone());
            }
            let parts = head.part_types(&shaped).expect("the type was made for this head");
            pending.extend(parts.into_iter().rev().map(|ty| Subject {
                ty,
                mode: mode.clone(),
                grantor: grantor.clone(),
            }));
        }
    }

    /// `ty` as a type that `head` can match. If it is not one yet, unifies it with a fresh one.
    fn pattern_type(&mut self, at: Anchor, head: &Head, ty: &Type) -> Type {
        let known = self.out.metas.head(ty).clone();
        if head.part_types(&known).is_some() {
            return known;
        }
        let shaped = match head {
            Head::Boxed => self.fresh_of(Former::Boxed),
            Head::Unit | Head::Packed => Type::unit(),
            Head::Pair => self.fresh_of(Former::Product),
            Head::Inject(_) => self.fresh_of(Former::Sum),
            Head::Constant(constant) => constant.ty(),
            Head::Data(constructor) => {
                constructor.result_type(&self.fresh_instances(&constructor.variant().scheme))
            }
        };
        self.expect_pattern(at, &shaped, ty);
        shaped
    }

    fn check_mode(&mut self, at: Anchor, head: &Head, mode: &Mode) {
        let (Some(grade), language) = (mode.grade(), self.body.language) else { return };
        if *head != Head::Boxed
            && language.family() == Family::Linear
            && !language.has(Features::PUSH)
        {
            let message = format!("`{}` cannot match inside a box", language.calculus);
            let error = Error::new(
                Code::NeedsPush,
                message,
                at,
                "this would give the box's grade to the parts",
            )
            .help("that takes a push, which `calculus LinearPushCore` has")
            .help("or bind the whole with `[x]` and match on `x`; its parts are then linear");
            return self.report(error);
        }
        if head.arity() > 1 {
            self.require_pushable(at, grade);
        }
        let cause = match head {
            Head::Boxed if !language.has(Features::GENERAL_UNBOX) => Cause::Open(at),
            _ if head.is_a_choice() => Cause::Branch(at),
            _ => return,
        };
        self.out.require(Grade::ONE, Relation::AtMost, grade.clone(), || cause);
    }
}
