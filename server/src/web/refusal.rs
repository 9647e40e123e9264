//! The answer to a request that is refused before it reaches a route.

use axum::response::{IntoResponse, Response};
use countersign_domain::{
    i18n::{Locale, t},
    problem::Failure,
};

use super::plain_page;
use crate::{api::ApiError, scim};

/// In the format that the caller of `path` expects. `tag` is the language that they accept.
pub fn respond(path: &str, tag: Option<String>, failure: Failure) -> Response {
    if path.starts_with("/scim/") {
        scim::failed(failure)
    } else if ["/api/", "/fn/", "/mcp"].iter().any(|prefix| path.starts_with(prefix)) {
        ApiError(failure).into_response()
    } else {
        plain_page::failure(&Locale::new(tag, None), &t!("page-cannot-be-shown"), &failure)
    }
}
