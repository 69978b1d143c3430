//! Records. A construction lists its fields in the order of the declaration, and a selector or an update is a
//! match. So each drops the fields that it does not pass on, which their grades must allow.

use graded_syntax::ast::{Term, TermId, WordId};
use graded_syntax::{Code, Span};
use smol_str::SmolStr;

use super::suggest::{listed, similar};
use super::terms::Lowering;
use crate::TypeKind;
use crate::body::{BinderId, Clause, Clauses, Expr, ExprId, Keyword};
use crate::core::Name;
use crate::types::data::{Constructor, Head, field_key};

impl Lowering<'_> {
    /// For each field of a constructor, what is written for it. `None` after an error.
    pub(super) fn in_order<T: Copy>(
        &mut self,
        constructor: &Constructor,
        written: &[(WordId, T)],
    ) -> Option<Vec<Option<T>>> {
        let (nodes, variant) = (self.context.nodes, constructor.variant());
        let (mut ordered, earlier) = (vec![None; variant.arity], self.context.errors.len());
        for (word, own) in written {
            let name = &nodes[*word];
            match variant.labels.iter().position(|label| label == name) {
                Some(place) if ordered[place].replace(*own).is_none() => {}
                Some(_) => self.context.errors.push(self.context.error(
                    Code::RepeatedName,
                    format!("`{name}` is given twice"),
                    nodes.span(*word),
                    "",
                )),
                None => {
                    let mut error = self.context.error(
                        Code::UnknownName,
                        format!("`{name}` is no field of `{}`", variant.name),
                        nodes.span(*word),
                        "",
                    );
                    error.help.extend(similar(name, variant.labels.iter().map(SmolStr::as_str)));
                    self.context.errors.push(error);
                }
            }
        }
        (self.context.errors.len() == earlier).then_some(ordered)
    }

    /// Adds the pattern for a field that is not used. A box is opened, as only its content can be dropped.
    pub(super) fn dropped(
        &mut self,
        constructor: &Constructor,
        place: usize,
        patterns: &mut Vec<Option<Head>>,
        span: Span,
    ) -> BinderId {
        let variant = constructor.variant();
        let is_a_box = variant
            .fields()
            .nth(place)
            .is_some_and(|own| matches!(own.kind(), TypeKind::Boxed(..)));
        for head in is_a_box.then_some(Some(Head::Boxed)).into_iter().chain([None]) {
            self.pattern_place(span);
            patterns.push(head);
        }
        self.unnamed(Name::Written(variant.labels.get(place).cloned().unwrap_or("_".into())), span)
    }

    /// A match with a clause for each constructor that has all of `labels`. `keeps` says whether the field of a name
    /// is used, and `body` gets a variable for each field that is.
    fn on_fields(
        &mut self,
        subject: ExprId,
        labels: &[WordId],
        span: Span,
        keeps: impl Fn(&SmolStr) -> bool,
        mut body: impl FnMut(&mut Self, Constructor, Vec<Option<ExprId>>) -> Option<Expr>,
    ) -> Option<Expr> {
        let (nodes, at) = (self.context.nodes, self.context.nodes.span(labels[0]));
        let found = self.context.scope.constructor(&field_key(&nodes[labels[0]]));
        self.context.resolved(found, &nodes[labels[0]], at, |context| {
            context.error(
                Code::UnknownName,
                format!("no record has a field `{}`", nodes[labels[0]]),
                at,
                "",
            )
        })?;
        let data = self.constructor(&field_key(&nodes[labels[0]]), at)?.data;
        let mut clauses = Vec::new();
        for own in (0..data.variants.len()).map(|index| Constructor { data: data.clone(), index }) {
            if labels.iter().any(|label| !own.variant().labels.contains(&nodes[*label])) {
                continue;
            }
            let (place, first_pattern) = (self.pattern_place(span), self.pattern_place(span));
            let (mut patterns, mut binders, mut fields) =
                (vec![Some(Head::Data(own.clone()))], Vec::new(), Vec::new());
            for (position, label) in own.variant().labels.iter().enumerate() {
                let kept = keeps(label).then(|| {
                    self.pattern_place(span);
                    patterns.push(None);
                    self.argument(Name::Hint(label.clone()), span)
                });
                binders.push(kept.map_or_else(
                    || self.dropped(&own, position, &mut patterns, at),
                    |(binder, _)| binder,
                ));
                fields.push(kept.map(|(_, variable)| variable));
            }
            let body = body(self, own, fields)?;
            let (patterns, binders, body) = (patterns.into(), binders.into(), self.add(body, span));
            clauses.push(Clause {
                patterns,
                place,
                first_pattern,
                binders,
                annotations: Vec::new(),
                named: Vec::new(),
                body,
            });
        }
        if clauses.is_empty() {
            let message = format!(
                "no constructor of `{}` has all of {}",
                data.name,
                listed(labels.iter().map(|own| &nodes[*own]))
            );
            return self.context.fail(self.context.error(Code::UnknownName, message, span, ""));
        }
        let (place, scrutinees) = (self.pattern_place(span), [subject].into());
        Some(Expr::Clauses(
            Clauses {
                keyword: Keyword::Case,
                place,
                grade: None,
                scrutinees,
                clauses: clauses.into(),
            }
            .into(),
        ))
    }

    pub(super) fn select(&mut self, word: WordId, subject: ExprId, span: Span) -> Option<Expr> {
        let name = &self.context.nodes[word];
        self.on_fields(
            subject,
            &[word],
            span,
            |own| own == name,
            |this, _, fields| Some(this.exprs[fields.into_iter().flatten().next()?].clone()),
        )
    }

    /// `C { x = t }`, or `r { x = t }`.
    pub(super) fn record(
        &mut self,
        subject: TermId,
        written: &[(WordId, TermId)],
        span: Span,
    ) -> Option<Expr> {
        let nodes = self.context.nodes;
        let build = |this: &mut Self, constructor: Constructor, kept: Vec<Option<ExprId>>| {
            let given = this.in_order(&constructor, written)?;
            let fields = Vec::from_iter(
                given.into_iter().zip(kept).map(|(new, old)| new.map(|own| this.expr(own)).or(old)),
            );
            let missing = Vec::from_iter(
                constructor
                    .variant()
                    .labels
                    .iter()
                    .zip(&fields)
                    .filter(|(_, own)| own.is_none())
                    .map(|(label, _)| label),
            );
            if !missing.is_empty() {
                let message =
                    format!("this `{}` lacks {}", constructor.variant().name, listed(missing));
                return this.context.fail(this.context.error(Code::WrongArity, message, span, ""));
            }
            Some(Expr::Construct(constructor, fields.into_iter().flatten().collect()))
        };
        if let Term::Constructor(word) = nodes[subject] {
            let constructor = self.constructor(&nodes[word], nodes.span(word))?;
            let nothing = vec![None; constructor.variant().arity];
            return build(self, constructor, nothing);
        }
        let (subject, labels) =
            (self.expr(subject), Vec::from_iter(written.iter().map(|(label, _)| *label)));
        self.on_fields(
            subject,
            &labels,
            span,
            |own| labels.iter().all(|label| nodes[*label] != *own),
            build,
        )
    }
}
