//! Terms.

use std::sync::Arc;

use graded_grades::Grade;
use graded_syntax::ast::{self, GradeId, Instance, Item, Pattern, Term, TermId, Tree, WordId};
use graded_syntax::{Code, Span, descend};
use la_arena::Arena;

use super::shadowing::Shadowing;
use super::{Context, Lowered, Resolution, Scope};
use crate::body::{Annotation, Arms, Binder, BinderId, Body, Expr, ExprId, Match, TypeBinder};
use crate::suggest::{listed, similar};
use crate::{
    Family, Features, Instances, Language, Part, Signature, Sort, SourceMap, TypeVariable,
};

/// Each hole lists all that is in scope.
const MAX_HOLES: usize = 50;

pub fn body(
    tree: &Tree,
    language: Language,
    signature: &Arc<Signature>,
    scope: &dyn Scope,
    mut map: Option<&mut SourceMap>,
) -> Lowered<Body> {
    let (assumptions, term, equals) = match &tree.item {
        Item::Body { term, .. } => (&[][..], *term, None),
        Item::Judgement { context, term, equals, .. } => (&**context, *term, *equals),
        _ => return Lowered::default(),
    };
    if let (Some(map), Item::Body { name, .. }) = (&mut map, &tree.item) {
        map.name.get_or_insert((Part::Body, tree.nodes.span(*name)));
    }
    let mut context = Context::new(&tree.nodes, Part::Body, language, signature.ring(), scope, map);
    context.grade_variables = &signature.grades.variables;
    context.scheme_types = signature.type_variables.len();
    for (index, name) in signature.type_variables.iter().enumerate() {
        context.bind_type(name, TypeVariable(index as u32));
    }
    if language.family() == Family::Cartesian && signature.ring().many().is_none() {
        context.lacks_many(tree.nodes.span(term));
        return Lowered { value: None, errors: context.errors };
    }
    let mut lowering = Lowering {
        context,
        exprs: Arena::with_capacity(tree.nodes.term_count()),
        binders: Arena::new(),
        locals: Shadowing::default(),
        holes: 0,
        is_whole: true,
    };
    for assumption in assumptions {
        lowering.bind(assumption.name);
    }
    let (root, equals) = (lowering.expr(term), equals.map(|right| lowering.expr(right)));
    let Lowering {
        context: Context { type_binders, errors, .. }, exprs, binders, is_whole, ..
    } = lowering;
    let (signature, is_whole) = (signature.clone(), is_whole && errors.is_empty());
    let body = Body { language, signature, exprs, binders, type_binders, root, equals, is_whole };
    Lowered { value: Some(body), errors }
}

struct Lowering<'a> {
    context: Context<'a>,
    exprs: Arena<Expr>,
    binders: Arena<Binder>,
    locals: Shadowing<'a, BinderId>,
    holes: usize,
    is_whole: bool,
}

