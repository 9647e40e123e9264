//! What a form does when it is sent. Each action is declared beside its page, with `#[action]`.

use std::pin::Pin;

use serde::{Deserialize, Serialize};

use super::Fields;
use crate::call::{self, CallError};

/// The hidden field that names the action, for a post without scripts.
pub const ACTION: &str = "_action";
/// The hidden field that tells apart the forms of one action on a page. Its value is only ever compared.
pub const FORM_KEY: &str = "_form";
/// The hidden field that names the build that rendered the form.
pub const BUILD: &str = "_build";

pub(super) type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;
pub(super) type ClientHandler = fn(Fields) -> BoxFuture<'static, Result<Outcome, CallError>>;

/// All that the browser knows about an action.
#[derive(Clone, Copy)]
pub struct FormAction {
    pub name: &'static str,
    pub takes_files: bool,
    /// Set if the action is handled in the browser, and has no endpoint of its own.
    pub client_handler: Option<ClientHandler>,
}

impl FormAction {
    pub(super) async fn send(self, fields: Fields) -> Result<Outcome, CallError> {
        match self.client_handler {
            Some(handle) => handle(fields).await,
            None => call::post_form(self.name, &fields.0).await,
        }
    }
}

/// What the page does once an action has succeeded.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Outcome {
    /// Loads the same page's data again.
    Refresh,
    /// Goes to this address.
    Redirect(String),
    /// Goes to this path, which may be the same page, and says "Saved." there.
    Saved(String),
    /// Like `Saved`, but loads a new document, which may be in another language.
    SavedAndReload(String),
    /// Refreshes, and hands the form a new secret to show once.
    Secret(String),
}

impl Outcome {
    pub fn saved(path: impl Into<String>) -> Self {
        Self::Saved(path.into())
    }

    /// The address to go to, or `None` to stay.
    pub fn address(&self) -> Option<String> {
        match self {
            Self::Refresh | Self::Secret(_) => None,
            Self::Redirect(address) => Some(address.clone()),
            Self::Saved(path) | Self::SavedAndReload(path) => Some(format!("{path}?saved=1")),
        }
    }
}
