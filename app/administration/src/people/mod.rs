//! People, with their roles, tokens and attributes, and importing them.

mod actions;
mod attributes;
mod import;
mod list;
mod person;
mod roles;
mod tokens;

pub use attributes::AttributesPage;
pub use import::ImportPage;
pub use list::{PeoplePage, about};
pub use person::{AccountPage, PersonPage};
pub use roles::RolesPage;
pub use tokens::TokensPage;
