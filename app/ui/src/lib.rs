//! What every page is built from: calls to the server, forms, and components. It knows of no page.

#![recursion_limit = "256"]

pub mod call;
mod components;
pub mod forms;
pub mod language;

pub use components::*;
