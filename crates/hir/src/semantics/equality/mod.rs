//! Proves or refutes equations in the theory of the beta, eta, commuting and push laws. It is
//! incomplete, so a verdict may be undecided.
//!
//! A proof normalises both sides by steps that respect typing, and compares the results. A
//! refutation erases boxes and types first. Each law still holds after erasure, and the erased
//! theory is confluent, so sides whose erased normal forms differ cannot be equal.
//!
//! A *place* is the index of a child in a term. It is *linear* if the term uses that child exactly
//! once, at grade 1: a half of a pair is, but the inside of a box or one of several arms is not. A
//! *linear context* `C` is a term whose hole is reached through linear places only.

mod commute;
mod compare;
mod eta;
mod normalise;

use bitflags::bitflags;
use graded_grades::{Grade, Relation, entails};
use graded_syntax::{Code, descend};

pub use compare::same_up_to_names;

use super::eval::Program;
use crate::core::{Arms, Core, Term, TermId};
use crate::print::erase;
use crate::{Anchor, Error, Mode, Signature};
use normalise::{Normal, normalise};

bitflags! {
    /// The laws beyond beta that a proof used. It may not have needed them all.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Laws: u8 {
        const FUNCTION_ETA = 1;
        const BOX_ETA = 1 << 1;
        /// For pairs, sums and unit.
        const DATA_ETA = 1 << 2;
        const PUSH_ETA = 1 << 3;
        /// `(let [x] = u in v) t = let [x] = u in v t`
        const FUNCTION_COMMUTES = 1 << 4;
        /// `t (let [x] = u in v) = let [x] = u in t v`, and what follows from it.
        const ARGUMENT_COMMUTES = 1 << 5;
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved(Laws),
    /// With the two normal forms.
    Refuted(Box<[Core; 2]>),
    /// With the normal forms, if both sides have one within the budget.
    Undecided(Option<Box<[Core; 2]>>),
}

/// The most characters of a normal form that a message shows.
const MAX_SHOWN: usize = 600;

impl Verdict {
    pub fn into_result(self) -> Result<Laws, Error> {
        let show = |form: &Core| {
            let text = erase::show(form);
            text.char_indices()
                .nth(MAX_SHOWN)
                .map_or(text.clone(), |(end, _)| format!("{}…", &text[..end]))
        };
        let undecided = |why: String| {
            let message = "could not decide whether this equation holds";
            Error::new(Code::UndecidedEquation, message, Anchor::Name, "").help(why)
        };
        Err(match self {
            Verdict::Proved(laws) => return Ok(laws),
            Verdict::Refuted(forms) => {
                let [left, right] = forms.each_ref().map(show);
                let message =
                    format!("the sides have different normal forms: `{left}` and `{right}`");
                Error::new(Code::NotEqual, message, Anchor::Name, "this equation does not hold")
            }
            Verdict::Undecided(Some(forms)) => {
                let [left, right] = forms.each_ref().map(show);
                undecided(format!("the normal forms are `{left}` and `{right}`")).help(
                    "no typed steps were found between them, and they are not known to differ",
                )
            }
            Verdict::Undecided(None) => undecided(
                "a side has no normal form within the budget; it may recurse for ever".to_owned(),
            ),
        })
    }
}

/// One side of an equation: a core, and the root of the term in it.
pub type Side<'a> = (&'a Core, TermId);

/// Decides whether two terms are equal. They must have one type in one context.
pub fn decide<'a>(sides: [Side<'a>; 2], program: Program<'a>) -> Verdict {
    let forms = |unfoldings: [Option<usize>; 2]| {
        let left = normalise(sides[0], program, unfoldings[0])?;
        Some([left, normalise(sides[1], program, unfoldings[1])?])
    };
    let is_instance = |from: Side<'_>, to: Side<'_>| commute::is_argument_axiom(from, to);
    if let Some(laws) = forms([Some(0); 2]).and_then(|mut forms| prove(&mut forms)) {
        return Verdict::Proved(laws);
    }
    if is_instance(sides[0], sides[1]) || is_instance(sides[1], sides[0]) {
        return Verdict::Proved(Laws::ARGUMENT_COMMUTES);
    }
    if let Some(mut forms) = forms([None; 2]) {
        if let Some(laws) = prove(&mut forms) {
            return Verdict::Proved(laws);
        }
        let forms = Box::new(forms.map(|form| form.core));
        return if differ_without_boxes(&forms) {
            Verdict::Refuted(forms)
        } else {
            Verdict::Undecided(Some(forms))
        };
    }
    // A recursive definition may have no normal form, and still be equal to its own unfolding.
    let depths = (0..=3).flat_map(|left| (0..=3).map(move |right| [Some(left), Some(right)]));
    let proof = depths.skip(1).find_map(|depths| prove(&mut forms(depths)?));
    proof.map_or(Verdict::Undecided(None), Verdict::Proved)
}

