//! How the latest form on this page fared, kept above the forms so that it outlives their being rendered again.

use countersign_domain::{forms::path_of, problem::Failure};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    Action, Fields,
    actions::{ACTION, OBJECT},
    fields::{SEVERAL, SINGLE},
};
use crate::call::set_status;

/// A form that was refused. Without scripts, the page is rendered again with this in its context.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RefusedPost {
    pub fields: Fields,
    pub failure: Failure,
}

impl RefusedPost {
    /// Without the answers that somebody else has changed meanwhile, which sending the form again would revert.
    pub(super) fn into_parts(self) -> (Fields, Failure) {
        let Self { mut fields, failure } = self;
        let is_outdated = |name: &str| {
            let variable = name.strip_prefix(SINGLE).or(name.strip_prefix(SEVERAL));
            variable.is_some_and(|variable| failure.errors.iter().any(|problem| problem.path == path_of(variable)))
        };
        fields.0.retain(|(name, _)| failure.code != Failure::ANSWERS_CHANGED || !is_outdated(name));
        (fields, failure)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct LastPost {
    /// For the next rendering of its form.
    refused: StoredValue<Option<RefusedPost>>,
    was_refused: RwSignal<bool>,
}

impl LastPost {
    /// Hands a refused post on to the browser, which must render the same thing to hydrate it.
    pub fn provide() -> Self {
        let without_secrets = |mut refused: RefusedPost| {
            refused.fields.0.retain(|(name, _)| name != "secret");
            refused
        };
        let refused = SharedValue::new(|| use_context::<RefusedPost>().map(without_secrets)).into_inner();
        refused.iter().for_each(|refused| set_status(&refused.failure));
        let last = Self { was_refused: RwSignal::new(refused.is_some()), refused: StoredValue::new(refused) };
        provide_context(last);
        last
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// A confirmation of an earlier action must not stand over this one's error.
    pub fn was_refused(self) -> bool {
        self.was_refused.get()
    }

    pub fn forget(self) {
        self.refused.set_value(None);
        self.was_refused.set(false);
    }

    /// With `to_show_again`, the form gets its fields and its error back when the page is next rendered.
    pub(super) fn note_refusal(self, to_show_again: Option<RefusedPost>) {
        self.refused.set_value(to_show_again);
        self.was_refused.set(true);
    }

    fn refusal_of_any(self, action: Action) -> Option<RefusedPost> {
        self.refused.get_value().filter(|refused| refused.fields.get(ACTION) == Some(action.as_str()))
    }

    pub(super) fn refusal_of(self, action: Action, object: &str) -> Option<RefusedPost> {
        self.refusal_of_any(action).filter(|refused| refused.fields.get(OBJECT) == Some(object))
    }

    /// The message for a form that is no longer on the page, where the one for `shown` has taken its place.
    pub fn refusal_of_another(self, action: Action, shown: Option<&str>) -> Option<String> {
        let refused = self.refusal_of_any(action).filter(|refused| refused.fields.get(OBJECT) != shown);
        refused.map(|refused| refused.failure.message)
    }
}
