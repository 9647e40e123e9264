//! Signing in with OIDC, and signing out. There is no other way to get a session.

mod bearer;
mod http;
mod provider;

use std::sync::Arc;

use anyhow::Result;
use axum::{
    Router,
    extract::{RawQuery, State},
    http::{HeaderMap, header},
    response::{IntoResponse, Redirect, Response},
    routing::{get, post},
};
use chrono::TimeDelta;
use countersign_app::sign_in_path;
use countersign_core::{
    Core,
    people::{
        sessions,
        sign_in::{self, ATTEMPT_LIFETIME, SignInAttempt},
    },
    random_secret,
};
use countersign_domain::{
    i18n::t,
    problem::{ErrorCode, Failure},
    text,
};
pub use provider::OidcSettings;
use provider::Provider;
pub(crate) use provider::diagnose;
use url::form_urlencoded;

use crate::{
    settings::CALLBACK_PATH,
    web::{cookies::Secret, languages, plain_page},
};

const HOME: &str = "/catalog";

/// The identity providers, in the order of their settings.
#[derive(Clone)]
pub(crate) struct Providers(Arc<[Provider]>);

impl Providers {
    pub fn new(settings: Vec<OidcSettings>) -> Result<Self> {
        settings.into_iter().map(Provider::new).collect::<Result<_>>().map(Self)
    }
}

#[derive(Clone)]
struct SignIn {
    core: Core,
    providers: Providers,
}

pub(crate) fn router(core: Core, providers: Providers) -> Router {
    let callback = providers.0.first().map_or(CALLBACK_PATH, |first| first.settings.redirect_uri.path());
    Router::new()
        .route("/auth/sign-in", get(begin))
        .route(callback, get(finish))
        .route("/auth/sign-out", post(sign_out))
        .with_state(SignIn { core, providers })
}

fn unknown_provider() -> Failure {
    Failure::new(400, ErrorCode::UnknownProvider, t!("sign-in-unknown-provider"))
}

/// Returns `wanted` if it is one of our pages, and otherwise the catalog. This prevents an open redirect after signing
/// in.
pub fn local_path(wanted: Option<&str>) -> String {
    // Browsers read "\" as "/", and drop tabs and line breaks.
    let plain = |path: &&str| path.len() <= 2_000 && path.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    let is_page = |path: &&str| {
        path.strip_prefix('/').is_some_and(|rest| {
            rest.starts_with(|first: char| first.is_ascii_alphabetic()) && !rest.starts_with("auth/")
        })
    };
    wanted.filter(plain).filter(is_page).unwrap_or(HOME).to_owned()
}

fn not_signed_in(headers: &HeaderMap, failure: &Failure) -> Response {
    tracing::warn!(code = %failure.code, "a sign-in did not succeed");
    plain_page::failure(&languages::anonymous(headers), &t!("sign-in-failed"), failure)
}

pub(crate) fn parameter(query: Option<&str>, name: &str) -> Option<String> {
    form_urlencoded::parse(query?.as_bytes()).find(|(known, _)| known == name).map(|(_, value)| value.into_owned())
}

async fn begin(State(sign_in): State<SignIn>, RawQuery(query): RawQuery, headers: HeaderMap) -> Response {
    try_to_begin(sign_in, query, &headers).await.unwrap_or_else(|failure| not_signed_in(&headers, &failure))
}

