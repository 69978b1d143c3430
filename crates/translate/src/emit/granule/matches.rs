//! Granule's `let`, `case` and `if`.

use std::cell::RefCell;

use graded_grades::{Grade, Ring, builtin};
use graded_hir::core::{Case, Clause, Core, LocalId, Term, TermId, position};
use graded_hir::data::{BOOL, Head, Patterns, split_pattern};
use graded_hir::primitive::Constant;
use graded_hir::{Mode, Type, TypeKind};
use graded_syntax::ast::Shape;
use pretty::DocAllocator;

use super::terms::{End, Place, TermWriter};
use crate::emit::layout::{Level, Phrase};
use crate::shapes::Branching;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Sort {
    Unknown,
    Parameter(usize),
    Known,
}

pub(super) struct Sorts {
    locals: RefCell<Vec<Sort>>,
    spelled_out: RefCell<Vec<bool>>,
}

impl Sorts {
    pub(super) fn new(core: &Core) -> Sorts {
        Sorts {
            locals: RefCell::new(vec![Sort::Unknown; core.locals.len()]),
            spelled_out: RefCell::default(),
        }
    }

    pub(super) fn spelled_out(&self) -> Vec<bool> {
        self.spelled_out.take()
    }

    /// Says whether the sort is now known.
    fn require(&self, sort: Sort) -> bool {
        if let Sort::Parameter(index) = sort {
            let mut spelled_out = self.spelled_out.borrow_mut();
            let length = spelled_out.len().max(index + 1);
            spelled_out.resize(length, false);
            spelled_out[index] = true;
        }
        sort != Sort::Unknown
    }

    fn bind(&self, clause: &Clause, columns: &[Sort]) {
        let (mut pending, mut locals): (Vec<Sort>, _) =
            (columns.iter().rev().copied().collect(), clause.locals.iter());
        for head in clause.patterns.iter() {
            let sort = pending.pop().unwrap_or(Sort::Unknown);
            match head {
                None => locals
                    .next()
                    .into_iter()
                    .for_each(|own| self.locals.borrow_mut()[position(*own)] = sort),
                Some(Head::Boxed) => pending.push(Sort::Known),
                Some(head) => pending.extend(std::iter::repeat_n(sort, head.arity())),
            }
        }
    }

    fn of_term(&self, core: &Core, term: TermId) -> Sort {
        const MAX_VISITED: usize = 64;
        let (mut pending, mut best) = (vec![term], Sort::Unknown);
        for _ in 0..MAX_VISITED {
            match pending.pop().map(|own| &core.terms[own]) {
                Some(Term::Local(local)) if self.locals.borrow()[position(*local)] > best => {
                    best = self.locals.borrow()[position(*local)]
                }
                Some(Term::Lambda(..) | Term::Match(..) | Term::Case(_)) => {}
                Some(term) => pending.extend(term.children().iter().map(|(_, own)| *own)),
                None => break,
            }
        }
        best
    }
}

/// The heads of a pattern that are matched at its own grade, and so not inside one of its boxes.
fn outer_heads(mut pattern: &Patterns) -> Vec<&Head> {
    let mut heads = Vec::new();
    while let Some(first) = pattern.first() {
        heads.extend(first);
        pattern =
            if *first == Some(Head::Boxed) { split_pattern(pattern).1 } else { &pattern[1..] };
    }
    heads
}

fn splits(pattern: &Patterns) -> bool {
    outer_heads(pattern).iter().any(|head| head.arity() > 1)
}

fn has_box(pattern: &Patterns) -> bool {
    pattern.contains(&Some(Head::Boxed))
}

fn can_fail(clause: &Clause) -> bool {
    clause.patterns.iter().flatten().any(Head::is_a_choice)
}

impl<'a> TermWriter<'a> {
    /// Whether `gr` can multiply the grades of nested boxes.
    fn nests_boxes(&self) -> bool {
        matches!(&self.types.ring, Ring::Base(base) if *base != builtin::linearity() && *base != builtin::any())
    }

    pub(super) fn fits_equation(&self, clause: &Clause) -> bool {
        !self.is_graded() || self.nests_boxes() || !has_box(&clause.patterns)
    }

