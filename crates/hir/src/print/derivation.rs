//! The typing derivation of a core. The checker only counts uses and compares the total with the
//! grade at each binder. Here that is spelled out as steps of weakening, dereliction and
//! approximation.

use std::collections::btree_map::{BTreeMap, Entry};

use graded_grades::{Grade, Relation, entails, simplify};
use graded_syntax::descend;
use smol_str::SmolStr;

use super::erase::{self, TypeWriter};
use crate::core::{Arms, Core, LocalId, Term, TermId, position, term_types};
use crate::types::mixed::scale_in;
use crate::{Family, Mode, TermTypes, TypeKind};

/// Each step shows a whole subterm, so the size of a derivation is quadratic.
pub const MAX_TERMS: usize = 1_000;

/// A judgement with its rule. Its premises are earlier steps of the same derivation.
pub struct Step {
    pub rule: &'static str,
    pub context: Vec<String>,
    pub term: String,
    pub ty: String,
    /// Such as `1 <= r`.
    pub conditions: Vec<String>,
    pub premises: Vec<usize>,
    pub subject: TermId,
}

pub struct Derivation {
    pub steps: Vec<Step>,
    /// The last step for each root of the core. An equation has two.
    pub conclusions: Vec<usize>,
}

/// Each variable with its grade, or with none if it is linear.
type Context = BTreeMap<LocalId, Option<Grade>>;

/// A step, and the context that it concludes in.
type Derived = (usize, Context);

/// `None` if the core is too large.
pub fn derive(core: &Core) -> Option<Derivation> {
    let types = term_types(core);
    if core.terms.len() > MAX_TERMS || types.values().any(|ty| ty.size() as usize > MAX_TERMS) {
        return None;
    }
    let (names, show) =
        (erase::local_names(core, crate::AS_DECLARED), Box::new(erase::subterm_shower(core)));
    let mut deriver = Deriver { core, types, names, show, steps: Vec::new() };
    let assumed: Vec<LocalId> = core.context().collect();
    let conclusions = core.roots().map(|root| deriver.under(&assumed, root).0).collect();
    Some(Derivation { steps: deriver.steps, conclusions })
}

struct Deriver<'a> {
    core: &'a Core,
    types: TermTypes,
    names: Vec<SmolStr>,
    show: Box<dyn FnMut(TermId) -> String + 'a>,
    steps: Vec<Step>,
}

