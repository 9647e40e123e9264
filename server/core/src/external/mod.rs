//! People who take part by e-mail, with no account. What an [`Actor`](crate::Actor) is to the other services, a
//! [`Visitor`] is to these: only a link's token makes one.

pub(crate) mod address_status;
pub(crate) mod banner;
pub mod codes;
pub mod erasure;
pub mod link_actions;
pub(crate) mod links;
mod page;
pub mod participants;
pub mod policy;
pub mod privacy;
pub mod public_form;
pub(crate) mod retention;

pub use links::{LINK_PREFIX, Visitor};
pub use page::page;

pub use crate::compat::external::*;
