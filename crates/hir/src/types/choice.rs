//! Type-level `case`, such as `case t of { A -> Int; B -> Unit }`. It needs no form of its own: each arm
//! is the built-in constant `case` applied to the subject, a pattern, a result and the later arms. An
//! arm is chosen as soon as a substitution shows the subject's constructor.

use super::resources::{permission, protocol};
use crate::{Features, GlobalName, Kind, Type, TypeKind};

const CASE: &str = "case";
/// What stands after the last arm. It has no values.
const NO_ARM: &str = "no arm";
/// A pattern that every subject matches.
const ANYTHING: &str = "_";

fn constant(name: &'static str) -> Type {
    TypeKind::Base(GlobalName::built_in(name), Kind::Unknown).into()
}

impl Type {
    /// With no `pattern`, the arm is always taken.
    pub(crate) fn arm(
        subject: &Type,
        pattern: Option<Type>,
        result: Type,
        rest: Option<Type>,
    ) -> Type {
        let parts = [
            subject.clone(),
            pattern.unwrap_or_else(|| constant(ANYTHING)),
            result,
            rest.unwrap_or_else(|| constant(NO_ARM)),
        ];
        parts.into_iter().fold(constant(CASE), Type::applied).chosen()
    }

    /// The subject, the pattern, the result and the later arms, if this is a `case`.
    pub fn as_arm(&self) -> Option<[&Type; 4]> {
        self.arguments_of(CASE)
    }

    pub(crate) fn is_undecided(&self) -> bool {
        self.as_arm().is_some()
    }

    /// The arm that is taken, if this is a `case` whose subject is known well enough. `Dual` and the other
    /// built-in functions reduce here too.
    pub(crate) fn chosen(self) -> Type {
        if self.features().intersects(Features::SESSIONS | Features::UNIQUENESS)
            && let Some(reduced) = protocol::reduced(&self).or_else(|| permission::reduced(&self))
        {
            return reduced;
        }
        let Some([subject, pattern, result, rest]) = self.as_arm() else { return self };
        match is_matched(subject, pattern) {
            Some(true) => result.clone(),
            Some(false) => rest.clone(),
            None => self,
        }
    }
}

/// `None` if it depends on a variable.
fn is_matched(subject: &Type, pattern: &Type) -> Option<bool> {
    let ((head, given), (wanted, patterns)) = (subject.spine(), pattern.spine());
    match head.kind() {
        _ if pattern.is_one_of(&[ANYTHING]) => Some(true),
        TypeKind::Base(..) if subject.is_computed() => None,
        TypeKind::Base(..) if !head.kind().matches(wanted.kind()) => Some(false),
        TypeKind::Base(..) => {
            let mut parts = given
                .iter()
                .zip(&patterns)
                .map(|(a, b)| graded_syntax::descend(|| is_matched(a, b)));
            parts.find(|own| *own != Some(true)).unwrap_or(Some(true))
        }
        _ => None,
    }
}