impl Deriver<'_> {
    fn simplest(&self, grade: &Grade) -> Grade {
        simplify(&self.core.assumptions(), grade)
    }

    fn at_most(&self, lower: &Grade, upper: &Grade) -> String {
        let show =
            |grade: &Grade| TypeWriter::for_core(self.core).show_grade(&self.simplest(grade));
        format!("{} <= {}", show(lower), show(upper))
    }

    fn step(
        &mut self,
        rule: &'static str,
        subject: TermId,
        context: Context,
        premises: Vec<usize>,
        conditions: Vec<String>,
    ) -> Derived {
        let mut writer = TypeWriter::for_core(self.core);
        let assumption = |(local, grade): (&LocalId, &Option<Grade>)| {
            let grade = grade
                .as_ref()
                .map(|grade| format!(" {}", writer.show_marked_grade(&self.simplest(grade))));
            let ty = &self.core.locals[*local].ty;
            let ty = match writer.show_type(ty) {
                shown
                    if grade.is_some()
                        && matches!(
                            ty.kind(),
                            TypeKind::Function(..) | TypeKind::Quantified(..)
                        ) =>
                {
                    format!("({shown})")
                }
                shown => shown,
            };
            format!("{} : {ty}{}", self.names[position(*local)], grade.unwrap_or_default())
        };
        let shown = context.iter().map(assumption).collect();
        let (term, ty) = ((self.show)(subject), writer.show_type(&self.types[subject]));
        self.steps.push(Step { rule, context: shown, term, ty, conditions, premises, subject });
        (self.steps.len() - 1, context)
    }

    /// Adds steps until the context has `local` at grade `wanted`: weakening if it is absent, and
    /// then approximation if its grade differs.
    fn provide(
        &mut self,
        (mut step, mut context): Derived,
        local: LocalId,
        wanted: Option<&Grade>,
    ) -> Derived {
        let subject = self.steps[step].subject;
        if let Entry::Vacant(unused) = context.entry(local) {
            unused.insert(wanted.map(|own| Grade::ZERO.sorted_as(own)));
            (step, context) = self.step("weak", subject, context, vec![step], Vec::new());
        }
        match context[&local].clone().zip(wanted) {
            Some((used, wanted))
                if !entails(&self.core.assumptions(), &used, Relation::Equal, wanted) =>
            {
                context.insert(local, Some(wanted.clone()));
                self.step("approx", subject, context, vec![step], vec![self.at_most(&used, wanted)])
            }
            _ => (step, context),
        }
    }

    fn under(&mut self, bound: &[LocalId], body: TermId) -> Derived {
        let (derived, locals) = (descend(|| self.term(body)), &self.core.locals);
        bound.iter().fold(derived, |derived, local| {
            self.provide(derived, *local, locals[*local].mode.grade())
        })
    }

    fn cost(&self) -> Grade {
        let is_cartesian = self.core.language.family() == Family::Cartesian;
        self.core.signature.ring().many().filter(|_| is_cartesian).unwrap_or(Grade::ONE)
    }

    /// As in the kernel, a grade of an unrelated semiring leaves a usage as it is.
    fn scaled(&self, local: LocalId, scale: &Grade, usage: &Grade) -> Grade {
        let assumptions = self.core.assumptions();
        let scale = scale_in(scale, assumptions.ring_of([usage]), &assumptions);
        self.core.in_ring_of(local, &scale.unwrap_or(Grade::ONE).times(usage.unsorted().clone()))
    }

    fn variable(&mut self, id: TermId, local: LocalId) -> Derived {
        let once = self.core.locals[local].mode.grade().map(|own| self.cost().sorted_as(own));
        let context = Context::from([(local, once)]);
        if self.core.language.family() == Family::Graded || context[&local].is_none() {
            return self.step("var", id, context, Vec::new(), Vec::new());
        }
        let (linear, _) = self.step("var", id, [(local, None)].into(), Vec::new(), Vec::new());
        self.step("der", id, context, vec![linear], Vec::new())
    }

    fn term(&mut self, id: TermId) -> Derived {
        let term = &self.core.terms[id];
        if let Term::Local(local) = term {
            return self.variable(id, *local);
        }
        let (children, alternatives) = (term.children(), term.alternatives());
        let mut parts: Vec<Derived> =
            children.iter().map(|(bound, child)| self.under(bound, *child)).collect();
        let first_arm = if let Term::Case(case) = term
            && case.result.is_some()
        {
            case.scrutinees.len()
        } else {
            parts.len() - alternatives.len()
        };
        let mut shared = Context::new();
        for ((bound, _), (_, context)) in children.iter().zip(&parts).skip(first_arm) {
            shared.extend(context.clone().into_iter().filter(|(local, _)| !bound.contains(local)));
        }
        for (local, bound) in term.shared() {
            shared.insert(*local, Some(self.core.in_ring_of(*local, bound)));
        }
        for arm in &mut parts[first_arm..] {
            for (local, bound) in &shared {
                *arm = self.provide(arm.clone(), *local, bound.as_ref());
            }
        }
        let mut whole = shared;
        for ((bound, child), (_, context)) in children.iter().zip(&parts).take(first_arm) {
            let scale = match term {
                Term::Promote(_, grade) => grade.clone(),
                Term::Apply(_, Mode::Unrestricted, argument) if argument == child => self.cost(),
                Term::Apply(_, Mode::Graded(grade), argument) if argument == child => grade.clone(),
                _ => {
                    term.scrutinee_mode(*child).and_then(Mode::grade).cloned().unwrap_or(Grade::ONE)
                }
            };
            for (local, usage) in context.iter().filter(|(local, _)| !bound.contains(local)) {
                let earlier = whole.remove(local).flatten().unwrap_or(Grade::ZERO);
                whole.insert(
                    *local,
                    usage.as_ref().map(|usage| earlier.plus(self.scaled(*local, &scale, usage))),
                );
            }
        }
        let premises = parts.into_iter().map(|(step, _)| step).collect();
        self.step(rule(term), id, whole, premises, self.conditions(id))
    }

    fn conditions(&self, id: TermId) -> Vec<String> {
        let branching = |grade: &Grade| self.at_most(&Grade::ONE.sorted_as(grade), grade);
        match &self.core.terms[id] {
            Term::Global(signature, Some(instances)) => {
                let instance = |grade: &Grade| instances.grade(grade);
                signature
                    .scheme
                    .grades
                    .hypotheses
                    .iter()
                    .map(|(lower, upper)| self.at_most(&instance(lower), &instance(upper)))
                    .collect()
            }
            term if let Some((_, Mode::Graded(grade), Arms::Sum(_))) = term.as_eliminator() => {
                vec![branching(grade)]
            }
            Term::Push(graded_syntax::ast::Shape::Sum, inner) => {
                self.types[*inner].kind().grade().map(branching).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }
}

fn rule(term: &Term) -> &'static str {
    match term {
        Term::Local(_) => "var",
        Term::Global(..) => "ref",
        Term::Lambda(..) => "abs",
        Term::Apply(..) => "app",
        Term::TypeLambda(..) => "tyAbs",
        Term::TypeApply(..) => "tyApp",
        Term::Pack(..) => "pack",
        Term::Derive(own) => own.derived.verb.name(),
        Term::Promote(..) => "pr",
        Term::Case(case) if let Some(arms) = case.arms() => match arms {
            Arms::Boxed(..) => "let",
            Arms::Pair(..) => "letPair",
            Arms::Unit(_) => "letUnit",
            Arms::Sum(..) => "case",
        },
        Term::Unit => "unit",
        Term::Pair(..) => "pair",
        Term::Inject(side, ..) => side.keyword(),
        Term::Push(shape, _) => shape.keyword(),
        Term::Constant(_) => "literal",
        Term::Construct(_) => "construct",
        Term::Operate(_) => "primitive",
        Term::Case(case) if case.is_if() => "if",
        Term::Case(_) => "match",
    }
}
