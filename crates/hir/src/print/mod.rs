//! Turns what the compiler made back into something to read: source text, a typing derivation, or a
//! dump of one stage.

pub mod derivation;
pub mod dump;
pub mod erase;
