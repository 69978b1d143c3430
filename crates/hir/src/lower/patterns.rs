//! Clauses and their patterns.

use graded_grades::Grade;
use graded_syntax::ast::{Pattern, PatternId, TermId};
use graded_syntax::{Code, Span, descend};
use smol_str::SmolStr;

use super::shadowing::Shadowing;
use super::terms::Lowering;
use crate::Features;
use crate::body::{BinderId, Clause, Clauses, Expr, ExprId};
use crate::types::data::Head;

/// A clause as it is written.
pub(super) struct Source<'a> {
    pub(super) patterns: &'a [PatternId],
    pub(super) body: TermId,
}

/// A clause under construction.
#[derive(Default)]
struct OpenClause<'a> {
    patterns: Vec<Option<Head>>,
    binders: Vec<BinderId>,
    annotations: Vec<(usize, crate::Type)>,
    seen: Shadowing<'a, Span>,
    is_broken: bool,
}

impl<'a> Lowering<'a> {
    /// Allocates the next [`crate::Anchor::Pattern`] index, for `span`.
    pub(super) fn pattern_place(&mut self, span: Span) -> usize {
        self.context.map.iter_mut().for_each(|map| map.patterns.push(span));
        self.pattern_count += 1;
        self.pattern_count - 1
    }

    pub(super) fn clauses(
        &mut self,
        grade: Option<Grade>,
        scrutinees: Vec<ExprId>,
        sources: &[Source<'_>],
        span: Span,
    ) -> Option<Expr> {
        self.context.require(Features::DATA, "such patterns", span)?;
        let clause = |source: &Source<'_>| {
            let (nodes, last) = (self.context.nodes, source.patterns[source.patterns.len() - 1]);
            let place = self.pattern_place(nodes.span(source.patterns[0]).to(nodes.span(last)));
            let (mut open_clause, first_pattern) = (OpenClause::default(), self.pattern_count);
            source.patterns.iter().for_each(|pattern| self.pattern(*pattern, &mut open_clause));
            let body = self.expr(source.body);
            open_clause.binders.iter().for_each(|_| self.locals.pop());
            let OpenClause { patterns, binders, annotations, is_broken, .. } = open_clause;
            (!is_broken).then(|| Clause {
                patterns: patterns.into(),
                place,
                first_pattern,
                binders: binders.into(),
                annotations,
                body,
            })
        };
        let clauses: Box<[Clause]> =
            sources.iter().map(clause).collect::<Vec<_>>().into_iter().collect::<Option<_>>()?;

        Some(Expr::Clauses(Box::new(Clauses {
            is_if: false,
            place: self.pattern_place(span),
            grade,
            scrutinees: scrutinees.into(),
            clauses,
        })))
    }

    fn pattern(&mut self, pattern: PatternId, open_clause: &mut OpenClause<'a>) {
        let (nodes, span) = (self.context.nodes, self.context.nodes.span(pattern));
        let (head, parts): (Option<Head>, &[PatternId]) = match &nodes[pattern] {
            Pattern::Annotated(inner, annotation) => {
                let ty = self.annotation(*annotation).map(|annotation| annotation.ty);
                if let Some(grade) = annotation.grade {
                    let message = "only a parameter that is a plain variable can be given a grade";
                    self.context.errors.push(self.context.error(
                        Code::NotInCalculus,
                        message,
                        nodes.span(grade),
                        "",
                    ));
                }
                open_clause.annotations.extend(ty.map(|ty| (open_clause.patterns.len(), ty)));
                return descend(|| self.pattern(*inner, open_clause));
            }
            Pattern::Variable(name) => {
                self.context.distinct(*name, &mut open_clause.seen);
                open_clause.binders.push(self.bind(*name));
                self.pattern_place(span);
                return open_clause.patterns.push(None);
            }
            Pattern::Boxed(inner) => (Some(Head::Boxed), std::slice::from_ref(inner)),
            Pattern::Pair(left, right) => (Some(Head::Pair), &[*left, *right]),
            Pattern::Unit => (Some(Head::Unit), &[]),
            Pattern::Inject(side, inner) => {
                (Some(Head::Inject(*side)), std::slice::from_ref(inner))
            }
            Pattern::Literal(literal) => (self.constant(*literal, span).map(Head::Constant), &[]),
            Pattern::Construct(name, fields) => (self.constructor(*name).map(Head::Data), fields),
        };
        if let Some(Head::Data(constructor)) = &head
            && constructor.variant().arity != parts.len()
        {
            let (name, wanted): (&SmolStr, _) =
                (&constructor.variant().name, constructor.variant().arity);
            let message = format!(
                "`{name}` has {}, but this pattern has {}",
                crate::lower::suggest::counted(wanted, "field"),
                parts.len()
            );
            self.context.errors.push(self.context.error(Code::WrongArity, message, span, ""));
        }
        open_clause.is_broken |= head.as_ref().is_none_or(|head| head.arity() != parts.len());
        self.pattern_place(span);
        open_clause.patterns.push(head);
        parts.iter().for_each(|part| descend(|| self.pattern(*part, open_clause)));
    }
}
