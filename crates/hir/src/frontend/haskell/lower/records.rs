//! Records. Their fields are put in the order of the declaration, and an update is a match.

use graded_syntax::haskell::ast::{self, Name};
use graded_syntax::{Code, Span};

use super::Lowerer;
use crate::GlobalName;
use crate::frontend::haskell::Error;
use crate::frontend::haskell::body::{Expr, ExprId, Pattern, PatternId};
use crate::frontend::haskell::entities::{Con, Meaning, Value};

type Written = (Name, Option<ast::ExprId>);

impl Lowerer<'_> {
    /// For each field of a constructor, what is written for it. With `..`, each other is a pun.
    fn in_order(
        &mut self,
        con: &Con,
        fields: &[Written],
        has_dots: bool,
        at: Span,
    ) -> Vec<Option<Written>> {
        let variant = con.variant();
        let mut ordered = vec![None; variant.fields.len()];
        for own @ (name, _) in fields {
            let (code, complaint) = match variant.place_of(name.bare()) {
                Some(place) if ordered[place].replace(own.clone()).is_none() => continue,
                Some(_) => (Code::RepeatedName, "is given twice".to_owned()),
                None => (Code::UnknownName, format!("is no field of `{}`", variant.name)),
            };
            self.report(Error::new(code, format!("`{}` {complaint}", name.text), name.span, ""));
        }
        for (own, field) in
            ordered.iter_mut().zip(&variant.fields).filter(|(own, _)| has_dots && own.is_none())
        {
            *own = field
                .name
                .clone()
                .map(|text| (Name { text, span: Span { start: at.end - 1, ..at } }, None));
        }
        ordered
    }

    fn field_value(&mut self, (name, value): &Written) -> ExprId {
        match value {
            Some(own) => self.expr(*own),
            None => self.name(&Name { text: name.bare().into(), span: name.span }),
        }
    }

    fn built(&mut self, con: Con, fields: Vec<ExprId>, head: Span, at: Span) -> ExprId {
        let name = GlobalName::new(con.data.con.name.module, &con.variant().name);
        let constructor =
            self.add(Expr::Global(Value { name, meaning: Meaning::Constructor(con) }), head);
        self.call(constructor, fields, at)
    }

    pub(super) fn record(
        &mut self,
        subject: ast::ExprId,
        fields: &[Written],
        has_dots: bool,
        at: Span,
    ) -> ExprId {
        let name = match &self.tree.exprs[subject].kind {
            ast::Expr::Name(name) if name.is_a_constructor() => name,
            _ => return self.update(subject, fields, at),
        };
        let Some(con) = self.constructor(name) else { return self.add(Expr::Invalid, at) };
        let ordered = self.in_order(&con, fields, has_dots, at);
        let value = |own: Option<Written>| match own {
            // `..` takes only local variables.
            Some(own) if own.0.span.end < at.end || self.local(&own.0.text).is_some() => {
                self.field_value(&own)
            }
            _ => self.failure(&format!("a field of this `{}` is missing", name.text), at),
        };
        let values = ordered.into_iter().map(value).collect();
        self.built(con, values, name.span, at)
    }

    fn update(&mut self, subject: ast::ExprId, fields: &[Written], at: Span) -> ExprId {
        let no_field = |name: &str, at: Span| {
            Error::new(Code::UnknownName, format!("no constructor has {name}"), at, "")
        };
        let data = match fields.first().map(|(name, _)| self.scope.value(name)) {
            Some(Ok(Value { meaning: Meaning::Field(data), .. })) => data,
            Some(Err(error)) => {
                return self.ok(Err(error)).unwrap_or_else(|| self.add(Expr::Invalid, at));
            }
            _ => return self.invalid(no_field("these fields", at)),
        };
        let (subject, mut clauses, nowhere) =
            (self.expr(subject), Vec::new(), Span { end: at.start, ..at });
        for con in (0..data.variants.len()).map(|index| Con { data: data.clone(), index }) {
            if fields.iter().any(|(name, _)| con.variant().place_of(name.bare()).is_none()) {
                continue;
            }
            let (mut patterns, mut values) = (Vec::new(), Vec::new());
            for (new, field) in
                self.in_order(&con, fields, false, at).into_iter().zip(&con.variant().fields)
            {
                let old = match &new {
                    Some((name, _)) => self.fresh("_", name.span),
                    None => self.fresh(field.name.as_deref().unwrap_or("x"), nowhere),
                };
                patterns.push(self.variable_pattern(old));
                values.push(if let Some(new) = new {
                    self.field_value(&new)
                } else {
                    self.use_of(old, nowhere)
                });
            }
            let (pattern, body) = (
                self.add_pattern(Pattern::Constructor(con.clone(), patterns.into()), at),
                self.built(con, values, nowhere, at),
            );
            clauses.push(self.clause([pattern], body));
        }
        if clauses.is_empty() {
            self.invalid(no_field("all of these fields", at))
        } else {
            self.add(Expr::Case(subject, clauses), at)
        }
    }

    pub(super) fn record_pattern(
        &mut self,
        name: &Name,
        fields: &[Written],
        has_dots: bool,
        at: Span,
    ) -> PatternId {
        let Some(con) = self.constructor(name) else {
            fields.iter().filter_map(|(_, own)| *own).for_each(|own| _ = self.pattern(own));
            return self.wildcard(at);
        };
        let ordered = self.in_order(&con, fields, has_dots, at);
        let field = |own: Option<Written>| match own {
            Some((_, Some(pattern))) => self.pattern(pattern),
            Some((name, None)) => {
                let variable = self.bind(&Name { text: name.bare().into(), span: name.span });
                self.variable_pattern(variable)
            }
            None => self.wildcard(at),
        };
        let fields = ordered.into_iter().map(field).collect();
        self.add_pattern(Pattern::Constructor(con, fields), at)
    }
}
