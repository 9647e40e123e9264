//! The rules of Countersign, with no I/O: the same code runs in the server and in the browser.
//!
//! - [`workflows`]: the definition format, its validator, and the step types.
//! - [`forms`]: which fields are shown, and whether the answers are acceptable.
//! - [`templates`]: `{{ … }}` and conditions.
//! - [`runs`]: the state machine, and what a run looks like to its viewers.
//! - [`people`]: persons, permissions, and who may submit for whom.
//! - [`external`]: those who take part by e-mail, with no account.
//!
//! To add a step type, see [`workflows::steps`].

pub mod access;
pub mod approvals;
pub mod audit;
pub mod batches;
pub mod branding;
pub mod calendar;
pub mod catalog;
pub mod choices;
mod compat;
pub mod connectors;
pub mod copies;
pub mod directory;
pub mod drafts;
pub mod duration;
pub mod email;
pub mod entitlements;
pub mod external;
pub mod forms;
pub mod groups;
pub mod ids;
pub mod incidents;
pub mod lists;
pub mod notifications;
pub mod organizations;
pub mod paging;
pub mod people;
pub mod portals;
pub mod problem;
pub mod retention;
pub mod reviews;
pub mod runs;
pub mod schedules;
pub mod storage;
pub mod templates;
pub mod text;
pub mod webhooks;
pub mod workflows;

pub use countersign_i18n as i18n;

pub use crate::compat::root::*;

/// A run's variables, or a form's answers, by name.
pub type Values = serde_json::Map<String, serde_json::Value>;

pub type Timestamp = chrono::DateTime<chrono::Utc>;

#[cfg(doctest)]
#[doc = include_str!("../tests/forbidden.md")]
struct Forbidden;
