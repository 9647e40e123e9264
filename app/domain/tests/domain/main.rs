//! The rules, with no database.

#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod branding;
mod catalog;
mod compat;
mod definitions;
mod editing;
mod engine;
mod expressions;
mod external;
mod files;
mod forks;
mod form_rules;
mod forms;
mod generated;
mod manual;
mod numbers;
mod parsers;
mod stored_state;
mod support;
mod tables;
mod templates;
mod translation_editing;
mod translations;
mod validation;
