//! The inbox, and deciding.

mod deciding;
mod inbox;

pub use deciding::decide_from;
pub use inbox::InboxPage;
