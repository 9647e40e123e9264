//! Pages for authors: the list of workflows, the gallery, and the designer.

mod dashboard;
mod designer;
mod gallery;
pub mod graph;
mod grouper;
mod import;
mod list;
mod publishers;
mod server;

pub use dashboard::DashboardPage;
pub use designer::DesignerPage;
pub use gallery::GalleryPage;
pub use grouper::GrouperPage;
pub use list::WorkflowsPage;
pub use publishers::PublishersPage;
