//! Mail: composed by the engine, queued with the change that caused it, and delivered by a job.

mod delivery;
pub(crate) mod digest;
pub mod html;
mod mailer;
mod message;

pub(crate) use delivery::SendMail;
pub use mailer::Mailer;
