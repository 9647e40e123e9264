//! Ways to a workflow other than the catalog: forms, apps and agents.

mod entry;
mod pages;
mod settings;
pub mod tools;

pub use entry::{Entry, EntryKind};
pub use pages::{AppPage, Block, Component, ComponentKind, PageSettings, ShownPage};
pub use settings::{AllowedWorkflow, Allowlist, EntryPoint, EntrySettings, Portal};
