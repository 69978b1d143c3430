//! Says why a run has no value.

use graded_hir::core::FailurePoint;
use graded_hir::semantics::eval::{Halt, MAX_MEGABYTES, MAX_TERM_SIZE};
use graded_hir::semantics::runtime::Waiter;
use graded_hir::{Anchor, Error, GlobalName};
use graded_syntax::Code;

use super::check;
use crate::db::Db;
use crate::queries;

/// The most threads that the message for a deadlock lists.
const MAX_WAITERS: usize = 8;

pub(super) struct Stop {
    /// Where the error lies, if not in the definition that was run.
    pub(super) definition: Option<GlobalName>,
    pub(super) error: Error,
}

/// "line 3 of `server`"
fn place(db: &dyn Db, FailurePoint { definition: name, expr }: &FailurePoint) -> String {
    let here = Error::new(Code::Deadlock, "", Anchor::Expr(*expr), "");
    let line = queries::definition_of(db, name)
        .map(|own| check::diagnose(db, own, &here).cause().start.line);
    line.map_or(format!("`{name}`"), |line| format!("line {line}, in `{name}`"))
}

fn deadlock(db: &dyn Db, waiters: &[Waiter]) -> Option<Stop> {
    let line = |Waiter { thread, at, is_offering, channel, has_inner_end }: &Waiter| {
        let who =
            if *thread == 0 { "the main thread".to_owned() } else { format!("thread {thread}") };
        let what = if *is_offering { "a choice" } else { "a message" };
        let whom = if *has_inner_end {
            "the other end of its own channel, which was forked"
        } else {
            "the thread that was forked"
        };
        format!(
            "{who} waits at {}, for {what} from {whom} at {}",
            place(db, at),
            place(db, channel)
        )
    };
    let FailurePoint { definition, expr } = &waiters.first()?.at;
    let mut error = Error::new(
        Code::Deadlock,
        "deadlock: every thread waits for another",
        Anchor::Expr(*expr),
        "this waits for ever",
    );
    error.help.extend(waiters.iter().take(MAX_WAITERS).map(line));
    error.help.extend(
        (waiters.len() > MAX_WAITERS)
            .then(|| format!("{} more threads wait too", waiters.len() - MAX_WAITERS)),
    );
    Some(Stop { definition: Some(definition.clone()), error })
}

/// `None` if there is nothing to say.
pub(super) fn stopped(db: &dyn Db, halt: Halt, fuel: u64) -> Option<Stop> {
    let error =
        |code: Code, message: String| Error::new(code, message, Anchor::Name, "while running this");
    let error = match halt {
        Halt::Failed(failure_point, reason) => {
            let error = Error::new(
                Code::RunFailed,
                reason,
                Anchor::Expr(failure_point.expr),
                "the run stopped here",
            );
            return Some(Stop { definition: Some(failure_point.definition), error });
        }
        Halt::Deadlock(waiters) => return deadlock(db, &waiters),
        Halt::Unheard => return None,
        Halt::Stuck => error(
            Code::RunFailed,
            "this needs the value of something that is only assumed".to_owned(),
        ),
        Halt::NotAudited => error(
            Code::Unsupported,
            "a run with effects, channels or arrays cannot be audited".to_owned(),
        )
        .help("audit a definition that uses none"),
        Halt::OutOfFuel => error(Code::OutOfFuel, format!("there is no value after {fuel} steps"))
            .help("it may loop for ever; if it only needs longer, raise the limit with `--fuel`"),
        Halt::OutOfMemory => {
            error(Code::TooLarge, format!("the run holds more than {MAX_MEGABYTES} MB"))
                .help("it may recurse for ever")
        }
        Halt::TooLarge => error(
            Code::TooLarge,
            format!("the term has more than {MAX_TERM_SIZE} parts, too many to show"),
        ),
        Halt::TraceTooLong => error(Code::TooLarge, "the trace is too long to show".to_owned())
            .help("run it without `--trace`, or raise the limit with `--fuel`"),
        Halt::IllTyped => {
            error(Code::Internal, "a value met an eliminator of another type".to_owned())
        }
    };
    Some(Stop { definition: None, error })
}
