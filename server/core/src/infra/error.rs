//! The error type of all services, and how it maps to the response that a caller gets.

use countersign_domain::{
    i18n::{Message, t},
    problem::{ErrorCode, Failure, Problem},
};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// An expected failure, whose message the caller can read and act on.
    #[error("{0}")]
    Refused(Failure),
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error("{0}")]
    Internal(String),
}

impl Error {
    pub fn invalid(path: impl Into<String>, message: impl Into<Message>) -> Self {
        vec![Problem::new(path, message)].into()
    }

    pub fn not_signed_in() -> Self {
        Self::Refused(Failure::new(401, ErrorCode::NotSignedIn, t!("error-not-signed-in")))
    }

    pub fn forbidden(message: impl Into<Message>) -> Self {
        Self::Refused(Failure::new(403, ErrorCode::Forbidden, message))
    }

    pub fn needs(permission: impl Into<Message>) -> Self {
        Self::forbidden(t!("error-needs-permission", permission = permission.into()))
    }

    /// A 404. Use it also for what exists but is hidden from the caller, so as not to reveal that it exists.
    pub fn not_found(what: &str) -> Self {
        Self::Refused(Failure::new(404, ErrorCode::NotFound, t!("error-not-found", what)))
    }

    pub fn conflict(code: ErrorCode, message: impl Into<Message>) -> Self {
        Self::Refused(Failure::new(409, code, message))
    }

    pub fn too_large(message: impl Into<Message>) -> Self {
        Self::Refused(Failure::new(413, ErrorCode::TooLarge, message))
    }

    pub fn too_many_requests(message: impl Into<Message>) -> Self {
        Self::Refused(Failure::new(429, ErrorCode::TooFast, message))
    }

    /// A 503 for a caller who has waited too long behind other work.
    pub fn busy() -> Self {
        Self::Refused(busy())
    }

    pub fn internal(cause: impl ToString) -> Self {
        Self::Internal(cause.to_string())
    }

    pub(crate) fn violates(&self, constraint: &str) -> bool {
        matches!(self, Self::Database(sqlx::Error::Database(error)) if error.constraint() == Some(constraint))
    }

    pub(crate) fn is_deadlock(&self) -> bool {
        matches!(self, Self::Database(cause) if has_code(cause, &["40P01"]))
    }

    /// Whether a statement gave up waiting for a lock. Its transaction changed nothing, and can be tried again.
    pub(crate) fn is_lock_timeout(&self) -> bool {
        matches!(self, Self::Database(cause) if has_code(cause, &["55P03"]))
    }

    /// Maps a violation of `constraint` to `refusal`. Unlike a check in code, a database constraint cannot race.
    pub(crate) fn on_violation(constraint: &str, refusal: impl FnOnce() -> Self) -> impl FnOnce(sqlx::Error) -> Self {
        move |error| Some(Self::from(error)).filter(|error| !error.violates(constraint)).unwrap_or_else(refusal)
    }
}

impl From<Vec<Problem>> for Error {
    fn from(problems: Vec<Problem>) -> Self {
        Self::Refused(Failure::invalid(problems))
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::internal(error)
    }
}

/// Converts an error to a response. Internal errors are logged here, and their details are not revealed.
impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        const NUL_IN_TEXT: [&str; 2] = ["22021", "22P05"];
        match error {
            Error::Refused(failure) => failure,
            error if error.is_lock_timeout() => {
                tracing::warn!(%error, "request failed");
                busy()
            }
            Error::Database(cause) if has_code(&cause, &NUL_IN_TEXT) => {
                Self::invalid(vec![Problem::new("", t!("error-nul"))])
            }
            Error::Database(cause) if is_outage(&cause) => {
                tracing::warn!(error = %cause, "request failed");
                database_down()
            }
            error => {
                tracing::error!(%error, "request failed");
                Self::new(500, ErrorCode::Internal, t!("error-internal"))
            }
        }
    }
}

fn has_code(error: &sqlx::Error, codes: &[&str]) -> bool {
    let code = error.as_database_error().and_then(|cause| cause.code());
    code.is_some_and(|code| codes.iter().any(|known| code.starts_with(known)))
}

pub(crate) fn is_outage(error: &sqlx::Error) -> bool {
    const STOPPING_OR_STARTING: [&str; 2] = ["57P", "08"];
    const IDLE_FOR_TOO_LONG: [&str; 1] = ["25P03"];
    has_code(error, &STOPPING_OR_STARTING)
        || has_code(error, &IDLE_FOR_TOO_LONG)
        || matches!(error, sqlx::Error::PoolTimedOut | sqlx::Error::PoolClosed | sqlx::Error::Io(_))
}

fn busy() -> Failure {
    Failure::new(503, ErrorCode::Busy, t!("error-busy"))
}

pub(crate) fn database_down() -> Failure {
    Failure::new(503, ErrorCode::Unavailable, t!("error-database-down"))
}

/// Collects the problems of an input's fields, so that all are reported at once.
#[derive(Default)]
pub(crate) struct Problems(Vec<Problem>);

impl Problems {
    pub fn check<T>(&mut self, path: &str, result: Result<T, impl Into<Message>>) -> Option<T> {
        result.map_err(|message| self.0.push(Problem::new(path, message))).ok()
    }

    pub fn finish(self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(self.0.into()) }
    }
}
