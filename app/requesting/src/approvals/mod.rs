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
use countersign_ui::tr;
pub use deciding::decision_buttons;
pub use inbox::InboxPage;
pub use item::ReleaseTask;

/// `subject` is set if the request is for someone other than its submitter.
fn describe_parties(initiator: &str, subject: Option<&str>) -> String {
    subject.map_or_else(|| initiator.to_owned(), |subject| tr!("request-for-by", subject, submitter = initiator))
}
