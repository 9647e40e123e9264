//! Validation problems, each with its path in the input, and the body of error responses.

mod code;

use std::fmt;

pub use code::ErrorCode;
use countersign_i18n::{Joint, Locale, Message, t};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Problem {
    /// Such as `variables.reason` or `steps[2].config.subject`; empty for the input as a whole.
    pub path: String,
    pub message: String,
    #[serde(skip)]
    pub source: Source,
}

/// The message that a text was rendered from, kept until the reader is known. It is not sent, and not compared.
#[derive(Clone, Debug, Default, Eq)]
pub struct Source(Option<Box<Message>>);

impl PartialEq for Source {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Source {
    fn split(message: Message) -> (String, Self) {
        match message {
            Message::Text(text) => (text, Self(None)),
            message => (message.to_string(), Self(Some(Box::new(message)))),
        }
    }

    fn or_text(&self, text: &str) -> Message {
        self.0.as_deref().cloned().unwrap_or_else(|| text.into())
    }

    fn render(&self, locale: &Locale, text: &mut String) {
        if let Some(message) = &self.0 {
            *text = locale.text(message);
        }
    }
}

impl Problem {
    pub fn new(path: impl Into<String>, message: impl Into<Message>) -> Self {
        let (message, source) = Source::split(message.into());
        Self { path: path.into(), message, source }
    }

    /// The message for any reader, without its path.
    pub fn to_message(&self) -> Message {
        self.source.or_text(&self.message)
    }

    #[must_use]
    pub fn localized(mut self, locale: &Locale) -> Self {
        self.source.render(locale, &mut self.message);
        self
    }

    fn with_path(&self) -> Message {
        match self.path.as_str() {
            "" => self.to_message(),
            path => t!("error-at-path", path, message = self.to_message()),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.path.as_str() {
            "" => formatter.write_str(&self.message),
            path => write!(formatter, "{path}: {}", self.message),
        }
    }
}

/// Everything that a check found. Errors stop publishing; warnings do not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Findings {
    pub errors: Vec<Problem>,
    pub warnings: Vec<Problem>,
}

impl Findings {
    pub fn error(&mut self, path: impl Into<String>, message: impl Into<String>) {
        self.errors.push(Problem::new(path, message.into()));
    }

    pub fn warning(&mut self, path: impl Into<String>, message: impl Into<String>) {
        self.warnings.push(Problem::new(path, message.into()));
    }
}

/// [`hint`] as English text, with a space before it.
pub fn suggestion<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    hint(unknown, known).map(|hint| format!(" {hint}")).unwrap_or_default()
}

/// A sentence to append to a message about an unknown name: the nearest known one, else the
/// known ones if they are few.
pub fn hint<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> Option<Message> {
    const MAX_COMPARED_LENGTH: usize = 100;
    const MAX_LISTED: usize = 12;

    let known: Vec<&str> = known.into_iter().collect();
    let unknown: String = unknown.to_lowercase().chars().take(MAX_COMPARED_LENGTH).collect();
    let tolerance = (unknown.chars().count() / 3).max(1);
    let nearest = known
        .iter()
        .map(|name| (strsim::osa_distance(&unknown, &name.to_lowercase()), name))
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|(distance, _)| *distance);
    match nearest {
        Some((_, name)) => Some(t!("error-did-you-mean", name = *name)),
        None if (1..=MAX_LISTED).contains(&known.len()) => {
            Some(t!("error-choose-from", names = Message::list(Joint::Comma, known)))
        }
        None => None,
    }
}

/// The body of every error answer, from REST routes and server functions alike.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Failure {
    /// The HTTP status.
    pub status: u16,
    /// Stable, for programs and for searching.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub code: ErrorCode,
    pub message: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<Problem>,
    /// With a 409: what depends on the thing that was to be changed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub affected: Vec<Affected>,
    /// With `SIGN_IN_REQUIRED`: where a browser can sign in as is demanded.
    #[serde(default, rename = "signInPath", skip_serializing_if = "Option::is_none")]
    pub sign_in_path: Option<Box<str>>,
    #[serde(skip)]
    pub source: Source,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Affected {
    /// `form`, `app`, `page`, `agent`, `schedule` or `workflow`.
    #[serde(rename = "type")]
    pub kind: String,
    pub id: Uuid,
    pub name: String,
    /// Of a page.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub application_id: Option<Uuid>,
}

impl Affected {
    /// The path of the page on which the affected item is edited.
    pub fn path(&self) -> String {
        match self.application_id {
            Some(app) => format!("/portals/{app}/pages/{}", self.id),
            None if self.kind == "workflow" => format!("/workflows/{}", self.id),
            None if self.kind == "schedule" => format!("/schedules/{}", self.id),
            None => format!("/portals/{}", self.id),
        }
    }
}

impl Failure {
    pub fn new(status: u16, code: ErrorCode, message: impl Into<Message>) -> Self {
        let (message, source) = Source::split(message.into());
        Self { status, code, message, errors: Vec::new(), affected: Vec::new(), sign_in_path: None, source }
    }

    /// The first problem's message without its path, for callers that already show where the problem is.
    pub fn cause(self) -> Message {
        self.errors.first().map_or_else(|| self.source.or_text(&self.message), Problem::to_message)
    }

    pub fn invalid(errors: Vec<Problem>) -> Self {
        let message = match errors.as_slice() {
            [] => t!("error-invalid"),
            [only] => only.with_path(),
            [first, rest @ ..] => t!("error-and-more", first = first.with_path(), count = rest.len()),
        };
        Self { errors, ..Self::new(400, ErrorCode::Invalid, message) }
    }

    /// With its texts in the reader's language.
    #[must_use]
    pub fn localized(mut self, locale: &Locale) -> Self {
        self.source.render(locale, &mut self.message);
        self.errors.iter_mut().for_each(|problem| problem.source.render(locale, &mut problem.message));
        self
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}
