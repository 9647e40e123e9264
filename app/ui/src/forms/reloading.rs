//! Keeps what was typed across the reload that a new build needs. It is held in the tab's session storage.

use countersign_domain::problem::{ErrorCode, Failure};
use leptos::prelude::*;
use web_sys::Storage;

use super::{FailedPost, Fields};
use crate::{language::t, tr};

/// The next build reads what this one wrote, so the key and the format (a path and the fields) must not change.
const KEY: &str = "countersign-unsent-form";

fn storage() -> Option<Storage> {
    window().session_storage().ok().flatten()
}

pub(super) fn keep(fields: Fields) {
    let kept = (window().location().pathname().unwrap_or_default(), fields.without_secrets());
    if let (Some(storage), Ok(json)) = (storage(), serde_json::to_string(&kept)) {
        let _ = storage.set_item(KEY, &json);
    }
}

/// Removes what was kept, and returns it if it was typed on this page.
pub(super) fn take() -> Option<FailedPost> {
    let storage = storage()?;
    let json = storage.get_item(KEY).ok()??;
    let _ = storage.remove_item(KEY);
    let (path, fields): (String, Fields) = crate::call::decode(&json)?;
    (path == window().location().pathname().ok()?).then(|| FailedPost::reloaded(fields))
}

impl FailedPost {
    /// A form that another build rendered, now shown again by this one.
    pub fn reloaded(fields: Fields) -> Self {
        let message = t!("form-reloaded");
        Self { fields, failure: Failure::new(409, ErrorCode::Reloaded, message) }
    }
}

pub(super) fn is_needed(failure: &Failure) -> bool {
    failure.code == ErrorCode::Updated
}

pub(super) fn prompt() -> AnyView {
    let reload = |_| drop(window().location().reload());
    view! {
        <p>{tr!("form-reload-needed")}</p>
        <p><button type="button" class="button" on:click=reload>{tr!("form-reload")}</button></p>
    }
    .into_any()
}
