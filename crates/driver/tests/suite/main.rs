//! Tests through the library's API and through the binary.

mod command_line;
mod conformance;
mod derivations;
mod embedding;
mod equations;
mod exercise;
mod explanations;
mod formatting;
mod granule;
mod inference;
mod language;
mod language_server;
mod limits;
mod manual;
mod modules;
mod mutation;
mod paper;
mod programs;
mod repl;
mod running;
mod semirings;
mod snapshots;
mod support;
mod translation;
mod watching;
