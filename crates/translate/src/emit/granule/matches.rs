//! Granule's `let`, `case` and `if`.

use graded_grades::Grade;
use graded_hir::core::{Case, Clause, TermId};
use graded_hir::data::{BOOL, Head};
use graded_hir::{Mode, Type, TypeKind};
use graded_syntax::ast::Shape;
use pretty::DocAllocator;

use super::patterns::{Column, Row, Under, can_fail};
use super::places::{End, Place};
use super::semirings::{One, Origin};
use super::terms::TermWriter;
use super::types::Kinds;
use super::uses::Uses;
use crate::emit::layout::{Doc, Level, Phrase};
use crate::shapes::Branching;

impl<'a> TermWriter<'a> {
    pub(super) fn conditional(&self, case: &Case, place: Place, end: End) -> Phrase<'a> {
        let layout = self.context.layout;
        self.context.names.ty(&BOOL.into());
        let branch = |keyword: &str, index: usize, end: End| {
            let body = || self.arm(case.clauses[index].body, place.of_arm(), end);
            layout.docs.line() + layout.hang(layout.text(keyword), body)
        };
        self.note_intervals(case.scrutinees[0].0);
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
        let case = layout.text("case ") + scrutinee + " of " + layout.text(arms);
        let case = Phrase(Level::Atom, case.parens());
        match self.term_types[inner].kind() {
            TypeKind::Boxed(content, grade) if place == Place::Exact && shape != Shape::Unit => {
                let ty = content.map(|own| Type::boxed(own.clone(), grade.clone()), Grade::clone);
                self.with_type(case, self.types.ty(&ty))
            }
            _ => case,
        }
    }

    pub(super) fn branching(&self, branching: &Branching, place: Place, end: End) -> Phrase<'a> {
        match (&branching.scrutinees[..], &branching.clauses[..]) {
            ([(value, mode)], [only]) if !can_fail(&only.patterns) => {
                self.let_in(*value, mode, only, place, end)
            }
            _ => self
                .case_after_opening(branching, place, end)
                .unwrap_or_else(|| self.case(branching, place, end)),
        }
    }

    /// The scope of a pattern, after the `let`s that finish the match.
    pub(super) fn scope(&self, row: &Row<'a>, body: TermId, place: Place, end: End) -> Doc<'a> {
        match &row.openings {
            Some(openings) => openings.clone() + self.term(body, self.place_in_let(place), end).1,
            None => self.term(body, place, end).1,
        }
    }

    /// A value in a box that only states the grade it is matched at, and the type of that box.
    fn in_box(
        &self,
        value: TermId,
        mode: &Mode,
        one: One,
        kinds: Kinds,
    ) -> (Phrase<'a>, Phrase<'a>) {
        let (inner, grade) = (&self.term_types[value], mode.grade().unwrap_or(&Grade::ONE));
        let ty = match one != One::Own && self.types.is_one(grade) && kinds != Kinds::Shown {
            true => Phrase(Level::Operation, self.types.ty(inner).at(Level::Atom) + " [1]"),
            false => self.types.ty_with(&Type::boxed(inner.clone(), grade.clone()), kinds),
        };
        (Phrase(Level::Atom, self.closed(value, self.annotated_place()).1.brackets()), ty)
    }

    /// A `let` is an applied lambda to `gr`. With a type, it binds linearly in both styles.
    fn let_in(
        &self,
        value: TermId,
        mode: &Mode,
        clause: &Clause,
        place: Place,
        end: End,
    ) -> Phrase<'a> {
        let (ty, is_once) = (&self.term_types[value], self.under(mode.grade()) != Under::Other);
        let row = |under: Under| self.row(clause, &[Column { ty, under }]);
        let direct = row(Under::Nothing);
        let uses = || clause.locals.iter().map(|own| self.semirings.uses(*own));
        let is_variable = *clause.patterns == [None];
        // A linear variable cannot be an argument in `GradedBase`.
        let needs_grade = direct.patterns[0].one != One::Implied
            || is_variable && uses().any(|own| own.is_passed);
        let is_linear = is_once && !(self.is_graded() && needs_grade);
        let row = if is_linear { direct } else { row(self.under(mode.grade())) };
        let pattern = &row.patterns[0];
        let can_be_inferred = (is_variable || *clause.patterns == [Some(Head::Unit)])
            && uses().all(Uses::can_be_inferred);
        let origin = if is_linear || can_be_inferred { Origin::Nowhere } else { Origin::Grade };
        self.bind(pattern, origin, origin == Origin::Nowhere);
        let body = self.scope(&row, clause.body, self.place_in_let(place), end);
        let is_needed = self.must_be_known(clause);
        let is_typed = match self.is_graded() {
            true => is_needed || !can_be_inferred,
            false => !is_linear || is_needed && (!place.is_known() || self.is_open(value)),
        };
        let written = pattern.phrase.1.clone();
        let binding = if !is_typed {
            self.binding(written, None, self.closed(value, Place::exact_if(is_needed)))
        } else if is_linear {
            let ty = self.types.ty_with(ty, pattern.kinds());
            self.binding(written, Some(ty), self.closed(value, self.annotated_place()))
        } else {
            let (value, ty) = self.in_box(
                value,
                mode,
                if clause.patterns.contains(&Some(Head::Boxed)) { One::Own } else { pattern.one },
                pattern.kinds(),
            );
            self.binding(written.brackets(), Some(ty), value)
        };
        Phrase(Level::Open, binding + body)
    }

    /// The body of one of several arms. To join their uses, `gr` takes the 1 of a bare arrow for a
    /// `Nat`, unless a grade beside it shows its kind.
    fn arm(&self, body: TermId, place: Place, end: End) -> Doc<'a> {
        let Some(one) =
            self.types.kinded_one().filter(|_| self.is_graded() && self.semirings.passes_own(body))
        else {
            return self.term(body, place, end).1;
        };
        let layout = self.context.layout;
        let ty = self.types.ty(&self.term_types[body]).at(Level::Atom)
            + layout.text(format!(" [{one}]"));
        let value = Phrase(Level::Atom, self.closed(body, Place::Checked).1.brackets());
        self.binding(layout.text("[result]"), Some(Phrase(Level::Operation, ty)), value) + "result"
    }

    /// A `case` has one grade for all of its scrutinee, so its intervals must be of one kind.
    fn note_intervals(&self, scrutinee: TermId) {
        let grades = self
            .semirings
            .variables_in(scrutinee)
            .0
            .into_iter()
            .filter_map(|own| self.core.locals[own].mode.grade());
        let (unbounded, bounded): (Vec<_>, Vec<_>) =
            grades.partition(|own| self.types.is_unbounded(own));
        if self.is_graded()
            && !unbounded.is_empty()
            && bounded.iter().any(|own| !self.types.is_one(own))
        {
            self.mixes_intervals.set(true);
        }
    }

    /// `let [x] = t in case x of p` for `case t of [p]`, if `gr` cannot match `p` inside the box.
    fn case_after_opening(
        &self,
        branching: &Branching,
        place: Place,
        end: End,
    ) -> Option<Phrase<'a>> {
        let [(value, mode)] = &branching.scrutinees[..] else { return None };
        let TypeKind::Boxed(content, grade) = self.term_types[*value].kind() else { return None };
        if !self.is_graded()
            || !self.types.is_unbounded(grade)
            || self.under(mode.grade()) != Under::One
        {
            return None;
        }
        let inside = |clause: &Clause| {
            let patterns = clause.patterns.strip_prefix(&[Some(Head::Boxed)])?.into();
            Some(Clause { patterns, ..clause.clone() })
        };
        let clauses: Vec<Clause> = branching.clauses.iter().map(inside).collect::<Option<_>>()?;
        let value = (self.closed(*value, Place::Checked), self.types.ty(&self.term_types[*value]));
        let rows = clauses
            .iter()
            .map(|own| self.row(own, &[Column { ty: content, under: Under::Other }]))
            .collect();
        Some(self.case_on_content(value, rows, &clauses, place, end))
    }

    /// Opens a box, which comes with its type, and matches what is in it.
    fn case_on_content(
        &self,
        (value, ty): (Phrase<'a>, Phrase<'a>),
        rows: Vec<Row<'a>>,
        clauses: &[Clause],
        place: Place,
        end: End,
    ) -> Phrase<'a> {
        let (layout, name) = (self.context.layout, self.context.names.unused("content", &[]));
        rows.iter().for_each(|row| self.bind(&row.patterns[0], Origin::Grade, true));
        let arms = self.arms(&rows, clauses, false, self.place_in_let(place));
        let binding = self.binding(layout.text(&name).brackets(), Some(ty), value);
        Phrase(Level::Open, binding + self.case_of(layout.atom(name), arms, end).1)
    }

    fn arms(&self, rows: &[Row<'a>], clauses: &[Clause], is_boxed: bool, place: Place) -> Doc<'a> {
        let layout = self.context.layout;
        let arm = |(row, clause): (&Row<'a>, &Clause)| {
            let pattern =
                layout.tuple(row.patterns.iter().map(|own| own.phrase.clone()).collect()).1;
            let pattern = if is_boxed { pattern.brackets() } else { pattern };
            let place =
                if row.openings.is_some() { self.place_in_let(place) } else { place.of_arm() };
            let body = || {
                layout.docs.nil()
                    + row.openings.clone()
                    + self.arm(clause.body, place, End::BeforeSemicolon)
            };
            layout.docs.hardline() + layout.hang(pattern + " ->", body)
        };
        layout.indented(|| layout.docs.intersperse(rows.iter().zip(clauses).map(arm), ";"))
    }

    fn case(&self, branching: &Branching, place: Place, end: End) -> Phrase<'a> {
        let Branching { scrutinees, clauses, .. } = branching;
        let column = |(value, mode): &(TermId, Mode)| Column {
            ty: &self.term_types[*value],
            under: match self.under(mode.grade()) {
                Under::One if !self.is_graded() => Under::Nothing,
                under => under,
            },
        };
        let columns: Vec<Column<'_>> = scrutinees.iter().map(column).collect();
        let rows: Vec<Row<'a>> = clauses.iter().map(|own| self.row(own, &columns)).collect();
        let patterns = || rows.iter().flat_map(|row| &row.patterns);
        let has_boxes = clauses.iter().any(|own| own.patterns.contains(&Some(Head::Boxed)));
        let one = patterns().map(|own| own.one).max().unwrap_or_default();
        let (first, mode) = &scrutinees[0];
        let origin = self.semirings.origin_of(*first);
        // `gr` asks whether a later arm can be reached before it has found the semiring.
        let splits_early = rows.iter().rev().skip(1).any(|row| row.patterns[0].splits);
        let is_boxed = match self.is_graded() {
            true => scrutinees.len() == 1 && (splits_early || !self.semirings.require(origin, one)),
            // Nested box patterns multiply their grades, as the general `let [x]` does.
            false => columns[0].under == Under::Other,
        };
        let is_own = one == One::Own || has_boxes || columns[0].under == Under::Other;
        let is_product = is_boxed && is_own && self.is_graded() && self.types.is_over_intervals();
        if is_product && mode.grade().is_some_and(|own| self.types.is_unbounded(own)) {
            let value = self.in_box(*first, mode, One::Own, Kinds::Needed);
            return self.case_on_content(value, rows, clauses, place, end);
        }
        let kinds = if is_product || patterns().any(|own| own.needs_kinds) {
            Kinds::Shown
        } else {
            Kinds::Needed
        };
        patterns().for_each(|own| {
            self.bind(own, if is_boxed { Origin::Grade } else { origin }, !is_boxed)
        });
        let arms = self.arms(&rows, clauses, is_boxed, place);
        let is_needed = clauses.iter().any(|own| self.must_be_known(own));
        let scrutinee = |(value, mode): &(TermId, Mode)| {
            self.note_intervals(*value);
            if is_boxed {
                let (value, ty) =
                    self.in_box(*value, mode, if is_own { One::Own } else { one }, kinds);
                self.with_type(value, ty)
            } else if kinds == Kinds::Shown {
                let ty = self.types.ty_with(&self.term_types[*value], kinds);
                self.with_type(self.closed(*value, self.annotated_place()), ty)
            } else {
                self.closed(*value, Place::exact_if(is_needed))
            }
        };
        self.case_of(
            self.context.layout.tuple(scrutinees.iter().map(scrutinee).collect()),
            arms,
            end,
        )
    }

    fn case_of(&self, scrutinee: Phrase<'a>, arms: Doc<'a>, end: End) -> Phrase<'a> {
        let layout = self.context.layout;
        let case = layout.text("case ") + scrutinee.at(Level::Operation) + " of" + arms;
        match end {
            End::Closed => Phrase(Level::Open, case),
            End::BeforeSemicolon => Phrase(Level::Atom, case.parens()),
        }
    }
}