    pub(super) fn fits_lambda(&self, clause: &Clause, mode: &Mode) -> bool {
        let is_unsorted = *mode == Mode::Graded(Grade::ONE) && splits(&clause.patterns);
        !can_fail(clause) && self.fits_equation(clause) && !is_unsorted
    }

    pub(super) fn needs_arrow(&self, _local: LocalId, clause: &Clause) -> bool {
        *clause.patterns != [None]
    }

    pub(super) fn bind_lambda(&self, clause: &Clause, is_sorted: bool) {
        self.sorts.bind(clause, &[if is_sorted { Sort::Known } else { Sort::Unknown }]);
    }

    pub(super) fn bind_parameters(&self, clause: &Clause) {
        let (mut ty, mut rest, mut columns) =
            (&self.core.signature.ty, &*clause.patterns, Vec::new());
        while let (TypeKind::Function(_, mode, to), [_, ..]) = (ty.kind(), rest) {
            let pattern;
            ((pattern, rest), ty) = (split_pattern(rest), to);
            let sort = if *mode == Mode::Graded(Grade::ONE) {
                Sort::Parameter(columns.len())
            } else {
                Sort::Known
            };
            if splits(pattern) {
                self.sorts.require(sort);
            }
            columns.push(sort);
        }
        self.sorts.bind(clause, &columns);
    }

