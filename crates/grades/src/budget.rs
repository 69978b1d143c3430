//! Limits the solver's work. Work is counted in steps, not time, so that a verdict is the same on
//! every machine.

use std::cell::Cell;

/// Why a computation gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The budget ran out, or no method could decide the question.
    OutOfSteps,
    /// A number or a polynomial outgrew its limit.
    TooLarge,
}

pub(crate) struct Budget {
    left: Cell<usize>,
}

impl Budget {
    pub(crate) fn new(steps: usize) -> Self {
        Budget { left: Cell::new(steps) }
    }

    pub(crate) fn spend(&self, steps: usize) -> Result<(), Stop> {
        let left = self.left.get().checked_sub(steps);
        self.left.set(left.unwrap_or(0));
        left.map(|_| ()).ok_or(Stop::OutOfSteps)
    }

    /// Runs `attempt` with a budget of its own of `steps`, then charges this budget for the steps
    /// used. Once started, an attempt has the same outcome however many steps this budget had left,
    /// so the kernel can repeat a proof that the solver found.
    pub(crate) fn attempt<T>(
        &self,
        steps: usize,
        attempt: impl FnOnce(&Budget) -> T,
    ) -> Result<T, Stop> {
        self.spend(1)?;
        let own = Budget::new(steps);
        let result = attempt(&own);
        _ = self.spend(steps - own.left.get());
        Ok(result)
    }
}
