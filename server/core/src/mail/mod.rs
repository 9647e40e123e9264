//! Mail: composed by the engine, queued with the change that caused it, and delivered by a job.

mod delivery;
pub(crate) mod digest;
pub(crate) mod external_mail;
pub(crate) mod held;
pub mod html;
mod layout;
mod message;
pub(crate) mod queued;
mod recipients;
pub(crate) mod summaries;

pub(crate) use delivery::SendMail;
pub(crate) use external_mail::SendExternalMail;
pub(crate) use message::send_to_one;

pub use crate::compat::mail::*;
