//! Forms that work the same before the WASM arrives, after it, and without it.
//!
//! Inputs are uncontrolled, so hydration never wipes what was typed. A form is a flat list of [`Fields`], which are
//! decoded into the typed input of its [`action`]. A hydrated form sends them to the action's endpoint. Without
//! scripts, the browser posts them to the page's own address, and the server looks the action up by name.

mod actions;
mod answers;
mod control;
mod decoding;
mod edits;
mod fields;
mod file;
mod inputs;
mod last_post;
mod layout;
mod posting;
#[cfg(feature = "ssr")]
mod registry;
mod reloading;

pub use actions::{ACTION, BUILD, FORM_KEY, FormAction, Outcome};
pub use answers::{AnswerFields, check_answers};
pub use control::{Control, labelled};
pub use countersign_macros::action;
pub use decoding::{Form, UnreadableForm, deserialize_present};
pub use fields::{Fields, UPLOAD, uploaded};
pub use inputs::Inputs;
pub use last_post::{LastPost, RefusedPost};
pub use posting::{Posting, PostingForm, summary};
#[cfg(feature = "ssr")]
pub use {
    inventory,
    registry::{Handler, Registration},
};

/// The types in the signature of an action's handler.
#[cfg(feature = "ssr")]
pub mod handler {
    pub use countersign_core::{Actor, Core};

    pub use super::{Form, Outcome, registry::ActionResult};
}
