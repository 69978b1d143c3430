//! Clauses and their patterns.

use std::slice::Iter;

use graded_grades::Grade;
use graded_syntax::ast::{Pattern, PatternId, TermId, WordId};
use graded_syntax::{Code, Span, descend};
use smol_str::SmolStr;

use super::shadowing::Shadowing;
use super::suggest::counted;
use super::terms::{Local, Lowering};
use crate::body::{BinderId, Clause, Clauses, Expr, ExprId, Keyword, TypeBinderId};
use crate::core::Name;
use crate::types::data::{Constructor, Head};
use crate::{Features, Kind};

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
    named: Vec<(usize, Vec<TypeBinderId>)>,
    seen: Shadowing<'a, Span>,
    /// How many names of terms it binds.
    names: usize,
    /// The names of the as-patterns around the pattern at hand.
    wholes: Vec<WordId>,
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
        keyword: Keyword,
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
            let OpenClause { patterns, binders, annotations, named, names, is_broken, .. } =
                open_clause;
            (0..names).for_each(|_| self.locals.pop());
            named.iter().flat_map(|(_, own)| own).for_each(|_| self.context.type_names.pop());
            (!is_broken).then(|| Clause {
                patterns: patterns.into(),
                place,
                first_pattern,
                binders: binders.into(),
                annotations,
                named,
                body,
            })
        };
        let clauses: Box<[Clause]> =
            sources.iter().map(clause).collect::<Vec<_>>().into_iter().collect::<Option<_>>()?;

        Some(Expr::Clauses(Box::new(Clauses {
            keyword,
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
                // Inside `x@p`, a `_` is a part that only `x` can use.
                let whole = open_clause.wholes.last().filter(|_| nodes[*name] == "_");
                open_clause.names += usize::from(whole.is_none());
                open_clause.binders.push(match whole {
                    Some(whole) => self.unnamed(Name::Hint(nodes[*whole].clone()), span),
                    None => self.bind(*name),
                });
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
            Pattern::Construct(name, variables, fields) => {
                let constructor = self.constructor(&nodes[*name], nodes.span(*name));
                self.name_variables(constructor.as_ref(), variables, open_clause);
                (constructor.map(Head::Data), fields)
            }
            Pattern::Packed(name, inner) => {
                let binder = self.context.bind_in_body(*name, Kind::Unknown);
                open_clause.named.push((open_clause.patterns.len(), vec![binder]));
                (
                    self.context
                        .require(Features::QUANTIFIERS, "existential types", span)
                        .map(|()| Head::Packed),
                    std::slice::from_ref(inner),
                )
            }
            Pattern::Record(name, fields) => {
                return self.record_pattern(*name, fields, span, open_clause);
            }
            Pattern::As(name, inner) => return self.as_pattern(*name, *inner, open_clause),
            Pattern::List(elements) => return self.list_pattern(elements, span, open_clause),
        };
        if let Some(Head::Data(constructor)) = &head
            && constructor.variant().arity != parts.len()
        {
            let (name, wanted): (&SmolStr, _) =
                (&constructor.variant().name, constructor.variant().arity);
            let message = format!(
                "`{name}` has {}, but this pattern has {}",
                counted(wanted, "field"),
                parts.len()
            );
            self.context.errors.push(self.context.error(Code::WrongArity, message, span, ""));
        }
        open_clause.is_broken |= head.as_ref().is_none_or(|head| head.arity() != parts.len());
        self.pattern_place(span);
        open_clause.patterns.push(head.clone());
        for (place, part) in parts.iter().enumerate() {
            self.field(head.as_ref(), place, *part, open_clause);
        }
    }

    fn field(
        &mut self,
        head: Option<&Head>,
        place: usize,
        pattern: PatternId,
        open_clause: &mut OpenClause<'a>,
    ) {
        if matches!(head, Some(Head::Data(own)) if own.variant().graded_fields.contains(&place)) {
            self.pattern_place(self.context.nodes.span(pattern));
            open_clause.patterns.push(Some(Head::Boxed));
        }
        descend(|| self.pattern(pattern, open_clause));
    }

    /// Binds the `{a} {b}` after a constructor to the first variables of its scheme.
    fn name_variables(
        &mut self,
        constructor: Option<&Constructor>,
        names: &[WordId],
        open_clause: &mut OpenClause<'a>,
    ) {
        let Some(first) = names.first() else { return };
        let (context, scheme) = (&mut self.context, constructor.map(|own| &own.variant().scheme));
        context.require(
            Features::INDEXED,
            "type variables in patterns",
            context.nodes.span(*first),
        );
        if let Some((scheme, extra)) =
            scheme.and_then(|own| Some((own, names.get(own.order.len())?)))
        {
            let message =
                format!("this constructor has {}", counted(scheme.order.len(), "type variable"));
            context.errors.push(context.error(
                Code::WrongArity,
                message,
                context.nodes.span(*extra),
                "",
            ));
        }
        let mut kinds = scheme
            .into_iter()
            .flat_map(|own| own.binders().map(|(sort, index)| own.parameter(sort, index).kind));
        let mut next = || match kinds.next() {
            Some(Kind::Grade(ring)) if ring.has_any() => Kind::Grade(context.ring.clone().into()),
            other => other.unwrap_or(Kind::Unknown),
        };
        let kinds: Vec<Kind> = names.iter().map(|_| next()).collect();
        let binders = names.iter().zip(kinds).map(|(name, kind)| context.bind_in_body(*name, kind));
        open_clause.named.push((open_clause.patterns.len(), binders.collect()));
    }

    fn as_pattern(&mut self, name: WordId, inner: PatternId, open_clause: &mut OpenClause<'a>) {
        let (first, first_binder) = (open_clause.patterns.len(), open_clause.binders.len());
        self.context.distinct(name, &mut open_clause.seen);
        open_clause.wholes.push(name);
        descend(|| self.pattern(inner, open_clause));
        open_clause.wholes.pop();
        let patterns = if open_clause.is_broken { &[] } else { &open_clause.patterns[first..] };
        self.locals.push(
            &self.context.nodes[name],
            Local::Whole(patterns.into(), open_clause.binders[first_binder..].into()),
        );
        open_clause.names += 1;
    }

    /// The term for the value that a pattern matched.
    pub(super) fn rebuilt(
        &mut self,
        patterns: &mut Iter<'_, Option<Head>>,
        binders: &mut Iter<'_, BinderId>,
        span: Span,
    ) -> Option<Expr> {
        let Some(head) = patterns.next()? else { return binders.next().copied().map(Expr::Local) };
        let part =
            |_| descend(|| self.rebuilt(patterns, binders, span)).map(|own| self.add(own, span));
        let parts: Box<[ExprId]> = (0..head.arity()).map(part).collect::<Option<_>>()?;
        Some(match head {
            Head::Boxed => Expr::Promote(parts[0], None),
            Head::Unit => Expr::Unit,
            Head::Pair => Expr::Pair(parts[0], parts[1]),
            Head::Inject(side) => Expr::Inject(*side, parts[0]),
            Head::Data(constructor) => Expr::Construct(constructor.clone(), parts),
            Head::Constant(constant) => Expr::Constant(constant.clone()),
            Head::Packed => {
                let error = self.context.error(
                    Code::AnnotationNeeded,
                    "this stands for a value that was unpacked",
                    span,
                    "",
                );
                return self.context.fail(error.help("pack it again, with its type"));
            }
        })
    }

    fn record_pattern(
        &mut self,
        name: WordId,
        written: &[(WordId, PatternId)],
        span: Span,
        open_clause: &mut OpenClause<'a>,
    ) {
        let constructor =
            self.constructor(&self.context.nodes[name], self.context.nodes.span(name));
        let ordered = constructor.as_ref().and_then(|own| self.in_order(own, written));
        self.pattern_place(span);
        open_clause.patterns.push(constructor.clone().map(Head::Data));
        let Some((constructor, ordered)) = constructor.zip(ordered) else {
            open_clause.is_broken = true;
            return written.iter().for_each(|(_, own)| descend(|| self.pattern(*own, open_clause)));
        };
        for (place, own) in ordered.into_iter().enumerate() {
            match own {
                Some(own) => descend(|| self.pattern(own, open_clause)),
                None => open_clause.binders.push(self.dropped(
                    &constructor,
                    place,
                    &mut open_clause.patterns,
                    span,
                )),
            }
        }
    }

    fn list_pattern(
        &mut self,
        elements: &[PatternId],
        span: Span,
        open_clause: &mut OpenClause<'a>,
    ) {
        let [nil, cons] = self
            .list_constructors(span)
            .map_or([None, None], |both| both.map(|own| Some(Head::Data(own))));
        open_clause.is_broken |= nil.is_none();
        for element in elements {
            self.pattern_place(span);
            open_clause.patterns.push(cons.clone());
            self.field(cons.as_ref(), 0, *element, open_clause);
        }
        self.pattern_place(span);
        open_clause.patterns.push(nil);
    }
}
