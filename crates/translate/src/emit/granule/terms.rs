//! Granule's definitions and terms.
//!
//! The checker of `gr` is bidirectional, and does not go back once it has learnt a type. A box
//! pattern or an application fails on a type that is still open. So each term is written for its
//! [`Place`], and gets an annotation only if something around it depends on its type.

use std::cell::RefCell;

use graded_grades::Grade;
use graded_hir::core::{Clause, Core, LocalId, Term, TermId, position};
use graded_hir::data::Head;
use graded_hir::erase::local_names;
use graded_hir::{Family, Mode, TermTypes, Type, TypeKind, term_types};
use graded_syntax::descend;
use pretty::DocAllocator;
use smol_str::SmolStr;

use super::Context;
use super::matches::Sorts;
use super::types::TypeWriter;
use crate::emit::layout::{Doc, Level, Phrase};
use crate::emit::names::Space;
use crate::shapes::{self, Branching};

/// What `gr` knows of a term's type before it looks at the term, or needs to know after.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// The body of an equation. Only there does a `case` pass the known type on to its arms.
    Top,
    /// It knows the type.
    Checked,
    /// It knows the outermost constructor of the type.
    Outlined,
    /// It knows nothing, and the type may stay open.
    Loose,
    /// It knows nothing, and must find the whole type.
    Exact,
}

impl Place {
    pub(super) fn is_known(self) -> bool {
        matches!(self, Place::Top | Place::Checked | Place::Outlined)
    }

    /// The place of a part whose type is part of the whole one.
    fn inside(self) -> Place {
        match self {
            Place::Top => Place::Checked,
            Place::Outlined => Place::Loose,
            other => other,
        }
    }
}

/// Whether a `;` follows, which a `case` at the end of the term would take for its own.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Closed,
    BeforeSemicolon,
}

pub(super) struct TermWriter<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) core: &'a Core,
    pub(super) types: TypeWriter<'a>,
    pub(super) term_types: TermTypes,
    pub(super) sorts: Sorts,
    locals: Vec<SmolStr>,
    /// The variables whose types must be known. A scope is written before its binder.
    must_be_known: RefCell<Vec<bool>>,
}

fn type_variables(ty: &Type, found: &mut Vec<u32>) {
    if let TypeKind::Variable(variable) = ty.kind() {
        found.push(variable.0);
    }
    ty.kind().children().for_each(|child| descend(|| type_variables(child, found)));
}

/// The type of a function as it is declared, cut at a number of arguments. Its type variables are
/// those that `gr` has still to find.
struct Declared {
    parameters: Vec<Option<Type>>,
    result: Option<Type>,
}

/// A type that is wholly open.
const OPEN: Option<Type> = None;

impl Declared {
    fn of(mut ty: &Type, arguments: usize) -> Declared {
        let mut parameters = Vec::new();
        while let TypeKind::Function(from, _, to) = ty.kind()
            && parameters.len() < arguments
        {
            parameters.push(Some(from.clone()));
            ty = to;
        }
        let result = (parameters.len() == arguments).then(|| ty.clone());
        parameters.resize(arguments, OPEN);
        Declared { parameters, result }
    }

    fn variables(ty: &Option<Type>) -> Vec<u32> {
        let mut found = Vec::new();
        match ty {
            Some(ty) => type_variables(ty, &mut found),
            None => found.push(u32::MAX),
        }
        found
    }
}

impl<'a> TermWriter<'a> {
    pub(super) fn new(context: &'a Context<'a>, core: &'a Core) -> Self {
        TermWriter {
            context,
            core,
            types: TypeWriter::new(context, &core.signature),
            term_types: term_types(core),
            sorts: Sorts::new(core),
            locals: local_names(core),
            must_be_known: RefCell::new(vec![false; core.locals.len()]),
        }
    }

    pub(super) fn is_graded(&self) -> bool {
        self.core.language.family() == Family::Graded
    }

    /// The signature, and the equations.
    pub(super) fn definition(&self) -> (Doc<'a>, Doc<'a>) {
        let (layout, signature) = (self.context.layout, &self.core.signature);
        let most = self.context.original.parameters;
        let equations =
            shapes::equations(self.core, &self.locals, most, |own| self.fits_equation(own));
        let written = equations.iter().enumerate().map(|(index, equation)| {
            let is_last = index + 1 == equations.len();
            let name = layout.atom(self.context.names.spellings.of(Space::Value, &signature.name));
            let pin = self.context.emphasis.annotations.then(|| self.types.pin()).flatten();
            let place = if pin.is_some() { self.place_after_pin() } else { Place::Top };
            self.bind_parameters(equation);
            let body = || {
                let end = if is_last { End::Closed } else { End::BeforeSemicolon };
                let body = self.term(equation.body, place, end);
                layout.docs.nil() + pin.map(|pin| layout.text(pin) + layout.docs.line()) + body.1
            };
            layout.hang(layout.apply(name, self.patterns(equation)).1 + " =", body)
                + if is_last { "" } else { ";" }
        });
        let body = layout.docs.intersperse(written.collect::<Vec<_>>(), layout.docs.hardline());
        (self.types.signature(signature, &self.sorts.spelled_out()), body)
    }

