//! Messages for the solver's failures.

use graded_grades::{Constraint, ConstraintId, Failure, Grade, Verdict, Witness};
use graded_syntax::Code;

use super::Explainer;
use super::resources::{Misuse, unpromotable};
use crate::core::{LocalId, Term, TermId};
use crate::infer::Cause;
use crate::print::erase::{TypeWriter, as_order};
use crate::{Anchor, Error, Type, TypeKind};

/// The most constraints that a message points at besides the main one.
const MAX_RELATED: usize = 3;

impl Explainer<'_> {
    fn parts(&self, id: ConstraintId) -> (&Constraint, &Cause) {
        let index = id.0 as usize;
        (&self.inference.problem.constraints[index], &self.inference.causes[index])
    }

    pub(super) fn failure(&self, failure: &Failure) -> Error {
        // Blame a variable's usage if possible, since that is what the user can act on.
        let is_usage = |id: &&ConstraintId| matches!(self.parts(**id).1, Cause::Usage(_));
        let last = failure.constraints.last().expect("a failure has a constraint");
        let main = *failure.constraints.iter().rfind(is_usage).unwrap_or(last);
        let mut error = self.broken(main);
        for other in failure.constraints.iter().rev().filter(|id| **id != main).take(MAX_RELATED) {
            let (at, demand) = self.demand(*other);
            if error.labels.iter().all(|label| label.at != at) {
                error = error.label(at, format!("and {demand}"));
            }
        }
        let assumed = self.assumed(self.parts(main).0);
        match &failure.verdict {
            Verdict::Refuted(witness) => {
                error
                    .help
                    .splice(0..0, assumed.into_iter().chain(witness.as_ref().map(counterexample)));
                error
            }
            Verdict::Inexpressible => error.help(
                "each choice of the scheme's variables has grades that work, but no expression in \
                 them gives those grades",
            ),
            Verdict::Undecided => {
                error.code = Code::Undecided;
                error.message = format!("could not decide whether {}", self.demand(main).1);
                error.help = Vec::from_iter(assumed);
                self.what_would_settle(error, main)
            }
            Verdict::TooLarge => {
                let message = "the grades here grow too large to compare";
                Error::new(Code::TooLarge, message, self.demand(main).0, "")
                    .help("multiplied out, they have too many terms or too many digits")
            }
        }
    }

    /// Where a constraint arose, and what it requires, worded to follow "whether" or "and".
    fn demand(&self, id: ConstraintId) -> (Anchor, String) {
        match self.parts(id).1 {
            Cause::Types { at, found, .. } if self.is_an_index(&self.parts(id).0.left, found) => {
                let sides =
                    self.known(&self.parts(id).0.left).zip(self.known(&self.parts(id).0.right));
                (
                    *at,
                    sides.map_or("the indices of this type agree".into(), |(a, b)| {
                        format!("`{a}` is `{b}`")
                    }),
                )
            }
            Cause::Types { at, .. } => (*at, "the grades in this type agree".into()),
            Cause::Written(at) => (Anchor::Expr(*at), "the written grade is the right one".into()),
            Cause::Usage(local) => {
                (self.binder(*local), format!("the uses of `{}` fit its grade", self.name(*local)))
            }
            Cause::Arm { case, local, .. } => {
                (self.scrutinee(*case), format!("the arms can share `{}`", self.name(*local)))
            }
            Cause::Resource(at) => (self.at(*at), "this has a resource, so it is used once".into()),
            Cause::Cost(at) => (*at, "this is within its cost".into()),
            Cause::Branch(at) => (*at, "this may be branched on".into()),
            Cause::Foreign(local, at) => {
                (self.at(*at), format!("`{}` may be used here", self.name(*local)))
            }
            Cause::Level(at) => (Anchor::Expr(*at), "this may be promoted to its level".into()),
            Cause::Push(at) => (*at, "this grade may be given to several fields".into()),
            Cause::Open(at) => (*at, "this box may be opened".into()),
            Cause::Hypothesis(at, _) => (self.at(*at), "the hypotheses hold at this use".into()),
        }
    }

    fn is_an_index(&self, grade: &Grade, ty: &Type) -> bool {
        grade.sort().is_some()
            && self
                .inference
                .metas
                .zonked(ty)
                .any(&mut |own| matches!(own.kind(), TypeKind::Index(own) if own == grade))
    }

    fn scrutinee(&self, elimination: TermId) -> Anchor {
        self.at(self.term(elimination).children()[0].1)
    }

    fn known(&self, grade: &Grade) -> Option<String> {
        self.value(grade).map(|grade| self.show(&grade))
    }

    fn broken(&self, id: ConstraintId) -> Error {
        let (Constraint { left, right, .. }, cause) = self.parts(id);
        let sides = || self.known(left).zip(self.known(right));
        match cause {
            Cause::Usage(local) => {
                let (error, is_once) =
                    (self.overuse(*local, left, right), self.value(right) == Some(Grade::ONE));
                let misuse = if self.value(left) == Some(Grade::ZERO) {
                    Misuse::Dropped
                } else {
                    Misuse::Copied
                };
                if is_once { self.as_misuse(error, *local, misuse) } else { error }
            }
            Cause::Resource(at) => {
                unpromotable(self.at(*at), "this makes a resource, or uses one up")
            }
            Cause::Cost(at) => {
                let costs = as_order(left, right)
                    .and_then(|(cost, limit)| self.known(cost).zip(self.known(limit)));
                let message =
                    costs.map_or("this costs more than is allowed".to_owned(), |(cost, limit)| {
                        format!("this costs `{cost}`, but at most `{limit}` is allowed")
                    });
                Error::new(Code::EffectMismatch, message, *at, "")
            }
            Cause::Foreign(local, at) => {
                let (name, scale) = (
                    self.name(*local),
                    self.known(left).map_or("a grade".to_owned(), |own| format!("`{own}`")),
                );
                let message = format!(
                    "`{name}` has a grade of another semiring, so it cannot be scaled by {scale}"
                );
                Error::new(Code::GradeMismatch, message, self.at(*at), "this scales what it uses")
                    .label(self.binder(*local), "bound here")
                    .help(
                        "a grade says nothing about a variable of another semiring, so around one \
                         it must be at most 1",
                    )
            }
            Cause::Level(at) => Error::new(
                Code::GradeMismatch,
                "under `SecurityLevels`, nothing is promoted to `Public`",
                Anchor::Expr(*at),
                "",
            )
            .help(
                "whether this is reached may depend on a private value; the most that a promotion \
                 can have is `Dunno`",
            ),
            Cause::Types { at, found, expected }
                if let Some((_, [own, other])) =
                    self.inference.mixed_up.iter().find(|(own, _)| *own == id.0 as usize) =>
            {
                let [found, expected] =
                    [found, expected].map(|ty| self.inference.show_type(ty, &self.solution.values));
                let label = format!("a grade of `{own}` stands against one of `{other}`");
                Error::new(
                    Code::GradesDiffer,
                    format!("this has type `{found}`, but `{expected}` is expected"),
                    *at,
                    label,
                )
            }
            Cause::Types { at, found, expected }
                if self.is_an_index(left, found) || self.is_an_index(right, expected) =>
            {
                self.wrong_index(*at, [found, expected], [left, right])
            }
            Cause::Types { at, found, expected } => {
                let [found, expected] =
                    [found, expected].map(|ty| self.inference.show_type(ty, &self.solution.values));
                let message = format!("this has type `{found}`, but `{expected}` is expected");
                let label = sides().map_or("no grades make these equal".to_owned(), |(a, b)| {
                    format!("`{a}` is not `{b}`")
                });
                Error::new(Code::GradesDiffer, message, *at, label).help(
                    "types are equal only if their grades are; to change one, open the box and \
                     box it again, or wrap the function in a new one",
                )
            }
            Cause::Written(at) => {
                let message = match sides() {
                    Some((written, wanted)) => {
                        format!(
                            "the grade `{written}` is written here, but the type has `{wanted}`"
                        )
                    }
                    None => "the grade written here cannot be the one in the type".to_owned(),
                };
                Error::new(Code::GradesDiffer, message, Anchor::Expr(*at), "")
                    .help("a grade that is left out is inferred")
            }
            Cause::Arm { case, local, usages } => self.arms_differ(*case, *local, usages),
            Cause::Branch(at) => {
                let message = match self.known(right) {
                    Some(grade) => format!("a value at grade `{grade}` cannot be branched on"),
                    None => "this value cannot have a grade that allows branching on it".to_owned(),
                };
                let help =
                    "finding out which case it is uses the value, so its grade `r` needs `1 <= r`";
                Error::new(Code::CannotBranch, message, *at, "branched on here")
                    .help(help)
                    .help(self.readings())
            }
            Cause::Push(at) => {
                let message =
                    "in `LNL`, a constructor with several fields is matched only under `One`";
                let label = self
                    .known(left)
                    .map_or(String::new(), |grade| format!("here the grade is `{grade}`"));
                Error::new(Code::NotPushable, message, *at, label)
            }
            Cause::Open(at) => {
                let grade = self
                    .known(right)
                    .map_or("its grade".to_owned(), |grade| format!("grade `{grade}`"));
                Error::new(
                    Code::GradeMismatch,
                    format!("a box at {grade} cannot be opened"),
                    *at,
                    "this uses the box once",
                )
                .help(
                    "that needs `1 <= r`; with `extension GeneralUnbox` the two grades multiply \
                     instead",
                )
            }
            Cause::Hypothesis(at, index) => {
                let (name, scheme) =
                    self.term(*at).scheme().expect("only a term with a scheme has hypotheses");
                let needed = TypeWriter::for_scheme(scheme)
                    .show_hypothesis(&scheme.grades.hypotheses[*index]);
                let message = format!("`{name}` needs `{needed}`, which fails here");
                let given = self.term(*at).instances().map_or(&[][..], |own| &own.grades);
                let (lower, upper) = &scheme.grades.hypotheses[*index];
                let label = match self.value(left).zip(self.value(right)) {
                    None => "no instance meets it".to_owned(),
                    Some(_) if let Some((low, high)) = as_order(lower, upper) => {
                        let show =
                            |own: &Grade| self.known(&own.instantiate(given)).unwrap_or_default();
                        format!("here `{}` would have to be at most `{}`", show(low), show(high))
                    }
                    Some(sides) => {
                        format!("here that is `{}`", self.writer().show_hypothesis(&sides))
                    }
                };
                let mut error = Error::new(Code::HypothesisFails, message, self.at(*at), label);
                error.help.extend(lower.sort().is_none().then(|| self.readings()));
                error
            }
        }
    }

    fn arms_differ(&self, case: TermId, local: LocalId, usages: &[Grade]) -> Error {
        let name = self.name(local);
        let amounts: Vec<Option<String>> =
            usages.iter().map(|usage| self.value(usage).map(|g| self.amount(&g))).collect();
        let message = match (&amounts[0], amounts.iter().find(|other| **other != amounts[0])) {
            (Some(left), Some(Some(right))) => {
                format!("`{name}` is used {left} in one arm and {right} in another")
            }
            _ => format!("the arms use `{name}` in ways that no one grade covers"),
        };
        let mut error = Error::new(Code::ArmsDiffer, message, self.binder(local), "bound here");
        for (arm, amount) in self
            .term(case)
            .children()
            .into_iter()
            .rev()
            .take(usages.len())
            .rev()
            .map(|(_, own)| own)
            .zip(amounts)
            .take(super::MAX_USES)
        {
            let uses: Vec<TermId> = self.occurrences.uses_in(local, arm).collect();
            let amount = amount.unwrap_or_else(|| "used".to_owned());
            if uses.is_empty() {
                error = error.label(self.at(arm), format!("this arm does not use `{name}`"));
            }
            for (index, term) in uses.into_iter().enumerate() {
                let label =
                    if index == 0 { format!("{amount} in this arm") } else { "and here".into() };
                error = error.label(self.at(term), label);
            }
        }
        error
            .help(format!("the arms need one grade that covers their uses; {}", self.readings()))
            .help("under `NatLeq`, `Affine` or `Interval`, arms may use a variable differently")
    }

    fn what_would_settle(&self, error: Error, main: ConstraintId) -> Error {
        let Constraint { left, right, .. } = self.parts(main).0;
        if let Some(sides) = self.value(left).zip(self.value(right)) {
            return error.help(format!(
                "if it holds, state it in the scheme as a hypothesis: `{{{}}} =>`",
                self.writer().show_hypothesis(&sides)
            ));
        }
        let is_open = |grade: &Grade| self.value(grade).is_none();
        let locals = &self.inference.draft.locals;
        let open_site = |(id, term): (TermId, &Term)| {
            let annotation = match term {
                Term::Promote(_, grade) if is_open(grade) => "[… %r]".to_owned(),
                Term::Case(case)
                    if case
                        .scrutinees
                        .iter()
                        .any(|(_, mode)| mode.grade().is_some_and(is_open)) =>
                {
                    let is_let = case.is_eliminator() && case.clauses.len() == 1;
                    if is_let { "let %r … = …" } else { "case %r … of" }.to_owned()
                }
                Term::Lambda(local, _) if locals[*local].mode.grade().is_some_and(is_open) => {
                    format!("\\({} : … %r) ->", self.name(*local))
                }
                Term::Global(signature, Some(given)) if given.grades.iter().any(is_open) => {
                    format!("{} @{{…}}", signature.name)
                }
                _ => return None,
            };
            Some((id, annotation))
        };
        match self.inference.draft.terms.iter().find_map(open_site) {
            Some((site, annotation)) => error
                .label(self.at(site), "this leaves a grade unwritten")
                .help(format!("writing that grade would settle it, as in `{annotation}`")),
            None => error.help(
                "fix the grade that the arms share: move the `case` into a definition of its own, \
                 whose signature gives it",
            ),
        }
    }
}

fn counterexample(witness: &Witness) -> String {
    let values = witness.values.iter().map(|(name, value)| format!("{name} = {value}"));
    let values = values.collect::<Vec<_>>().join(", ");
    match &witness.model {
        Some(model) if values.is_empty() => format!("it fails where `Any` is `{model}`"),
        Some(model) => format!("it fails for {values}, where `Any` is `{model}`"),
        None => format!("it fails for {values}"),
    }
}
