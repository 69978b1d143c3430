//! Tests through the library's API and through the binary.

mod command_line;
mod conformance;
mod equations;
mod granule;
mod inference;
mod language;
mod manual;
mod modules;
mod paper;
mod programs;
mod running;
mod semirings;
mod snapshots;
mod support;
mod translation;
