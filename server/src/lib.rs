//! The `countersign` program: its command line, settings and HTTP server.
//!
//! To add a REST route, write a handler in [`api`]'s file for that feature, which only calls a
//! `countersign_core` service, and list it in that file's `routes`.

#![recursion_limit = "256"]

pub mod api;
pub mod commands;
pub mod demo;
mod external;
mod logging;
mod mcp;
mod scim;
pub mod settings;
pub mod sign_in;
pub mod web;
