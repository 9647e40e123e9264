//! Step-up authentication: requiring a recent sign-in, or one at a certain level.

use chrono::TimeDelta;
use serde::Serialize;

use super::reader::Reader;
use crate::{Timestamp, duration, problem::Findings};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SignInRequirement {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_age: Option<String>,
    /// Values of the provider's `acr` claim, separated by spaces. Any one will do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub acr: Option<String>,
}

/// The time and the level of a sign-in, as the identity provider reported them. An API token has neither.
#[derive(Clone, Debug, Default)]
pub struct Assurance {
    pub at: Option<Timestamp>,
    pub acr: Option<String>,
}

impl SignInRequirement {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        let read = |reader: &mut Reader<'_>| Some(Self { max_age: reader.text("maxAge"), acr: reader.text("acr") });
        reader.value("signIn").and_then(|value| reader.nested("signIn", value, read)).unwrap_or_default()
    }

    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }

    /// Validates the requirement. `path` is its place in the definition.
    pub(super) fn check(&self, path: &str, is_open_to_outsiders: bool, findings: &mut Findings) {
        if let Some(Err(message)) = self.max_age.as_deref().map(duration::parse) {
            findings.error(format!("{path}.maxAge"), message);
        }
        if self.acr.as_ref().is_some_and(|acr| acr.trim().is_empty()) {
            findings.error(format!("{path}.acr"), "Name one of the provider's levels, or leave this out.");
        }
        if is_open_to_outsiders && !self.is_none() {
            findings.error(path, "Someone with no account cannot sign in, and so could never meet this.");
        }
    }

    pub fn longest_age(&self) -> Option<TimeDelta> {
        self.max_age.as_deref().map(|age| duration::parse(age).unwrap_or_default())
    }

    pub fn is_met(&self, assurance: &Assurance, now: Timestamp) -> bool {
        let is_recent = self.longest_age().is_none_or(|longest| assurance.at.is_some_and(|at| now - at <= longest));
        is_recent
            && self
                .acr
                .as_ref()
                .is_none_or(|wanted| wanted.split_whitespace().any(|level| Some(level) == assurance.acr.as_deref()))
    }
}
