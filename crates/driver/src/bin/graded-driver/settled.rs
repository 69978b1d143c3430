//! The sources that a watch has no need to look at again. Even with every answer memoized, asking
//! about each definition of a large project takes longer than working on the edited file.

use std::collections::{HashMap, HashSet};

use graded_driver::Compiler;

use crate::inputs::Input;

/// The path and the digest of a source and of each module that it reaches.
type Basis = Vec<(String, u64)>;

/// The sources that had nothing to report in the last round, by name.
#[derive(Default)]
pub(crate) struct Settled(HashMap<String, Basis>);

/// The standard library has no digests, and never changes.
fn bases<'a>(compiler: &'a Compiler, inputs: &'a [Input]) -> impl Fn(&Input) -> Option<Basis> {
    let digests: HashMap<&String, u64> = inputs.iter().map(|own| (&own.name, own.digest)).collect();
    move |input| {
        let modules = compiler.modules(&input.name).ok()?.into_iter().map(|module| module.path);
        let paths = modules.chain([input.name.clone()]);
        Some(paths.map(|path| (path.clone(), digests.get(&path).copied().unwrap_or(0))).collect())
    }
}

impl Settled {
    /// Those of the settled sources that would give the same answer again.
    pub(crate) fn unchanged(&self, compiler: &Compiler, loaded: &[Input]) -> HashSet<String> {
        let basis = bases(compiler, loaded);
        let is_same = |input: &&Input| {
            self.0.get(&input.name).is_some_and(|old| basis(input).as_ref() == Some(old))
        };
        loaded.iter().filter(is_same).map(|input| input.name.clone()).collect()
    }

    pub(crate) fn record<'a>(
        &mut self,
        compiler: &Compiler,
        loaded: &[Input],
        clean: impl IntoIterator<Item = &'a Input>,
    ) {
        let basis = bases(compiler, loaded);
        self.0 =
            clean.into_iter().filter_map(|own| Some((own.name.clone(), basis(own)?))).collect();
    }
}
