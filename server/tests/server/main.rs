//! The server, tested from outside: over HTTP and through its command line, on a real PostgreSQL.

#![recursion_limit = "256"]
#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod approvals;
mod command_line;
mod designing;
mod import;
mod input;
mod mail;
mod on_behalf_of;
mod pages;
mod people;
mod profiles;
mod provisioning;
mod runs;
mod scim;
mod scripts;
mod sign_in;
mod support;
mod tokens;
mod workflows;
