//! Runs programs that are by value, or have effects, channels or arrays. Each definition is compiled for a
//! stack machine with threads. Types and grades are erased, so unlike `eval` it cannot show a function.
//!
//! - An *action* is a function that takes `()`. To call it is to *perform* it.
//! - The last use of a variable *takes* its value from the stack. So a unique array has one reference, and
//!   is written in place. One with several would be copied first, so no alias ever sees a write.
//! - By name, a variable or a field may hold a *thunk*. Functions always return evaluated values.

mod channels;
mod code;
mod compile;
mod derived;
mod files;
mod helpers;
mod host;
mod machine;
mod primitives;
mod result;
mod value;

use rustc_hash::FxHashSet;

pub use channels::Waiter;
pub use host::{File, FileMode, Host, NoHost, Stream};

use super::eval::{Halt, Program};
use crate::core::{Core, Term};

/// The value of a run.
pub struct Finished {
    pub value: Core,
    /// False if a name such as `<function>` stands for a part of it.
    pub is_whole: bool,
}

/// Whether a definition, or one that it uses, has a primitive that only this machine can run.
pub fn uses_resources(core: &Core, program: Program<'_>) -> bool {
    let (mut pending, mut seen) = (vec![core], FxHashSet::default());
    while let Some(core) = pending.pop() {
        for term in core.terms.values() {
            match term {
                Term::Global(used, _) if seen.insert(&used.name) => {
                    pending.extend(program.body(used))
                }
                _ if term.operation().is_some() => return true,
                _ => {}
            }
        }
    }
    false
}

/// Evaluates a definition, by the strategy of its file. If it is an action, performs that.
pub fn run<'a>(
    core: &'a Core,
    program: Program<'a>,
    fuel: u64,
    host: &mut dyn Host,
) -> Result<Finished, Halt> {
    let (code, main) = compile::program(core, program);
    let mut machine = machine::Machine::new(&code, program, fuel, host);
    let value = machine.call(main, Vec::new())?;
    let finished = result::read_back(&mut machine, core, value)?;
    machine.let_threads_finish()?;
    Ok(finished)
}
