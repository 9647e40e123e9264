//! Access reviews.

mod pages;

pub use pages::{ReviewPage, ReviewsPage};
