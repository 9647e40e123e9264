//! Forms that work the same before the WASM arrives, after it, and without it.
//!
//! Inputs are uncontrolled, so hydration never wipes what was typed. A form is a flat list of [`Fields`], which are
//! decoded into the typed input of its [`action`]. A hydrated form sends them to the action's endpoint. Without
//! scripts, the browser posts them to the page's own address, and the server looks the action up by name.

mod actions;
mod answers;
mod builder;
mod choosing;
mod control;
mod decoding;
mod edits;
mod error_summary;
mod fields;
mod file;
mod form_state;
mod inputs;
mod last_post;
mod layout;
mod listed;
mod mending;
mod options;
mod place;
mod post_form;
#[cfg(feature = "ssr")]
mod registry;
mod reloading;
mod row_commands;
mod sections;
mod table;
mod typed_answers;
mod uploads;

pub use actions::{ACTION, BUILD, FORM_KEY, FormAction, Outcome};
pub use answers::AnswerFields;
pub use builder::FormBuilder;
pub use control::{Control, labelled};
pub use countersign_macros::action;
pub use decoding::{Form, UnreadableForm, deserialize_present};
pub use error_summary::error_summary;
pub use fields::{Fields, UPLOAD, upload_path, uploaded};
pub use form_state::FormState;
pub use last_post::{FailedPost, LastPost};
pub use options::{DraftOptions, DraftSearch};
pub use post_form::PostForm;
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
