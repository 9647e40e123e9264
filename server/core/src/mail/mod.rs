//! Mail: composed by the engine, queued with the change that caused it, and delivered by a job.

mod delivery;
pub(crate) mod digest;
mod dkim;
pub(crate) mod external_mail;
pub(crate) mod held;
pub mod html;
mod mailer;
mod message;
pub(crate) mod queued;
mod recipients;
mod relay;

pub(crate) use delivery::SendMail;
pub use dkim::Dkim;
pub(crate) use external_mail::SendLetter;
pub use mailer::Mailer;
pub(crate) use message::send_to_one;
