//! What a watch need not look at again. Even with every answer memoized, going through a large
//! project takes far longer than working on the edited file.

use std::collections::HashMap;

use graded_driver::Compiler;

use crate::inputs::Input;

/// The path and the digest of each module that a source reaches.
type Modules = Vec<(String, u64)>;

struct Seen {
    digest: u64,
    /// Present if there was nothing to report.
    modules: Option<Modules>,
}

/// The sources of the last round, by name.
#[derive(Default)]
pub(crate) struct Settled(HashMap<String, Seen>);

/// When a source is worked on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Turn {
    /// It is new or was edited, so someone waits for its result.
    First,
    Later,
    /// It would again have nothing to report.
    Never,
}

/// The standard library has no digests, and never changes.
fn modules<'a>(compiler: &'a Compiler, loaded: &'a [Input]) -> impl Fn(&Input) -> Option<Modules> {
    let digests: HashMap<&String, u64> = loaded.iter().map(|own| (&own.name, own.digest)).collect();
    move |input| {
        let paths = compiler.modules(&input.name).ok()?.into_iter().map(|module| module.path);
        Some(paths.map(|path| (path.clone(), digests.get(&path).copied().unwrap_or(0))).collect())
    }
}

impl Settled {
    /// One for each input.
    pub(crate) fn turns(&self, compiler: &Compiler, loaded: &[Input]) -> Vec<Turn> {
        let modules = modules(compiler, loaded);
        let turn = |input: &Input| match self
            .0
            .get(&input.name)
            .filter(|seen| seen.digest == input.digest)
        {
            None => Turn::First,
            Some(seen) if seen.modules.is_some() && seen.modules == modules(input) => Turn::Never,
            Some(_) => Turn::Later,
        };
        loaded.iter().map(turn).collect()
    }

    /// In `turns`, those with nothing to report have become [`Turn::Never`].
    pub(crate) fn record(&mut self, compiler: &Compiler, loaded: &[Input], turns: &[Turn]) {
        let modules = modules(compiler, loaded);
        let seen = |(input, turn): (&Input, &Turn)| {
            let modules = (*turn == Turn::Never).then(|| modules(input)).flatten();
            (input.name.clone(), Seen { digest: input.digest, modules })
        };
        self.0 = loaded.iter().zip(turns).map(seen).collect();
    }
}
