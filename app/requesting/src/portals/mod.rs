//! Using a published app.

mod app_view;

#[cfg(feature = "ssr")]
pub use app_view::my_portals;
pub use app_view::{AppPageData, AppView, blocks};
