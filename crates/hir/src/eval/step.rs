//! One call-by-name step, by substitution, exactly as the rules give it. Types and grades are
//! substituted too, so the result is typed as the step leaves it.

use graded_grades::Grade;
use graded_syntax::ast::Shape;

use super::heap::{Closure, Thunk};
use super::readback::Reader;
use super::{Halt, Program};
use crate::Type;
use crate::core::{Arms, Core, LocalId, Term, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Unfold,
    Beta,
    TypeBeta,
    BoxBeta,
    PairBeta,
    UnitBeta,
    CaseBeta,
    Push(Shape),
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Rule::Unfold => "unfold",
            Rule::Beta => "beta",
            Rule::TypeBeta => "betaType",
            Rule::BoxBeta => "betaBox",
            Rule::PairBeta => "betaPair",
            Rule::UnitBeta => "betaUnit",
            Rule::CaseBeta => "betaCase",
            Rule::Push(shape) => shape.keyword(),
        }
    }
}

pub struct Step {
    pub rule: Rule,
    /// The subterm that was contracted.
    pub redex: TermId,
    pub result: Core,
}

/// `None` for a weak head normal form.
pub fn step<'a>(core: &'a Core, program: Program<'a>) -> Result<Option<Step>, Halt> {
    let (mut reader, start) = Reader::new(core, core.root);
    // The congruence rules lead from the root to the one place where a step can be.
    let (mut context, mut focus) = (Vec::new(), core.root);
    let (rule, contracted) = loop {
        if let Some(contraction) = contract(&mut reader, &start.part(focus), program) {
            break contraction;
        }
        let is_pushed =
            context.last().is_some_and(|parent| matches!(core.terms[*parent], Term::Push(..)));
        let inner = match core.terms[focus] {
            Term::Apply(inner, ..) | Term::TypeApply(inner, _) => inner,
            Term::Match(inner, ..) | Term::Push(_, inner) => inner,
            Term::Promote(inner, _) if is_pushed => inner,
            _ => return Ok(None),
        };
        context.push(std::mem::replace(&mut focus, inner));
    };
    let root = context
        .iter()
        .rev()
        .fold(contracted, |inner, outer| reader.plug(&start.part(*outer), inner));
    Ok(Some(Step { rule, redex: focus, result: reader.finish(root)? }))
}

fn contract<'a>(
    reader: &mut Reader,
    redex: &Closure<'a>,
    program: Program<'a>,
) -> Option<(Rule, TermId)> {
    let terms = &redex.core.terms;
    let substitute = |body: TermId, pairs: &[(LocalId, TermId)]| {
        let bind = |body: Closure<'a>, (x, u): &(LocalId, TermId)| {
            body.bind(*x, Thunk::delay(redex.part(*u)))
        };
        pairs.iter().fold(redex.part(body), bind)
    };
    let (rule, result) = match redex.node() {
        Term::Global(signature, _) => (Rule::Unfold, redex.unfold(program.body(signature)?, false)),
        Term::Apply(function, _, u) => match terms[*function] {
            Term::Lambda(x, t) => (Rule::Beta, substitute(t, &[(x, *u)])),
            _ => return None,
        },
        Term::TypeApply(function, ty) => match terms[*function] {
            Term::TypeLambda(a, t) => (Rule::TypeBeta, redex.part(t).bind_type(a, ty.clone())),
            _ => return None,
        },
        Term::Match(scrutinee, _, arms) => match (&**arms, &terms[*scrutinee]) {
            (Arms::Boxed(x, u), Term::Promote(t, _)) => {
                (Rule::BoxBeta, substitute(*u, &[(*x, *t)]))
            }
            (Arms::Pair([x, y], v), Term::Pair(t, u)) => {
                (Rule::PairBeta, substitute(*v, &[(*x, *t), (*y, *u)]))
            }
            (Arms::Unit(u), Term::Unit) => (Rule::UnitBeta, redex.part(*u)),
            (Arms::Sum([left, right], _), Term::Inject(side, t, _)) => {
                let (x, u) = side.pick(left, right);
                (Rule::CaseBeta, substitute(*u, &[(*x, *t)]))
            }
            _ => return None,
        },
        Term::Push(shape, boxed) => {
            let Term::Promote(content, grade) = &terms[*boxed] else { return None };
            return Some((Rule::Push(*shape), push(reader, &redex.part(*content), grade)?));
        }
        _ => return None,
    };
    Some((rule, reader.copy(&result)))
}

fn push(reader: &mut Reader, content: &Closure<'_>, grade: &Grade) -> Option<TermId> {
    let mut boxed = |part: &TermId| {
        let part = reader.copy(&content.part(*part));
        reader.add(Term::Promote(part, grade.clone()))
    };
    let pushed = match content.node() {
        Term::Pair(t, u) => Term::Pair(boxed(t), boxed(u)),
        Term::Inject(side, t, other) => {
            Term::Inject(*side, boxed(t), Type::boxed(other.clone(), grade.clone()))
        }
        Term::Unit => Term::Unit,
        _ => return None,
    };
    Some(reader.add(pushed))
}
