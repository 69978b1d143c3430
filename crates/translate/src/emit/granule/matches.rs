//! Granule's `let`, and which form each match of the core takes.

use graded_grades::{Grade, Relation, entails};
use graded_hir::core::{Case, Clause, Core, Term, TermId};
use graded_hir::types::data::Head;
use graded_hir::{Mode, Type, TypeKind};
use graded_syntax::ast::Shape;

use super::patterns::{Column, Row, Under, can_fail};
use super::places::{End, Place};
use super::semirings::{One, Origin};
use super::terms::TermWriter;
use super::types::Kinds;

use crate::emit::layout::{Doc, Level, Phrase};

/// Whether a term has no free variable. A large term counts as having one.
fn is_closed(core: &Core, term: TermId) -> bool {
    const MAX_VISITED: usize = 256;
    let (mut pending, mut bound) = (vec![term], Vec::new());
    for _ in 0..MAX_VISITED {
        match pending.pop().map(|own| &core.terms[own]) {
            Some(Term::Local(local)) if !bound.contains(local) => return false,
            Some(term) => {
                for (locals, child) in term.children() {
                    bound.extend_from_slice(locals);
                    pending.push(child);
                }
            }
            None => return true,
        }
    }
    false
}

impl<'a> TermWriter<'a> {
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

    pub(super) fn branching(&self, branching: &Case, place: Place, end: End) -> Phrase<'a> {
        match (&branching.scrutinees[..], &branching.clauses[..]) {
            // `gr` has no `case` on an indexed type, but its `let` may fail.
            ([(value, mode)], [only])
                if !can_fail(&only.patterns) || branching.result.is_some() =>
            {
                match self.without_nesting(*value, mode, only) {
                    Some((value, mode, only)) => self.let_in(value, &mode, &only, place, end),
                    None => self.let_in(*value, mode, only, place, end),
                }
            }
            _ => self
                .case_after_opening(branching, place, end)
                .unwrap_or_else(|| self.case(branching, place, end)),
        }
    }

    /// `let %s [x] = t` is written with nested box patterns, so `gr` must multiply `s` by the grade
    /// `r` of `t`. Where it cannot, this gives an equivalent with one box: if `t` is `[u]`, bind
    /// `x` to `u` at `s * r`; if `t` is closed and `s * r = r`, drop the `%s`.
    fn without_nesting(
        &self,
        value: TermId,
        mode: &Mode,
        clause: &Clause,
    ) -> Option<(TermId, Mode, Clause)> {
        let is_nested = *clause.patterns == [Some(Head::Boxed), None]
            && self.under(mode.grade()) == Under::Other;
        if !is_nested || self.types.multiplies_grades() {
            return None;
        }
        let bound = &self.core.locals[clause.locals[0]].mode;
        if let Term::Promote(content, _) = self.core.terms[value] {
            return Some((
                content,
                bound.clone(),
                Clause { patterns: [None].into(), ..clause.clone() },
            ));
        }
        let (product, own) = (bound.grade()?, self.term_types[value].kind().grade()?);
        let is_same = entails(&self.core.assumptions(), product, Relation::Equal, own);
        (is_same && is_closed(self.core, value)).then(|| (value, Mode::Linear, clause.clone()))
    }

    /// The body in the scope of a row, after the `let`s that open the row's remaining boxes.
    pub(super) fn scope(&self, row: &Row<'a>, body: TermId, place: Place, end: End) -> Doc<'a> {
        match &row.openings {
            Some(openings) => openings.clone() + self.term(body, self.place_in_let(place), end).1,
            None => self.term(body, place, end).1,
        }
    }

    /// The type `content [grade]` of a stating box.
    pub(super) fn stating_box(
        &self,
        content: &Type,
        grade: &Grade,
        one: One,
        kinds: Kinds,
    ) -> Phrase<'a> {
        match one != One::Own && self.types.is_one(grade) && kinds != Kinds::Shown {
            true => Phrase(Level::Operation, self.types.ty(content).at(Level::Atom) + " [1]"),
            false => self.types.ty_with(&Type::boxed(content.clone(), grade.clone()), kinds),
        }
    }

    pub(super) fn promoted(&self, value: TermId) -> Phrase<'a> {
        Phrase(Level::Atom, self.closed(value, self.annotated_place()).1.brackets())
    }

    /// A value in a stating box, and the type of that box.
    pub(super) fn in_box(
        &self,
        value: TermId,
        mode: &Mode,
        one: One,
        kinds: Kinds,
    ) -> (Phrase<'a>, Phrase<'a>) {
        let grade = mode.grade().unwrap_or(&Grade::ONE);
        (self.promoted(value), self.stating_box(&self.term_types[value], grade, one, kinds))
    }

    /// A match that cannot fail, as a `let`. `gr` treats a `let` as an applied lambda. With a type
    /// annotation it binds linearly in both styles, so a graded binding needs a stating box.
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
            && clause.locals.iter().all(|own| self.semirings.can_be_inferred(*own))
            && !self.mixes_kinds(value);
        let is_own =
            pattern.one == One::Own || !is_once || clause.patterns.contains(&Some(Head::Boxed));
        let stated = if is_own { One::Own } else { One::Counted };
        let origin = if is_linear || can_be_inferred { Origin::Nowhere } else { stated.origin() };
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
            let (value, ty) = self.in_box(value, mode, stated, pattern.kinds());
            self.binding(written.brackets(), Some(ty), value)
        };
        Phrase(Level::Open, binding + body)
    }
}
