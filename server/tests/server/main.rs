//! The server, tested from outside: over HTTP and through its command line, on a real PostgreSQL.

#![recursion_limit = "256"]
#![expect(clippy::unwrap_used, reason = "a test fails by panicking")]

mod access;
mod approvals;
mod audit;
mod authorization;
mod branches;
mod changed_answers;
mod command_line;
mod concurrency;
mod connectors;
mod deadlines;
mod delegation;
mod designing;
mod entitlements;
mod external_accounts;
mod external_deciding;
mod external_privacy;
mod external_requesting;
mod form_actions;
mod futile;
mod generated;
mod group_forms;
mod import;
mod input;
mod limits;
mod mail;
mod mcp;
mod on_behalf_of;
mod operating;
mod organizations;
mod pages;
mod people;
mod portals;
mod profiles;
mod provisioning;
mod quorum;
mod recent_sign_in;
mod records;
mod released;
mod reviews;
mod runs;
mod schedules;
mod scim;
mod scripts;
mod search;
mod sign_in;
mod staffing;
mod support;
mod telling;
mod text;
mod tokens;
mod triggers;
mod webhooks;
mod workflows;
