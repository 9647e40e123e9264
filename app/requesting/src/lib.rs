//! The pages for requesting and approving, which make up the smaller browser bundle, and those for outsiders.

#![recursion_limit = "256"]

pub mod approvals;
pub mod batches;
pub mod catalog;
#[cfg(feature = "ssr")]
pub mod external;
pub mod groups;
pub mod notifications;
pub mod people;
pub mod portals;
pub mod runs;
