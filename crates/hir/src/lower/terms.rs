//! Lowers terms. A subterm with an error becomes [`Expr::Invalid`], so that the rest of the body
//! can still be checked.

use std::borrow::Cow;
use std::sync::Arc;

use graded_grades::Grade;
use graded_syntax::ast::{
    self, GradeId, Instance, Item, Quantifier, Refusal, Term, TermId, Tree, WordId,
};
use graded_syntax::{Code, Span, descend};
use la_arena::Arena;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::shadowing::Shadowing;
use super::{Context, Lowered, Resolution, Scope, WithBuiltIns};
use crate::body::{Annotation, Binder, BinderId, Body, Expr, ExprId};
use crate::core::Name;
use crate::types::data::{Constructor, DataType, Patterns, field_key};

use super::suggest::{listed, similar};
use crate::types::primitive::{Constant, Primitive};
use crate::{
    Family, Features, Instances, Language, ModuleId, Part, Signature, Sort, SourceMap, TypeKind,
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
    let scope = &WithBuiltIns::new(scope, language);
    let scope = scope.scope();
    let mut context = Context::new(&tree.nodes, Part::Body, language, signature.ring(), scope, map);
    context.grades = Cow::Borrowed(&signature.scheme.grades);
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
        parts: Vec::new(),

        holes: 0,
        is_whole: true,
        module: signature.name.module,
        needs_data_types: false,
    };
    for assumption in assumptions {
        lowering.bind(assumption.name);
    }
    let (root, equals) = (lowering.expr(term), equals.map(|right| lowering.expr(right)));
    let Lowering {
        context: Context { type_binders, errors, .. },
        exprs,
        binders,
        is_whole,
        needs_data_types,
        parts,
        ..
    } = lowering;
    let (signature, is_whole) = (signature.clone(), is_whole && errors.is_empty());
    let mut body = Body {
        language,
        signature,
        exprs,
        binders,
        type_binders,
        data_types: Vec::new(),
        parts,
        root,
        equals,
        is_whole,
    };
    if needs_data_types || super::reachable::may_be_needed(&body) {
        body.data_types = super::reachable::data_types(&body, scope);
    }
    Lowered { value: Some(body), errors }
}

/// What a name that a body binds stands for.
#[derive(Clone)]
pub(super) enum Local {
    Variable(BinderId),
    /// The `x` of `x@p`, with the heads and the variables of `p`. Each use builds the value again from
    /// those, and so counts as a use of each.
    Whole(Arc<Patterns>, Arc<[BinderId]>),
}

