//! Signing in, and choosing a person.

mod picker;
mod sign_in;

pub use picker::{Among, PersonPicker, suggest_people};
pub use sign_in::{SignInPage, sign_in_path};
