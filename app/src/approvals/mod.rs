//! The inbox, and deciding.

mod away;
mod deciding;
mod inbox;
mod item;

pub use away::AwayPage;
pub use deciding::{decide_from, decision_buttons};
pub use inbox::InboxPage;