pub(super) struct Lowering<'a> {
    pub(super) context: Context<'a>,
    pub(super) exprs: Arena<Expr>,
    binders: Arena<Binder>,
    pub(super) locals: Shadowing<'a, Local>,
    pub(super) pattern_count: usize,
    parts: Vec<(BinderId, SmolStr)>,

    holes: usize,
    is_whole: bool,
    module: ModuleId,
    pub(super) needs_data_types: bool,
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
        self.locals.push(&nodes[word], Local::Variable(binder));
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

    pub(super) fn add_or_invalid(&mut self, expr: Option<Expr>, span: Span) -> ExprId {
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
            Term::TypeApply(..) if self.as_derived(term).is_some() => {
                self.application(term, span)?
            }
            Term::Name(_) | Term::Constructor(_) | Term::Apply(..) => {
                self.application(term, span)?
            }
            Term::Hole(word) if self.holes < MAX_HOLES => {
                self.holes += 1;
                Expr::Hole(
                    self.context.nodes[word].clone(),
                    self.locals
                        .visible()
                        .filter_map(|own| {
                            if let Local::Variable(binder) = own { Some(*binder) } else { None }
                        })
                        .collect(),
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
            Term::TypeLambda(parameter, body) => {
                self.context.require(Features::FORALL, "type abstractions", span)?;
                let kind = self.context.quantified_kind(parameter)?;
                let (binder, body) =
                    (self.context.bind_in_body(parameter.name, kind), self.expr(body));
                self.context.type_names.pop();
                Expr::TypeLambda(binder, body)
            }
            Term::Pack(witness, inner, ty) => {
                let (inner, at, ty) =
                    (self.expr(inner), self.context.nodes.span(ty), self.context.ty(ty)?);
                let TypeKind::Quantified(Quantifier::Exists, own, _) = ty.kind() else {
                    return self.context.fail(self.context.error(
                        Code::TypeMismatch,
                        "`pack` builds a value of an `exists` type",
                        at,
                        "this is none",
                    ));
                };
                Expr::Pack(inner, [self.context.type_of_kind(witness, &own.kind)?, ty].into())
            }
            Term::List(ref elements) => self.list(elements, span)?,
            Term::TypeApply(function, argument) => {
                self.context.require(Features::FORALL, "type applications", span)?;
                Expr::TypeApply(self.expr(function), self.context.any_argument(argument)?)
            }
            Term::Promote(inner, grade) => {
                self.context.require(Features::BOXES, "boxes", span)?;
                Expr::Promote(self.expr(inner), grade.and_then(|grade| self.context.grade(grade)))
            }
            Term::Let { grade, pattern, scrutinee, body } => {
                self.let_in(grade, pattern, scrutinee, body, span)?
            }
            Term::Bind { pattern, action, body } => {
                self.bind_action(pattern, action, body, span)?
            }
            Term::Try { action, pattern, body, handler } => {
                self.try_action(action, pattern, [body, handler], span)?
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
            Term::Operations(first, ref rest) => self.operations(first, rest)?,
            Term::Record(subject, ref fields) => self.record(subject, fields, span)?,
            Term::Recursive(..) => {
                let error = self.context.error(
                    Code::UnexpectedToken,
                    "this local function cannot stand here",
                    span,
                    "",
                );
                return self.context.fail(error.help(
                    "only the body of a definition can have one, with its parameters on one line",
                ));
            }
            Term::Refused(why) => return self.refuse(why, span),
        })
    }

    fn refuse(&mut self, why: Refusal, span: Span) -> Option<Expr> {
        let (code, message, help) = match why {
            Refusal::GuardsMayFail => (
                Code::MissingCase,
                "there is no case for when this guard fails",
                "end the guards with `| otherwise`",
            ),
            Refusal::TooManyGuards => (
                Code::TooLarge,
                "too many clauses follow a guard that may fail",
                "end some of the guards with `| otherwise`",
            ),
            Refusal::LoneSignature => (
                Code::MissingBody,
                "this local signature has no body",
                "its equations must follow it",
            ),
            Refusal::DefinedTwice => (
                Code::RepeatedName,
                "this is defined twice in one `where`",
                "the equations of a function stand together",
            ),
            Refusal::RecursiveValue => (
                Code::SignatureNeeded,
                "this local value is defined by itself",
                "only a local function, with parameters, can be recursive; in a `where`, a name hides an outer one",
            ),
        };
        self.context.fail(self.context.error(code, message, span, "").help(help))
    }

    pub(super) fn constant(&mut self, literal: ast::Literal, span: Span) -> Option<Constant> {
        let parsed = Constant::parse(&self.context.nodes[literal.word], literal.is_negative);
        parsed.map_or_else(
            |message| self.context.fail(self.context.error(Code::BadLiteral, message, span, "")),
            Some,
        )
    }

    /// `[t, u]` is `Cons t (Cons u Nil)`, with whichever `Cons` and `Nil` are in scope.
    fn list(&mut self, elements: &[TermId], span: Span) -> Option<Expr> {
        let [nil, cons] = self.list_constructors(span)?;
        let elements: Vec<ExprId> = elements.iter().map(|own| self.expr(*own)).collect();
        let empty = Expr::Construct(nil, Box::default());
        Some(elements.into_iter().rfold(empty, |rest, first| {
            let fields = [first, self.add(rest, span)].into();
            self.construct(cons.clone(), fields, span)
        }))
    }

    pub(super) fn list_constructors(&mut self, span: Span) -> Option<[Constructor; 2]> {
        let earlier = self.context.errors.len();
        let found = self
            .constructor(&"Nil".into(), span)
            .and_then(|nil| Some([nil, self.constructor(&"Cons".into(), span)?]));
        for error in &mut self.context.errors[earlier..] {
            error.help.push(
                "a list in brackets is made of `Nil` and `Cons`, as in the library's `List` and \
                 `Vec`"
                    .to_owned(),
            );
        }
        let found = found?;
        if found.each_ref().map(|own| own.variant().arity) != [0, 2] {
            let message = "a list needs a `Nil` with no fields and a `Cons` with two";
            return self.context.fail(self.context.error(Code::WrongArity, message, span, ""));
        }
        Some(found)
    }

    fn construct(
        &mut self,
        constructor: Constructor,
        mut fields: Box<[ExprId]>,
        span: Span,
    ) -> Expr {
        for place in &constructor.variant().graded_fields {
            fields[*place] = self.add(Expr::Promote(fields[*place], None), span);
        }
        Expr::Construct(constructor, fields)
    }

    pub(super) fn constructor(&mut self, name: &SmolStr, span: Span) -> Option<Constructor> {
        let context = &mut self.context;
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
            if found.data.name.module != self.module {
                context.require_of(name, || found.data.features(), span)?;
            }
            return Some(found);
        }
        if context.language.has(Features::MIXED) {
            return Some(found.stating_sorts());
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
            let builtin = (self.context.language.policy().builtin)(name, self.context.language)?;
            let is_free = self.locals.get(name).is_none()
                && self.context.scope.value(name) == Resolution::Unknown;
            is_free.then_some(builtin)
        };
        let mut expr = match nodes[head] {
            _ if let Some((verb, subject)) = self.as_derived(head) => {
                self.derived(verb, subject, &mut applications, span)
            }
            Term::Name(word) if let Some(builtin) = builtin(word) => {
                self.builtin(builtin, head, &mut applications, span)
            }
            Term::Name(word) if let Some(operator) = self.standard_operator(word) => {
                Some(self.saturate(2, &mut applications, span, |this, own| {
                    this.standard_operation(operator, [own[0], own[1]], span)
                }))
            }
            Term::Name(word) => self.name(word, &mut applications),
            Term::Constructor(word) => {
                self.constructor(&nodes[word], nodes.span(word)).map(|constructor| {
                    self.saturate(
                        constructor.variant().arity,
                        &mut applications,
                        span,
                        |this, fields| this.construct(constructor, fields, span),
                    )
                })
            }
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

    /// The name of a field takes its first argument from `applications`.
    pub(super) fn name(&mut self, word: WordId, applications: &mut Applications) -> Option<Expr> {
        let context = &mut self.context;
        let (name, span) = (&context.nodes[word], context.nodes.span(word));
        match self.locals.get(name).cloned() {
            Some(Local::Variable(binder)) => return Some(Expr::Local(binder)),
            Some(Local::Whole(patterns, binders)) => {
                self.parts.extend(binders.iter().map(|own| (*own, name.clone())));
                return self.rebuilt(&mut patterns.iter(), &mut binders.iter(), span);
            }
            None => {}
        }
        let error = match context.scope.value(name) {
            _ if name == "_" => {
                context.error(Code::UnknownName, "`_` binds nothing, so it has no value", span, "")
            }
            Resolution::Unknown
                if matches!(
                    context.scope.constructor(&field_key(name)),
                    Resolution::Found(_) | Resolution::Ambiguous(_)
                ) =>
            {
                return Some(self.saturate(1, applications, span, |this, subject| {
                    let selected = this.select(word, subject[0], span);
                    this.is_whole &= selected.is_some();
                    selected.unwrap_or(Expr::Invalid)
                }));
            }
            Resolution::Found(found) if found.role.is_sequent() => {
                let message =
                    format!("`{name}` is a judgement or an equation, so nothing can refer to it");
                context.error(Code::UnknownName, message, span, "")
            }
            Resolution::Found(found)
                if !found.serves(context.ring, context.language)
                    && !context.language.has(Features::MIXED) =>
            {
                let (own, other) = (context.ring, found.ring());
                let message = format!("`{name}` is over `{other}`, but this item is over `{own}`");
                let help = context.language.policy().advice.sharing_between_semirings;
                context.error(Code::OtherSemiring, message, span, "").help(help)
            }
            other => {
                let found = context.resolved(other, name, span, |context| {
                    let message = format!("nothing is named `{}`", name.trim_matches(['(', ')']));
                    let mut error = context.error(Code::UnknownName, message, span, "not in scope");
                    error.help.extend(similar(name, self.locals.nearest()));
                    error.help.extend(
                        (name == "if").then(|| "an `if` needs both `then` and `else`".to_owned()),
                    );
                    error
                });
                let found = found?;
                if found.name.module != self.module {
                    context.require_of(name, || found.scheme.features(), span)?;
                }
                return Some(Expr::Global(found, None));
            }
        };
        context.fail(error)
    }

    fn instantiate(&mut self, word: WordId, given: &[Instance], span: Span) -> Option<Expr> {
        let (expr, context) = (self.name(word, &mut Applications::new())?, &mut self.context);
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
        let ring = (!signature.serves(context.ring, context.language))
            .then(|| Arc::new(signature.ring().clone()));
        let mut rings = signature.scheme.grade_sorts(ring.as_deref().unwrap_or(context.ring));
        for instance in given {
            match *instance {
                Instance::Type(ty) => {
                    types.push(context.type_of_kind(ty, &signature.scheme.types[types.len()].kind)?)
                }
                Instance::Grade(grade) => grades.push(context.grade_in(grade, &rings.next()?)?),
            }
        }
        let instances =
            Instances { types: types.into(), grades: grades.into(), ring: ring.clone() };
        Some(Expr::Global(signature.clone(), Some(Box::new(instances))))
    }
}
