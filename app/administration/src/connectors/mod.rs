//! Connectors to outside systems.

mod actions;
mod commands;
mod list;
mod page;
mod settings;

pub use list::ConnectorsPage;
pub use page::ConnectorPage;

const PATH: &str = "/settings/connectors";
