//! Access reviews.

mod list;
mod pages;

pub use pages::{ReviewPage, ReviewsPage};