async fn try_to_begin(
    SignIn { core, providers }: SignIn,
    query: Option<String>,
    headers: &HeaderMap,
) -> Result<Response, Failure> {
    let return_to = local_path(parameter(query.as_deref(), "next").as_deref());
    if let Some(proper) = canonical_host_url(&core, headers, &return_to) {
        return Ok(Redirect::to(&proper).into_response());
    }
    let demands = [("max_age", "maxAge"), ("acr_values", "acr")].into_iter();
    let demands: Vec<_> =
        demands.filter_map(|(theirs, ours)| Some((theirs, parameter(query.as_deref(), ours)?))).collect();
    let number = match parameter(query.as_deref(), "provider") {
        Some(number) => number.parse::<usize>().ok(),
        None if providers.0.len() == 1 => Some(1),
        None if !demands.is_empty() => {
            let issuer = sessions::issuer(&core, &Secret::Session.read(&core, headers).unwrap_or_default()).await?;
            Some(
                providers
                    .0
                    .iter()
                    .position(|provider| Some(provider.stored_issuer()) == issuer.as_deref())
                    .unwrap_or_default()
                    + 1,
            )
        }
        None => {
            return Ok(Redirect::to(&sign_in_path(&return_to).replacen("/auth/sign-in", "/", 1)).into_response());
        }
    };
    let provider = number.and_then(|number| providers.0.get(number.checked_sub(1)?)).ok_or_else(unknown_provider)?;
    let started = provider.begin(demands).await?;
    // Reuse the browser's secret across attempts, so that signing in from two tabs works in both.
    let browser =
        Secret::Browser.read(&core, headers).filter(|secret| secret.len() >= 32).unwrap_or_else(random_secret);
    let attempt = SignInAttempt {
        issuer: provider.stored_issuer().to_owned(),
        nonce: started.nonce,
        pkce_verifier: started.pkce_verifier,
        return_to,
    };
    sign_in::remember_attempt(&core, &started.state, &browser, &attempt).await?;
    Ok((Secret::Browser.set(&core, &browser, ATTEMPT_LIFETIME), Redirect::to(started.url.as_str())).into_response())
}

/// The URL to redirect to if the user typed `localhost` for 127.0.0.1, since a cookie set for one is not sent to the
/// other.
fn canonical_host_url(core: &Core, headers: &HeaderMap, return_to: &str) -> Option<String> {
    let public_url = &core.settings().public_url;
    let asked_localhost = headers.get(header::HOST)?.to_str().ok()? == format!("localhost:{}", public_url.port()?);
    let proper = public_url.join(&sign_in_path(return_to)).ok()?;
    (asked_localhost && public_url.host_str() == Some("127.0.0.1")).then(|| proper.into())
}

async fn finish(State(sign_in): State<SignIn>, RawQuery(query): RawQuery, headers: HeaderMap) -> Response {
    try_to_finish(sign_in, query, &headers).await.unwrap_or_else(|failure| not_signed_in(&headers, &failure))
}

async fn try_to_finish(
    SignIn { core, providers }: SignIn,
    query: Option<String>,
    headers: &HeaderMap,
) -> Result<Response, Failure> {
    let parameter = |name: &str| parameter(query.as_deref(), name);
    let attempt = match parameter("state").zip(Secret::Browser.read(&core, headers)) {
        Some((state, browser)) => sign_in::take_attempt(&core, &state, &browser).await?,
        None => None,
    };
    let attempt = attempt.ok_or_else(|| Failure::new(400, ErrorCode::SignInExpired, t!("sign-in-expired")))?;
    let code = parameter("code").ok_or_else(|| {
        let reason = parameter("error_description").or_else(|| parameter("error")).unwrap_or_default();
        Failure::new(403, ErrorCode::SignInRefused, t!("sign-in-refused", reason = text::one_line(&reason, 300)))
    })?;
    let provider = providers.0.iter().find(|provider| provider.stored_issuer() == attempt.issuer);
    // Guard against a mix-up attack (RFC 9207): all providers share this URL, and one's code must never be sent to
    // another.
    let provider = provider
        .filter(|provider| parameter("iss").is_none_or(|iss| iss == provider.settings.issuer))
        .ok_or_else(unknown_provider)?;
    let claims = provider.finish(code, &attempt).await?;
    let session = sign_in::complete(&core, &claims).await?;
    if let Some(earlier) = Secret::Session.read(&core, headers) {
        sessions::end(&core, &earlier).await?;
    }
    Ok((Secret::Session.set(&core, &session, core.settings().session_max), Redirect::to(&attempt.return_to))
        .into_response())
}

async fn sign_out(State(SignIn { core, .. }): State<SignIn>, headers: HeaderMap) -> Response {
    if let Some(session) = Secret::Session.read(&core, &headers)
        && let Err(error) = sessions::end(&core, &session).await
    {
        return plain_page::failure(&languages::anonymous(&headers), &t!("sign-in-still-signed-in"), &error.into());
    }
    (Secret::Session.set(&core, "", TimeDelta::zero()), Redirect::to("/?signedOut=1")).into_response()
}
