//! Finding something to request, and requesting it.

mod drafting;
mod first_steps;
mod list;
mod notices;
mod request_form;
mod start_dialog;
mod storefront;
mod submit_as;
mod submitting;
#[cfg(feature = "ssr")]
mod tiles;

pub use list::CatalogPage;
pub use request_form::{PresetFormPage, RequestFormPage, form_with_forecast, launch_button};
pub use start_dialog::start_dialog;