    fn place_after_pin(&self) -> Place {
        if self.is_graded() { Place::Loose } else { Place::Checked }
    }

    pub(super) fn must_be_known(&self, clause: &Clause) -> bool {
        let is_strict = |head: &Head| matches!(head, Head::Boxed | Head::Constant(_));
        clause.patterns.iter().flatten().any(is_strict)
            || clause.locals.iter().any(|local| self.must_be_known.borrow()[position(*local)])
            || self.context.emphasis.annotations
    }

    fn local(&self, local: LocalId) -> Phrase<'a> {
        self.context.layout.atom(self.context.names.variable(&self.locals[position(local)]))
    }

    pub(super) fn patterns(&self, clause: &Clause) -> Vec<Phrase<'a>> {
        let node = |head: &Head, parts: Vec<Phrase<'a>>| match head {
            Head::Constant(constant) => self.constant_pattern(constant),
            _ => self.built(head, parts),
        };
        shapes::patterns(clause, &|local| self.local(local), &node)
    }

    /// A constructor with its parts, in a pattern or a term.
    fn built(&self, head: &Head, mut parts: Vec<Phrase<'a>>) -> Phrase<'a> {
        let (layout, names) = (self.context.layout, &self.context.names);
        match head {
            Head::Boxed => Phrase(Level::Atom, parts.remove(0).1.group().brackets()),
            Head::Unit | Head::Pair => layout.tuple(parts),
            Head::Inject(side) => {
                layout.apply(layout.atom(names.helper(side.pick("Inj1", "Inj2"))), parts)
            }
            Head::Data(own) => layout.apply(layout.atom(names.constructor(own)), parts),
            Head::Constant(constant) => self.constant(constant),
        }
    }

    pub(super) fn closed(&self, term: TermId, place: Place) -> Phrase<'a> {
        let Phrase(level, doc) = self.term(term, place, End::Closed);
        Phrase(level, doc.group())
    }

    /// The place of a term under an annotation. The linear checker may infer the term first, and
    /// compare it with the annotation after.
    pub(super) fn annotated_place(&self) -> Place {
        if self.is_graded() { Place::Checked } else { Place::Loose }
    }

    pub(super) fn with_type(&self, term: Phrase<'a>, ty: Phrase<'a>) -> Phrase<'a> {
        let ty = || self.context.layout.text(": ") + ty.at(Level::Atom).group();
        Phrase(Level::Atom, self.context.layout.hang(term.at(Level::Application), ty).parens())
    }

    /// The declared type of what a term applies, if that has type variables, and the arguments.
    fn declared(&self, id: TermId) -> Option<(Declared, Vec<TermId>)> {
        let term = &self.core.terms[id];
        let variable = |index: u32| Type::from(TypeKind::Variable(graded_hir::TypeVariable(index)));
        let both =
            |former: fn(Type, Type) -> TypeKind| Some(former(variable(0), variable(1)).into());
        let (parameters, result) = match term {
            Term::Pair(..) => (vec![Some(variable(0)), Some(variable(1))], both(TypeKind::Product)),
            Term::Inject(side, ..) => (vec![Some(variable(side.pick(0, 1)))], both(TypeKind::Sum)),
            Term::Construct(own) => {
                let variables: Vec<Type> = (0..own.types.len() as u32).map(variable).collect();
                let fields = own.constructor.variant().fields.iter().cloned().map(Some);
                (fields.collect(), Some(own.constructor.data.applied_to(&variables)))
            }
            Term::Apply(..) | Term::Global(..) => {
                let (head, arguments) = shapes::spine(self.core, id);
                let arguments: Vec<TermId> = arguments.into_iter().map(|(own, _)| own).collect();
                let known = || Declared {
                    parameters: vec![Some(Type::unit()); arguments.len()],
                    result: Some(Type::unit()),
                };
                return Some(match &self.core.terms[head] {
                    Term::Global(signature, _) => {
                        (Declared::of(&signature.ty, arguments.len()), arguments)
                    }
                    _ => (known(), arguments),
                });
            }
            _ => return None,
        };
        Some((
            Declared { parameters, result },
            term.children().iter().map(|(_, own)| *own).collect(),
        ))
    }

    /// Whether `gr` can find the whole type of a term only from an annotation around it.
    pub(super) fn is_open(&self, id: TermId) -> bool {
        match (&self.core.terms[id], self.declared(id)) {
            (Term::Promote(..), _) => true,
            (Term::Lambda(..), _) => self.is_graded(),
            (_, Some((declared, _))) => {
                let given: Vec<u32> =
                    declared.parameters.iter().flat_map(Declared::variables).collect();
                // In `GradedBase`, what the arguments tell is not carried over to the result.
                let is_open =
                    |own: &u32| self.is_graded() || *own == u32::MAX || !given.contains(own);
                Declared::variables(&declared.result).iter().any(is_open)
            }
            _ => false,
        }
    }

    /// The arguments of an application or a constructor.
    fn arguments(&self, id: TermId, place: Place) -> Vec<Phrase<'a>> {
        let Some((declared, arguments)) = self.declared(id) else { return Vec::new() };
        let wanted =
            if place == Place::Exact { Declared::variables(&declared.result) } else { Vec::new() };
        let argument = |(argument, ty): (TermId, &Option<Type>)| {
            let variables = Declared::variables(ty);
            let is_open = ty.as_ref().is_none_or(|ty| matches!(ty.kind(), TypeKind::Variable(_)));
            let place = match self.is_graded() {
                _ if variables.iter().any(|own| wanted.contains(own)) => Place::Exact,
                true if variables.is_empty() => Place::Checked,
                true if !is_open => Place::Outlined,
                // The linear checker infers each argument before it looks at the function.
                _ => Place::Loose,
            };
            self.closed(argument, place)
        };
        arguments.into_iter().zip(&declared.parameters).map(argument).collect()
    }

    pub(super) fn term(&self, id: TermId, place: Place, end: End) -> Phrase<'a> {
        let (layout, term) = (self.context.layout, &self.core.terms[id]);
        descend(|| match term {
            _ if place == Place::Exact && self.is_open(id) => self.annotated(id),
            Term::Promote(inner, _) => {
                self.built(&Head::Boxed, vec![self.closed(*inner, place.inside())])
            }
            _ if let Some(head) = term.head() => self.built(&head, self.arguments(id, place)),
            Term::Local(local) => {
                self.must_be_known.borrow_mut()[position(*local)] |= place == Place::Exact;
                self.local(*local)
            }
            Term::Global(signature, _) => layout.atom(self.context.names.value(&signature.name)),
            Term::Lambda(..) => self.lambda(id, place, end),
            Term::Apply(..) => {
                let (head, arguments) = shapes::spine(self.core, id);
                let result = match place {
                    Place::Exact => Place::Exact,
                    _ => Place::Loose,
                };
                let function = match &self.core.terms[head] {
                    Term::Global(signature, _)
                        if Declared::of(&signature.ty, arguments.len()).result.is_some() =>
                    {
                        self.closed(head, Place::Loose)
                    }
                    _ => self.function(head, arguments.len(), result),
                };
                layout.apply(function, self.arguments(id, place))
            }
            Term::Operate(operation) => self.operation(operation),
            Term::Push(shape, inner) => self.push(*shape, *inner, place),
            Term::Case(case) if case.is_if => self.conditional(case, place, end),
            _ if let Some(branching) = Branching::of(term) => self.branching(branching, place, end),
            _ => layout.atom(self.context.lacks("first-class `forall`")),
        })
    }

    /// A term that is applied, and is no definition's name.
    fn function(&self, id: TermId, _arguments: usize, _result: Place) -> Phrase<'a> {
        self.closed(id, Place::Exact)
    }

    pub(super) fn annotated(&self, id: TermId) -> Phrase<'a> {
        self.with_type(self.closed(id, self.annotated_place()), self.types.ty(&self.term_types[id]))
    }

    /// The name of the constructor or the function, if a lambda only stands for that.
    fn bare_head(&self, id: TermId) -> Option<Phrase<'a>> {
        let (applied, parameters) = self.core.as_bare_head(id)?;
        let is_linear = |local: &LocalId| {
            self.core.locals[*local].mode.grade().is_none_or(|own| *own == Grade::ONE)
        };
        let name = match &self.core.terms[applied] {
            _ if !parameters.iter().all(is_linear) => return None,
            Term::Construct(own) => self.context.names.constructor(&own.constructor),
            Term::Operate(own) => self.as_call(own)?.0,
            _ => return None,
        };
        Some(self.context.layout.atom(name))
    }

    fn lambda(&self, id: TermId, place: Place, end: End) -> Phrase<'a> {
        if let Some(name) = self.bare_head(id) {
            return name;
        }
        let (layout, Term::Lambda(local, _)) = (self.context.layout, &self.core.terms[id]) else {
            unreachable!("it is a lambda")
        };
        let bound = &self.core.locals[*local];
        let clause = shapes::parameter(self.core, id, |own| self.fits_lambda(own, &bound.mode));
        let clause = clause.expect("it is a lambda");
        // In `GradedBase` an annotated parameter would be linear, unless the arrow is known.
        let is_inferred = self.is_graded() && !place.is_known();
        if is_inferred && self.needs_arrow(*local, &clause) {
            return self.annotated(id);
        }
        self.bind_lambda(&clause, place.is_known() && bound.mode != Mode::Graded(Grade::ONE));
        let body = self.term(clause.body, place.inside(), end);
        let mut parameter = self.patterns(&clause).remove(0).at(Level::Atom);
        let is_needed = match place {
            Place::Top | Place::Checked => false,
            Place::Outlined | Place::Loose => self.must_be_known(&clause),
            Place::Exact => true,
        };
        if is_needed && !is_inferred {
            parameter = (parameter + " : " + self.types.ty(&bound.ty).1.group()).parens();
        }
        let lambda =
            Phrase(Level::Open, layout.hang(layout.text("\\") + parameter + " ->", || body.1));
        match is_needed && is_inferred {
            true => self.with_type(lambda, self.types.ty(&self.term_types[id])),
            false => lambda,
        }
    }
}
