//! Lowers terms. A subterm with an error becomes [`Expr::Invalid`], so that the rest of the body
//! can still be checked.

use std::sync::Arc;

use graded_grades::Grade;
use graded_syntax::ast::{self, GradeId, Instance, Item, Term, TermId, Tree, WordId};
use graded_syntax::{Code, Span, descend};
use la_arena::Arena;
use smallvec::SmallVec;

use super::shadowing::Shadowing;
use super::{Context, Lowered, Resolution, Scope};
use crate::body::{Annotation, Binder, BinderId, Body, Expr, ExprId, TypeBinder};
use crate::core::Name;
use crate::types::data::{Constructor, DataType};

use super::suggest::{listed, similar};
use crate::types::primitive::{Constant, Primitive};
use crate::{
    Family, Features, Instances, Language, Part, Signature, Sort, SourceMap, TypeVariable,
};

/// Each hole stores every variable in scope, so without a limit a body could grow quadratically.
const MAX_HOLES: usize = 50;

/// The spine of `f a b` as (application, argument) pairs, outermost first: `(f a b, b)`,
/// `(f a, a)`.
pub(super) type Applications = SmallVec<[(TermId, TermId); 4]>;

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
    context.grade_variables = &signature.scheme.grades.variables;
    signature
        .scheme
        .types
        .iter()
        .for_each(|own| context.bind_parameter(&own.name, own.kind.clone()));
    if language.family() == Family::Cartesian && signature.ring().many().is_none() {
        context.lacks_many(tree.nodes.span(term));
        return Lowered { value: None, errors: context.errors };
    }
    let mut lowering = Lowering {
        context,
        exprs: Arena::with_capacity(tree.nodes.term_count()),
        binders: Arena::new(),
        locals: Shadowing::default(),
        pattern_count: 0,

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

pub(super) struct Lowering<'a> {
    pub(super) context: Context<'a>,
    exprs: Arena<Expr>,
    binders: Arena<Binder>,
    pub(super) locals: Shadowing<'a, BinderId>,
    pub(super) pattern_count: usize,

    holes: usize,
    is_whole: bool,
}

