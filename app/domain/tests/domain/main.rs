//! The rules, with no database.

#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod branding;
mod catalog;
mod compat;
mod definitions;
mod editing;
mod engine;
mod external;
mod files;
mod forks;
mod forms;
mod generated;
mod manual;
mod numbers;
mod parsers;
mod stored_state;
mod support;
mod templates;
mod translation_editing;
mod translations;
mod validation;
