//! Granule's patterns.
//!
//! A pattern is *under* the grade of the arrow, the `case` or the box pattern around it. Under `r`,
//! a pattern `[p]` for a box of grade `s` puts `p` under `r * s`, and in `GradedBase` every pattern
//! is under some grade. `gr` can form that product in only some semirings. In the others the
//! pattern binds the box to a variable, and a `let` with a type, whose pattern is under no grade,
//! opens it afterwards.

use graded_grades::Grade;
use graded_hir::core::{Clause, LocalId};
use graded_hir::types::data::{Head, Patterns, split_pattern};
use graded_hir::types::primitive::Constant;
use graded_hir::{Refinement, Rigid};
use graded_hir::{Type, TypeKind};
use graded_syntax::descend;
use pretty::DocAllocator;
use smol_str::SmolStr;

use super::semirings::{One, Origin};
use super::terms::TermWriter;
use super::types::Kinds;
use crate::emit::layout::{Doc, Level, Phrase};

/// The grade that a pattern is matched under.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Under {
    Nothing,
    One,
    Other,
}

/// What one pattern is matched against.
pub(super) struct Column<'a> {
    pub(super) ty: &'a Type,
    pub(super) under: Under,
}

/// A pattern as it is written, and what it asks of `gr`.
pub(super) struct Pattern<'a> {
    pub(super) phrase: Phrase<'a>,
    /// How explicitly the grade that it is under must be written, if that grade is 1.
    pub(super) one: One,
    /// Whether it splits or tests a value under a product of intervals. `gr` takes that product for
    /// a `Nat`, unless each factor shows its kind.
    pub(super) needs_kinds: bool,
    /// Whether it splits a value directly under its column's grade, outside any box pattern.
    pub(super) splits: bool,
    /// Its variables, each with whether it is inside a box.
    variables: Vec<(LocalId, bool)>,
}

/// The patterns of one clause.
pub(super) struct Row<'a> {
    pub(super) patterns: Vec<Pattern<'a>>,
    /// The `let`s that open the boxes which the patterns only bind to variables.
    pub(super) openings: Option<Doc<'a>>,
}

/// What surrounds the current subpattern.
#[derive(Clone, Copy)]
struct Depth {
    under: Under,
    is_in_box: bool,
    is_under_product: bool,
    is_unbounded: bool,
}

impl Depth {
    fn outermost(under: Under) -> Depth {
        Depth { under, is_in_box: false, is_under_product: false, is_unbounded: false }
    }
}

struct PatternWriter<'a, 'b> {
    terms: &'b TermWriter<'a>,
    rest: &'b Patterns,
    locals: std::slice::Iter<'b, LocalId>,
    existentials: std::slice::Iter<'b, Rigid>,
    refinement: Refinement,
    made_up: Vec<SmolStr>,
    openings: Vec<Doc<'a>>,
    one: One,
    needs_kinds: bool,
    splits: bool,
    variables: Vec<(LocalId, bool)>,
}

pub(super) fn can_fail(patterns: &Patterns) -> bool {
    patterns.iter().flatten().any(Head::is_a_choice)
}

