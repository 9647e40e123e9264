//! Groups, with their members, managers and forms.

mod actions;
mod forms;
mod header;
mod import;
mod limits;
mod list;
mod page;
mod people;
mod reviews;
mod rule;

pub(crate) use header::GroupHeader;
pub use import::GroupImportPage;
pub use list::GroupsPage;
pub use page::GroupPage;

const PATH: &str = "/groups";
