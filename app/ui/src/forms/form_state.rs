//! What a form holds, and how sending it went.

use std::collections::{BTreeMap, BTreeSet};

use countersign_domain::problem::Failure;
use leptos::{ev::SubmitEvent, html, prelude::*};
use serde_json::Value;

use super::{FailedPost, Fields, FormAction, LastPost, edits::Originals, place::RowKeys, reloading, uploads::Uploads};

/// One form's state.
#[derive(Clone, Copy)]
pub struct FormState {
    pub(super) action: FormAction,
    /// Tells this form from the action's other forms on the page.
    pub(super) key: StoredValue<String>,
    /// The names and values of the action's `#[hidden]` fields.
    pub(super) hidden: StoredValue<Vec<(&'static str, String)>>,
    pub(super) form: NodeRef<html::Form>,
    /// What was posted without scripts, to be shown again.
    pub posted: StoredValue<Fields>,
    /// What is in the form now.
    pub current: RwSignal<Fields>,
    pub failure: RwSignal<Option<Failure>>,
    /// The path of the control that shows each of the failure's problems, and its message.
    pub(super) problems: Memo<Vec<(String, String)>>,
    /// The paths among those whose answers have been corrected since.
    pub(super) mended: RwSignal<BTreeSet<String>>,
    /// What the server has said about options and files, which answers name only by a value or an id.
    pub(super) found: RwSignal<BTreeMap<String, Value>>,
    pub pending: RwSignal<bool>,
    pub(super) uploads: Uploads,
    /// The label of the field at each path, for the summary.
    pub labels: StoredValue<Vec<(String, String)>>,
    pub(super) originals: StoredValue<Originals>,
}

impl FormState {
    /// Pages call the `form` function that `#[action]` generates, which types the hidden fields.
    pub fn new(action: FormAction, hidden: Vec<(&'static str, String)>) -> Self {
        let values = hidden.iter().map(|(_, value)| value.as_str()).filter(|value| !value.is_empty());
        let key = values.collect::<Vec<_>>().join("~");
        let refused = LastPost::get().failure_of(action, &key);
        Self::build(action, key, hidden, refused)
    }

    /// A form with no action: a preview, or one that its page handles itself. `refused` is what was posted to it.
    pub fn local(name: &'static str, key: impl ToString, refused: Option<FailedPost>) -> Self {
        Self::build(FormAction { name, takes_files: false, client_handler: None }, key.to_string(), Vec::new(), refused)
    }

    fn build(
        action: FormAction,
        key: String,
        hidden: Vec<(&'static str, String)>,
        refused: Option<FailedPost>,
    ) -> Self {
        let (posted, failure) = refused.map(FailedPost::into_parts).unzip();
        let failure = RwSignal::new(failure);
        let current = RwSignal::new(posted.clone().unwrap_or_default());
        // Not tracking the fields, so that a problem stays with its row when that is moved.
        let problems = Memo::new(move |_| {
            let (fields, failure) = (current.read_untracked(), failure.read());
            let (keys, problems) = (RowKeys::of(&fields), failure.iter().flat_map(|failure: &Failure| &failure.errors));
            problems.map(|problem| (keys.control_path(&problem.path), problem.message.clone())).collect()
        });
        Self {
            problems,
            mended: RwSignal::default(),
            found: RwSignal::default(),
            action,
            key: StoredValue::new(key),
            hidden: StoredValue::new(hidden),
            form: NodeRef::new(),
            current,
            posted: StoredValue::new(posted.unwrap_or_default()),
            failure,
            pending: RwSignal::new(false),
            uploads: Uploads::new(failure),
            labels: StoredValue::new(Vec::new()),
            originals: StoredValue::default(),
        }
    }

    pub fn posted(self, name: &str) -> String {
        self.posted.with_value(|fields| fields.get(name).unwrap_or_default().to_owned())
    }

    pub fn problem(self, path: &str) -> Option<String> {
        let problems = self.problems.read();
        let messages: Vec<&str> = problems.iter().filter(|(at, _)| at == path).map(|(_, message)| &**message).collect();
        (!messages.is_empty() && !self.mended.read().contains(path)).then(|| messages.join(" "))
    }

    pub(super) fn note_found(self, more: Vec<(String, Value)>) {
        self.found.try_update(|found| more.into_iter().for_each(|(key, value)| drop(found.insert(key, value))));
    }

    /// To be called when the form changes without an `input` event.
    pub fn read_form(self) {
        if let Some(form) = self.form.try_get_untracked().flatten() {
            self.current.set(Fields::of(&form));
        }
    }

    /// Leptos keeps a form's elements when the page shows another object, and with them what was typed.
    pub(super) fn clear_if_reused(self) {
        const SHOWN: &str = "data-shown";
        let Some(form) = self.form.get() else { return };
        let object = format!("{} {}", self.action.name, self.key.get_value());
        if form.get_attribute(SHOWN).is_some_and(|shown| shown != object) {
            form.reset();
        }
        let _ = form.set_attribute(SHOWN, &object);
        self.read_form();
    }

    /// Clears and closes a form that stays on the page after a success, since Leptos may reuse its elements.
    pub fn reset(self) {
        let Some(form) = self.form.try_get_untracked().flatten() else { return };
        form.reset();
        if let Ok(Some(fold)) = form.closest("details.confirm") {
            let _ = fold.remove_attribute("open");
        }
    }

    pub(super) fn keep_if_outdated(self) {
        if self.failure.try_get_untracked().flatten().is_some_and(|failure| reloading::is_needed(&failure)) {
            reloading::keep(self.current.get_untracked());
        }
    }

    pub(super) fn fields_of(self, event: &SubmitEvent) -> Fields {
        self.read_form();
        let mut fields = self.current.get_untracked();
        fields.0.extend(
            event.submitter().and_then(|button| button.get_attribute("name").zip(button.get_attribute("value"))),
        );
        fields
    }
}
