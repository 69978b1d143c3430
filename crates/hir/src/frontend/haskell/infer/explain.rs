//! Says why a variable is not used as its multiplicity allows. GHC names only the variable. This shows each use,
//! and follows a `case` or a `let` to the variable inside that made it unrestricted.

use graded_syntax::{Code, Span};

use super::Checker;
use super::usage::{Cause, Demand};
use crate::frontend::haskell::Error;
use crate::frontend::haskell::body::{Expr, ExprId, Pattern, VariableId};
use crate::frontend::haskell::entities::Meaning;
use crate::frontend::haskell::types::Ty;
use crate::frontend::haskell::types::show::prefix;

const MAX_USES: usize = 8;
const MAX_CHAIN: usize = 4;

/// One factor of a usage. A pattern that is at fault has no variable.
#[derive(Clone)]
pub(super) struct Blame {
    pub(super) variable: Option<VariableId>,
    pub(super) factor: Ty,
    pub(super) cause: Cause,
}

struct Account {
    code: Code,
    /// What follows "`x` is linear, but".
    complaint: String,
    labels: Vec<(Span, String)>,
    help: Option<&'static str>,
}

impl Checker<'_> {
    fn uses_of(&self, variable: VariableId) -> impl Iterator<Item = Span> {
        self.body
            .exprs
            .values()
            .filter(move |own| matches!(own.kind, Expr::Local(own) if own == variable))
            .map(|own| own.span)
            .take(MAX_USES)
    }

    /// The name of the function that an application starts with, its span, and whether it is a constructor.
    fn callee(&self, application: ExprId) -> (String, Span, bool) {
        let expr = self.head_of(application);
        match &self.body.exprs[expr].kind {
            Expr::Global(own)
                if own.name.text == "forEach" && self.span(expr).range().is_empty() =>
            {
                ("a comprehension".into(), self.span(expr), false)
            }
            Expr::Global(own) => (
                format!("`{}`", prefix(&own.name.text)),
                self.span(expr),
                matches!(own.meaning, Meaning::Constructor(_)),
            ),
            Expr::Local(own) => {
                (format!("`{}`", prefix(&self.body.variables[*own].kind)), self.span(expr), false)
            }
            _ => ("a function".into(), self.span(expr), false),
        }
    }

    fn account(&self, Blame { variable, factor, cause }: &Blame) -> Account {
        let uses = |label: &str| {
            Vec::from_iter(
                variable
                    .iter()
                    .flat_map(|own| self.uses_of(*own))
                    .map(|own| (own, label.to_owned())),
            )
        };
        let within = |at: Span, label: &str| {
            Vec::from_iter(
                uses(label)
                    .into_iter()
                    .filter(|(own, _)| at.start <= own.start && own.end <= at.end),
            )
        };
        let how = if *self.facts.head(factor) == Ty::Many {
            "any number of times".to_owned()
        } else {
            format!("at the multiplicity `{}`", self.show(factor))
        };
        let account = |code: Code, complaint: &str, labels: Vec<(Span, String)>, help| Account {
            code,
            complaint: complaint.to_owned(),
            labels,
            help,
        };
        match *cause {
            Cause::Unused => account(
                Code::LinearUnused,
                "it is never used",
                Vec::new(),
                Some("pass it to a function that consumes it, or match all its parts"),
            ),
            Cause::Twice => {
                account(Code::LinearCopied, "it is used more than once", uses("used here"), None)
            }
            Cause::NotInArm(arm) => account(
                Code::LinearOneArm,
                "not every case uses it",
                [uses("used here"), vec![(arm, "but not here".into())]].concat(),
                None,
            ),
            Cause::Argument(application) => {
                let ((callee, at, is_a_constructor), Expr::Apply(_, argument)) =
                    (self.callee(application), &self.body.exprs[application].kind)
                else {
                    unreachable!("it is an application")
                };
                let mut labels = within(self.span(*argument), "used here");
                labels.extend((at.start < at.end && !is_a_constructor).then(|| {
                    (
                        at,
                        format!(
                            "this has type `{}`",
                            self.show(&self.facts[self.head_of(application)].ty)
                        ),
                    )
                }));
                let help = (callee == "`($)`").then_some(
                    "the `$` of the `Prelude` is not linear: use parentheses, or that of \
                     `Prelude.Linear`",
                );
                account(
                    Code::LinearPromoted,
                    &format!("it is passed to {callee}, which may use it {how}"),
                    labels,
                    help,
                )
            }
            Cause::Scrutinee(at) => account(
                Code::LinearPromoted,
                &format!("it is matched by a `case` that uses it {how}"),
                within(at, "matched here"),
                None,
            ),
            Cause::Let(at) => {
                let labels =
                    [uses("used here"), vec![(at, format!("this is used {how}"))]].concat();
                account(
                    Code::LinearPromoted,
                    &format!("it is in a local definition that is used {how}"),
                    labels,
                    None,
                )
            }
            Cause::Recursive(at) => {
                let labels = [
                    uses("used here"),
                    vec![(at, "a recursive definition is unrestricted".into())],
                ]
                .concat();
                account(
                    Code::LinearPromoted,
                    "it is part of a recursive definition",
                    labels,
                    Some("pass it as a linear parameter instead"),
                )
            }
            Cause::Guard(at) => account(
                Code::LinearPromoted,
                "it is used in a guard, which may fail",
                within(at, "used here"),
                Some("use `case` or `if`, which are linear"),
            ),
            Cause::Pattern(pattern) => {
                let (complaint, help) = match self.body.patterns[pattern].kind {
                    Pattern::As(..) => ("an `@` pattern uses it twice", None),
                    Pattern::Lazy(_) => (
                        "a lazy pattern uses it once for each variable",
                        Some("in a `let` or a `where`, write `!` before the pattern"),
                    ),
                    _ => ("a literal or a view pattern may use it more than once", None),
                };
                account(Code::LinearPromoted, complaint, Vec::new(), help)
            }
        }
    }

    fn head_of(&self, mut expr: ExprId) -> ExprId {
        while let Expr::Apply(function, _) | Expr::TypeApply(function, _) =
            self.body.exprs[expr].kind
        {
            expr = function;
        }
        expr
    }

    /// What a blame is about, and where that stands.
    fn subject(&self, blame: &Blame) -> (String, Span) {
        match (blame.variable.map(|own| &self.body.variables[own]), blame.cause) {
            (Some(own), _) if own.kind == "_" => ("this value".to_owned(), own.span),
            (Some(own), _) => (format!("`{}`", own.kind), own.span),
            (None, Cause::Pattern(pattern)) => {
                ("this value".to_owned(), self.body.patterns[pattern].span)
            }
            (None, Cause::Recursive(at)) => ("this pattern".to_owned(), at),
            (None, _) => unreachable!("only a pattern has no variable"),
        }
    }

    /// `reasons` has the blame that made each of some metas `Many`.
    pub(super) fn misuse(
        &self,
        Demand { blame, allowed }: &Demand,
        reasons: &[(u32, Blame)],
    ) -> Error {
        let ((subject, at), Account { code, complaint, mut labels, mut help }) =
            (self.subject(blame), self.account(blame));
        let shown = Vec::from_iter(allowed.iter().map(|own| self.show(own))).join(" * ");
        let (status, label) = match allowed.is_empty() {
            true => ("is linear".to_owned(), "must be used exactly once".to_owned()),
            false if shown == "_" => (
                "has a multiplicity that is decided outside".to_owned(),
                "it may be `One`".to_owned(),
            ),
            false => (format!("has the multiplicity `{shown}`"), format!("`{shown}` may be `One`")),
        };
        let reason = |mut factor: Ty| {
            while let Ty::Meta(meta) = factor {
                if let Some((_, found)) = reasons.iter().find(|(own, _)| *own == meta) {
                    return Some(found);
                }
                factor = self.facts.metas[meta as usize].value.clone()?;
            }
            None
        };
        for inner in std::iter::successors(reason(blame.factor.clone()), |own| {
            reason(own.factor.clone()).filter(|next| !std::ptr::eq(*next, *own))
        })
        .take(MAX_CHAIN)
        {
            let ((subject, at), account) = (self.subject(inner), self.account(inner));
            labels.retain(|(own, _)| *own != at);
            labels.push((at, format!("because of {subject}: {}", account.complaint)));
            labels.extend(account.labels);
            help = account.help.or(help);
        }
        let error = Error::new(code, format!("{subject} {status}, but {complaint}"), at, label);
        let error = labels
            .into_iter()
            .filter(|(own, _)| own.start < own.end)
            .fold(error, |error, (at, label)| error.label(at, label));
        Error { help: help.into_iter().map(str::to_owned).collect(), ..error }
    }
}