impl<'a> PatternWriter<'a, '_> {
    fn made_up_name(&mut self, wish: &str) -> SmolStr {
        let name = self.terms.context.names.unused(wish, &self.made_up);
        self.made_up.push(name.clone());
        name
    }

    fn variable(&mut self, depth: Depth) -> Phrase<'a> {
        let local = *self.locals.next().expect("each variable has a local");
        self.variables.push((local, depth.is_in_box));
        if !depth.is_in_box {
            self.one = self.one.max(self.terms.semirings.need(local));
        }
        let mut name = self.terms.local_name(local);
        // `_` would make `gr` check `0 <= r * s`, with the product taken for a `Nat`. A name avoids
        // that check.
        if name == "_" && depth.is_under_product && self.terms.types.is_over_intervals() {
            name = self.made_up_name("unused");
        }
        self.terms.context.layout.atom(name)
    }

    /// A variable in place of a box pattern, which a `let` then opens.
    fn shut_box(&mut self, ty: &Type) -> Phrase<'a> {
        let (layout, inner) = (self.terms.context.layout, self.locals.as_slice().first());
        let own_name =
            inner.filter(|_| self.rest[1].is_none()).map(|own| self.terms.local_name(*own));
        let name = own_name.filter(|own| own != "_").unwrap_or_else(|| self.made_up_name("boxed"));
        let (place, one) = (self.openings.len(), self.one);
        let pattern = self.pattern(ty, Depth::outermost(Under::Nothing));
        let opening =
            self.terms.binding(pattern.1, Some(self.terms.types.ty(ty)), layout.atom(&name));
        self.openings.insert(place, opening);
        self.one = one;
        layout.atom(name)
    }

    /// `gr` has no pattern for a package. A variable stands in its place, which an `unpack` then opens.
    fn packed(&mut self, variable: Rigid, content: &Type, depth: Depth) -> Phrase<'a> {
        let (terms, layout, place) = (self.terms, self.terms.context.layout, self.openings.len());
        if can_fail(split_pattern(self.rest).0) {
            terms.context.lacks("patterns that test what is inside a package");
        }
        let (name, is_variable) = (self.made_up_name("package"), self.rest[0].is_none());
        let (before, is_in_box) = (self.variables.len(), depth.is_in_box && !terms.is_graded());
        let pattern = self.pattern(content, Depth::outermost(Under::Nothing)).1;
        // What `unpack` binds is linear, whatever box the package was in.
        let is_graded = |(local, is_in_box): &(LocalId, bool)| {
            let uses = terms.semirings.uses(*local);
            !is_in_box && (uses.is_scaled() || !uses.is_once)
        };
        if is_in_box && self.variables[before..].iter().any(is_graded) {
            terms.context.lacks("`unpack` that keeps the grade of the box around a package");
        }

        let opening = match is_variable {
            true => terms.unpacking(variable, pattern, layout.atom(&name)),
            false => {
                terms.unpacking(variable, layout.text(&name), layout.atom(&name))
                    + terms.binding(pattern, Some(terms.types.ty(content)), layout.atom(&name))
            }
        };
        self.openings.insert(place, opening);
        layout.atom(name)
    }

    /// `{a} {b}` for a constructor's variables, up to the last existential one that the text mentions.
    fn binders(&mut self, head: &Head, bound: &[Rigid]) -> Vec<Phrase<'a>> {
        let Head::Data(constructor) = head else { return Vec::new() };
        let (mut bound, terms) = (bound.iter(), self.terms);
        let is_named = |own: &&Rigid| terms.context.named.borrow().contains(own);
        let sources = constructor.variant().sources.iter().flatten();
        let mut variables = Vec::from_iter(
            sources.map(|own| own.is_none().then(|| bound.next())?.filter(is_named)),
        );
        while variables.pop_if(|own| own.is_none()).is_some() {}
        let name = |own: Option<&Rigid>| {
            own.map_or_else(|| self.made_up_name("t"), |own| terms.types.name_of(*own))
        };
        variables
            .into_iter()
            .map(name)
            .map(|own| terms.context.layout.atom(format!("{{{own}}}")))
            .collect()
    }

    fn pattern(&mut self, ty: &Type, mut depth: Depth) -> Phrase<'a> {
        let Some(head) = &self.rest[0] else {
            self.rest = &self.rest[1..];
            return self.variable(depth);
        };
        let ty = &self.refinement.apply(ty);
        if let TypeKind::Boxed(_, grade) = ty.kind() {
            if depth.under != Under::Nothing && !self.terms.types.multiplies_grades() {
                if depth.under == Under::One && !can_fail(split_pattern(self.rest).0) {
                    return self.shut_box(ty);
                }
                if !self.terms.types.is_over_sets() {
                    let bug = "cannot match a box under another grade in this semiring";
                    self.terms.context.warn_of_bug(bug, "open the box in a definition of its own");
                }
            }
            if depth.under != Under::Nothing
                && self.terms.types.is_over_levels()
                && self.one != One::Implied
            {
                self.one = One::Own;
            }
            let is_one = depth.under != Under::Other && self.terms.types.is_one(grade);
            depth = Depth {
                under: if is_one { Under::One } else { Under::Other },
                is_in_box: true,
                is_under_product: depth.under != Under::Nothing,
                is_unbounded: depth.is_unbounded || self.terms.types.is_unbounded(grade),
            };
        } else {
            let is_split = head.arity() > 1;
            if is_split && !depth.is_in_box && depth.under != Under::Nothing {
                self.splits = true;
                self.one = self.one.max(One::Counted);
            }
            if depth.is_under_product
                && (is_split || head.is_a_choice())
                && self.terms.types.is_over_intervals()
            {
                self.needs_kinds = true;
                if depth.is_unbounded {
                    let bug = "cannot match a value inside a box of an unbounded interval, under \
                               another grade";
                    self.terms.context.warn_of_bug(
                        bug,
                        "build with `--idiomatic`, or match the box by itself, in a `case` whose \
                         every arm opens it",
                    );
                }
            }
            if depth.under == Under::Nothing && self.terms.is_graded() {
                depth.under = Under::One;
            }
        }
        self.rest = &self.rest[1..];
        let mut bound = Vec::new();
        let opened = self.refinement.open(head, ty, &mut |_| {
            bound.push(*self.existentials.next()?);
            bound.last().copied()
        });
        let types = opened.expect("the core is well typed").parts;
        if *head == Head::Packed {
            return self.packed(bound[0], &types[0], depth);
        }
        let mut parts = self.binders(head, &bound);
        parts.extend(types.iter().map(|part| descend(|| self.pattern(part, depth))));
        match head {
            Head::Constant(constant) => self.terms.constant_pattern(constant),
            _ => self.terms.built(head, parts),
        }
    }
}

