//! Portals: the forms, apps and agents through which a workflow can be requested, besides the catalog.

mod entry;
mod pages;
mod settings;
pub mod tools;

pub use entry::{Entry, EntryKind};
pub use pages::{AppPage, Block, Component, ComponentKind, PageSettings, ShownPage};
pub use settings::{AllowedWorkflow, Allowlist, EntryPoint, EntrySettings, Portal};
