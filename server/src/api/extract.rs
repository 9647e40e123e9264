//! Extractors like axum's, whose rejections use the API's own error format and give the path of the problem.

use std::fmt::Display;

use axum::{
    body::Bytes,
    extract::{FromRequest, FromRequestParts, Request},
    http::{StatusCode, request::Parts},
};
use countersign_core::Error;
use countersign_domain::{
    problem::{ErrorCode, Failure},
    workflows::file::{DefinitionFile, FileError},
};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::ApiError;
use crate::web::MAX_BODY_BYTES;

fn invalid(path: impl Into<String>, message: impl Into<String>) -> ApiError {
    Error::invalid(path, message.into()).into()
}

fn too_large(message: String) -> ApiError {
    Error::too_large(message).into()
}

fn at_place<Cause: Display>(error: &serde_path_to_error::Error<Cause>) -> ApiError {
    invalid(error.path().to_string().trim_matches(['.', '?']), error.inner().to_string())
}

pub(crate) struct RawBody(pub Bytes);

impl<State: Send + Sync> FromRequest<State> for RawBody {
    type Rejection = ApiError;

    async fn from_request(request: Request, state: &State) -> Result<Self, ApiError> {
        Bytes::from_request(request, state).await.map(Self).map_err(|rejection| match rejection.status() {
            StatusCode::PAYLOAD_TOO_LARGE => too_large(format!("A request may have at most {MAX_BODY_BYTES} bytes.")),
            _ => invalid("", rejection.body_text()),
        })
    }
}

/// A JSON object in the request's body. An empty body counts as `{}`.
pub(super) struct Body<T>(pub T);

impl<State: Send + Sync, T: DeserializeOwned> FromRequest<State> for Body<T> {
    type Rejection = ApiError;

    async fn from_request(request: Request, state: &State) -> Result<Self, ApiError> {
        let object = read_object(&RawBody::from_request(request, state).await?.0)?;
        fill(object).map(Self)
    }
}

fn read_object(bytes: &[u8]) -> Result<Map<String, Value>, ApiError> {
    let json = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    let value = serde_json::from_slice::<Value>(if json.is_empty() { b"{}" } else { json });
    // Require an object, because serde would also fill a struct from an array, by position.
    match value.map_err(|error| invalid("", format!("The body is not valid JSON: {error}.")))? {
        Value::Object(object) => Ok(object),
        _ => Err(invalid("", "The body must be a JSON object.")),
    }
}

fn fill<T: DeserializeOwned>(object: Map<String, Value>) -> Result<T, ApiError> {
    serde_path_to_error::deserialize(Value::Object(object)).map_err(|error| at_place(&error))
}

/// A resource's settings, for which `GET` returns more keys than `PUT` can change.
pub(super) trait Replaceable {
    const READ_ONLY_KEYS: &'static [&'static str];
}

/// The body of a `PUT`. Its read-only keys are ignored, so that a client can send back what it got.
pub(super) struct Replacement<T>(pub T);

impl<State: Send + Sync, T: DeserializeOwned + Replaceable> FromRequest<State> for Replacement<T> {
    type Rejection = ApiError;

    async fn from_request(request: Request, state: &State) -> Result<Self, ApiError> {
        let mut object = read_object(&RawBody::from_request(request, state).await?.0)?;
        for key in T::READ_ONLY_KEYS {
            object.remove(*key);
        }
        fill(object).map(Self)
    }
}

/// A workflow definition, read as leniently as a file, because it usually is one.
pub(super) struct DefinitionBody(pub Value);

impl<State: Send + Sync> FromRequest<State> for DefinitionBody {
    type Rejection = ApiError;

    async fn from_request(request: Request, state: &State) -> Result<Self, ApiError> {
        match DefinitionFile::parse(&RawBody::from_request(request, state).await?.0) {
            Ok(file) => Ok(Self(file.value)),
            Err(error @ FileError::TooLarge) => Err(too_large(error.to_string())),
            Err(error) => Err(invalid("", error.to_string())),
        }
    }
}

pub(super) struct Query<T>(pub T);

impl<State: Send + Sync, T: DeserializeOwned> FromRequestParts<State> for Query<T> {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &State) -> Result<Self, ApiError> {
        let query = parts.uri.query().unwrap_or_default();
        percent_encoding::percent_decode_str(query)
            .decode_utf8()
            .map_err(|_| invalid("", "The query is not valid UTF-8."))?;
        let pairs = serde_urlencoded::Deserializer::new(url::form_urlencoded::parse(query.as_bytes()));
        serde_path_to_error::deserialize(pairs).map(Self).map_err(|error| at_place(&error))
    }
}

/// Path parameters. A malformed id gives a 404, like one that does not exist.
pub(super) struct Path<T>(pub T);

impl<State: Send + Sync, T: DeserializeOwned + Send> FromRequestParts<State> for Path<T> {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &State) -> Result<Self, ApiError> {
        let path = axum::extract::Path::from_request_parts(parts, state).await;
        path.map(|path| Self(path.0)).map_err(|_| {
            ApiError(Failure::new(404, ErrorCode::NotFound, "There is nothing with that id. Ids are UUIDs."))
        })
    }
}

pub(super) struct IdempotencyKey(pub Option<String>);

impl<State: Send + Sync> FromRequestParts<State> for IdempotencyKey {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &State) -> Result<Self, ApiError> {
        const NAME: &str = "Idempotency-Key";
        let key = parts.headers.get(NAME).map(|key| key.to_str().map(str::to_owned)).transpose();
        key.map(Self).map_err(|_| invalid(NAME, "Use printable ASCII characters."))
    }
}
