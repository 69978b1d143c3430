//! Messages about linear variables.

use graded_syntax::Code;
use smol_str::SmolStr;

use super::resources::Misuse;
use super::{Explainer, MAX_USES};
use crate::core::{LocalId, Term};
use crate::infer::{Inference, LinearFault, local_of};
use crate::{Error, Mode};

impl Inference {
    /// The `x`, if the variable is bound in the `p` of an `x@p`, and `x` is used.
    pub(super) fn whole_of(&self, local: LocalId) -> Option<&SmolStr> {
        self.parts.iter().find(|(own, _)| local_of(*own) == local).map(|(_, whole)| whole)
    }
}

impl Explainer<'_> {
    /// Rewords an error about a variable, if that is a resource.
    pub(super) fn as_misuse(&self, error: Error, local: LocalId, misuse: Misuse) -> Error {
        match self.inference.misuse(local, misuse) {
            Some((message, help)) => Error { message, help: vec![help], ..error },
            None => error,
        }
    }

    pub(super) fn linear_fault(&self, fault: LinearFault) -> Error {
        let error = self.plain_linear_fault(fault);
        match fault {
            LinearFault::Unused(local) | LinearFault::OneArm(local, ..) => {
                self.as_misuse(error, local, Misuse::Dropped)
            }
            LinearFault::Copied(local) => self.as_misuse(error, local, Misuse::Copied),
            LinearFault::Scaled(..) => error,
        }
    }

    fn plain_linear_fault(&self, fault: LinearFault) -> Error {
        let local = fault.local();
        let (name, binder) = (self.name(local), self.binder(local));
        match fault {
            LinearFault::Unused(_) => {
                let message = match name.as_str() {
                    "_" => "`_` drops a linear value".to_owned(),
                    _ => format!("`{name}` is linear, but it is never used"),
                };
                let error =
                    Error::new(Code::LinearUnused, message, binder, "must be used exactly once");
                self.with_side(error, local)
                    .help(format!("to drop it, {}", self.how_to_grade(local, "0")))
            }
            LinearFault::Copied(_) => {
                let message = match self.inference.whole_of(local).filter(|own| *own != name) {
                    Some(whole) => {
                        format!("`{whole}` is linear, but both it and its part `{name}` are used")
                    }
                    None => format!("`{name}` is linear, but it is used more than once"),
                };
                let error =
                    Error::new(Code::LinearCopied, message, binder, "must be used exactly once");
                let uses = self.occurrences.uses(local).iter().take(MAX_USES);
                uses.fold(error, |error, term| error.label(self.at(*term), "used here"))
                    .help(format!("to copy it, {}", self.how_to_grade(local, "r")))
            }
            LinearFault::Scaled(_, outer) => {
                let (is, bound) = match self.inference.draft.locals[local].mode {
                    Mode::Unrestricted => ("has no grade", "bound with no grade"),
                    _ => ("is linear", "bound as a linear variable"),
                };
                let (message, label, inner) = match self.term(outer) {
                    term if let Some((scrutinee, ..)) = term.as_eliminator() => (
                        format!("`{name}` is linear, so a `let` with a grade cannot open it"),
                        "a grade scales all that this uses",
                        scrutinee,
                    ),
                    _ => (
                        format!("`{name}` {is}, so it cannot be used inside a box"),
                        "a promotion may use graded variables only",
                        outer,
                    ),
                };
                let error = Error::new(Code::LinearPromoted, message, self.at(inner), label);
                let uses = self.occurrences.uses_in(local, inner).filter(|term| *term != inner);
                uses.fold(error, |error, term| error.label(self.at(term), "used here"))
                    .label(binder, bound)
                    .help(format!("to allow this, {}", self.how_to_grade(local, "r")))
            }
            LinearFault::OneArm(_, case, place) => {
                let mut arms = self.term(case).alternatives();
                let without = arms.remove(place);
                let which =
                    if arms.len() == 1 { "only one arm uses" } else { "not every arm uses" };
                let message = format!("`{name}` is linear, but {which} it");
                let label = format!("this arm does not use `{name}`");
                let error = Error::new(Code::LinearOneArm, message, self.at(without), label);
                let uses = arms
                    .iter()
                    .take(MAX_USES)
                    .flat_map(|arm| self.occurrences.uses_in(local, *arm));
                uses.fold(error, |error, term| error.label(self.at(term), "another arm does"))
                    .label(binder, "bound as a linear variable")
                    .help("use it exactly once in each arm, or outside the `case`")
            }
        }
    }

    fn how_to_grade(&self, local: LocalId, grade: &str) -> String {
        let name = self.name(local);
        let Some(binder) = self.occurrences.binder(local) else {
            return format!("assume it at a grade: `{name} : … %{grade}`");
        };
        let ty = &self.inference.draft.locals[local].ty;
        if let crate::TypeKind::Boxed(..) = self.inference.metas.head(ty).kind() {
            return format!(
                "open this box with the pattern `[{name}]`; its grade then says how the content may be used"
            );
        }
        let boxed = crate::Type::boxed(ty.clone(), graded_grades::Grade::ZERO);
        let boxed = self.inference.show_type(&boxed, &self.solution.values);
        let boxed = format!("{}[{grade}]", boxed.trim_end_matches("[0]"));
        let how = format!("give it the type `{boxed}` and open that with `let [{name}] = …`");
        match self.term(binder) {
            Term::Case(case) if !case.is_eliminator() => {
                format!("give it the type `{boxed}` and match it as `[{name}]`")
            }
            term @ Term::Case(_) if !term.is_unboxing() => {
                format!(
                    "{how}; the parts of a pair or a sum are linear, even if the whole is graded"
                )
            }
            _ => how,
        }
    }
}
