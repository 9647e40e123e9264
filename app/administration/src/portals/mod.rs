//! Building forms, apps and agents.

mod entry;
mod entry_actions;
mod list;
mod page_actions;
mod page_editor;

pub use entry::{EntryPage, preset};
pub use list::PortalsPage;
pub use page_editor::PageEditorPage;
