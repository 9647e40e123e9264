//! How the latest form on this page fared, kept above the forms so that it outlives their being rendered again.

use countersign_domain::{
    forms::path_of,
    problem::{ErrorCode, Failure},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    Fields, FormAction,
    actions::{ACTION, FORM_KEY},
    fields::{SEVERAL, SINGLE},
    place, reloading,
};
use crate::{call::set_status, components::Refresh};

/// A form that was refused. Without scripts, the page is rendered again with this in its context.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FailedPost {
    pub fields: Fields,
    pub failure: Failure,
}

impl FailedPost {
    /// Drops the answers that somebody else has changed meanwhile, which sending the form again would revert.
    pub(super) fn into_parts(self) -> (Fields, Failure) {
        let Self { mut fields, failure } = self;
        let is_outdated = |name: &str| {
            let variable = name.strip_prefix(SINGLE).or(name.strip_prefix(SEVERAL));
            variable.is_some_and(|variable| {
                failure.errors.iter().any(|problem| place::root(&problem.path) == path_of(place::root(variable)))
            })
        };
        fields.0.retain(|(name, _)| failure.code != ErrorCode::AnswersChanged || !is_outdated(name));
        (fields, failure)
    }
}

#[derive(Clone, Copy)]
pub struct LastPost {
    /// The failed post, kept until its form is rendered again.
    refused: StoredValue<Option<FailedPost>>,
    has_failed: RwSignal<bool>,
}

impl LastPost {
    /// Hands a refused post on to the browser, which must render the same thing to hydrate it.
    pub fn provide() -> Self {
        let without_secrets = |refused: FailedPost| FailedPost { fields: refused.fields.without_secrets(), ..refused };
        let refused = SharedValue::new(|| use_context::<FailedPost>().map(without_secrets)).into_inner();
        refused.iter().for_each(|refused| set_status(&refused.failure));
        let last = Self { has_failed: RwSignal::new(refused.is_some()), refused: StoredValue::new(refused) };
        provide_context(last);
        last
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// Whether the latest form failed. Pages then hide the confirmation of any earlier action.
    pub fn has_failed(self) -> bool {
        self.has_failed.get()
    }

    /// Shows again the form that was being filled in when a new build made the user reload.
    pub fn restore_after_reload(self, refresh: Refresh) {
        if let Some(unsent) = reloading::take() {
            self.record_failure(Some(unsent));
            refresh.now();
        }
    }

    pub fn forget(self) {
        reloading::take();
        self.refused.set_value(None);
        self.has_failed.set(false);
    }

    /// With `to_show_again`, the form gets its fields and its error back when the page is next rendered.
    pub(super) fn record_failure(self, to_show_again: Option<FailedPost>) {
        self.refused.set_value(to_show_again);
        self.has_failed.set(true);
    }

    /// For a refusal that needed no call to the server.
    pub fn record_local_failure(self) {
        self.record_failure(None);
    }

    fn failure_of_any(self, action: FormAction) -> Option<FailedPost> {
        self.refused.get_value().filter(|refused| refused.fields.get(ACTION) == Some(action.name))
    }

    pub(super) fn failure_of(self, action: FormAction, key: &str) -> Option<FailedPost> {
        self.failure_of_any(action).filter(|refused| refused.fields.get(FORM_KEY).unwrap_or_default() == key)
    }

    /// The failure of a form that is no longer on the page, where the one for `shown` has taken its place.
    pub fn failure_of_another(self, action: FormAction, shown: Option<&str>) -> Option<FailedPost> {
        self.failure_of_any(action).filter(|refused| refused.fields.get(FORM_KEY) != shown)
    }
}
