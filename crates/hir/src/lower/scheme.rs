//! Signatures: the scheme, a judgement's context, and the type.

use std::sync::Arc;

use graded_grades::{Assumptions, Base, Ring, Variable, builtin, is_vacuous};
use graded_syntax::ast::{self, Declaration, Item, RingId, Tree, WordId};
use graded_syntax::{Code, Diagnostic, Span};
use smol_str::SmolStr;

use super::semirings::ring_from;
use super::shadowing::Shadowing;
use super::{Context, Lowered, Scope};
use crate::types::signature::Blanks;
use crate::{
    Anchor, Assumption, Family, GlobalName, Kind, Language, Mode, Part, Predicate, Role, Scheme,
    Signature, Sort, SourceMap,
};

const MAX_GRADE_VARIABLES: usize = 5_000;

pub fn signature(
    tree: &Tree,
    language: Language,
    ring: &Ring,
    scope: &dyn Scope,
    mut map: Option<&mut SourceMap>,
) -> Lowered<Arc<Signature>> {
    let (role, Declaration { name, scheme, ty }, assumptions) = match &tree.item {
        Item::Signature(declaration) => (Role::Definition, declaration, &[][..]),
        Item::Assume(declaration) => (Role::Assumed, declaration, &[][..]),
        Item::Judgement { declaration, context, equals, .. } => {
            (equals.map_or(Role::Judgement, |_| Role::Equation), declaration, &**context)
        }
        _ => return Lowered::default(),
    };
    if let Some(map) = &mut map {
        map.name = Some((Part::Signature, tree.nodes.span(*name)));
    }
    let mut binders = Binders::default();
    let mut context = Context::new(&tree.nodes, Part::Signature, language, ring, scope, map);
    if language.family() == Family::Cartesian && ring.many().is_none() {
        context.lacks_many(tree.nodes.span(*name));
    } else if let Some(scheme) = scheme {
        binders = (language.policy().binders)(&mut context, scheme);
    }
    if binders.grades.len() > MAX_GRADE_VARIABLES {
        let message = format!("a scheme may have at most {MAX_GRADE_VARIABLES} grade variables");
        context.errors.push(context.error(Code::TooLarge, message, tree.nodes.span(*name), ""));
    }
    if !context.errors.is_empty() {
        return Lowered { value: None, errors: context.errors };
    }
    context.grade_variables = &binders.grades;
    let hypotheses = scheme.iter().flat_map(|scheme| &scheme.hypotheses);
    let hypotheses = hypotheses.filter_map(|(a, b)| context.grade(*a).zip(context.grade(*b)));
    let hypotheses = hypotheses.collect();
    let pushable = scheme.iter().flat_map(|scheme| &scheme.pushable);
    let predicates =
        pushable.filter_map(|grade| context.grade(*grade)).map(Predicate::Pushable).collect();
    let is_pinned = language.policy().infers_semirings
        && tree.nodes.all().any(|(_, grade)| {
            matches!(
                grade.kind,
                ast::Grade::Sorted(..) | ast::Grade::Named(_) | ast::Grade::Range(..)
            )
        });
    let mut seen = Shadowing::default();
    let assumptions = assumptions.iter().filter_map(|assumption| {
        context.distinct(assumption.name, &mut seen);
        context.assumption(assumption)
    });
    let assumptions = assumptions.collect();
    context.blanks = (role == Role::Definition && language.policy().needs_signatures.is_none())
        .then(Blanks::default);
    let (ty, mut errors) = (context.ty(*ty), context.errors);
    // Most schemes have no type variable, and the empty default needs no allocation.
    let types =
        if context.scheme_types.is_empty() { Arc::default() } else { context.scheme_types.into() };
    let blanks = context.blanks.filter(|blanks| *blanks != Blanks::default()).map(Box::new);
    let value = ty.filter(|_| errors.is_empty()).map(|ty| {
        let grades = Assumptions { ring: ring.clone(), variables: binders.grades, hypotheses };
        Arc::new(Signature {
            name: GlobalName::new(scope.module(), &tree.nodes[*name]),
            role,
            scheme: Scheme {
                types,
                grades: Arc::new(grades),
                order: binders.sorts.into(),
                predicates,
                ty,
            },
            context: assumptions,
            blanks,
            is_pinned,
        })
    });
    if let (Some(signature), Some(scheme)) = (&value, scheme)
        && is_vacuous(&signature.scheme.grades)
    {
        let (first, last) =
            (scheme.hypotheses[0].0, scheme.hypotheses[scheme.hypotheses.len() - 1].1);
        let at = Anchor::Text(Part::Signature, tree.nodes.span(first).to(tree.nodes.span(last)));
        let message = format!("no grades of `{ring}` meet these hypotheses");
        let help = "so the body's grades are not checked, and nothing can use the definition";
        errors.push(Diagnostic::new(Code::ImpossibleHypotheses, message, at, "").help(help));
    }
    Lowered { value, errors }
}

