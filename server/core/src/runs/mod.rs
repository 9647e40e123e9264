//! Runs: [`submit`] is the only function that creates one, and [`store::save`] the only one that writes one.

mod changes;
mod lookups;
mod pages;
pub(crate) mod store;
mod submit;
pub(crate) mod target;
pub(crate) mod viewing;

pub(crate) use changes::{apply, run_script};
pub use changes::{cancel, resubmit, retry};
pub(crate) use lookups::Lookups;
pub use pages::{detail, graph, reveal, revision};
pub use submit::submit;
pub use viewing::{get, list};
