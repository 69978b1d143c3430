//! Lets Ctrl-C stop a long run, and not the REPL with all that was entered.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::Duration;

use graded_driver::Compiler;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

/// A source that nothing imports. Editing it cancels whatever the compiler is answering.
const SCRATCH: &str = "<interrupt>";
const POLL: Duration = Duration::from_millis(20);

pub(super) struct Interrupts {
    /// While no run is going on, Ctrl-C keeps its usual effect.
    is_idle: Arc<AtomicBool>,
    is_pressed: Arc<AtomicBool>,
}

impl Interrupts {
    /// With piped input nobody can go on typing, so there Ctrl-C always ends the process.
    pub(super) fn new(is_terminal: bool) -> io::Result<Interrupts> {
        let interrupts = Interrupts { is_idle: Arc::new(true.into()), is_pressed: Arc::default() };
        if is_terminal {
            flag::register_conditional_default(SIGINT, interrupts.is_idle.clone())?;
            flag::register(SIGINT, interrupts.is_pressed.clone())?;
        }
        Ok(interrupts)
    }

    /// If Ctrl-C is pressed meanwhile, the question that `ask` puts to the compiler is cancelled.
    pub(super) fn during<T>(&self, compiler: &Compiler, ask: impl FnOnce() -> T) -> T {
        self.is_pressed.store(false, SeqCst);
        self.is_idle.store(false, SeqCst);
        thread::scope(|scope| {
            let watcher = scope.spawn(|| {
                // The first edit may come before the question, so they go on until it has ended.
                for round in (0u64..).take_while(|_| !self.is_idle.load(SeqCst)) {
                    if self.is_pressed.load(SeqCst) {
                        compiler.set_source(SCRATCH, format!("-- {round}"));
                    }
                    thread::park_timeout(POLL);
                }
                _ = compiler.remove_source(SCRATCH);
            });
            let answer = ask();
            self.is_idle.store(true, SeqCst);
            watcher.thread().unpark();
            answer
        })
    }
}
