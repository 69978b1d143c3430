//! Granule's actions, channels and unique values.

use graded_grades::Grade;
use graded_hir::core::{Case, Clause, Core, Derivation, Handled, LocalId, Term, TermId};
use graded_hir::frontend::granule::operation_name;
use graded_hir::types::data::Head;
use graded_hir::types::resources::operations::Operation;
use graded_hir::{Features, Mode};
use pretty::DocAllocator;
use rustc_hash::FxHashSet;

use super::patterns::{Column, Under, can_fail};
use super::places::{End, Place};
use super::semirings::{One, Origin};
use super::terms::TermWriter;
use super::types::Kinds;
use crate::emit::layout::{Doc, Level, Phrase};
use crate::emit::shapes;

/// `gr` refuses an allocator by its name, in a box and in `GradedBase` in any argument, even at grade 1. Each is
/// called there through a helper, with this name and this type.
pub(super) const ALLOCATORS: [(Operation, &str, &str); 3] = [
    (
        Operation::ForkLinear,
        "startLinear",
        "forall {p : Protocol} . (LChan p -> ()) -> LChan (Dual p)",
    ),
    (Operation::NewArray, "makeFloatArray", "Int -> exists {id : Name} . *(FloatArray id)"),
    (
        Operation::NewReference,
        "makeRef",
        "forall {a : Type} . a -> exists {id : Name} . *(Ref id a)",
    ),
];

/// The allocations that need no helper.
pub(super) fn direct_allocations(core: &Core) -> FxHashSet<TermId> {
    let is_graded = core.language.family() == graded_hir::Family::Graded;
    let is_unpacking =
        |case: &Case| case.clauses.iter().all(|own| own.patterns[0] == Some(Head::Packed));
    let (mut pending, mut found) = (vec![(core.root, true)], FxHashSet::default());
    while let Some((id, is_direct)) = pending.pop() {
        let term = &core.terms[id];
        // A polymorphic call gets an annotation there, which `gr` takes for an application.
        let is_annotated = is_graded && term.operation() == Some(Operation::NewReference);
        found.extend((is_direct && !is_annotated && term.operation().is_some()).then_some(id));
        let inside = match term {
            Term::Lambda(..) => true,
            Term::Case(case) if is_unpacking(case) => true,
            Term::Promote(..) => false,
            _ => is_direct && (!is_graded || core.as_function(id).is_some()),
        };
        pending.extend(term.children().iter().map(|(_, own)| (*own, inside)));
    }
    found
}

