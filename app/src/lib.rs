//! Countersign's pages. Each is rendered on the server from one resource, and hydrated in the browser.
//!
//! To add a page: write a server function that hands the caller to a `countersign_core` service
//! (see [`call::serve`]), render its answer with [`ui::page`], and add a route in `routes.rs`.

#![recursion_limit = "256"]

mod admin;
mod approvals;
mod audit;
mod automation;
pub mod call;
mod catalog;
#[cfg(feature = "ssr")]
pub mod external;
pub mod forms;
mod frame;
mod people;
mod portals;
mod routes;
mod runs;
mod ui;
mod workflows;

#[cfg(feature = "ssr")]
pub use frame::shell;
pub use people::sign_in_path;
pub use routes::{App, Portal, is_in_portal};
pub use runs::BACKGROUND_ENDPOINT;
