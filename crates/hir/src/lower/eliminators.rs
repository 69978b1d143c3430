//! Lowers the terms that have patterns. A `let` or `case` shaped like an eliminator of the paper
//! becomes a [`Match`], and other pattern matching becomes [`Clauses`]. In a calculus without data
//! types, `let x = t in u` becomes `(\x -> u) t`.

use super::patterns::Source;
use super::terms::Lowering;
use crate::body::{Arms, BinderId, Clause, Clauses, Expr, ExprId, Keyword, Match};
use crate::core::Name;
use crate::types::data::{Constructor, Head};
use crate::{Anchor, Features, Part};
use graded_grades::Grade;
use graded_syntax::ast::{
    self, Arm, Equation, GradeId, Pattern, PatternId, Side, Term, TermId, WordId,
};
use graded_syntax::{Code, Span, descend};

impl Lowering<'_> {
    fn variable(&self, pattern: PatternId) -> Option<WordId> {
        let Pattern::Variable(name) = self.context.nodes[pattern] else { return None };
        Some(name)
    }

    /// The name and annotation of a pattern that is just a variable, annotated or not.
    fn parameter(&self, pattern: PatternId) -> Option<(WordId, Option<ast::Annotation>)> {
        match self.context.nodes[pattern] {
            Pattern::Annotated(inner, annotation) => {
                Some((self.variable(inner)?, Some(annotation)))
            }
            _ => Some((self.variable(pattern)?, None)),
        }
    }

    /// A compiler-made variable: its binder, and an expression that refers to it.
    pub(super) fn argument(&mut self, name: Name, span: Span) -> (BinderId, ExprId) {
        let binder = self.unnamed(name, span);
        (binder, self.add(Expr::Local(binder), span))
    }

    pub(super) fn lambda(&mut self, pattern: PatternId, body: TermId) -> Option<Expr> {
        self.lambda_with(pattern, &mut |this| this.expr(body)).or_else(|| {
            let span = self.context.nodes.span(pattern);
            self.function(&[Source { patterns: &[pattern], body }], span)
        })
    }

    /// Lowers a lambda that needs no general match, or returns `None`. Its pattern is a variable
    /// or, in a calculus without data types, a variable in boxes: `\[x] -> t` becomes
    /// `\box -> let [x] = box in t`.
    fn lambda_with(
        &mut self,
        pattern: PatternId,
        body: &mut dyn FnMut(&mut Self) -> ExprId,
    ) -> Option<Expr> {
        if let Some((name, annotation)) = self.parameter(pattern) {
            let annotation = annotation.and_then(|annotation| self.annotation(annotation));
            let binder = self.bind(name);
            let body = body(self);
            self.locals.pop();
            return Some(Expr::Lambda(binder, annotation, body));
        }
        let (pattern, annotation) = match self.context.nodes[pattern] {
            Pattern::Annotated(inner, annotation) => (inner, Some(annotation)),
            _ => (pattern, None),
        };
        if !self.is_plain_boxes(pattern) {
            return None;
        }
        let annotation = annotation.and_then(|annotation| self.annotation(annotation));
        let span = self.context.nodes.span(pattern);
        let (binder, scrutinee) = self.argument(Name::Hint("box".into()), span);
        let opened = self.open_boxes(None, pattern, scrutinee, body);
        Some(Expr::Lambda(binder, annotation, self.add(opened, span)))
    }

    fn is_plain_boxes(&self, mut pattern: PatternId) -> bool {
        while let Pattern::Boxed(inner) = self.context.nodes[pattern] {
            pattern = inner;
        }
        let language = self.context.language;
        self.variable(pattern).is_some()
            && language.has(Features::BOXES)
            && !language.has(Features::DATA)
    }

    fn open_boxes(
        &mut self,
        grade: Option<Grade>,
        pattern: PatternId,
        scrutinee: ExprId,
        body: &mut dyn FnMut(&mut Self) -> ExprId,
    ) -> Expr {
        let Pattern::Boxed(inner) = self.context.nodes[pattern] else {
            unreachable!("the pattern is a box")
        };
        let arms = match self.variable(inner) {
            Some(name) => {
                let arms = Arms::Boxed(self.bind(name), body(self));
                self.locals.pop();
                arms
            }
            None => {
                let span = self.context.nodes.span(inner);
                let (binder, content) = self.argument(Name::Hint("box".into()), span);
                let opened = descend(|| self.open_boxes(None, inner, content, body));
                Arms::Boxed(binder, self.add(opened, span))
            }
        };
        Expr::Match(Box::new(Match { grade, scrutinee, arms }))
    }

    pub(super) fn equations(&mut self, equations: &[Equation]) -> Option<Expr> {
        let (nodes, first) = (self.context.nodes, &equations[0]);
        let (name, at) = (&nodes[first.name], nodes.span(first.name));
        if let Some(other) = equations[1..]
            .iter()
            .find(|own| own.parameters.len() != first.parameters.len() || own.parameters.is_empty())
        {
            let (code, complaint) = match first.parameters.len() == other.parameters.len() {
                true => (Code::RepeatedName, "has two bodies"),
                false => (Code::WrongArity, "has equations with different numbers of parameters"),
            };
            let error = self.context.error(
                code,
                format!("`{name}` {complaint}"),
                nodes.span(other.name),
                "",
            );
            return self.context.fail(error.label(Anchor::Text(Part::Body, at), "the first one"));
        }
        if !self.context.language.has(Features::DATA)
            && first.parameters.iter().all(|own| self.parameter(*own).is_some())
        {
            let error = self.context.error(
                Code::RepeatedName,
                format!("`{name}` has two bodies"),
                nodes.span(equations[1].name),
                "",
            );
            return self.context.fail(error.label(Anchor::Text(Part::Body, at), "the first one"));
        }
        let sources: Vec<Source<'_>> = equations
            .iter()
            .map(|own| Source { patterns: &own.parameters, body: own.body })
            .collect();
        self.function(&sources, at)
    }

    /// Lowers equations with n patterns each to n lambdas around one match on all n parameters.
    fn function(&mut self, sources: &[Source<'_>], span: Span) -> Option<Expr> {
        let nodes = self.context.nodes;
        let argument = |pattern: &PatternId| self.argument(Name::Parameter, nodes.span(*pattern));
        let (binders, scrutinees): (Vec<BinderId>, Vec<ExprId>) =
            sources[0].patterns.iter().map(argument).unzip();
        let mut expr = self.clauses(Keyword::Other, None, scrutinees, sources, span)?;
        for binder in binders.into_iter().rev() {
            expr = Expr::Lambda(binder, None, self.add(expr, span));
        }
        Some(expr)
    }

    pub(super) fn let_in(
        &mut self,
        grade: Option<GradeId>,
        pattern: PatternId,
        scrutinee: TermId,
        body: TermId,
        span: Span,
    ) -> Option<Expr> {
        let nodes = self.context.nodes;
        let head = span.to(nodes.span(scrutinee));

        let is_primitive = self.context.language.policy().let_is_an_eliminator;
        let arms = match nodes[pattern] {
            Pattern::Boxed(inner)
                if is_primitive
                    && (self.variable(inner).is_some() || self.is_plain_boxes(pattern)) =>
            {
                self.context.require(Features::BOXES, "boxes", head)?;
                let grade = grade.and_then(|grade| {
                    self.context.require(
                        Features::GENERAL_UNBOX,
                        "grades on `let [x]`",
                        nodes.span(grade),
                    )?;
                    self.context.grade(grade)
                });
                let scrutinee = self.expr(scrutinee);
                return Some(
                    self.open_boxes(grade, pattern, scrutinee, &mut |this| this.expr(body)),
                );
            }
            _ if !self.context.language.has(Features::DATA)
                && self.parameter(pattern).is_some() =>
            {
                let (grade, argument) = (self.eliminator_grade(grade), self.expr(scrutinee));
                if grade.is_some() {
                    self.context.require(Features::DATA, "grades on a plain `let`", head)?;
                }
                let function = self.lambda(pattern, body)?;
                return Some(Expr::Apply(self.add(function, span), argument));
            }
            Pattern::Unit => self.context.require(Features::DATA, "units", head).map(|()| None)?,
            Pattern::Pair(left, right)
                if let Some(names) =
                    self.variable(left).zip(self.variable(right)).filter(|_| is_primitive) =>
            {
                self.context.require(Features::DATA, "pairs", head).map(|()| Some(names))?
            }
            _ => {
                let (grade, scrutinee) = (self.eliminator_grade(grade), self.expr(scrutinee));
                return self.clauses(
                    Keyword::Other,
                    grade,
                    vec![scrutinee],
                    &[Source { patterns: &[pattern], body }],
                    nodes.span(pattern),
                );
            }
        };
        let (grade, scrutinee) = (self.eliminator_grade(grade), self.expr(scrutinee));
        let arms = match arms {
            Some((left, right)) => {
                if nodes[left] == nodes[right] && nodes[left] != "_" {
                    self.context.repeated(&nodes[left], nodes.span(right), nodes.span(left));
                }
                let (binders, body) = self.under([left, right], body);
                Arms::Pair(binders, body)
            }
            None => Arms::Unit(self.expr(body)),
        };
        Some(Expr::Match(Box::new(Match { grade, scrutinee, arms })))
    }

    pub(super) fn case(
        &mut self,
        grade: Option<GradeId>,
        scrutinee: TermId,
        arms: &[Arm],
        span: Span,
    ) -> Option<Expr> {
        let nodes = self.context.nodes;
        let head = span.to(nodes.span(scrutinee));
        self.context.require(Features::DATA, "sums or `case`", head)?;
        let grade = self.eliminator_grade(grade);
        let injected = |arm: &Arm, side: Side| match nodes[arm.pattern] {
            Pattern::Inject(own, inner) if own == side => Some((self.variable(inner)?, arm.body)),
            _ => None,
        };
        if let [left, right] = arms
            && let Some(both) = injected(left, Side::Left).zip(injected(right, Side::Right))
        {
            let scrutinee = self.expr(scrutinee);
            let arms = Arms::Sum(<[_; 2]>::from(both).map(|(name, body)| {
                let ([binder], body) = self.under([name], body);
                (binder, body)
            }));
            return Some(Expr::Match(Box::new(Match { grade, scrutinee, arms })));
        }
        // In `case (t, u) of …`, if every arm is a pair pattern or `_`, match `t` and `u` as two
        // scrutinees. Each then has its own grade, like the arguments of equations.
        let (mut scrutinees, mut rows): (Vec<TermId>, Vec<Vec<PatternId>>) =
            (vec![scrutinee], arms.iter().map(|arm| vec![arm.pattern]).collect());
        while grade.is_none()
            && !arms.is_empty()
            && let Some(&Term::Pair(left, right)) = scrutinees.last().map(|last| &nodes[*last])
        {
            let halves = |row: &Vec<PatternId>| match nodes[*row.last()?] {
                Pattern::Pair(left, right) => Some([left, right]),
                Pattern::Variable(name) if nodes[name] == "_" => Some([*row.last()?; 2]),
                _ => None,
            };
            let Some(split) = rows.iter().map(halves).collect::<Option<Vec<_>>>() else { break };
            scrutinees.splice(scrutinees.len() - 1.., [left, right]);
            rows.iter_mut()
                .zip(split)
                .for_each(|(row, halves)| _ = row.splice(row.len() - 1.., halves));
        }
        let scrutinees = scrutinees.into_iter().map(|scrutinee| self.expr(scrutinee)).collect();
        let sources: Vec<Source<'_>> = rows
            .iter()
            .zip(arms)
            .map(|(patterns, arm)| Source { patterns, body: arm.body })
            .collect();
        self.needs_data_types |= arms.is_empty();
        self.clauses(Keyword::Case, grade, scrutinees, &sources, head)
    }

    pub(super) fn conditional(
        &mut self,
        [condition, yes, no]: [TermId; 3],
        span: Span,
    ) -> Option<Expr> {
        self.context.require(
            Features::DATA,
            "`if`",
            span.to(self.context.nodes.span(condition)),
        )?;
        if !self.context.language.policy().has_builtin_bool {
            let (name, at) = ("True".into(), span.to(self.context.nodes.span(condition)));
            self.context.resolved(self.context.scope.constructor(&name), &name, at, |context| {
                context
                    .error(Code::UnknownName, "`if` needs the type `Bool`", at, "")
                    .help("declare it, as `data Bool = False | True`, or import it")
            })?;
        }
        let scrutinees = [self.expr(condition)].into();
        let clauses = [(true, yes), (false, no)].map(|(value, body)| {
            let first_pattern = self.pattern_place(self.context.nodes.span(condition));
            let patterns = [Some(Head::Data(Constructor::of_bool(value)))].into();
            Clause {
                patterns,
                place: first_pattern,
                first_pattern,
                binders: Box::default(),
                annotations: Vec::new(),
                named: Vec::new(),
                body: self.expr(body),
            }
        });
        Some(Expr::Clauses(Box::new(Clauses {
            keyword: Keyword::If,
            place: clauses[0].place,
            grade: None,
            scrutinees,
            clauses: clauses.into(),
        })))
    }
}
