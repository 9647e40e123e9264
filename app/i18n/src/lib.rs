//! What requestors, approvers and outsiders read is a [`Message`]: an id with arguments, which is rendered for each
//! reader by their [`Locale`]. The words are in `locales/<language>.ftl`.
//!
//! To add a text, add a whole sentence to every file there, and name it with [`t!`]:
//!
//! ```text
//! inbox-waiting = { $count ->
//!     [one] One request waits for { $name }.
//!    *[other] { $count } requests wait for { $name }.
//! }
//! ```
//!
//! `t!("inbox-waiting", count = tasks.len(), name)` is the message, and `locale.text(&message)` its text. Pages use
//! `countersign_ui::tr!`, which does both. An argument is text, a number, a flag, a date, a time or another message.
//! The id must be a literal, because a test finds missing and unused messages by reading the sources.
//!
//! Build with `LIVE_LOCALES=1` to have the files read at start-up, so that editing them needs no rebuild.

#[cfg(not(target_arch = "wasm32"))]
pub mod catalog;
#[cfg(not(target_arch = "wasm32"))]
mod fluent;
mod locale;
mod message;
#[cfg(not(target_arch = "wasm32"))]
pub mod negotiation;
mod pattern;
#[cfg_attr(target_arch = "wasm32", path = "platform/browser.rs")]
#[cfg_attr(not(target_arch = "wasm32"), path = "platform/server.rs")]
mod platform;

pub use locale::{Locale, NumberMarks};
pub use message::{Joint, Message, Translated};

/// The global variable in which a page finds its locale and its language's messages.
pub const BROWSER_VARIABLE: &str = "countersignMessages";

/// Makes a [`Message`] from its id and arguments. `name` is short for `name = name`.
#[macro_export]
macro_rules! t {
    ($id:literal $(, $name:ident $(= $value:expr)?)* $(,)?) => {
        $crate::Message::with($id, [$((stringify!($name), $crate::Message::from($crate::t!(@ $name $($value)?)))),*])
    };
    (@ $name:ident) => { $name };
    (@ $name:ident $value:expr) => { $value };
}