impl Lowering<'_> {
    /// A binder that no name refers to.
    pub(super) fn unnamed(&mut self, name: Name, span: Span) -> BinderId {
        let binder = self.binders.alloc(Binder { name });
        self.context.map.iter_mut().for_each(|map| _ = map.binders.insert(binder, span));
        binder
    }

    pub(super) fn bind(&mut self, word: WordId) -> BinderId {
        let nodes = self.context.nodes;
        let binder = self.unnamed(Name::Written(nodes[word].clone()), nodes.span(word));
        self.locals.push(&nodes[word], binder);
        binder
    }

    /// Lowers `body` with some names in scope.
    pub(super) fn under<const N: usize>(
        &mut self,
        names: [WordId; N],
        body: TermId,
    ) -> ([BinderId; N], ExprId) {
        let binders = names.map(|name| self.bind(name));
        let body = self.expr(body);
        names.iter().for_each(|_| self.locals.pop());
        (binders, body)
    }

    pub(super) fn expr(&mut self, term: TermId) -> ExprId {
        let span = self.context.nodes.span(term);
        let expr = descend(|| self.term(term, span));
        self.add_or_invalid(expr, span)
    }

    fn add_or_invalid(&mut self, expr: Option<Expr>, span: Span) -> ExprId {
        self.is_whole &= expr.is_some();
        self.add(expr.unwrap_or(Expr::Invalid), span)
    }

    pub(super) fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        let expr = self.exprs.alloc(expr);
        self.context.map.iter_mut().for_each(|map| _ = map.exprs.insert(expr, span));
        expr
    }

    fn term(&mut self, term: TermId, span: Span) -> Option<Expr> {
        Some(match self.context.nodes[term] {
            Term::Name(_) | Term::Constructor(_) | Term::Apply(..) => {
                self.application(term, span)?
            }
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
            Term::Lambda(parameter, body) => self.lambda(parameter, body)?,
            Term::Equations(ref equations) => self.equations(equations)?,
            Term::If(parts) => self.conditional(parts, span)?,
            Term::Literal(literal) => Expr::Constant(self.constant(literal, span)?),
            Term::Negate(inner) => match self.context.nodes[inner] {
                Term::Literal(literal)
                    if !literal.is_negative
                        && self.context.nodes[literal.word].starts_with(char::is_numeric) =>
                {
                    Expr::Constant(
                        self.constant(ast::Literal { is_negative: true, ..literal }, span)?,
                    )
                }
                _ => self.operate(Primitive::Negate, &[inner], span)?,
            },
            Term::Binary(operator, left, right) => {
                self.operate(Primitive::Infix(operator), &[left, right], span)?
            }
            Term::TypeLambda(word, body) => {
                self.context.require(Features::FORALL, "type abstractions", span)?;
                let (name, binders) = (&self.context.nodes[word], &mut self.context.type_binders);
                let variable =
                    TypeVariable((self.context.scheme_types.len() + binders.len()) as u32);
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
            Term::Case { grade, scrutinee, ref arms } => self.case(grade, scrutinee, arms, span)?,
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

    pub(super) fn constant(&mut self, literal: ast::Literal, span: Span) -> Option<Constant> {
        let parsed = Constant::parse(&self.context.nodes[literal.word], literal.is_negative);
        parsed.map_or_else(
            |message| self.context.fail(self.context.error(Code::BadLiteral, message, span, "")),
            Some,
        )
    }

    pub(super) fn constructor(&mut self, word: WordId) -> Option<Constructor> {
        let context = &mut self.context;
        let (name, span) = (&context.nodes[word], context.nodes.span(word));
        context.require(Features::DATA, "data types", span)?;
        let builtin = DataType::bool()
            .constructor(name)
            .filter(|_| context.language.policy().has_builtin_bool);
        let found = match (context.scope.constructor(name), builtin) {
            (Resolution::Broken | Resolution::Unknown, Some(builtin)) => builtin,
            (other, _) => context.resolved(other, name, span, |context| {
                context.error(
                    Code::UnknownName,
                    format!("there is no constructor `{name}`"),
                    span,
                    "",
                )
            })?,
        };
        if found.data.serves(context.ring) {
            return Some(found);
        }
        let (DataType { name, ring, .. }, own) = (&*found.data, context.ring);
        let message = format!("`{name}` has grades of `{ring}`, but this item is over `{own}`");
        context.fail(context.error(Code::OtherSemiring, message, span, ""))
    }

    fn operate(&mut self, primitive: Primitive, operands: &[TermId], span: Span) -> Option<Expr> {
        if primitive.gives_bool() {
            self.context.require(Features::DATA, "`Bool`, and so no comparisons", span)?;
        }
        Some(Expr::Operate(primitive, operands.iter().map(|operand| self.expr(*operand)).collect()))
    }

    /// A head applied to any number of arguments. The whole spine is lowered at once, because a
    /// constructor or a built-in takes its arguments together.
    fn application(&mut self, term: TermId, span: Span) -> Option<Expr> {
        let nodes = self.context.nodes;
        let (mut head, mut applications) = (term, Applications::new());
        while let Term::Apply(function, argument) = nodes[head] {
            applications.push((std::mem::replace(&mut head, function), argument));
        }
        let builtin = |word: WordId| {
            let name = &nodes[word];
            let builtin = (self.context.language.policy().builtin)(name)?;
            let is_free = self.locals.get(name).is_none()
                && self.context.scope.value(name) == Resolution::Unknown;
            is_free.then_some(builtin)
        };
        let mut expr = match nodes[head] {
            Term::Name(word) if let Some(builtin) = builtin(word) => {
                self.builtin(builtin, head, &mut applications, span)
            }
            Term::Name(word) => self.name(word),
            Term::Constructor(word) => self.constructor(word).map(|constructor| {
                self.saturate(constructor.variant().arity, &mut applications, span, |_, fields| {
                    Expr::Construct(constructor, fields)
                })
            }),
            _ => descend(|| self.term(head, nodes.span(head))),
        };
        while let Some((application, argument)) = applications.pop() {
            let Term::Apply(function, _) = nodes[application] else {
                unreachable!("it was an application")
            };
            expr = Some(Expr::Apply(
                self.add_or_invalid(expr, nodes.span(function)),
                self.expr(argument),
            ));
        }
        expr
    }

    /// Calls `build` on the first `arity` arguments, which it removes from `applications`. If there
    /// are too few, it removes none and eta-expands the head: `Cons a` becomes
    /// `(\x y -> Cons x y) a`.
    pub(super) fn saturate(
        &mut self,
        arity: usize,
        applications: &mut Applications,
        span: Span,
        build: impl FnOnce(&mut Self, Box<[ExprId]>) -> Expr,
    ) -> Expr {
        if let Some(extra) = applications.len().checked_sub(arity) {
            let arguments =
                applications.drain(extra..).rev().map(|(_, own)| self.expr(own)).collect();
            return build(self, arguments);
        }
        let (binders, arguments): (Vec<BinderId>, Vec<ExprId>) =
            (0..arity).map(|_| self.argument(Name::Hint("x".into()), span)).unzip();
        let whole = build(self, arguments.into());
        binders
            .into_iter()
            .rev()
            .fold(whole, |body, binder| Expr::Lambda(binder, None, self.add(body, span)))
    }

    pub(super) fn eliminator_grade(&mut self, grade: Option<GradeId>) -> Option<Grade> {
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

    pub(super) fn annotation(&mut self, annotation: ast::Annotation) -> Option<Box<Annotation>> {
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
            Resolution::Found(found) if !found.serves(context.ring, context.language) => {
                let (own, other) = (context.ring, found.ring());
                let message = format!("`{name}` is over `{other}`, but this item is over `{own}`");
                let help = context.language.policy().advice.sharing_between_semirings;
                context.error(Code::OtherSemiring, message, span, "").help(help)
            }
            other => {
                let found = context.resolved(other, name, span, |context| {
                    let message = format!("nothing is named `{name}`");
                    let mut error = context.error(Code::UnknownName, message, span, "not in scope");
                    error.help.extend(similar(name, self.locals.nearest()));
                    error.help.extend(
                        (name == "if").then(|| "an `if` needs both `then` and `else`".to_owned()),
                    );
                    error
                });
                return found.map(|found| Expr::Global(found, None));
            }
        };
        context.fail(error)
    }

    fn instantiate(&mut self, word: WordId, given: &[Instance], span: Span) -> Option<Expr> {
        let (expr, context) = (self.name(word)?, &mut self.context);
        let name = &context.nodes[word];
        let signature = match expr {
            Expr::Global(signature, _) if !signature.scheme.is_monomorphic() => signature,
            _ => {
                let message = format!("`{name}` has no scheme, so it takes no instances");
                return context.fail(context.error(Code::WrongInstances, message, span, ""));
            }
        };
        let sort_of = |instance: &Instance| match instance {
            Instance::Type(_) => Sort::Type,
            Instance::Grade(_) => Sort::Grade,
        };
        if !given.iter().map(sort_of).eq(signature.scheme.order.iter().copied()) {
            let wanted = signature.scheme.binders().map(|(sort, index)| {
                let mark = if sort == Sort::Grade { "%" } else { "" };
                format!("{mark}{}", signature.scheme.binder_name(sort, index))
            });
            let message = format!("`{name}` takes instances for {}, in order", listed(wanted));
            let error = context.error(Code::WrongInstances, message, span, "these do not fit");
            return context.fail(error.help("a grade is written with `%`, and a type without"));
        }
        let (mut types, mut grades) = (Vec::new(), Vec::new());
        let mut rings = signature.scheme.grade_sorts(context.ring);
        for instance in given {
            match *instance {
                Instance::Type(ty) => {
                    types.push(context.type_of_kind(ty, &signature.scheme.types[types.len()].kind)?)
                }
                Instance::Grade(grade) => grades.push(context.grade_in(grade, &rings.next()?)?),
            }
        }
        let instances = Instances { types: types.into(), grades: grades.into() };
        Some(Expr::Global(signature.clone(), Some(Box::new(instances))))
    }
}