impl<'a> TermWriter<'a> {
    pub(super) fn under(&self, grade: Option<&Grade>) -> Under {
        match grade {
            Some(grade) if self.types.is_one(grade) => Under::One,
            Some(_) => Under::Other,
            None => Under::Nothing,
        }
    }

    pub(super) fn row(&self, clause: &Clause, columns: &[Column<'_>]) -> Row<'a> {
        let mut writer = PatternWriter {
            terms: self,
            rest: &clause.patterns,
            locals: clause.locals.iter(),
            existentials: clause.existentials.iter(),
            refinement: Refinement::default(),
            made_up: Vec::new(),
            openings: Vec::new(),
            one: One::Implied,
            needs_kinds: false,
            splits: false,
            variables: Vec::new(),
        };
        let pattern = |Column { ty, under }: &Column<'_>| Pattern {
            phrase: writer.pattern(ty, Depth::outermost(*under)),
            one: std::mem::take(&mut writer.one),
            needs_kinds: std::mem::take(&mut writer.needs_kinds),
            splits: std::mem::take(&mut writer.splits),
            variables: std::mem::take(&mut writer.variables),
        };
        let patterns = columns.iter().map(pattern).collect();
        let openings =
            (!writer.openings.is_empty()).then(|| self.context.layout.docs.concat(writer.openings));
        Row { patterns, openings }
    }

    pub(super) fn is_scaled(&self, pattern: &Pattern<'a>) -> bool {
        pattern
            .variables
            .iter()
            .any(|(local, is_in_box)| !is_in_box && self.semirings.uses(*local).is_scaled())
    }

    /// Records where the variables of a pattern get their kind. One inside a box pattern gets it
    /// from the box's grade.
    pub(super) fn bind(&self, pattern: &Pattern<'a>, origin: Origin, is_late: bool) {
        for (local, is_in_box) in &pattern.variables {
            match is_in_box {
                true => self.semirings.bind(*local, Origin::Grade, false),
                false => self.semirings.bind(*local, origin, is_late),
            }
        }
    }

    /// `let pattern : ty = value in`, and the break after it.
    pub(super) fn binding(
        &self,
        pattern: Doc<'a>,
        ty: Option<Phrase<'a>>,
        value: Phrase<'a>,
    ) -> Doc<'a> {
        let layout = self.context.layout;
        let ty = ty.map(|ty| layout.text(" : ") + layout.indented(|| ty.1).group());
        let value = layout.indented(|| value.at(Level::Operation));
        layout.hang(layout.text("let ") + pattern + ty + " =", || value)
            + " in"
            + layout.docs.line()
    }

    fn constant_pattern(&self, constant: &Constant) -> Phrase<'a> {
        let lacking = |what: &str| self.context.layout.atom(self.context.lacks(what));
        match constant {
            Constant::Char(_) => lacking("patterns for characters"),
            Constant::String(_) => lacking("patterns for strings"),
            // A negative number is one token, and may not stand in parentheses.
            _ => Phrase(Level::Atom, self.constant(constant).1),
        }
    }
}

impl Pattern<'_> {
    pub(super) fn kinds(&self) -> Kinds {
        if self.needs_kinds { Kinds::Shown } else { Kinds::Needed }
    }
}
