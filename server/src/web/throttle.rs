//! Refuses early: a caller who is too fast, and everybody while the database is down.

use std::{
    collections::HashMap,
    hash::{BuildHasher, RandomState},
    sync::{Arc, Mutex, PoisonError},
};

use axum::{
    extract::{Request, State},
    http::{HeaderValue, StatusCode, header::RETRY_AFTER},
    middleware::Next,
    response::{IntoResponse, Response},
};
use countersign_core::Core;
use countersign_domain::{
    i18n::t,
    problem::{ErrorCode, Failure},
};

use super::{caller::bearer_token, client, cookies::Secret, languages, refusal};

const RETRY_SECONDS: i64 = 2;

/// The rate limiter. It protects the process and not a secret, so each replica counts for itself.
#[derive(Clone)]
pub struct Throttle {
    core: Core,
    hasher: RandomState,
    /// A minute, and each caller's requests in it.
    counts: Arc<Mutex<(i64, HashMap<u64, u32>)>>,
}

impl Throttle {
    pub fn new(core: Core) -> Self {
        Self { core, hasher: RandomState::new(), counts: Arc::default() }
    }

    fn admits(&self, caller: &str) -> bool {
        let (settings, minute) = (self.core.settings(), self.core.now().timestamp() / 60);
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        if counts.0 != minute {
            *counts = (minute, HashMap::new());
        }
        let count = counts.1.entry(self.hasher.hash_one(caller)).or_default();
        *count = count.saturating_add(1);
        *count <= settings.requests_per_minute || !settings.limits_rates
    }
}

pub async fn admit(State(throttle): State<Throttle>, request: Request, next: Next) -> Response {
    let (core, (parts, body)) = (&throttle.core, request.into_parts());
    let path = parts.uri.path();
    if path == "/api/health/live" || path.starts_with("/pkg/") {
        return next.run(Request::from_parts(parts, body)).await;
    }
    let (is_probe, uri, tag) = (path == "/api/health", parts.uri.clone(), languages::accepted_tag(&parts.headers));
    let refuse = |failure: Failure, seconds: i64| {
        ([(RETRY_AFTER, seconds.to_string())], refusal::respond(uri.path(), tag.clone(), failure)).into_response()
    };
    let too_many_requests = || {
        refuse(Failure::new(429, ErrorCode::TooFast, t!("plain-too-many-requests")), 60 - core.now().timestamp() % 60)
    };
    let address = client::address(core, &parts).to_string();
    let credential =
        bearer_token(&parts.headers).map(str::to_owned).or_else(|| Secret::Session.read(core, &parts.headers));
    if !is_probe && !throttle.admits(&credential.as_ref().map_or(address.clone(), |secret| format!("secret {secret}")))
    {
        return too_many_requests();
    }
    let mut response = tokio::select! {
        biased;
        failure = core.outage() => return refuse(failure, RETRY_SECONDS),
        response = next.run(Request::from_parts(parts, body)) => response,
    };
    if response.status() == StatusCode::SERVICE_UNAVAILABLE {
        response.headers_mut().entry(RETRY_AFTER).or_insert(HeaderValue::from(RETRY_SECONDS));
    }
    // Made-up tokens must not each get an allowance of their own.
    if credential.is_some() && response.status() == StatusCode::UNAUTHORIZED && !throttle.admits(&address) {
        too_many_requests()
    } else {
        response
    }
}
