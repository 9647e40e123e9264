//! Groups, with their members, managers and forms.

mod actions;
mod forms;
mod header;
mod list;
mod page;
mod people;
mod reviews;

pub(crate) use header::GroupHeader;
pub use list::GroupsPage;
pub use page::GroupPage;

const PATH: &str = "/groups";
