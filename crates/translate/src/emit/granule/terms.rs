//! Granule's definitions and terms.

use std::cell::RefCell;

use super::resources::direct_allocations;
use graded_grades::{Compound, Grade};
use graded_hir::core::{Clause, Core, LocalId, Term, TermId, position, term_types};
use graded_hir::types::data::{Head, split_pattern};
use graded_hir::types::resources::operations::Operation;
use graded_hir::{Family, Signature, TermTypes, Type, TypeKind};
use graded_syntax::{Dialect, descend};
use pretty::DocAllocator;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::patterns::{Column, Under, can_fail};
use super::places::{Declared, End, Place};
use super::semirings::{One, Origin, Semirings};
use super::types::{Kinds, TypeWriter};
use super::uses::survey;
use super::{Context, closures, joins};
use crate::emit::layout::{Doc, Level, Phrase};
use crate::emit::shapes;
use graded_hir::Space;

pub(super) struct TermWriter<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) core: &'a Core,
    pub(super) types: TypeWriter<'a>,
    pub(super) term_types: TermTypes,
    pub(super) semirings: Semirings<'a>,

    pub(super) direct_allocations: FxHashSet<TermId>,
    locals: &'a [SmolStr],
    /// For each variable, whether some use needs `gr` to know its whole type. A scope is written
    /// before its binder, so the binder can then be annotated.
    must_be_known: RefCell<Vec<bool>>,
    /// See `joins.rs`.
    pub(super) spares_joins: bool,
    /// See `closures.rs` for these two.
    pub(super) held: RefCell<Vec<LocalId>>,
    pub(super) transient: FxHashSet<TermId>,
}

/// Whether a type has an index such as `m * n`.
fn multiplies_indices(ty: &Type) -> bool {
    ty.any(&mut |own| match own.kind() {
        TypeKind::Index(grade) => matches!(grade.unsorted().compound(), Some(Compound::Product(a, b)) if a.has_variable() && b.has_variable()),
        _ => false,
    })
}

impl<'a> TermWriter<'a> {
    pub(super) fn new(context: &'a Context<'a>, core: &'a Core) -> Self {
        let types = TypeWriter::new(context, core);
        let survey = survey(core, &|grade| types.is_unbounded(grade));
        if survey.mixes_intervals {
            types.kinds.set(Kinds::Extended);
        } else if core.terms.values().any(|own| own.operation() == Some(Operation::ForkNonLinear)) {
            // `gr` checks `ExactSemiring` before it has inferred the kind of a numeral.
            types.kinds.set(Kinds::Shown);
        }
        let is_haskell = context.original.dialect == Dialect::Haskell;
        TermWriter {
            context,
            core,
            types,
            term_types: term_types(core),
            semirings: Semirings::new(core, survey),

            direct_allocations: if core.terms.values().any(|own| own.operation().is_some()) {
                direct_allocations(core)
            } else {
                FxHashSet::default()
            },
            locals: &context.names.locals,
            must_be_known: RefCell::new(vec![false; core.locals.len()]),
            spares_joins: is_haskell && joins::must_be_spared(core),
            held: RefCell::default(),
            transient: if is_haskell { closures::transient(core) } else { FxHashSet::default() },
        }
    }

    pub(super) fn is_graded(&self) -> bool {
        self.core.language.family() == Family::Graded
    }

