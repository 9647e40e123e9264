//! Countersign's routes, and the frame around its pages. The pages are in the crates beside this one, so that
//! editing one rebuilds little. Each is rendered on the server from one resource, and hydrated in the browser.
//!
//! To add a page: write a server function that hands the caller to a `countersign_core` service
//! (see `call::serve`), render its answer with [`countersign_ui::page`], and add a route in `routes.rs`.

#![recursion_limit = "256"]

mod frame;
mod routes;

pub use countersign_requesting::runs::BACKGROUND_ENDPOINT;
pub use countersign_ui::{brand_footer, brand_mark, call, forms, sign_in_path};
pub use routes::{App, RequestingApp, is_requesting_page, is_translated_page};
#[cfg(feature = "ssr")]
pub use {countersign_requesting::external, frame::shell};
