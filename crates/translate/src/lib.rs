//! Translations from typed core to typed core, and the routes that compose them. They follow
//! Liepelt, Marshall and Orchard, *Same Coeffect, Different Base* (ICFP 2026).
//!
//! Internal to `graded-driver`, whose API is the stable one.

mod boxing;
mod builder;
mod church;
mod continuations;
mod direct;
pub mod emit;
mod follow;
pub mod idiomatic;
mod map;
mod output;
mod route;
mod shapes;
mod translation;
pub mod values;
pub mod verify;

pub use builder::Origins;
pub use follow::Obstacle;
pub use map::{Arrow, arrows, route_between};
pub use output::{Printed, print_assumed, print_data_type, print_definition};
pub use route::{NoRoute, Route, Target};
pub use translation::{Method, Translation};
