//! Granule's `case` and `if`.

use graded_grades::{Grade, Ring, builtin};
use graded_hir::core::{Case, Clause, LocalId, TermId};
use graded_hir::types::data::{BOOL, Head};
use graded_hir::{GlobalName, Mode, Type, TypeKind};
use pretty::DocAllocator;

use super::patterns::{Column, Pattern, Row, Under};
use super::places::{End, Place};
use super::semirings::{One, Origin};
use super::terms::TermWriter;
use super::types::Kinds;

use crate::emit::layout::{Doc, Level, Phrase};
use crate::emit::shapes::inside_box;

/// How a `case` of `GradedBase` tells `gr` its semiring.
#[derive(Clone, Copy)]
enum Hint {
    None,
    /// `case ([t] : T [r]) of [p]`. The [`One`] says how to write `r` if it is 1.
    Box(One),
    /// `let [x] : T [r] = [t] in case x of p`
    Variable,
}

/// What the output adds around a scrutinee and around each pattern.
#[derive(Clone, Copy, PartialEq)]
enum Wrapper {
    None,
    Box,
    /// A pair with `()`.
    Pair,
}

impl<'a> TermWriter<'a> {
    /// An `if` cannot state its grade. So in an intricate definition it becomes a `case` if its
    /// condition has a variable that can give it a kind, unless the condition mixes kinds.
    pub(super) fn stays_an_if(&self, case: &Case) -> bool {
        let must_state = self.is_graded()
            && self.semirings.is_intricate
            && self.semirings.origin_of(case.scrutinees[0].0) != Origin::Nowhere;
        case.is_if()
            && self.passed_through(case).0.is_empty()
            && (!must_state || self.mixes_kinds(case.scrutinees[0].0))
    }

