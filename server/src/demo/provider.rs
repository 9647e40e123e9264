//! A small OIDC provider that asks "sign in as whom?" instead of for a password. The app talks to
//! it exactly as to a real one.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow};
use axum::{
    Form, Json, Router,
    extract::{Query, State},
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Redirect, Response},
    routing::{get, post},
};
use base64::{
    Engine,
    engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD},
};
use countersign_core::{Clock, Core, people::demo, random_secret};
use countersign_domain::people::{Person, Role, views::User};
use html_escape::{encode_double_quoted_attribute as attribute, encode_text};
use openidconnect::{
    JsonWebKeyId, PkceCodeChallenge, PkceCodeVerifier, PrivateSigningKey,
    core::{CoreEdDsaPrivateSigningKey, CoreIdToken, CoreJwsSigningAlgorithm},
};
use serde::Deserialize;
use serde_json::{Value, json};
use url::Url;

use super::company::SUGGESTED;
use crate::{settings::CALLBACK_PATH, sign_in::OidcSettings, web::plain_page};

const CLIENT_ID: &str = "countersign";
const CODE_LIFETIME: Duration = Duration::from_secs(60);

struct Provider {
    core: Core,
    issuer: String,
    redirect_uri: Url,
    client_secret: String,
    key: CoreEdDsaPrivateSigningKey,
    codes: Mutex<HashMap<String, (Authorization, Person, Instant)>>,
}

type Shared = State<Arc<Provider>>;
type OAuthError = (StatusCode, Json<Value>);

#[derive(Deserialize)]
struct Authorization {
    client_id: String,
    redirect_uri: String,
    state: String,
    nonce: String,
    code_challenge: String,
    code_challenge_method: String,
    #[serde(default)]
    acr_values: String,
    /// What the list of people is filtered by.
    #[serde(default)]
    q: String,
}

/// The routes, and the settings with which the app signs in through them.
pub(super) fn router(core: &Core) -> Result<(Router, OidcSettings)> {
    let public_url = &core.settings().public_url;
    let provider = Provider {
        core: core.clone(),
        issuer: public_url.join("/demo/oidc")?.into(),
        redirect_uri: public_url.join(CALLBACK_PATH)?,
        client_secret: random_secret(),
        key: signing_key()?,
        codes: Mutex::default(),
    };
    let settings = OidcSettings {
        issuer: provider.issuer.clone(),
        stored_issuer: Some(super::ISSUER.into()),
        name: "Demo".into(),
        audience: None,
        upstream_issuer_claim: None,
        upstream_id_claim: None,
        organization: None,
        client_id: CLIENT_ID.into(),
        client_secret: provider.client_secret.as_str().into(),
        redirect_uri: provider.redirect_uri.clone(),
        trust_email: false,
    };
    let router = Router::new()
        .route("/demo/oidc/.well-known/openid-configuration", get(discovery))
        .route(
            "/demo/oidc/keys",
            get(async |State(provider): Shared| Json(json!({ "keys": [provider.key.as_verification_key()] }))),
        )
        .route("/demo/oidc/authorize", get(show_person_picker).post(authorize))
        .route("/demo/oidc/token", post(token));
    Ok((router.with_state(Arc::new(provider)), settings))
}

/// The library takes a key only as PEM; for Ed25519 that is a fixed prefix and 32 random bytes (RFC 8410).
fn signing_key() -> Result<CoreEdDsaPrivateSigningKey> {
    const PREFIX: [u8; 16] =
        [0x30, 0x2e, 0x02, 0x01, 0x00, 0x30, 0x05, 0x06, 0x03, 0x2b, 0x65, 0x70, 0x04, 0x22, 0x04, 0x20];
    let der = STANDARD.encode([&PREFIX[..], &URL_SAFE_NO_PAD.decode(random_secret())?].concat());
    let label = "PRIVATE KEY";
    let pem = format!("-----BEGIN {label}-----\n{der}\n-----END {label}-----\n");
    CoreEdDsaPrivateSigningKey::from_ed25519_pem(&pem, Some(JsonWebKeyId::new(random_secret())))
        .map_err(|cause| anyhow!(cause))
}

fn refusal(error: &str) -> OAuthError {
    (StatusCode::BAD_REQUEST, Json(json!({ "error": error })))
}

async fn discovery(State(provider): Shared) -> Json<Value> {
    let issuer = &provider.issuer;
    Json(json!({
        "issuer": issuer,
        "authorization_endpoint": format!("{issuer}/authorize"),
        "token_endpoint": format!("{issuer}/token"),
        "jwks_uri": format!("{issuer}/keys"),
        "response_types_supported": ["code"],
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["EdDSA"],
        "code_challenge_methods_supported": ["S256"],
    }))
}

impl Provider {
    async fn people_for(&self, request: &Authorization, query: &str) -> Result<Vec<User>, OAuthError> {
        if request.client_id != CLIENT_ID
            || request.redirect_uri != self.redirect_uri.as_str()
            || request.code_challenge_method != "S256"
        {
            return Err(refusal("invalid_request"));
        }
        demo::directory(&self.core, query).await.map_err(|_| refusal("temporarily_unavailable"))
    }
}

