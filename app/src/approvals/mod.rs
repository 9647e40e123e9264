//! The inbox, and deciding.

mod deciding;
mod inbox;

pub use deciding::{decide_from, decision_buttons};
pub use inbox::InboxPage;
