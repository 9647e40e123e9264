//! People, with their roles, tokens and attributes, and importing them.

mod account;
mod actions;
mod attribute;
mod attributes;
mod import;
mod import_preview;
mod list;
mod permissions;
mod person;
mod person_tabs;
mod profile;
mod role;
mod role_form;
mod roles;
pub(crate) mod table;
mod token_table;
mod tokens;

pub use account::AccountPage;
pub use attribute::AttributePage;
pub use attributes::AttributesPage;
pub use import::ImportPage;
pub use list::PeoplePage;
pub use person::PersonPage;
pub use role::RolePage;
pub use roles::RolesPage;
pub use token_table::TokensPage;
