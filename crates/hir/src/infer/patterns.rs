//! Types matches with nested patterns.
//!
//! A pattern is matched in a mode: linear, say, or at a grade `r`. Its variables are bound in that
//! mode. Inside a box pattern the mode is the box's grade `s`, or `r * s` with `GeneralUnbox`. A
//! refutable pattern needs `1 <= r`, as testing a value uses it.

use graded_grades::{Grade, Relation};
use graded_syntax::Code;

use super::terms::Former;
use super::{Cause, Checker, local_of};
use crate::body::{self, Clauses, Expr, ExprId};
use crate::core::{Case, Clause, FailurePoint, Form, Name, Scrutinees, Term};
use crate::types::data::Head;
use crate::{Anchor, Error, Family, Features, Mode, Type, TypeKind};

/// What a pattern is matched against.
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
                None if source.is_if || self.body.language.family() != Family::Graded => {
                    Mode::Linear
                }
                None => {
                    Mode::Graded(source.grade.clone().unwrap_or_else(|| self.out.fresh_grade()))
                }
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
        let clause = |clause: &body::Clause| {
            self.patterns(clause, &subjects);
            let locals = clause.binders.iter().map(|binder| local_of(*binder)).collect();
            Clause {
                patterns: clause.patterns.clone(),
                locals,
                body: self.check(clause.body, expected),
            }
        };
        let clauses = source.clauses.iter().map(clause).collect();
        if !source.is_if {
            self.check_coverage(source);
        }
        let form = if source.is_if {
            Form::If
        } else {
            Form::Clauses(Some(self.failure_point(expr).into()))
        };
        Case { form, scrutinees, clauses, shared: Vec::new() }.into()
    }

    fn patterns(&mut self, clause: &body::Clause, subjects: &[Subject]) {
        let copy = |Subject { ty, mode, grantor }: &Subject| Subject {
            ty: ty.clone(),
            mode: mode.clone(),
            grantor: grantor.clone(),
        };
        let mut pending: Vec<Subject> = subjects.iter().rev().map(copy).collect();
        let (mut binders, mut annotations) =
            (clause.binders.iter(), clause.annotations.iter().peekable());
        for (place, head) in clause.patterns.iter().enumerate() {
            let at = Anchor::Pattern(clause.first_pattern + place);
            let Subject { ty, mut mode, mut grantor } =
                pending.pop().expect("lowering checked each arity");
            while let Some((_, written)) = annotations.next_if(|(own, _)| *own == place) {
                self.expect_pattern(at, written, &ty);
            }
            let Some(head) = head else {
                let local =
                    self.bind(*binders.next().expect("each variable has a binder"), ty, mode);
                self.out.granted_by.extend(grantor.map(|grantor| (local, grantor)));
                continue;
            };
            let shaped = self.pattern_type(at, head, &ty);
            self.check_mode(at, head, &mode);
            if let TypeKind::Boxed(_, grade) = shaped.kind() {
                let scale =
                    mode.grade().filter(|_| self.body.language.has(Features::GENERAL_UNBOX));
                mode = Mode::Graded(scale.cloned().unwrap_or(Grade::ONE).times(grade.clone()));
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
            Head::Unit => Type::unit(),
            Head::Pair => self.fresh_of(Former::Product),
            Head::Inject(_) => self.fresh_of(Former::Sum),
            Head::Constant(constant) => constant.ty(),
            Head::Data(constructor) => {
                constructor.result_type(&self.fresh_instances(&constructor.variant().scheme).types)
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
        if language.policy().restricts_pushes && head.arity() > 1 {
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
