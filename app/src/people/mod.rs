//! Signing in, choosing a person, and a person's own access and notifications.

mod access;
mod notifications;
mod picker;
mod sign_in;

pub use access::AccessPage;
pub use notifications::NotificationsPage;
pub use picker::{Among, PersonPicker, suggest_people};
pub use sign_in::{SignInPage, sign_in_path};