impl<'a> TermWriter<'a> {
    /// The name of a primitive that is called as a function is.
    pub(super) fn primitive(&self, id: TermId, operation: Operation) -> Option<Phrase<'a>> {
        let helper = ALLOCATORS
            .iter()
            .find(|(own, ..)| *own == operation && !self.direct_allocations.contains(&id));
        if operation.is_counted()
            && !self.direct_allocations.contains(&id)
            && self.core.language.has(Features::BY_VALUE)
        {
            let bug = format!(
                "refuses `{}` in a box, and in `GradedBase` in an argument or a `let`",
                operation.name()
            );
            self.context.warn_of_bug(&bug, "call it from a definition of its own");
        }
        let name = match (helper, operation) {
            (Some((_, wish, _)), _) => self.context.names.helper(wish),
            (_, Operation::Once) => "use".into(),
            (_, Operation::Abort) => self.context.names.helper("abort"),
            (
                _,
                Operation::Widen
                | Operation::Bind
                | Operation::Clone
                | Operation::Share
                | Operation::Trust,
            ) => return None,
            (_, Operation::Call | Operation::Handle | Operation::HandleGraded) => {
                self.context.lacks("effect handlers that `gr` can check").into()
            }
            _ => operation_name(operation)?.into(),
        };
        Some(Phrase(
            if name.contains(' ') { Level::Application } else { Level::Atom },
            self.context.layout.text(name),
        ))
    }

    pub(super) fn built_in(
        &self,
        id: TermId,
        operation: Operation,
        Derivation { operands, .. }: &Derivation,
        place: Place,
        end: End,
    ) -> Phrase<'a> {
        let (layout, names) = (self.context.layout, &self.context.names);
        let [left, right] = ["Inj1", "Inj2"].map(|own| move || names.helper(own));
        let exact = |level: Level| self.closed(operands[0], Place::Exact).at(level);
        match operation {
            Operation::Widen if self.is_graded() => self.widened(id, operands[0], place, end),
            Operation::Widen => self.term(operands[0], place, end),
            Operation::Bind => match self.core.as_try(id) {
                Some(handled) => self.handled(&handled, place, end),
                None => self.sequence(operands[0], operands[1], place, end),
            },
            _ if place == Place::Exact && self.is_open(id) => self.annotated(id),
            Operation::Attempt => {
                let rest = format!(" as [x] in pure ({} [x]) catch pure ({} ())", left(), right());
                Phrase(
                    Level::Atom,
                    (layout.text("try ") + exact(Level::Application) + rest).parens(),
                )
            }
            Operation::Branch => Phrase(
                Level::Application,
                layout.text(format!("offer {} {} ", left(), right())) + exact(Level::Atom),
            ),
            Operation::Clone => Phrase(
                Level::Atom,
                (layout.text("clone ") + exact(Level::Application) + " as x in x").parens(),
            ),
            Operation::Share => Phrase(
                Level::Open,
                layout.text("share ")
                    + self
                        .closed(operands[0], Place::exact_if(place == Place::Exact))
                        .at(Level::Application),
            ),
            Operation::Trust => {
                Phrase(Level::Atom, layout.text("#") + self.closed(operands[0], Place::Loose).1)
            }
            _ => layout.apply(
                self.primitive(id, operation).expect("the others are functions"),
                self.arguments(id, place),
            ),
        }
    }

    /// In `GradedBase`, `gr` approximates the effect of a `let … <-` only, and only where it knows the type.
    fn widened(&self, id: TermId, action: TermId, place: Place, end: End) -> Phrase<'a> {
        let is_top = place == Place::Top;
        let end = if is_top { end } else { End::Closed };
        let steps = match self.core.terms[action].operation() {
            Some(Operation::Bind) => self.term(action, place, end),
            _ => {
                let start = self.context.layout.text("let () <- pure () in")
                    + self.context.layout.docs.line();
                Phrase(Level::Open, (start + self.term(action, Place::Loose, end).1).group())
            }
        };
        if is_top { steps } else { self.with_type(steps, self.types.ty(&self.term_types[id])) }
    }

    /// `clone t as x in u`, for a match that only names a clone.
    pub(super) fn named_clone(&self, case: &Case, place: Place, end: End) -> Option<Phrase<'a>> {
        let ([(value, Mode::Linear)], [only]) = (&case.scrutinees[..], &case.clauses[..]) else {
            return None;
        };
        let (layout, shared) = (
            self.context.layout,
            self.core.operands_of(*value, Operation::Clone).filter(|_| *only.patterns == [None])?
                [0],
        );
        let body = self.term(only.body, Place::exact_if(place == Place::Exact), end).1;
        let heading = layout.text("clone ")
            + self.closed(shared, Place::Exact).at(Level::Application)
            + format!(" as {} in", self.local_name(only.locals[0]));
        Some(Phrase(Level::Open, heading + layout.docs.line() + body))
    }

    fn sequence(&self, action: TermId, rest: TermId, place: Place, end: End) -> Phrase<'a> {
        let (layout, Term::Lambda(local, _)) = (self.context.layout, &self.core.terms[rest]) else {
            unreachable!("the kernel checked it")
        };
        let columns = [Column { ty: &self.core.locals[*local].ty, under: Under::Nothing }];
        let clause = shapes::parameter(self.core, rest, |own| !can_fail(&own.patterns))
            .expect("it is a lambda");
        let (pattern, body) = self.binder_and_scope(&clause, &columns, place, end);
        let regraded = layout
            .docs
            .concat(self.linear_variables(&clause).into_iter().map(|own| self.regraded(own)));
        // `gr` must know that a variable is an action, and does not work out the `Dual` that `fork` gives.
        let is_unclear = self.is_graded() && {
            let term = &self.core.terms[action];
            matches!(term, Term::Local(_)) || term.operation() == Some(Operation::Fork)
        };
        let place =
            Place::exact_if(is_unclear || self.must_be_known(&clause) || place == Place::Exact);
        let binding = layout.hang(layout.text("let ") + pattern + " <-", || {
            self.closed(action, place).at(Level::Operation)
        });
        Phrase(Level::Open, binding + " in" + layout.docs.line() + regraded + body)
    }

    fn binder_and_scope(
        &self,
        clause: &Clause,
        columns: &[Column<'_>],
        place: Place,
        end: End,
    ) -> (Doc<'a>, Doc<'a>) {
        let row = self.row(clause, columns);
        self.bind(&row.patterns[0], Origin::Nowhere, true);
        // `gr` infers what follows an action, so a box there must state its grade.
        let body = self.scope(&row, clause.body, Place::exact_if(place == Place::Exact), end);
        (row.patterns[0].phrase.clone().at(Level::Atom), body)
    }

    /// In `GradedBase`, the variables of a pattern that are in no box.
    fn linear_variables(&self, clause: &Clause) -> Vec<LocalId> {
        let (mut in_a_box, mut locals, mut found) =
            (vec![!self.is_graded()], clause.locals.iter(), Vec::new());
        for head in clause.patterns.iter() {
            let is_graded = in_a_box.pop().unwrap_or_default();
            match head {
                Some(head) => {
                    in_a_box.extend(vec![
                        is_graded || matches!(head, Head::Boxed | Head::Packed);
                        head.arity()
                    ])
                }
                None => found.extend(locals.next().filter(|_| !is_graded)),
            }
        }
        found
    }

    /// In `GradedBase`, `gr` makes a variable after `<-` linear, and then lets no function take it. Only
    /// `unpack` can give it a grade.
    fn regraded(&self, local: LocalId) -> Doc<'a> {
        let (layout, names, ty) =
            (self.context.layout, &self.context.names, &self.core.locals[local].ty);
        let (name, unused, one) =
            (self.local_name(local), names.unused("t", &[]), self.semirings.need(local));
        // That grade has no kind, so where it needs one, the value goes through a box as well.
        let unpacked =
            if one == One::Implied { name.clone() } else { names.unused("content", &[]) };
        let packed = || {
            layout.text(format!("pack < () , {name} > as exists {{{unused} : Type}} . "))
                + self.types.ty(ty).1.group()
        };
        let heading = layout.text(format!("unpack < {unused} , {unpacked} > ="));
        let restated = (one != One::Implied).then(|| {
            let ty = self.stating_box(ty, &Grade::ONE, one, Kinds::Needed);
            self.binding(
                layout.text(format!("[{name}]")),
                Some(ty),
                layout.atom(format!("[{unpacked}]")),
            )
        });
        layout.hang(heading, packed) + " in" + layout.docs.line() + restated
    }

    fn handled(
        &self,
        Handled { action, clause, handler }: &Handled<'_>,
        place: Place,
        end: End,
    ) -> Phrase<'a> {
        let (layout, action) = (self.context.layout, self.core.unwidened(*action));
        let ty = self.term_types[action]
            .as_action()
            .map_or(&self.term_types[action], |[_, result]| result);
        let (pattern, body) = self.binder_and_scope(
            clause,
            &[Column { ty, under: Under::Nothing }],
            place,
            End::Closed,
        );
        let part = |keyword: Doc<'a>, term: Doc<'a>| layout.hang(keyword, || term);
        let tried =
            part(layout.text("try"), self.closed(action, Place::Exact).at(Level::Operation));
        let recovery = part(
            layout.text("catch"),
            self.term(*handler, Place::exact_if(place == Place::Exact), end).1,
        );
        Phrase(
            Level::Open,
            tried
                + layout.docs.line()
                + part(layout.text("as ") + pattern + " in", body.parens())
                + layout.docs.line()
                + recovery,
        )
    }
}
