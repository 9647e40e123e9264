//! Finding something to request, and requesting it.

mod list;
mod request_form;
mod submit_as;
mod submitting;

pub use list::CatalogPage;
pub use request_form::RequestFormPage;
pub use submitting::submit_from;
