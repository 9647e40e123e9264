//! Mail: composed by the engine, queued with the change that caused it, and delivered by a job.

mod delivery;
pub(crate) mod digest;
mod dkim;
pub(crate) mod held;
pub mod html;
pub(crate) mod letters;
mod mailer;
mod message;
pub(crate) mod queued;
mod recipients;
mod relay;

pub(crate) use delivery::SendMail;
pub use dkim::Dkim;
pub(crate) use letters::SendLetter;
pub use mailer::Mailer;
pub(crate) use message::send_to_one;