    /// The signature, and the equations.
    pub(super) fn definition(&self) -> (Doc<'a>, Doc<'a>) {
        let (layout, most) = (self.context.layout, self.context.original.parameters);
        let equations = shapes::equations(self.core, self.locals, most);
        if self.is_graded()
            && equations.len() > 1
            && multiplies_indices(self.core.signature.scheme.result())
        {
            let bug = "asks z3 about a product of indices in `GradedBase`, and z3 gives up";
            self.context.warn_of_bug(bug, "keep this definition in the linear style");
        }
        let mut kinds = Vec::new();
        let (mut ty, mut rest, mut columns) =
            (&self.core.signature.scheme.ty, &*equations[0].patterns, Vec::new());
        while let (TypeKind::Function(from, mode, to), [_, ..]) = (ty.kind(), rest) {
            columns.push(Column { ty: from, under: self.under(mode.grade()) });
            // In the type of a parameter with an unbounded grade, `gr` may find identical bare
            // intervals unequal.
            let is_unbounded = self.is_graded()
                && mode
                    .grade()
                    .into_iter()
                    .chain(from.kind().grade())
                    .any(|own| self.types.is_unbounded(own));
            kinds.push(if is_unbounded { Kinds::Shown } else { Kinds::Needed });
            (rest, ty) = (split_pattern(rest).1, to);
        }

        let written = equations.iter().enumerate().map(|(index, equation)| {
            let end = if index + 1 == equations.len() { End::Closed } else { End::BeforeSemicolon };
            self.equation(equation, &columns, &mut kinds, end)
        });
        let body = layout.docs.intersperse(written.collect::<Vec<_>>(), layout.docs.hardline());

        let ones = self.semirings.parameters().into_iter().chain(std::iter::repeat(One::Implied));
        (self.types.signature(&self.core.signature, &ones.zip(kinds).collect::<Vec<_>>()), body)
    }

    /// Notes in `kinds` how the type of each parameter must be written.
    fn equation(
        &self,
        clause: &Clause,
        columns: &[Column<'_>],
        kinds: &mut [Kinds],
        end: End,
    ) -> Doc<'a> {
        let (layout, row) = (self.context.layout, self.row(clause, columns));
        for (index, (pattern, column)) in row.patterns.iter().zip(columns).enumerate() {
            let is_one = column.under == Under::One;
            let origin = if is_one { Origin::Parameter(index) } else { Origin::Grade };
            self.semirings.require(origin, pattern.one);
            self.bind(pattern, origin, false);
            kinds[index] = kinds[index].max(pattern.kinds());
        }
        let name =
            layout.atom(self.context.names.spellings.of(Space::Value, &self.core.signature.name));
        let body = || match self.types.pin().filter(|_| self.context.emphasis.annotations) {
            Some(pin) => {
                layout.text(pin)
                    + layout.docs.line()
                    + self.scope(&row, clause.body, self.place_in_let(Place::Top), end)
            }
            None => self.scope(&row, clause.body, Place::Top, end),
        };
        let head = layout.apply(name, row.patterns.iter().map(|own| own.phrase.clone()));
        layout.hang(head.1 + " =", body) + if end == End::Closed { "" } else { ";" }
    }

    /// Whether `gr` must know the type of what a clause matches. Call it after writing the clause's
    /// body, which records what its variables need.
    pub(super) fn must_be_known(&self, clause: &Clause) -> bool {
        let is_strict = |head: &Head| matches!(head, Head::Boxed | Head::Constant(_));
        clause.patterns.iter().flatten().any(is_strict)
            || clause.locals.iter().any(|local| self.must_be_known.borrow()[position(*local)])
            || self.context.emphasis.annotations
    }

    pub(super) fn local_name(&self, local: LocalId) -> SmolStr {
        self.context.names.variable(&self.locals[position(local)])
    }

    /// A constructor with its parts, in a pattern or a term.
    pub(super) fn built(&self, head: &Head, mut parts: Vec<Phrase<'a>>) -> Phrase<'a> {
        let (layout, names) = (self.context.layout, &self.context.names);
        match head {
            Head::Boxed => Phrase(Level::Atom, parts.remove(0).1.group().brackets()),
            Head::Unit | Head::Pair => layout.tuple(parts),
            Head::Inject(side) => {
                layout.apply(layout.atom(names.helper(side.pick("Inj1", "Inj2"))), parts)
            }
            Head::Data(own) => layout.apply(layout.atom(names.constructor(own)), parts),
            Head::Constant(constant) => self.constant(constant),
            Head::Packed => unreachable!("`pack` and `unpack` have forms of their own"),
        }
    }

    pub(super) fn closed(&self, term: TermId, place: Place) -> Phrase<'a> {
        let Phrase(level, doc) = self.term(term, place, End::Closed);
        Phrase(level, doc.group())
    }