impl Lowering<'_> {
    fn bind(&mut self, word: WordId) -> BinderId {
        let nodes = self.context.nodes;
        let binder = self.binders.alloc(Binder { name: nodes[word].clone() });
        self.locals.push(&nodes[word], binder);
        if let Some(map) = &mut self.context.map {
            map.binders.insert(binder, nodes.span(word));
        }
        binder
    }

    /// Lowers `body` with some names in scope.
    fn under<const N: usize>(
        &mut self,
        names: [WordId; N],
        body: TermId,
    ) -> ([BinderId; N], ExprId) {
        let binders = names.map(|name| self.bind(name));
        let body = self.expr(body);
        names.iter().for_each(|_| self.locals.pop());
        (binders, body)
    }

    fn expr(&mut self, term: TermId) -> ExprId {
        let span = self.context.nodes.span(term);
        let expr = descend(|| self.term(term, span));
        self.is_whole &= expr.is_some();
        let expr = self.exprs.alloc(expr.unwrap_or(Expr::Invalid));
        if let Some(map) = &mut self.context.map {
            map.exprs.insert(expr, span);
        }
        expr
    }

    fn term(&mut self, term: TermId, span: Span) -> Option<Expr> {
        Some(match self.context.nodes[term] {
            Term::Name(word) => self.name(word)?,
            Term::Hole(word) if self.holes < MAX_HOLES => {
                self.holes += 1;
                Expr::Hole(
                    self.context.nodes[word].clone(),
                    self.locals.visible().copied().collect(),
                )
            }
            Term::Hole(_) => {
                let message = format!("a definition may have at most {MAX_HOLES} holes");
                return self.context.fail(self.context.error(Code::TooLarge, message, span, ""));
            }
            Term::Instantiate(word, ref given) => self.instantiate(word, given, span)?,
            Term::Lambda { name, annotation, body } => {
                let annotation = annotation.and_then(|annotation| self.annotation(annotation));
                let ([binder], body) = self.under([name], body);
                Expr::Lambda(binder, annotation, body)
            }
            Term::Apply(function, argument) => {
                Expr::Apply(self.expr(function), self.expr(argument))
            }
            Term::TypeLambda(word, body) => {
                self.context.require(Features::FORALL, "type abstractions", span)?;
                let (name, binders) = (&self.context.nodes[word], &mut self.context.type_binders);
                let variable = TypeVariable((self.context.scheme_types + binders.len()) as u32);
                binders.push(TypeBinder { name: name.clone(), is_mentioned: false });
                self.context.bind_type(name, variable);
                let body = self.expr(body);
                self.context.type_names.pop();
                Expr::TypeLambda(variable, body)
            }
            Term::TypeApply(function, argument) => {
                self.context.require(Features::FORALL, "type applications", span)?;
                Expr::TypeApply(self.expr(function), self.context.ty(argument)?)
            }
            Term::Promote(inner, grade) => {
                self.context.require(Features::BOXES, "boxes", span)?;
                Expr::Promote(self.expr(inner), grade.and_then(|grade| self.context.grade(grade)))
            }
            Term::Let { grade, pattern, scrutinee, body } => {
                self.let_in(grade, pattern, scrutinee, body, span)?
            }
            Term::Case { grade, scrutinee, arms } => {
                let head = span.to(self.context.nodes.span(scrutinee));
                self.context.require(Features::DATA, "sums", head)?;
                let (grade, scrutinee) = (self.eliminator_grade(grade), self.expr(scrutinee));
                let arms = Arms::Sum(arms.map(|arm| {
                    let ([binder], body) = self.under([arm.name], arm.body);
                    (binder, body)
                }));
                Expr::Match(Box::new(Match { grade, scrutinee, arms }))
            }
            Term::Unit => {
                self.context.require(Features::DATA, "units", span).map(|()| Expr::Unit)?
            }
            Term::Pair(left, right) => {
                self.context.require(Features::DATA, "pairs", span)?;
                Expr::Pair(self.expr(left), self.expr(right))
            }
            Term::Inject(side, inner) => {
                self.context.require(Features::DATA, "sums", span)?;
                Expr::Inject(side, self.expr(inner))
            }
            Term::Push(shape, inner) => {
                self.context.require(Features::PUSH, "pushes", span)?;
                Expr::Push(shape, self.expr(inner))
            }
            Term::Annotated(inner, ty) => Expr::Annotated(self.expr(inner), self.context.ty(ty)?),
        })
    }

    fn let_in(
        &mut self,
        grade: Option<GradeId>,
        pattern: Pattern,
        scrutinee: TermId,
        body: TermId,
        span: Span,
    ) -> Option<Expr> {
        let nodes = self.context.nodes;
        let (feature, what) = match pattern {
            Pattern::Boxed(_) => (Features::BOXES, "boxes"),
            Pattern::Pair(..) => (Features::DATA, "pairs"),
            Pattern::Unit => (Features::DATA, "units"),
        };
        self.context.require(feature, what, span.to(nodes.span(scrutinee)))?;
        let grade = match (pattern, grade) {
            (Pattern::Boxed(_), Some(grade)) => {
                let what = "grades on `let [x]`";
                let allowed =
                    self.context.require(Features::GENERAL_UNBOX, what, nodes.span(grade));
                allowed.and_then(|()| self.context.grade(grade))
            }
            _ => self.eliminator_grade(grade),
        };
        let scrutinee = self.expr(scrutinee);
        let arms = match pattern {
            Pattern::Boxed(name) => {
                let ([binder], body) = self.under([name], body);
                Arms::Boxed(binder, body)
            }
            Pattern::Pair(left, right) => {
                if nodes[left] == nodes[right] && nodes[left] != "_" {
                    self.context.repeated(&nodes[left], nodes.span(right), nodes.span(left));
                }
                let (binders, body) = self.under([left, right], body);
                Arms::Pair(binders, body)
            }
            Pattern::Unit => Arms::Unit(self.expr(body)),
        };
        Some(Expr::Match(Box::new(Match { grade, scrutinee, arms })))
    }

    fn eliminator_grade(&mut self, grade: Option<GradeId>) -> Option<Grade> {
        self.graded_only(
            grade?,
            "grades on eliminators",
            "its eliminators are linear: drop the grade",
        )
    }

    /// A grade in a place where only the graded family has one.
    fn graded_only(&mut self, grade: GradeId, what: &str, help: &str) -> Option<Grade> {
        let context = &mut self.context;
        if context.language.family() == Family::Graded {
            return context.grade(grade);
        }
        let message = format!("`{}` has no {what}", context.language.calculus);
        let error = context.error(Code::NotInCalculus, message, context.nodes.span(grade), "");
        context.fail(error.help(help))
    }

    fn annotation(&mut self, annotation: ast::Annotation) -> Option<Box<Annotation>> {
        let ty = self.context.ty(annotation.ty);
        let help = "give the parameter a box type `A [r]`, and open it with `let [x] = …`";
        let grade = annotation.grade.and_then(|g| self.graded_only(g, "graded parameters", help));
        Some(Box::new(Annotation { ty: ty?, grade }))
    }

    fn name(&mut self, word: WordId) -> Option<Expr> {
        let context = &mut self.context;
        let (name, span) = (&context.nodes[word], context.nodes.span(word));
        if let Some(binder) = self.locals.get(name) {
            return Some(Expr::Local(*binder));
        }
        let error = match context.scope.value(name) {
            _ if name == "_" => {
                context.error(Code::UnknownName, "`_` binds nothing, so it has no value", span, "")
            }
            Resolution::Found(found) if found.role.is_sequent() => {
                let message =
                    format!("`{name}` is a judgement or an equation, so nothing can refer to it");
                context.error(Code::UnknownName, message, span, "")
            }
            Resolution::Found(found) if !found.ring().serves(context.ring) => {
                let (own, other) = (context.ring, found.ring());
                let message = format!("`{name}` is over `{other}`, but this item is over `{own}`");
                let help = "an item under `semiring Any` can be used under every semiring";
                context.error(Code::OtherSemiring, message, span, "").help(help)
            }
            Resolution::Found(found) => return Some(Expr::Global(found, None)),
            Resolution::Broken => return None,
            Resolution::Unknown => {
                let message = format!("nothing is named `{name}`");
                let mut error = context.error(Code::UnknownName, message, span, "not in scope");
                error.help.extend(similar(name, self.locals.nearest()));
                error
            }
        };
        context.fail(error)
    }

    fn instantiate(&mut self, word: WordId, given: &[Instance], span: Span) -> Option<Expr> {
        let (expr, context) = (self.name(word)?, &mut self.context);
        let name = &context.nodes[word];
        let signature = match expr {
            Expr::Global(signature, _) if !signature.sorts.is_empty() => signature,
            _ => {
                let message = format!("`{name}` has no scheme, so it takes no instances");
                return context.fail(context.error(Code::WrongInstances, message, span, ""));
            }
        };
        let sort_of = |instance: &Instance| match instance {
            Instance::Type(_) => Sort::Type,
            Instance::Grade(_) => Sort::Grade,
        };
        if !given.iter().map(sort_of).eq(signature.sorts.iter().copied()) {
            let wanted = signature.binders().map(|(sort, index)| {
                let mark = if sort == Sort::Grade { "%" } else { "" };
                format!("{mark}{}", signature.binder_name(sort, index))
            });
            let message = format!("`{name}` takes instances for {}, in order", listed(wanted));
            let error = context.error(Code::WrongInstances, message, span, "these do not fit");
            return context.fail(error.help("a grade is written with `%`, and a type without"));
        }
        let (mut types, mut grades) = (Vec::new(), Vec::new());
        let mut rings = signature.grade_sorts(context.ring);
        for instance in given {
            match *instance {
                Instance::Type(ty) => types.push(context.ty(ty)?),
                Instance::Grade(grade) => grades.push(context.grade_in(grade, &rings.next()?)?),
            }
        }
        let instances = Instances { types: types.into(), grades: grades.into() };
        Some(Expr::Global(signature.clone(), Some(Box::new(instances))))
    }
}
