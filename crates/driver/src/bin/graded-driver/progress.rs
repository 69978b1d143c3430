//! Shows on a terminal how far a long run has got.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::Session;
use crate::inputs::Input;

/// A shorter run shows nothing.
const PATIENCE: Duration = Duration::from_millis(400);
const REFRESH: Duration = Duration::from_millis(100);

pub(crate) fn during<T>(session: &Session<'_>, inputs: &[Input], work: impl FnOnce() -> T) -> T {
    if !session.reporter.is_interactive() {
        return work();
    }
    let (compiler, (running, ended)) = (session.compiler, mpsc::channel::<()>());
    let before = compiler.work().checked;
    thread::scope(|scope| {
        scope.spawn(move || {
            let goes_on =
                |after: Duration| ended.recv_timeout(after) == Err(RecvTimeoutError::Timeout);
            if !goes_on(PATIENCE) {
                return;
            }
            let total: usize =
                inputs.iter().filter_map(|input| compiler.definition_count(&input.name).ok()).sum();
            let style =
                ProgressStyle::with_template("{bar:30} {human_pos} of {human_len} definitions");
            let bar = ProgressBar::new(total as u64)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            while goes_on(REFRESH) {
                bar.set_position((compiler.work().checked - before).min(total) as u64);
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work()
    })
}