    pub(super) fn constant_pattern(&self, constant: &Constant) -> Phrase<'a> {
        match constant {
            Constant::Char(_) => {
                self.context.layout.atom(self.context.lacks("patterns for characters"))
            }
            Constant::String(_) => {
                self.context.layout.atom(self.context.lacks("patterns for strings"))
            }
            // A negative number is one token, and may not stand in parentheses.
            _ => Phrase(Level::Atom, self.constant(constant).1),
        }
    }

    fn arm_place(place: Place) -> Place {
        match place {
            Place::Top => Place::Checked,
            Place::Exact => Place::Exact,
            _ => Place::Loose,
        }
    }

    pub(super) fn conditional(&self, case: &Case, place: Place, end: End) -> Phrase<'a> {
        let layout = self.context.layout;
        self.context.names.ty(&BOOL.into());
        let branch = |keyword: &str, index: usize, end: End| {
            let body = || self.term(case.clauses[index].body, Self::arm_place(place), end).1;
            layout.docs.line() + layout.hang(layout.text(keyword), body)
        };
        let condition = self.closed(case.scrutinees[0].0, Place::Loose).at(Level::Operation);
        let branches =
            layout.indented(|| branch("then", 0, End::BeforeSemicolon) + branch("else", 1, end));
        Phrase(Level::Open, (layout.text("if ") + condition + branches).group())
    }

    pub(super) fn push(&self, shape: Shape, inner: TermId, place: Place) -> Phrase<'a> {
        let (layout, names) = (self.context.layout, &self.context.names);
        let arms = match shape {
            Shape::Unit => "[()] -> ()".to_owned(),
            Shape::Pair => "[(x, y)] -> ([x], [y])".to_owned(),
            Shape::Sum => {
                let [left, right] = ["Inj1", "Inj2"].map(|name| names.helper(name));
                format!("[{left} x] -> {left} [x]; [{right} y] -> {right} [y]")
            }
        };
        let scrutinee = self.closed(inner, Place::Exact).at(Level::Operation);
        let case = Phrase(
            Level::Atom,
            (layout.text("case ") + scrutinee + " of " + layout.text(arms)).parens(),
        );
        match self.term_types[inner].kind() {
            TypeKind::Boxed(content, grade) if place == Place::Exact && shape != Shape::Unit => {
                let ty = content.map(|own| Type::boxed(own.clone(), grade.clone()), Grade::clone);
                self.with_type(case, self.types.ty(&ty))
            }
            _ => case,
        }
    }

    pub(super) fn branching(&self, branching: Branching, place: Place, end: End) -> Phrase<'a> {
        let (layout, Branching { scrutinees, clauses, .. }) = (self.context.layout, &branching);
        let sorts: Vec<Sort> =
            scrutinees.iter().map(|(own, _)| self.sorts.of_term(self.core, *own)).collect();
        let mode = &scrutinees[0].1;
        let is_once = mode.grade().is_none_or(|own| *own == Grade::ONE);
        let is_split = scrutinees.len() > 1 || clauses.iter().any(|own| splits(&own.patterns));
        let is_single = matches!((&scrutinees[..], &clauses[..]), ([_], [only]) if !can_fail(only));
        let is_typed_let = self.is_graded()
            && is_single
            && is_once
            && !self.nests_boxes()
            && *clauses[0].patterns != [None]
            && (is_split || has_box(&clauses[0].patterns));
        let is_boxed = match self.is_graded() {
            true => {
                is_split && !is_typed_let && scrutinees.len() == 1 && !self.sorts.require(sorts[0])
            }
            // Nested box patterns multiply their grades, as the general `let [x]` does.
            false => !is_once,
        };
        let sorts = if is_boxed {
            vec![Sort::Known]
        } else if is_typed_let {
            vec![Sort::Unknown]
        } else {
            sorts
        };
        clauses.iter().for_each(|clause| self.sorts.bind(clause, &sorts));
        let pattern = |clause: &Clause| {
            let pattern = layout.tuple(self.patterns(clause)).1;
            if is_boxed { pattern.brackets() } else { pattern }
        };
        let boxed = |id: TermId| {
            let ty = Type::boxed(
                self.term_types[id].clone(),
                mode.grade().cloned().unwrap_or(Grade::ONE),
            );
            (Phrase(Level::Atom, self.closed(id, self.annotated_place()).1.brackets()), ty)
        };
        if is_single {
            let (scrutinee, only) = (scrutinees[0].0, &clauses[0]);
            let is_checked = place.is_known() && !self.is_graded();
            let body_place = match place {
                Place::Top | Place::Checked if is_checked => Place::Checked,
                Place::Exact => Place::Exact,
                _ => Place::Loose,
            };
            let body = self.term(only.body, body_place, end);
            let is_needed = self.must_be_known(only);
            if self.is_graded() && !is_typed_let && (is_needed || is_boxed || is_split) {
                let value = match is_boxed {
                    true => {
                        let (value, ty) = boxed(scrutinee);
                        self.with_type(value, self.types.ty(&ty))
                    }
                    false => {
                        self.closed(scrutinee, if is_needed { Place::Exact } else { Place::Loose })
                    }
                };
                let head = layout.text("case ")
                    + value.at(Level::Operation)
                    + " of "
                    + pattern(only)
                    + " ->";
                let case = layout.hang(head, || body.1);
                return if end == End::Closed {
                    Phrase(Level::Open, case)
                } else {
                    Phrase(Level::Atom, case.parens())
                };
            }
            let (value, ty) = match () {
                _ if is_boxed => {
                    let (value, ty) = boxed(scrutinee);
                    (value, Some(ty))
                }
                _ if is_typed_let || is_needed && (!is_checked || self.is_open(scrutinee)) => (
                    self.closed(scrutinee, self.annotated_place()),
                    Some(self.term_types[scrutinee].clone()),
                ),
                _ => (
                    self.closed(scrutinee, if is_needed { Place::Exact } else { Place::Loose }),
                    None,
                ),
            };
            let ty =
                ty.map(|ty| layout.text(" : ") + layout.indented(|| self.types.ty(&ty).1).group());
            let value = layout.indented(|| value.at(Level::Operation));
            let binding = layout.hang(layout.text("let ") + pattern(only) + ty + " =", || value);
            return Phrase(Level::Open, binding + " in" + layout.docs.line() + body.1);
        }
        let arm = |clause: &Clause| {
            let body = || self.term(clause.body, Self::arm_place(place), End::BeforeSemicolon).1;
            layout.docs.hardline() + layout.hang(pattern(clause) + " ->", body)
        };
        let arms = layout.indented(|| layout.docs.intersperse(clauses.iter().map(arm), ";"));
        let is_needed = clauses.iter().any(|own| self.must_be_known(own));
        let scrutinee = match is_boxed {
            true => {
                let (value, ty) = boxed(scrutinees[0].0);
                self.with_type(value, self.types.ty(&ty))
            }
            false => layout.tuple(
                scrutinees
                    .iter()
                    .map(|(own, _)| {
                        self.closed(*own, if is_needed { Place::Exact } else { Place::Loose })
                    })
                    .collect(),
            ),
        };
        let case = layout.text("case ") + scrutinee.at(Level::Operation) + " of" + arms;
        if end == End::Closed {
            Phrase(Level::Open, case)
        } else {
            Phrase(Level::Atom, case.parens())
        }
    }
}
