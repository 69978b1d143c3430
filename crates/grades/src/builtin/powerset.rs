//! Semirings of sets of named capabilities. In `Powerset`, `+` is union, `*` is intersection and
//! the order is inclusion. `DualPowerset` swaps the two operations and reverses the order.

use smol_str::SmolStr;

use crate::{Element, Literal, Semiring, Theory};

/// An element has a bit for each capability. In the dual, a bit of 1 means that the capability is
/// absent, so both semirings use the same bitwise operations.
pub struct Powerset {
    name: String,
    capabilities: Vec<SmolStr>,
    is_dual: bool,
}

impl Powerset {
    pub const NAME: &str = "Powerset";
    pub const DUAL_NAME: &str = "DualPowerset";
    pub const MAX_CAPABILITIES: usize = u32::BITS as usize;

    /// `None` if there are too many capabilities.
    pub fn new(mut capabilities: Vec<SmolStr>, is_dual: bool) -> Option<Powerset> {
        capabilities.sort();
        capabilities.dedup();
        let constructor = if is_dual { Powerset::DUAL_NAME } else { Powerset::NAME };
        let name = format!("{constructor} {}", Literal::Set(capabilities.clone()));
        (capabilities.len() <= Powerset::MAX_CAPABILITIES).then_some(Powerset {
            name,
            capabilities,
            is_dual,
        })
    }

    fn all(&self) -> u32 {
        ((1u64 << self.capabilities.len()) - 1) as u32
    }

    /// Converts between an element's bits and the capabilities that it is written with, either way.
    fn flipped(&self, bits: u32) -> u32 {
        if self.is_dual { !bits & self.all() } else { bits }
    }
}

impl Semiring for Powerset {
    fn name(&self) -> &str {
        &self.name
    }

    fn reading(&self) -> &str {
        match self.is_dual {
            false => "lets a value be used with the capabilities in its grade, and no others",
            true => "lets a value be used only where all the capabilities in its grade are held",
        }
    }

    fn zero(&self) -> Element {
        Element::Index(0)
    }

    fn one(&self) -> Element {
        Element::Index(self.all())
    }

    fn add(&self, left: &Element, right: &Element) -> Element {
        Element::Index(left.index() | right.index())
    }

    fn mul(&self, left: &Element, right: &Element) -> Element {
        Element::Index(left.index() & right.index())
    }

    fn leq(&self, needed: &Element, given: &Element) -> bool {
        needed.index() & !given.index() == 0
    }

    fn write(&self, element: &Element) -> Literal {
        let bits = self.flipped(element.index());
        let held = self.capabilities.iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
        Literal::Set(held.map(|(_, name)| name.clone()).collect())
    }

    fn read(&self, literal: &Literal) -> Option<Element> {
        let Literal::Set(names) = literal else { return None };
        let add = |bits: u32, name: &SmolStr| {
            Some(bits | 1 << self.capabilities.binary_search(name).ok()?)
        };
        Some(Element::Index(self.flipped(names.iter().try_fold(0, add)?)))
    }

    fn samples(&self) -> Vec<Element> {
        let singles =
            (0..self.capabilities.len()).map(|bit| 1 << bit).filter(|bits| *bits != self.all());
        [self.all(), 0].into_iter().chain(singles).map(Element::Index).collect()
    }

    fn theory(&self) -> Theory {
        Theory::Sets(self.capabilities.len() as u32)
    }

    fn is_commutative(&self) -> bool {
        true
    }

    fn join(&self, left: &Element, right: &Element) -> Option<Element> {
        Some(self.add(left, right))
    }

    fn least(&self) -> Option<Element> {
        Some(self.zero())
    }
}
