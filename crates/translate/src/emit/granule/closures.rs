//! Keeps closures apart. `gr` substitutes under binders of the same name, so it may compute a wrong value for
//! `map (\x -> t)` if `map` has an `x` too, and always does for `compose (compose f g) h`. Three rules get round that:
//!
//! - A variable that is bound where a function is in scope has its definition's name after its own: `x_map`.
//! - A lambda that may outlive its call *holds* the functions that it captures in a constructor, which `gr` does not
//!   look into.
//! - A partial application to a function becomes a lambda.

use graded_hir::core::{Core, LocalId, Name, Term, TermId, position};
use graded_hir::{Type, TypeKind};
use graded_syntax::Dialect;
use rustc_hash::FxHashSet;
use smol_str::{SmolStr, format_smolstr};

use super::terms::TermWriter;
use crate::emit::layout::{Doc, Level, Phrase};
use crate::emit::{Spellings, shapes};

/// The variables that some terms use and do not bind, in order. Each term comes with those that are bound for it.
pub(super) fn free_variables<'c>(
    core: &'c Core,
    terms: impl Iterator<Item = (&'c [LocalId], TermId)>,
) -> Vec<LocalId> {
    let (mut pending, mut bound, mut free) =
        (Vec::from_iter(terms), FxHashSet::<LocalId>::default(), Vec::new());
    while let Some((locals, term)) = pending.pop() {
        bound.extend(locals);
        match &core.terms[term] {
            Term::Local(own) => free.extend((!bound.contains(own)).then_some(*own)),
            other => pending.extend(other.children()),
        }
    }
    free.sort_unstable();
    free.dedup();
    free
}

fn is_a_function(ty: &Type) -> bool {
    match ty.kind() {
        TypeKind::Boxed(inner, _) | TypeKind::Quantified(_, _, inner) => is_a_function(inner),
        other => matches!(other, TypeKind::Function(..)),
    }
}

/// The name of each variable of a definition.
pub(super) fn local_names(core: &Core, spellings: &Spellings, dialect: Dialect) -> Vec<SmolStr> {
    let mut names = spellings.local_names(core);
    let mut pending = Vec::from_iter((dialect == Dialect::Haskell).then_some((core.root, false)));
    while let Some((term, outside)) = pending.pop() {
        for (bound, child) in core.terms[term].children() {
            let mut has_a_function = outside;
            for (name, local) in bound.iter().map(|own| (position(*own), &core.locals[*own])) {
                if has_a_function && names[name] != "_" {
                    names[name] = format_smolstr!("{}_{}", names[name], core.signature.name.text);
                }
                has_a_function |= local.name != Name::Parameter && is_a_function(&local.ty);
            }
            pending.push((child, has_a_function));
        }
    }
    names
}

/// The terms that are only passed to another definition, or applied, and so are gone when this one returns.
pub(super) fn transient(core: &Core) -> FxHashSet<TermId> {
    let mut found = FxHashSet::default();
    for (id, term) in core.terms.iter().rev() {
        match term {
            Term::Apply(function, _, argument) => {
                let is_another = matches!(&core.terms[shapes::spine(core, *function).0], Term::Global(own, _) if own.name != core.signature.name);
                let inside = if let Term::Promote(inner, _) = core.terms[*argument] {
                    inner
                } else {
                    *argument
                };
                found.extend([*function].into_iter().chain(is_another.then_some(inside)));
            }
            Term::Lambda(_, body) => _ = found.insert(*body),
            Term::Case(case) if term.is_unboxing() && found.contains(&id) => {
                _ = found.insert(case.clauses[0].body)
            }
            _ => {}
        }
    }
    found
}

impl<'a> TermWriter<'a> {
    pub(super) fn guards_closures(&self) -> bool {
        self.context.original.dialect == Dialect::Haskell && !self.is_graded()
    }

    pub(super) fn type_of_local(&self, local: LocalId) -> Phrase<'a> {
        let (layout, ty) = (self.context.layout, self.types.ty(&self.core.locals[local].ty));
        if self.held.borrow().contains(&local) {
            layout.apply(layout.atom(self.context.names.helper("Held")), [ty])
        } else {
            ty
        }
    }

    pub(super) fn use_of(&self, local: LocalId) -> Phrase<'a> {
        let (layout, name) =
            (self.context.layout, self.context.layout.atom(self.local_name(local)));
        if self.held.borrow().contains(&local) {
            layout.apply(layout.atom(self.context.names.helper("release")), [name])
        } else {
            name
        }
    }

    /// The closure `id`, which `write` gives, after a `let` for each function that it must hold.
    pub(super) fn holding(&self, id: TermId, write: impl FnOnce() -> Phrase<'a>) -> Phrase<'a> {
        if !self.guards_closures() || self.transient.contains(&id) {
            return write();
        }
        let (layout, outside) = (self.context.layout, self.held.borrow().len());
        let mut functions = free_variables(self.core, [(&[][..], id)].into_iter());
        functions.retain(|own| {
            matches!(self.core.locals[*own].ty.kind(), TypeKind::Function(..))
                && !self.held.borrow().contains(own)
        });
        self.held.borrow_mut().extend(&functions);
        let binding = |local: &LocalId| -> Doc<'a> {
            let name = layout.atom(self.local_name(*local));
            let held = layout.apply(layout.atom(self.context.names.helper("Held")), [name.clone()]);
            match self.core.locals[*local].mode.grade() {
                Some(grade) => self.binding(
                    name.1.brackets(),
                    Some(self.types.boxed(self.type_of_local(*local), grade)),
                    Phrase(Level::Atom, held.1.brackets()),
                ),
                None => self.binding(name.1, Some(self.type_of_local(*local)), held),
            }
        };
        let (bindings, closure) = (functions.iter().map(binding).reduce(|a, b| a + b), write());
        self.held.borrow_mut().truncate(outside);
        match bindings {
            Some(bindings) => Phrase(Level::Open, bindings + closure.1),
            None => closure,
        }
    }

    /// The application `id`, which `write` gives. It becomes a lambda if it is partial, and takes a function.
    pub(super) fn completed(&self, id: TermId, write: impl FnOnce() -> Phrase<'a>) -> Phrase<'a> {
        let (layout, (head, arguments)) = (self.context.layout, shapes::spine(self.core, id));
        let is_at_risk = self.guards_closures()
            && matches!(self.core.terms[head], Term::Global(..))
            && arguments.iter().any(|(own, _)| is_a_function(&self.term_types[*own]));
        let (TypeKind::Function(from, ..), true) = (self.term_types[id].kind(), is_at_risk) else {
            return write();
        };
        self.holding(id, || {
            let name =
                self.context.names.unused(&format!("next_{}", self.core.signature.name.text), &[]);
            let (parameter, body) = (
                (layout.text(&name) + " : " + self.types.ty(from).1.group()).parens(),
                layout.apply(write(), [layout.atom(&name)]),
            );
            Phrase(Level::Open, layout.hang(layout.text("\\") + parameter + " ->", || body.1))
        })
    }
}