/// The semiring called `name`: `base` itself or, if that is a smash product, a factor at any depth.
fn part_named(base: &Base, name: &str) -> Option<Base> {
    let inside = || base.factors()?.iter().find_map(|factor| part_named(factor, name));
    Some(base).filter(|base| base.name() == name).cloned().or_else(inside)
}

#[derive(Default)]
pub(crate) struct Binders {
    sorts: Vec<Sort>,

    grades: Vec<Variable>,
}

impl Binders {
    pub(crate) fn add_grade(&mut self, name: &SmolStr, ring: Ring) {
        self.sorts.push(Sort::Grade);
        self.grades.push(Variable { name: name.clone(), ring });
    }
}

impl<'a> Context<'a> {
    pub(crate) fn distinct(&mut self, word: WordId, seen: &mut Shadowing<'a, Span>) {
        let (name, span) = (&self.nodes[word], self.nodes.span(word));
        match seen.get(name) {
            Some(first) => self.repeated(name, span, *first),
            None => seen.push(name, span),
        }
    }

    pub(crate) fn stated_binders(&mut self, scheme: &ast::Scheme) -> Binders {
        let (mut binders, mut seen) = (Binders::default(), Shadowing::default());
        for ast::Binders { names, sort } in &scheme.binders {
            let arity = self.nodes.arity(*sort);
            let ring = match self.nodes[*sort] {
                _ if arity.is_some() => None,
                ast::Ring::Named(word) if self.nodes[word] == "Grade" => Some(self.ring.clone()),
                _ => self.factor(*sort),
            };
            for word in names {
                self.distinct(*word, &mut seen);
                match ring.clone() {
                    Some(ring) => binders.add_grade(&self.nodes[*word], ring),
                    None => self.add_type(&mut binders, &self.nodes[*word], arity.unwrap_or(0)),
                }
            }
        }
        binders
    }

    pub(crate) fn add_type(&mut self, binders: &mut Binders, name: &'a SmolStr, arity: u8) {
        self.bind_parameter(name, Kind::of_arity(arity));
        binders.sorts.push(Sort::Type);
    }

    /// Resolves the sort of a binder such as `{r : Security}`, which must be the item's ring or a
    /// factor of it.  With an `Interval` factor, `Nat` is the sort of bounds.
    fn factor(&mut self, sort: RingId) -> Option<Ring> {
        let (nodes, ring) = (self.nodes, self.ring);
        let refusal = |what: &dyn std::fmt::Display| {
            let message =
                format!("`{what}` is not this item's semiring, `{ring}`, or a factor of it");
            Diagnostic::new(Code::OtherSemiring, message, nodes.span(sort), "")
                .help("a scheme's variable is a `Type`, a `Grade`, or a grade of a factor")
        };
        let lane = |word: WordId| {
            ring.lanes()
                .find_map(|lane| part_named(lane, &nodes[word]))
                .ok_or_else(|| refusal(&nodes[word]))
        };
        let is_nat = matches!(nodes[sort], ast::Ring::Named(word) if nodes[word] == "Nat");
        if is_nat && ring.has_factor(&Ring::Base(builtin::interval())) {
            return Some(Ring::nat());
        }
        let error = match ring_from(nodes, sort, &lane) {
            Ok(factor) if ring.has_factor(&factor) => return Some(factor),
            Ok(other) => refusal(&other),
            Err(error) => error,
        };
        self.fail(error.locate(|span| Anchor::Text(Part::Signature, *span)))
    }

    fn assumption(&mut self, assumption: &ast::Assumption) -> Option<Assumption> {
        let (name, ty) = (&self.nodes[assumption.name], self.ty(assumption.annotation.ty));
        let mode = match assumption.annotation.grade {
            Some(grade) => Mode::Graded(self.mapped_grade(grade)?),
            None if self.language.family() == Family::Graded => {
                let message = format!("`{}` has no linear assumptions", self.language.calculus);
                let span = self.nodes.span(assumption.name);
                let error = self.error(Code::NotInCalculus, message, span, "this has no grade");
                return self.fail(error.help(format!("write `{name} : … %1`")));
            }
            None => self.language.ungraded(),
        };
        Some(Assumption { name: name.clone(), ty: ty?, mode })
    }
}