    pub(super) fn with_type(&self, term: Phrase<'a>, ty: Phrase<'a>) -> Phrase<'a> {
        let ty = || self.context.layout.text(": ") + ty.at(Level::Atom).group();
        Phrase(Level::Atom, self.context.layout.hang(term.at(Level::Application), ty).parens())
    }

    pub(super) fn annotated(&self, id: TermId) -> Phrase<'a> {
        self.with_type(self.closed(id, self.annotated_place()), self.types.ty(&self.term_types[id]))
    }

    pub(super) fn term(&self, id: TermId, place: Place, end: End) -> Phrase<'a> {
        let (layout, term) = (self.context.layout, &self.core.terms[id]);
        descend(|| match term {
            Term::Lambda(..) => self.holding(id, || self.lambda(id, place, end)),
            Term::TypeLambda(variable, body) => self.type_lambda(*variable, *body, place, end),
            Term::TypeApply(function, argument) => self.type_apply(*function, argument),
            Term::Pack(inner, types) => self.pack(*inner, types),
            Term::Case(case) if let Some(unpacking) = self.unpack(case, place, end) => unpacking,
            Term::Case(case) if let Some(clone) = self.named_clone(case, place, end) => clone,
            Term::Derive(own) if let Some(operation) = term.operation() => {
                self.built_in(id, operation, own, place, end)
            }
            Term::Case(case) if case.clauses.is_empty() => {
                layout.atom(self.context.lacks("`case` with no arms"))
            }

            Term::Promote(inner, grade) => {
                let needs_type = place == Place::Exact
                    || match self.is_graded() {
                        // z3 gives up when it has to solve for a set.
                        true => self.types.is_over_sets() || self.semirings.is_unsettled(*inner),
                        // In a polymorphic semiring, `gr` infers a box's grade only if that is a
                        // single variable.
                        false => {
                            self.types.is_over_unknown()
                                && (!grade.has_variable()
                                    || matches!(self.core.terms[*inner], Term::Promote(..)))
                        }
                    };
                match needs_type && !place.is_known() {
                    true => self.with_type(
                        self.built(&Head::Boxed, vec![self.closed(*inner, self.annotated_place())]),
                        self.types.ty(&self.term_types[id]),
                    ),
                    false => self.built(&Head::Boxed, vec![self.closed(*inner, place.inside())]),
                }
            }
            _ if place == Place::Exact && self.is_open(id) => self.annotated(id),
            _ if let Some(head) = term.head() => self.built(&head, self.arguments(id, place)),
            Term::Local(local) => {
                self.must_be_known.borrow_mut()[position(*local)] |= place == Place::Exact;
                self.use_of(*local)
            }
            Term::Global(used, _) => self.global(id, used, &[]),
            Term::Apply(..) => self.completed(id, || {
                let (head, arguments) = shapes::spine(self.core, id);
                let arguments: Vec<TermId> = arguments.into_iter().map(|(own, _)| own).collect();
                let function = match &self.core.terms[head] {
                    Term::Global(used, _)
                        if Declared::of(&used.scheme.ty, arguments.len()).result.is_some() =>
                    {
                        self.global(head, used, &arguments)
                    }
                    _ => self.closed(
                        head,
                        Place::exact_if(place == Place::Exact || !self.is_inferred_function(id)),
                    ),
                };
                layout.apply(function, self.arguments(id, place))
            }),
            Term::Operate(operation) => self.operation(operation),
            Term::Derive(own) => self.derivation(own, place),
            Term::Push(shape, inner) => self.push(*shape, *inner, place),
            Term::Case(case) if self.stays_an_if(case) => self.conditional(case, place, end),
            Term::Case(branching) => self.branching(branching, place, end),
            _ => unreachable!("the other terms have a head"),
        })
    }

    fn global(&self, id: TermId, used: &Signature, arguments: &[TermId]) -> Phrase<'a> {
        let name = self.context.layout.atom(self.context.names.value(&used.name));
        match self.needs_instance(used, arguments) {
            true => self.with_type(name, self.types.ty_with(&self.term_types[id], Kinds::Shown)),
            false => name,
        }
    }

    /// The name `C`, if this lambda is the eta-expansion `\x y -> C x y` of a constructor or a
    /// built-in function.
    fn bare_head(&self, id: TermId) -> Option<Phrase<'a>> {
        let (applied, parameters) = self.core.as_bare_head(id)?;
        let is_linear = |local: &LocalId| {
            self.core.locals[*local].mode.grade().is_none_or(|own| *own == Grade::ONE)
        };
        let name = match &self.core.terms[applied] {
            _ if !parameters.iter().all(is_linear) => return None,
            Term::Construct(own) => self.context.names.constructor(&own.constructor),
            Term::Operate(own) => self.as_call(own)?.0,
            other if let Some(operation) = other.operation() => {
                return self.primitive(applied, operation);
            }
            Term::Derive(own) => return self.verb(own),
            _ => return None,
        };
        Some(self.context.layout.atom(name))
    }

    fn lambda(&self, id: TermId, place: Place, end: End) -> Phrase<'a> {
        if let Some(name) = self.bare_head(id) {
            let is_typed = place == Place::Exact && self.is_graded();
            return if is_typed {
                self.with_type(name, self.types.ty(&self.term_types[id]))
            } else {
                name
            };
        }
        let (layout, Term::Lambda(local, _)) = (self.context.layout, &self.core.terms[id]) else {
            unreachable!("it is a lambda")
        };
        let bound = &self.core.locals[*local];
        let columns = [Column { ty: &bound.ty, under: self.under(bound.mode.grade()) }];
        let fits = |own: &Clause| {
            !can_fail(&own.patterns) && !self.row(own, &columns).patterns[0].needs_kinds
        };
        let clause = shapes::parameter(self.core, id, fits).expect("it is a lambda");
        let (row, is_one) = (self.row(&clause, &columns), columns[0].under == Under::One);
        let (pattern, is_inferred) = (&row.patterns[0], self.is_graded() && !place.is_known());
        // In `GradedBase` an annotated parameter would be linear, so the whole lambda gets a type.
        let needs_arrow = match is_inferred {
            true => {
                place == Place::Exact
                    || *clause.patterns != [None]
                    || !self.semirings.can_be_inferred(clause.locals[0])
            }
            false => is_one && pattern.one != One::Implied,
        };
        let origin = match is_one {
            _ if is_inferred && !needs_arrow => Origin::Nowhere,
            true => pattern.one.origin(),
            false => Origin::Grade,
        };
        self.bind(pattern, origin, origin == Origin::Nowhere);
        let body = self.scope(
            &row,
            clause.body,
            if needs_arrow { Place::Checked } else { place.inside() },
            end,
        );
        let mut parameter = pattern.phrase.clone().at(Level::Atom);
        let is_needed = match place {
            Place::Top | Place::Checked => false,
            Place::Outlined | Place::Loose => self.must_be_known(&clause),
            Place::Exact => true,
        };
        if is_needed && !is_inferred && !needs_arrow {
            parameter = (parameter + " : " + self.types.ty(&bound.ty).1.group()).parens();
        }
        let lambda =
            Phrase(Level::Open, layout.hang(layout.text("\\") + parameter + " ->", || body));
        match needs_arrow || is_needed && is_inferred {
            true => self.with_type(
                lambda,
                self.types.function(&self.term_types[id], &[(pattern.one, Kinds::Needed)]),
            ),
            false => lambda,
        }
    }
}
