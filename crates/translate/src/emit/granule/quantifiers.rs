//! Granule's `/\`, `@`, `pack` and `unpack`.

use graded_hir::core::{Case, Term, TermId};
use graded_hir::types::data::Head;
use graded_hir::{Rigid, Type};
use graded_syntax::Dialect;
use pretty::DocAllocator;

use super::places::{End, Place};
use super::semirings::Origin;
use super::terms::TermWriter;
use crate::emit::layout::{Doc, Level, Phrase};

impl<'a> TermWriter<'a> {
    pub(super) fn type_lambda(
        &self,
        variable: Rigid,
        body: TermId,
        place: Place,
        end: End,
    ) -> Phrase<'a> {
        let (layout, kind) =
            (self.context.layout, self.types.type_kind(&self.core.parameter(variable).kind));
        let binder = layout.text(format!("/\\({} : {kind}) ->", self.types.name_of(variable)));
        let mut inside = vec![body];
        while let Some(next) = inside.pop() {
            if matches!(self.core.terms[next], Term::Promote(..))
                && self.context.original.dialect == Dialect::Haskell
            {
                self.context.warn_of_bug(
                    "loses the grade of a box that is made inside a type abstraction",
                    "make the polymorphic argument a definition of its own",
                );
            }
            inside.extend(self.core.terms[next].children().into_iter().map(|(_, own)| own));
        }
        // `gr` infers the body, whatever it knows of the whole.
        let is_a_lambda = matches!(self.core.terms[body], Term::Lambda(..) | Term::TypeLambda(..));
        let place = if place == Place::Loose && is_a_lambda { Place::Loose } else { Place::Exact };
        Phrase(Level::Open, layout.hang(binder, || self.term(body, place, end).1))
    }

    pub(super) fn type_apply(&self, function: TermId, argument: &Type) -> Phrase<'a> {
        let applied = self.closed(function, Place::Exact).at(Level::Application)
            + " @ "
            + self.types.ty(argument).at(Level::Atom);
        Phrase(Level::Atom, applied.parens())
    }

    pub(super) fn pack(&self, inner: TermId, [witness, ty]: &[Type; 2]) -> Phrase<'a> {
        let layout = self.context.layout;
        let parts = layout.text("pack < ")
            + self.types.ty(witness).1.group()
            + " , "
            + self.closed(inner, Place::Checked).at(Level::Atom)
            + " >";
        Phrase(
            Level::Atom,
            layout.hang(parts, || layout.text("as ") + self.types.ty(ty).1.group()).parens(),
        )
    }

    /// `unpack < a , name > = value in`, and the break after it.
    pub(super) fn unpacking(&self, variable: Rigid, name: Doc<'a>, value: Phrase<'a>) -> Doc<'a> {
        let layout = self.context.layout;
        let heading =
            layout.text(format!("unpack < {} , ", self.types.name_of(variable))) + name + " > =";
        layout.hang(heading, || value.at(Level::Operation)) + " in" + layout.docs.line()
    }

    /// A match that only unpacks.
    pub(super) fn unpack(&self, case: &Case, place: Place, end: End) -> Option<Phrase<'a>> {
        let ([(value, _)], [only]) = (&case.scrutinees[..], &case.clauses[..]) else { return None };
        (*only.patterns == [Some(Head::Packed), None]).then(|| {
            self.semirings.bind(only.locals[0], Origin::Nowhere, true);
            let name = self.context.layout.text(self.local_name(only.locals[0]));
            let body = self.term(only.body, Place::exact_if(place == Place::Exact), end);
            Phrase(
                Level::Open,
                self.unpacking(only.existentials[0], name, self.closed(*value, Place::Exact))
                    + body.1,
            )
        })
    }
}
