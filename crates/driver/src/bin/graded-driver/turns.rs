//! The order in which a watch works on its sources: the edited ones first, and not at all those that
//! had nothing to report and whose [`Version`] is the same.

use std::collections::HashMap;

use graded_driver::{Compiler, Version};

use crate::inputs::Input;

struct Seen {
    digest: u64,
    /// Present if there was nothing to report.
    quiet_at: Option<Version>,
}

/// The sources of the last round, by name.
#[derive(Default)]
pub(crate) struct LastRound(HashMap<String, Seen>);

/// When a source is worked on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Turn {
    /// It is new or was edited, so someone waits for its result.
    First,
    Later,
    /// Later, unless it still has this version, at which it had nothing to report.
    UnlessAt(Version),
    /// It has nothing to report.
    Never,
}

impl Turn {
    /// Finding a version walks the modules, so this is left until the first results are out.
    pub(crate) fn settle(&mut self, compiler: &Compiler, input: &Input) {
        if let Turn::UnlessAt(version) = *self {
            let is_unchanged = compiler.version(&input.name).is_ok_and(|own| own == version);
            *self = if is_unchanged { Turn::Never } else { Turn::Later };
        }
    }
}

impl LastRound {
    /// One for each input.
    pub(crate) fn turns(&self, loaded: &[Input]) -> Vec<Turn> {
        let turn = |input: &Input| {
            let seen = self.0.get(&input.name).filter(|seen| seen.digest == input.digest);
            seen.map_or(Turn::First, |seen| seen.quiet_at.map_or(Turn::Later, Turn::UnlessAt))
        };
        loaded.iter().map(turn).collect()
    }

    /// In `turns`, those with nothing to report have become [`Turn::Never`].
    pub(crate) fn record(&mut self, compiler: &Compiler, loaded: &[Input], turns: &[Turn]) {
        let seen = |(input, turn): (&Input, &Turn)| {
            let quiet_at =
                (*turn == Turn::Never).then(|| compiler.version(&input.name).ok()).flatten();
            (input.name.clone(), Seen { digest: input.digest, quiet_at })
        };
        self.0 = loaded.iter().zip(turns).map(seen).collect();
    }
}
