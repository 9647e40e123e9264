//! Connectors to outside systems.

mod actions;
mod pages;

pub use pages::{ConnectorPage, ConnectorsPage};
