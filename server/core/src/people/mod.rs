//! People: who is calling, the directory, roles, sessions and tokens.

pub(crate) mod account;
mod actor;
pub mod administrators;
pub mod attributes;
mod cache;
pub(crate) mod changes;
pub mod demo;
pub mod first_steps;
pub(crate) mod following;
pub mod import;
pub mod listing;
pub mod locales;
mod organization_checks;
pub mod profiles;
pub(crate) mod provisioning;
pub mod role_holders;
pub mod roles;
pub(crate) mod search;
pub mod sessions;
pub mod sign_in;
pub(crate) mod store;
pub mod token_listing;
pub mod tokens;
pub mod users;

pub use actor::Actor;
pub(crate) use actor::acting_for;
pub(crate) use cache::PersonCache;
