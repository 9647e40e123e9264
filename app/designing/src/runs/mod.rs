//! Runs as operators see them. These pages are in this crate because they draw the workflow's graph.

mod pages;

pub use pages::{RunPage, RunsPage};
