//! People, their permissions, and whom they may submit requests for.

pub mod attributes;
pub mod departure;
pub mod import;
pub mod on_behalf;
mod party;
mod permission;
mod person;
mod preferences;
mod principal;
mod rights;
pub mod views;

pub use party::{MaybeParty, Participant, Party};
pub use permission::Permission;
pub use person::{Person, PersonKey, Profile, department_key};
pub use preferences::{PreferenceChanges, Preferences};
pub use principal::Principal;
pub use rights::{OnBehalfOfScope, Rights, Role};

pub use crate::compat::people::*;