    pub(super) fn conditional(&self, case: &Case, place: Place, end: End) -> Phrase<'a> {
        let layout = self.context.layout;
        self.context.names.ty(&GlobalName::built_in(BOOL));
        let (tested, name) = (case.scrutinees[0].0, self.context.names.unused("holds", &[]));
        let (naming, condition, place) = match self.mixes_kinds(tested) {
            true => {
                let (value, ty) =
                    self.in_box(tested, &Mode::Graded(Grade::ONE), One::Counted, Kinds::Needed);
                (
                    Some(self.binding(layout.text(&name).brackets(), Some(ty), value)),
                    layout.text(name),
                    self.place_in_let(place),
                )
            }
            false => (None, self.closed(tested, Place::Loose).at(Level::Operation), place),
        };
        let branch = |keyword: &str, index: usize, end: End| {
            let body = || self.arm(case.clauses[index].body, place.of_arm(), end);
            layout.docs.line() + layout.hang(layout.text(keyword), body)
        };
        let branches =
            layout.indented(|| branch("then", 0, End::BeforeSemicolon) + branch("else", 1, end));
        Phrase(
            Level::Open,
            layout.docs.nil() + naming + (layout.text("if ") + condition + branches).group(),
        )
    }

    /// The body of one of several arms. When `gr` joins the arms' uses, it takes the 1 of a bare
    /// arrow for a `Nat`. Where that is wrong, the body is wrapped to show the kind:
    /// `let [result] : T [1 : Sec] = [t] in result`.
    fn arm(&self, body: TermId, place: Place, end: End) -> Doc<'a> {
        let Some(one) =
            self.types.kinded_one().filter(|_| self.is_graded() && self.semirings.passes_own(body))
        else {
            return self.term(body, place, end).1;
        };
        let layout = self.context.layout;
        let ty = self.types.ty(&self.term_types[body]).at(Level::Atom)
            + layout.text(format!(" [{one}]"));
        let value = self.promoted(body);
        self.binding(layout.text("[result]"), Some(Phrase(Level::Operation, ty)), value) + "result"
    }

    /// Whether `operand` has both a variable graded by an unbounded interval and one of another
    /// known kind. A `case` or an inferred lambda scales its whole operand by one grade, which
    /// cannot have both kinds.
    pub(super) fn mixes_kinds(&self, operand: TermId) -> bool {
        let is_unbounded = |own: &LocalId| {
            self.core.locals[*own].mode.grade().is_some_and(|own| self.types.is_unbounded(own))
        };
        self.is_graded() && self.types.is_over_intervals() && {
            let (variables, _) = self.semirings.variables_in(operand);
            variables.iter().any(is_unbounded)
                && variables.iter().any(|own| !is_unbounded(own) && self.semirings.has_kind(*own))
        }
    }

    /// `let [x] = t in case x of p` for `case t of [p]`, if `gr` cannot match `p` inside the box.
    pub(super) fn case_after_opening(
        &self,
        branching: &Case,
        place: Place,
        end: End,
    ) -> Option<Phrase<'a>> {
        let [(value, mode)] = &branching.scrutinees[..] else { return None };
        let TypeKind::Boxed(content, grade) = self.term_types[*value].kind() else { return None };
        if !self.is_graded()
            || self.types.multiplies_grades() && !self.types.is_unbounded(grade)
            || self.under(mode.grade()) != Under::One
        {
            return None;
        }
        let clauses = inside_box(&branching.clauses)?;
        let value = (self.closed(*value, Place::Checked), self.types.ty(&self.term_types[*value]));
        let rows = clauses
            .iter()
            .map(|own| self.row(own, &[Column { ty: content, under: Under::Other }]))
            .collect();
        let is_counted = !self.types.multiplies_grades()
            && self.types.ring != Ring::Base(builtin::level())
            && self.types.is_one(grade)
            && self.binds_once(&clauses);
        let one = if is_counted {
            Some(One::Counted)
        } else {
            self.tests_numbers(&clauses).then_some(One::Own)
        };
        let stated = one.map(|one| (one, self.scrutinee_box(content, grade, one, Kinds::Needed)));
        Some(self.case_on_content(value, stated, rows, &clauses, place, end))
    }

    /// Whether `gr` would take a wrong arm at run time. When an outermost number pattern fails, it
    /// goes on with that arm's body in place of the scrutinee. A number inside a constructor is
    /// safe, so the caller adds a [`Wrapper`].
    fn tests_numbers(&self, clauses: &[Clause]) -> bool {
        let is_number = |own: &Clause| matches!(*own.patterns, [Some(Head::Constant(_))]);
        let is_wildcard =
            |own: &Clause| matches!(*own.locals, [local] if self.local_name(local) == "_");
        clauses.windows(2).any(|pair| is_number(&pair[0]) && !is_wildcard(&pair[1]))
    }

    /// As [`TermWriter::stating_box`], for a `case`.
    fn scrutinee_box(&self, content: &Type, grade: &Grade, one: One, kinds: Kinds) -> Phrase<'a> {
        match one == One::Own && self.is_graded() && self.types.is_over_intervals() {
            // The `case` multiplies by a grade of its own, so the kind must be shown. An unbounded
            // interval cannot be annotated, so write 1 at the unbounded kind.
            true if self.types.is_unbounded(grade) => {
                self.stating_box(content, &Grade::ONE, one, Kinds::Extended)
            }
            true => self.stating_box(content, grade, one, Kinds::Shown),
            false => self.stating_box(content, grade, one, kinds),
        }
    }

    /// Whether each variable of the patterns is used exactly once. Such a match can be stated at
    /// the numeral 1, even in a ring whose grades `gr` cannot multiply.
    fn binds_once(&self, clauses: &[Clause]) -> bool {
        clauses.iter().flat_map(|own| &own.locals).all(|own| self.semirings.uses(*own).is_once)
    }

    /// `let [content] : ty = value in case content of …`. If a box type is `stated`, the scrutinee
    /// is `[content]` at that type.
    fn case_on_content(
        &self,
        (value, ty): (Phrase<'a>, Phrase<'a>),
        stated: Option<(One, Phrase<'a>)>,
        rows: Vec<Row<'a>>,
        clauses: &[Clause],
        place: Place,
        end: End,
    ) -> Phrase<'a> {
        let (layout, name) = (self.context.layout, self.context.names.unused("content", &[]));
        let (origin, wrapper, scrutinee) = match stated {
            Some((one, ty)) => {
                (one.origin(), Wrapper::Box, self.with_type(layout.atom(format!("[{name}]")), ty))
            }
            None => (Origin::Grade, Wrapper::None, layout.atom(&name)),
        };
        rows.iter().for_each(|row| self.bind(&row.patterns[0], origin, wrapper == Wrapper::None));
        let arms = self.arms(&rows, clauses, wrapper, &[], self.place_in_let(place));
        let binding = self.binding(layout.text(&name).brackets(), Some(ty), value);
        Phrase(Level::Open, binding + self.case_of(scrutinee, arms, end).1)
    }

    fn arms(
        &self,
        rows: &[Row<'a>],
        clauses: &[Clause],
        wrapper: Wrapper,
        passed: &[Phrase<'a>],
        place: Place,
    ) -> Doc<'a> {
        let layout = self.context.layout;
        let arm = |(row, clause): (&Row<'a>, &Clause)| {
            let pattern = self
                .columns(row.patterns.iter().map(|own| own.phrase.clone()).collect(), wrapper)
                .1;
            let pattern = if wrapper == Wrapper::Box { pattern.brackets() } else { pattern };
            let pattern = layout
                .tuple(
                    [Phrase(Level::Open, pattern)]
                        .into_iter()
                        .chain(passed.iter().cloned())
                        .collect(),
                )
                .1;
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

    fn hint(&self, Case { scrutinees, clauses, .. }: &Case, rows: &[Row<'a>]) -> Hint {
        let [(value, mode)] = &scrutinees[..] else { return Hint::None };
        let patterns = || rows.iter().map(|row| &row.patterns[0]);
        let has_boxes = clauses.iter().any(|own| own.patterns.contains(&Some(Head::Boxed)));
        let one = patterns().map(|own| own.one).max().unwrap_or_default();
        if self.mixes_kinds(*value) {
            return Hint::Variable;
        }
        let origin = self.semirings.origin_of(*value);
        let is_told = self.semirings.require(origin, one);
        // `gr` checks that each arm is reachable before it has inferred the kind of the `case`.
        // With the kind still open, that check fails in an arm that follows a split, and in a
        // `case` that follows a product of grades.
        let is_scaled =
            self.semirings.has_several_cases() && patterns().any(|own| self.is_scaled(own));
        let is_late = patterns().rev().skip(1).any(|own| own.splits)
            || is_scaled
            || self.semirings.has_several_cases()
                && clauses
                    .iter()
                    .flat_map(|own| &own.locals)
                    .any(|own| self.semirings.uses(*own).is_passed_in_arm)
            || self.semirings.is_intricate
                && (origin != Origin::Nowhere || clauses.iter().any(|own| !own.locals.is_empty()));

        let is_own = one == One::Own
            && (self.types.multiplies_grades() || !self.binds_once(clauses))
            || self.under(mode.grade()) == Under::Other
            || self.types.is_over_levels() && (has_boxes || origin == Origin::Grade);
        let is_intervals = self.types.is_over_intervals();
        let can_box = match is_own {
            true => self.types.multiplies_grades() && !(is_intervals && has_boxes),
            false => !patterns().any(|own| own.needs_kinds),
        };
        if is_scaled && !can_box {
            let bug = "loses the semiring of a `case` when another one follows";
            self.context.warn_of_bug(bug, "move one of the matches into a definition of its own");
        }
        match (is_told, is_own) {
            _ if self.tests_numbers(clauses) => {
                Hint::Box(if is_own { One::Own } else { One::Counted })
            }
            (true, _) if !is_late || !can_box => Hint::None,
            _ if !can_box => Hint::Variable,
            (_, true) => Hint::Box(One::Own),
            (_, false) => Hint::Box(One::Counted),
        }
    }

    pub(super) fn case(&self, branching: &Case, place: Place, end: End) -> Phrase<'a> {
        let Case { scrutinees, clauses, .. } = branching;
        if branching.result.is_some()
            && scrutinees
                .iter()
                .any(|(own, _)| super::joins::has_indexed_data(self.core, &self.term_types[*own]))
        {
            self.context.warn_of_bug(
                "has no `case` on an indexed type",
                "match the value in the equations of a definition, with no guard or as-pattern",
            );
        }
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
        let hint = match columns[0].under {
            _ if self.is_graded() => self.hint(branching, &rows),
            // Nested box patterns multiply their grades, as the general `let [x]` does.
            Under::Other => Hint::Box(One::Own),
            _ => Hint::None,
        };
        let (first, mode) = &scrutinees[0];
        let kinds = patterns().map(Pattern::kinds).max().unwrap_or(Kinds::Needed);
        let (grade, tests_numbers) =
            (mode.grade().unwrap_or(&Grade::ONE), self.tests_numbers(clauses));
        let stated = |one: One| self.scrutinee_box(&self.term_types[*first], grade, one, kinds);
        let (origin, wrapper) = match hint {
            Hint::None => (
                self.semirings.origin_of(*first),
                if tests_numbers { Wrapper::Pair } else { Wrapper::None },
            ),
            Hint::Box(one) => (one.origin(), Wrapper::Box),
            Hint::Variable => {
                let (value, stated) = (
                    self.in_box(*first, mode, One::Own, kinds),
                    tests_numbers.then(|| (One::Own, stated(One::Own))),
                );
                return self.case_on_content(value, stated, rows, clauses, place, end);
            }
        };
        patterns().for_each(|own| self.bind(own, origin, wrapper != Wrapper::Box));
        let (passed, patterns) = self.passed_through(branching);
        let arms = self.arms(&rows, clauses, wrapper, &patterns, place);
        let is_needed = clauses.iter().any(|own| self.must_be_known(own));
        let scrutinee = |(value, _): &(TermId, Mode)| match hint {
            Hint::Box(one) => self.with_type(self.promoted(*value), stated(one)),
            _ if kinds == Kinds::Needed => self.closed(*value, Place::exact_if(is_needed)),
            _ => {
                let ty = self.types.ty_with(&self.term_types[*value], kinds);
                self.with_type(self.closed(*value, self.annotated_place()), ty)
            }
        };
        let own = self.columns(scrutinees.iter().map(scrutinee).collect(), wrapper);
        self.case_of(
            self.context.layout.tuple([own].into_iter().chain(passed).collect()),
            arms,
            end,
        )
    }

    fn columns(&self, mut columns: Vec<Phrase<'a>>, wrapper: Wrapper) -> Phrase<'a> {
        columns.extend((wrapper == Wrapper::Pair).then(|| self.context.layout.atom("()")));
        self.context.layout.tuple(columns)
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