fn prove(forms: &mut [Normal; 2]) -> Option<Laws> {
    let laws = |[left, right]: &[Normal; 2]| left.laws | right.laws;
    if same_up_to_names(&forms[0].core, &forms[1].core) {
        return Some(laws(forms));
    }
    for form in &mut *forms {
        eta::contract(form);
    }
    if same_up_to_names(&forms[0].core, &forms[1].core) {
        return Some(laws(forms));
    }
    for form in &mut *forms {
        commute::float(form);
        while eta::contract(form) {
            commute::float(form);
        }
    }
    let is_same = compare::same_up_to_order(&forms[0].core, &forms[1].core);
    is_same.then(|| laws(forms) | Laws::ARGUMENT_COMMUTES)
}

fn differ_without_boxes(forms: &[Core; 2]) -> bool {
    // Stuck matches and operations have laws that are not known here, such as `x + y = y + x`.
    let is_stuck = |form: &Core| {
        eta::any(form, form.root, &mut |term| {
            matches!(term, Term::Case(_) | Term::Operate(_)) && term.as_eliminator().is_none()
        })
    };
    if forms.iter().any(is_stuck) {
        return false;
    }
    let erased = forms.each_ref().map(|form| {
        let mut core = form.clone();
        core.root = erase_boxes(&mut core, form.root);
        let mut normal = normalise((&core, core.root), &Vec::new(), None)?;
        while eta::contract(&mut normal) {}
        Some(normal.core)
    });
    matches!(&erased, [Some(left), Some(right)] if !same_up_to_names(left, right))
}

fn erase_boxes(core: &mut Core, id: TermId) -> TermId {
    let term = core.terms[id].clone();
    let erased = match term.map_children(|_, child| descend(|| erase_boxes(core, child))) {
        Term::Promote(inner, _) | Term::Push(_, inner) => return inner,
        Term::TypeLambda(_, inner) | Term::TypeApply(inner, _) => return inner,
        term if let Some((scrutinee, _, arms)) = term.as_eliminator() => match arms {
            Arms::Boxed(local, body) => {
                Term::Apply(core.add(Term::Lambda(local, body)), Mode::Linear, scrutinee)
            }
            _ => Term::eliminator(scrutinee, Mode::Linear, arms),
        },
        other => other,
    };
    core.add(erased)
}

fn holds(signature: &Signature, left: &Grade, relation: Relation, right: &Grade) -> bool {
    !left.has_unknown()
        && !right.has_unknown()
        && entails(&signature.scheme.grades, left, relation, right)
}

/// Whether a child used in `mode` is unscaled, so that moving a `let` out of it keeps every grade.
/// `Mode::Unrestricted` qualifies: in `CartesianBase` each use already counts as `Many`.
fn is_once(signature: &Signature, mode: &Mode) -> bool {
    mode.grade().is_none_or(|grade| holds(signature, grade, Relation::Equal, &Grade::ONE))
}

/// Whether the term uses the child at `place` exactly once, at grade 1, on every path.
fn is_linear_place(signature: &Signature, term: &Term, place: usize) -> bool {
    match (term, place) {
        (Term::Promote(..), _) => false,
        (Term::Apply(_, mode, _), 1) => is_once(signature, mode),
        (Term::Case(case), _) => case
            .scrutinees
            .get(place)
            .map_or(case.clauses.len() == 1, |(_, mode)| is_once(signature, mode)),

        _ => true,
    }
}
