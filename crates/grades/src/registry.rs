use crate::{Base, builtin};

/// The semirings that a program may name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Registry {
    semirings: Vec<Base>,
}

/// Holds the built-in semirings.
impl Default for Registry {
    fn default() -> Self {
        Registry { semirings: builtin::all() }
    }
}

impl Registry {
    /// Adds a semiring, or hands it back if its name is taken.
    pub fn register(&mut self, semiring: Base) -> Result<(), Base> {
        if self.get(semiring.name()).is_some() {
            return Err(semiring);
        }
        self.semirings.push(semiring);
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<&Base> {
        self.iter().find(|semiring| semiring.name() == name)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Base> {
        self.semirings.iter()
    }
}
