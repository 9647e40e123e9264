//! Drafts, publishing, and the catalog of what is published.

pub mod adoption;
pub(crate) mod authorization;
pub(crate) mod calls;
pub mod drafts;
pub mod grouper;
pub mod history;
pub mod layout;
pub mod publishing;
pub mod simulation;
pub mod statistics;
mod versions;

pub(crate) use versions::{
    CurrentVersion, Published, SubmissionChannel, VersionCache, accepting, adopted, current, latest, published,
};

pub use crate::compat::workflows::*;
