//! Lookup lists, from which a form's fields take their options.

mod actions;
mod import;
mod list;
mod page;

pub use list::ListsPage;
pub use page::ListPage;

const PATH: &str = "/settings/lists";
