//! Forms, apps and agents: using them, and building them.

mod entry;
mod entry_actions;
mod list;
mod page_actions;
mod page_editor;
mod showing;

pub use entry::{EntryPage, preset};
pub use list::PortalsPage;
pub use page_editor::PageEditorPage;
pub use showing::AppView;
#[cfg(feature = "ssr")]
pub use showing::my_portals;
