//! Translations from typed core to typed core, and the routes that compose them. They follow
//! Liepelt, Marshall and Orchard, *Same Coeffect, Different Base* (ICFP 2026).
//!
//! Internal to `graded-driver`, whose API is the stable one.

pub mod emit;
pub mod idiomatic;
mod methods;
mod route;
pub mod theorems;
mod translation;

pub use emit::native::{Printed, print_assumed, print_data_type, print_definition};
pub use methods::builder::Origins;
pub use route::follow::Obstacle;
pub use route::map::{Arrow, arrows, route_between};
pub use route::{NoRoute, Route, Target};
pub use translation::{Method, Translation};