async fn show_person_picker(
    State(provider): Shared,
    Query(request): Query<Authorization>,
) -> Result<plain_page::PlainPage, OAuthError> {
    let people = provider.people_for(&request, &request.q).await?;
    let suggestion = |user: &User| SUGGESTED.iter().position(|(email, _)| *email == user.person.email);
    let (mut suggested, others): (Vec<User>, Vec<User>) =
        people.into_iter().partition(|user| suggestion(user).is_some());
    suggested.sort_by_key(suggestion);
    let section = |title: &str, people: &[User]| {
        let buttons: String =
            people.iter().map(|user| button(user, suggestion(user).map(|index| SUGGESTED[index].1))).collect();
        if buttons.is_empty() {
            buttons
        } else {
            format!(r#"<h2 class="section-title">{title}</h2><div class="accounts">{buttons}</div>"#)
        }
    };
    let Authorization { client_id, redirect_uri, state, nonce, code_challenge, code_challenge_method, acr_values, q } =
        &request;
    let kept = [
        ("client_id", client_id),
        ("redirect_uri", redirect_uri),
        ("state", state),
        ("nonce", nonce),
        ("code_challenge", code_challenge),
        ("acr_values", acr_values),
        ("code_challenge_method", code_challenge_method),
    ];
    let kept: String = kept
        .iter()
        .map(|(name, value)| format!(r#"<input type="hidden" name="{name}" value="{}">"#, attribute(value)))
        .collect();
    let body = format!(
        r#"<p class="lead">This is the demo's sign-in provider; it asks for no password. The mail that the demo sends is in <a href="/demo/mail">its mailbox</a>.</p>
<form role="search">{kept}<input type="search" name="q" value="{}" aria-label="Find a person" placeholder="Find a person"></form>
<form method="post">{}{}</form>"#,
        attribute(q),
        section("Start here", &suggested),
        section("Everyone else", &others),
    );
    Ok(plain_page::page("Sign in as", &body))
}

fn button(User { person, roles, .. }: &User, hint: Option<&str>) -> String {
    let roles = roles.iter().map(String::as_str).filter(|role| *role != Role::REQUESTOR);
    let about: Vec<&str> = person.profile.title.as_deref().into_iter().chain(roles).collect();
    format!(
        r#"<button name="email" value="{email}"><strong>{}</strong> <span>{email}</span> <span>{}</span></button>"#,
        encode_text(&person.display_name),
        encode_text(hint.unwrap_or(&about.join(" · "))),
        email = attribute(&person.email),
    )
}

#[derive(Deserialize)]
struct Choice {
    email: String,
}

async fn authorize(
    State(provider): Shared,
    Query(request): Query<Authorization>,
    Form(choice): Form<Choice>,
) -> Result<Response, OAuthError> {
    let people = provider.people_for(&request, &choice.email).await?;
    let person = people
        .into_iter()
        .map(|user| user.person)
        .find(|person| person.email == choice.email)
        .ok_or_else(|| refusal("access_denied"))?;
    let (code, mut callback) = (random_secret(), provider.redirect_uri.clone());
    callback.query_pairs_mut().append_pair("code", &code).append_pair("state", &request.state);
    let mut codes = provider.codes.lock().unwrap_or_else(PoisonError::into_inner);
    codes.retain(|_, (.., issued)| issued.elapsed() < CODE_LIFETIME);
    codes.insert(code, (request, person, Instant::now()));
    Ok(Redirect::to(callback.as_str()).into_response())
}

#[derive(Deserialize)]
struct Exchange {
    code: String,
    code_verifier: String,
}

async fn token(
    State(provider): Shared,
    headers: HeaderMap,
    Form(exchange): Form<Exchange>,
) -> Result<Json<Value>, OAuthError> {
    let credentials = format!("Basic {}", STANDARD.encode(format!("{CLIENT_ID}:{}", provider.client_secret)));
    if headers.get(header::AUTHORIZATION).is_none_or(|given| *given != *credentials) {
        return Err(refusal("invalid_client"));
    }
    let granted = provider.codes.lock().unwrap_or_else(PoisonError::into_inner).remove(&exchange.code);
    // Check the length first, because the library panics on a verifier of any other length.
    let verifier = Some(exchange.code_verifier).filter(|verifier| (43..=128).contains(&verifier.len()));
    let challenge =
        verifier.map(|verifier| PkceCodeChallenge::from_code_verifier_sha256(&PkceCodeVerifier::new(verifier)));
    let is_valid = |(request, _, issued): &(Authorization, Person, Instant)| {
        issued.elapsed() < CODE_LIFETIME
            && challenge.is_some_and(|challenge| challenge.as_str() == request.code_challenge)
    };
    let (request, person, _) = granted.filter(is_valid).ok_or_else(|| refusal("invalid_grant"))?;

    // Use the real time, not the demo's clock, because that is what the OIDC client library checks against.
    let now = Clock::default().now().timestamp();
    let claims = json!({
        "iss": provider.issuer, "aud": CLIENT_ID, "iat": now, "exp": now + 60, "nonce": request.nonce,
        "auth_time": provider.core.now().timestamp(), "acr": request.acr_values.split_whitespace().next(),
        "sub": person.id, "email": person.email, "email_verified": true, "name": person.display_name,
    });
    let claims = serde_json::from_value(claims).map_err(|_| refusal("server_error"))?;
    let id_token = CoreIdToken::new(claims, &provider.key, CoreJwsSigningAlgorithm::EdDsa, None, None)
        .map_err(|_| refusal("server_error"))?;
    Ok(Json(json!({ "access_token": random_secret(), "token_type": "Bearer", "id_token": id_token })))
}
