//! Who is calling. This only authenticates; services authorize.

use axum::{
    extract::FromRequestParts,
    http::{HeaderMap, header, request::Parts},
};
use countersign_core::{
    Actor, Core, Error,
    people::{
        sessions::{self, Activity},
        tokens,
    },
};

use super::cookies::Secret;
use crate::api::ApiError;

/// Refuses anonymous callers.
pub(crate) struct SignedIn(pub Actor);

impl FromRequestParts<Core> for SignedIn {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, core: &Core) -> Result<Self, ApiError> {
        Ok(Self(identify(core, &parts.headers, Activity::Person).await?.ok_or_else(Error::not_signed_in)?))
    }
}

/// A bad token does not fall back to the cookie.
pub async fn identify(core: &Core, headers: &HeaderMap, activity: Activity) -> Result<Option<Actor>, Error> {
    let found = match (bearer_token(headers), Secret::Session.read(core, headers)) {
        (Some(token), _) => tokens::authenticate(core, token).await,
        (None, Some(secret)) => sessions::authenticate(core, &secret, activity).await,
        (None, None) => return Ok(None),
    };
    match found {
        Err(Error::Refused(_)) => Ok(None),
        other => other.map(Some),
    }
}

pub fn bearer_token(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}
