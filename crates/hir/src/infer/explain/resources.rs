//! Messages about handles, channels and unique values, in the words of what went wrong with them.

use graded_syntax::Code;

use crate::core::{Core, LocalId, Term};
use crate::infer::Inference;
use crate::kernel::resources::{self, Fault};
use crate::types::resources::protocol::{self, END, OFFER, RECEIVE, SELECT, SEND};
use crate::types::resources::{HANDLE, permission};
use crate::{Anchor, Error, Type};

/// How a variable is misused.
#[derive(Clone, Copy)]
pub(super) enum Misuse {
    Dropped,
    Copied,
}

impl Inference {
    /// The message and the help, if the variable is a resource.
    pub(super) fn misuse(&self, local: LocalId, misuse: Misuse) -> Option<(String, String)> {
        let (name, ty) =
            (self.draft.locals[local].name.text(), self.metas.zonked(&self.draft.locals[local].ty));
        let (is_a_handle, is_owned) = (
            ty.arguments_of::<1>(HANDLE).is_some(),
            ty.as_borrowed().map(|[own, _]| own.is_one_of(&[permission::STAR])),
        );
        let gives_back = "each operation gives it back: go on with that";
        let (message, help) = match (misuse, ty.as_channel(), is_owned) {
            (Misuse::Dropped, ..) if is_a_handle => (
                format!("the file handle `{name}` is never closed"),
                format!("end with `closeHandle {name}`"),
            ),
            (Misuse::Copied, ..) if is_a_handle => (
                format!("the file handle `{name}` is used again after it was passed on"),
                gives_back.into(),
            ),
            (Misuse::Dropped, Some(rest), _) => (
                format!("the channel `{name}` is dropped before its protocol is over"),
                format!("it has yet to {}", self.next_step(rest)?),
            ),
            (Misuse::Copied, Some(_), _) => (
                format!("the channel `{name}` is used again after it was passed on"),
                gives_back.into(),
            ),
            (Misuse::Dropped, _, Some(true)) => (
                format!("the unique value `{name}` is never released"),
                "return it, delete it, or give it up with `share`".into(),
            ),
            (Misuse::Dropped, _, Some(false)) => (
                format!("the borrowed value `{name}` is never given back"),
                "return it, so that its owner can go on".into(),
            ),
            (Misuse::Copied, _, Some(_)) => {
                (format!("`{name}` is used after it was moved"), gives_back.into())
            }
            _ => return None,
        };
        Some((message, help))
    }

    fn next_step(&self, protocol: &Type) -> Option<String> {
        Some(match protocol::step(protocol) {
            Some((step @ (SEND | RECEIVE), [message, _])) => {
                let what = if self.metas.is_open(message) {
                    String::new()
                } else {
                    format!(" `{}`", self.show_type(message, &[]))
                };
                format!("{}{what}", if step == SEND { "send" } else { "receive" })
            }
            Some((SELECT, _)) => "select a branch".to_owned(),
            Some((OFFER, _)) => "offer a choice".to_owned(),
            _ if protocol.is_one_of(&[END]) => "close".to_owned(),
            _ => "follow the rest of it".to_owned(),
        })
    }

    /// The message for a channel that is at another step than the one expected.
    pub(in crate::infer) fn out_of_order(
        &self,
        subject: &str,
        found: &Type,
        expected: &Type,
    ) -> Option<String> {
        let [found, expected] = [found, expected].map(|own| self.metas.zonked(own));
        let [next, wanted] = [found.as_channel()?, expected.as_channel()?];
        let step = |own: &Type| {
            protocol::step(own).map(|(name, _)| name).or(own.is_one_of(&[END]).then_some(END))
        };
        (step(next)? != step(wanted)?).then_some(format!(
            "out of order: the protocol of {subject} says to {} next, but here it has to {}",
            self.next_step(next)?,
            self.next_step(wanted)?
        ))
    }

    /// The error for a settled core that could copy or drop a resource.
    pub(in crate::infer) fn resource_error(&self, core: &Core) -> Option<Error> {
        let at = |term| Anchor::Expr(self.origins[term]);
        let allocates =
            |term: &Term| term.operation().is_some_and(core.language.policy().is_never_promoted);
        let is_refused = |term: &Term| match term {
            Term::Promote(inner, _) if resources::evaluated(core, *inner).any(allocates) => {
                Some(Fault::Scaled(*inner))
            }
            _ => None,
        };
        let may_be_refused =
            resources::must_keep_allocations_apart(core) && core.terms.values().any(allocates);
        Some(
            match resources::fault(core)
                .or_else(|| may_be_refused.then(|| core.terms.values().find_map(is_refused))?)?
            {
                Fault::Scaled(term) => {
                    unpromotable(at(term), "this makes a resource, or uses one up")
                }
                Fault::Unguarded(term) => {
                    let message = format!(
                        "in `{}` a value of grade 1 may be copied or dropped, so that grade \
                         cannot guard this",
                        core.signature.ring()
                    );
                    Error::new(Code::Unpromotable, message, at(term), "this may hold a resource")
                        .help("use a semiring that counts, or its product with this one")
                }
            },
        )
    }
}

/// The error for a scaled term that may make a resource.
pub fn unpromotable(at: Anchor, label: &str) -> Error {
    Error::new(
        Code::Unpromotable,
        "a term that deals in resources cannot be put in a box, or used at a grade",
        at,
        label,
    )
    .help(
        "by value it is evaluated once, however often it is used, so a resource would be copied \
         or dropped",
    )
    .help("box a function that makes it, as `[\\() -> …]`")
}
