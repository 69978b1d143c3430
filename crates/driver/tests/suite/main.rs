//! Tests through the library's API and through the binary.

mod command_line;
mod conformance;
mod language;
mod manual;
mod snapshots;
mod support;
mod translation;
