//! Who is calling. This only authenticates; services authorize.

use axum::{
    extract::FromRequestParts,
    http::{HeaderMap, header, request::Parts},
};
use countersign_core::{
    Actor, Core, Error,
    people::{
        sessions::{self, RequestOrigin},
        sign_in, tokens,
    },
};

use super::{cookies::Secret, languages};
use crate::{api::ApiError, sign_in::Providers};

/// Refuses anonymous callers.
pub(crate) struct SignedIn(pub Actor);

impl FromRequestParts<Core> for SignedIn {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, core: &Core) -> Result<Self, ApiError> {
        let mut actor = identify(core, parts, RequestOrigin::Person).await?.ok_or_else(Error::not_signed_in)?;
        // A program's answers must not change when its owner picks another language for the pages. A person who follows
        // a link, such as to a form's copy, gets their own.
        let is_opened =
            parts.headers.get(header::ACCEPT).is_some_and(|accepted| accepted.as_bytes().starts_with(b"text/html"));
        let own = is_opened.then(|| actor.me().preferences.locale).flatten();
        actor.answer_in(own.or_else(|| languages::accepted_tag(&parts.headers)));
        Ok(Self(actor))
    }
}

/// A bad token does not fall back to the cookie.
pub async fn identify(core: &Core, parts: &Parts, activity: RequestOrigin) -> Result<Option<Actor>, Error> {
    let found = match (
        bearer_token(&parts.headers),
        Secret::Session.read(core, &parts.headers),
        parts.extensions.get::<Providers>(),
    ) {
        (Some(token), _, Some(providers)) if !token.starts_with(tokens::PREFIX) => {
            match providers.verify(token, core.now()).await.map_err(Error::Refused)? {
                Some(claims) => sign_in::bearer(core, &claims).await,
                None => return Ok(None),
            }
        }
        (Some(token), ..) => tokens::authenticate(core, token).await,
        (None, Some(secret), _) => sessions::authenticate(core, &secret, activity).await,
        (None, None, _) => return Ok(None),
    };
    match found {
        Err(Error::Refused(failure)) if failure.status == 401 => Ok(None),
        other => other.map(Some),
    }
}

pub fn bearer_token(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}
