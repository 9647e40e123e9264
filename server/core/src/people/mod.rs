//! People: who is calling, the directory, roles, sessions and tokens.

mod actor;
pub mod administrators;
pub mod demo;
pub mod profiles;
pub mod roles;
pub(crate) mod search;
pub mod sessions;
pub mod sign_in;
pub(crate) mod store;
pub mod tokens;
pub mod users;

pub use actor::Actor;
