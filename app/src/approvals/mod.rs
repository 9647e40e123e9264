//! The inbox, and deciding.

mod away;
mod bulk;
mod confirmation;
mod deciding;
mod inbox;
mod item;
mod list;

pub use away::AwayPage;
pub use bulk::BulkApprovalPage;
#[cfg(feature = "ssr")]
pub use bulk::approve_listed;
pub use deciding::{ANSWERS_REVISION, decide_from, decision_buttons};
pub use inbox::InboxPage;

/// `subject` is set if the request is for someone other than its submitter.
fn describe_parties(initiator: &str, subject: Option<&str>) -> String {
    subject.map_or_else(|| initiator.to_owned(), |subject| format!("For {subject}, by {initiator}"))
}
