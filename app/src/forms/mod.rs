//! Forms that work the same before the WASM arrives, after it, and without it.
//!
//! Inputs are uncontrolled, so hydration never wipes what was typed. A form is a flat list of
//! [`Fields`], which [`perform`] turns into a call of a server function: in the browser when it is
//! hydrated, and otherwise on the server, to which it is posted at the page's own address.

mod actions;
mod answers;
mod control;
mod edits;
mod fields;
mod file;
mod inputs;
mod last_post;
mod layout;
mod posting;

pub use actions::{Action, perform};
pub(crate) use answers::{AnswerFields, check_answers};
pub(crate) use control::{Control, labelled};
pub use fields::{Fields, UPLOAD, uploaded};
pub(crate) use inputs::{Deed, Inputs};
pub(crate) use last_post::LastPost;
pub use last_post::RefusedPost;
#[cfg(feature = "ssr")]
pub(crate) use posting::summary;
pub(crate) use posting::{Posting, PostingForm};
