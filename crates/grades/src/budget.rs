//! Work is counted in steps, not time, so that a verdict is the same on every machine.

use std::cell::Cell;

/// Why a computation gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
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

    /// Runs `attempt` on `steps` of its own, then charges what it used. The attempt ends the same
    /// way however much was left, so the kernel can repeat a proof that the solver found.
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
