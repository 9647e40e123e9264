//! The organizations of an installation.

mod pages;

pub use pages::{OrganizationPage, OrganizationsPage};
