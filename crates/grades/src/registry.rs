//! Finds a semiring by its name. A registry starts with the built-in semirings, and a Rust program
//! that embeds the compiler may add its own.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::{Base, builtin};

/// The semirings that a program may name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Registry {
    semirings: Vec<Base>,
    /// The index in `semirings` of each name.
    places: FxHashMap<SmolStr, usize>,
}

/// The default registry holds the built-in semirings.
impl Default for Registry {
    fn default() -> Self {
        let semirings = builtin::all();
        let places = semirings.iter().enumerate().map(|(place, own)| (own.name().into(), place));
        Registry { places: places.collect(), semirings }
    }
}

impl Registry {
    /// Adds a semiring, or hands it back if its name is taken.
    pub fn register(&mut self, semiring: Base) -> Result<(), Base> {
        // These names are common, so a program may use them for semirings of its own.
        let may_be_replaced =
            |own: &Base| [builtin::level(), builtin::ooz(), builtin::lnl()].contains(own);
        match self.places.get(semiring.name()) {
            Some(place) if may_be_replaced(&self.semirings[*place]) => {
                self.semirings[*place] = semiring;
                return Ok(());
            }
            Some(_) => return Err(semiring),
            None => {}
        }
        self.places.insert(semiring.name().into(), self.semirings.len());
        self.semirings.push(semiring);
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<&Base> {
        self.places.get(name).map(|place| &self.semirings[*place])
    }

    pub fn iter(&self) -> impl Iterator<Item = &Base> {
        self.semirings.iter()
    }
}
