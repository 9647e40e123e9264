//! Drafts, publishing, and the catalog of what is published.

pub mod catalog;
pub mod drafts;
pub mod history;
pub mod publishing;
pub mod simulation;
mod versions;

pub(crate) use versions::{Current, Published, VersionCache, current, published};
