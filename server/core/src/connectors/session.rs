//! Sends requests to one connector: authentication, size and time limits, and which failures can be retried.

use std::{
    collections::HashMap,
    sync::{Mutex, PoisonError},
    time::Duration,
};

use base64::{Engine, engine::general_purpose::STANDARD};
use chrono::TimeDelta;
use countersign_domain::{
    Timestamp, Values,
    connectors::{AuthKind, Connector, ConnectorKind, HttpMethod},
    ids::ConnectorId,
    people::attributes::MASK,
};
use reqwest::{Method, RequestBuilder, Response};
use secrecy::{ExposeSecret, SecretString};
use serde_json::{Value, json};
use sqlx::types::Json;

use crate::{
    Core, Error, Result,
    infra::{breaker::BACKED_OFF, crypto, outbound},
};

const MAX_RESPONSE_BYTES: usize = 256 << 10;
const MAX_LISTING_BYTES: usize = 16 << 20;
const MAX_RETRY_AFTER_SECONDS: i64 = 86_400;

/// A cache of OAuth access tokens with their expiry, keyed by a hash of the settings that obtained them.
#[derive(Default)]
pub(crate) struct AccessTokens(Mutex<HashMap<Vec<u8>, (SecretString, Timestamp)>>);

/// Why a connector call failed, and whether to retry it.
#[derive(Debug)]
pub(crate) struct CallError {
    pub cause: String,
    pub status: Option<u16>,
    /// The minimum delay before a retry, or `None` if the failure is permanent.
    pub retry_after: Option<TimeDelta>,
    timed_out: bool,
}

impl From<String> for CallError {
    fn from(cause: String) -> Self {
        Self { cause, status: None, retry_after: None, timed_out: false }
    }
}

impl From<reqwest::Error> for CallError {
    fn from(error: reqwest::Error) -> Self {
        let (is_passing, timed_out) = (!error.is_builder(), error.is_timeout());
        let cause = outbound::explain(error);
        Self {
            retry_after: (is_passing && !cause.contains(outbound::REFUSED)).then(TimeDelta::zero),
            status: None,
            cause,
            timed_out,
        }
    }
}

#[derive(Default)]
pub(super) struct Request {
    pub method: HttpMethod,
    /// The percent-encoded path, with any query.
    pub path: String,
    pub headers: Vec<(String, String)>,
    pub body: Option<Value>,
}

impl Request {
    pub fn get(path: String) -> Self {
        Self { path, ..Self::default() }
    }
}

/// A client for one connector, with its secret decrypted.
pub(crate) struct ConnectorClient<'a> {
    core: &'a Core,
    pub connector: Connector,
    secret: SecretString,
    idempotency_key: Option<String>,
    largest_answer: usize,
    backs_off: bool,
}

impl<'a> ConnectorClient<'a> {
    pub async fn open(core: &'a Core, id: ConnectorId) -> Result<Self> {
        let row = sqlx::query!(
            r#"SELECT connector AS "connector: Json<Connector>", secret FROM connectors WHERE id = $1"#,
            id.0
        );
        let row = row.fetch_optional(&core.pool).await?.ok_or_else(|| Error::not_found("connector"))?;
        let secret = String::from_utf8(core.settings.keys.open(id.0, &row.secret)?).map_err(Error::internal)?.into();
        Ok(Self {
            core,
            connector: row.connector.0,
            secret,
            idempotency_key: None,
            largest_answer: MAX_RESPONSE_BYTES,
            backs_off: false,
        })
    }

    pub fn keyed(self, idempotency_key: String) -> Self {
        Self { idempotency_key: Some(idempotency_key), ..self }
    }

    /// Leaves a connector alone that has stopped answering. Use it for calls that are retried, not for one that
    /// somebody makes to see whether it is back.
    pub fn backing_off(self) -> Self {
        Self { backs_off: true, ..self }
    }

    /// Raises the limit on the response's size, for member lists, which are compared but not stored.
    pub fn for_listing(self) -> Self {
        Self { largest_answer: MAX_LISTING_BYTES, ..self }
    }

    pub async fn run(&self, command: &str, values: &Values) -> Result<Value, CallError> {
        match self.connector.commands.iter().find(|known| known.name == command) {
            Some(command) => self.send(super::http::request(command, values)?).await,
            None if self.connector.kind == ConnectorKind::Scim => super::scim::run(self, command, values).await,
            None => Err(format!("The connector has no command \"{command}\".").into()),
        }
    }

    /// Like [`Self::run`], but refuses a command that may change something.
    pub async fn query(&self, command: &str, values: &Values) -> Result<Value, CallError> {
        if self.connector.signatures().iter().any(|known| known.name == command && !known.only_reads) {
            return Err(format!("\"{command}\" may change something.").into());
        }
        self.run(command, values).await
    }

    /// Sends a request. A response that is not JSON is returned as a string.
    pub(super) async fn send(&self, request: Request) -> Result<Value, CallError> {
        let breaker = self.core.breaker(&self.connector.base_url);
        if self.backs_off && !breaker.admits() {
            return Err(CallError { retry_after: Some(TimeDelta::zero()), ..BACKED_OFF.to_owned().into() });
        }
        let result = self.exchange(request).await;
        breaker.record(result.as_ref().is_err_and(|fault| fault.timed_out));
        result
    }

    async fn exchange(&self, request: Request) -> Result<Value, CallError> {
        let media =
            if self.connector.kind == ConnectorKind::Scim { "application/scim+json" } else { "application/json" };
        let mut builder = self.builder(request.method, &format!("{}{}", self.connector.base_url, request.path))?;
        let defaults = [("accept", Some(media)), ("content-type", request.body.as_ref().map(|_| media))];
        for (name, value) in defaults
            .into_iter()
            .filter(|(name, _)| request.headers.iter().all(|(own, _)| !own.eq_ignore_ascii_case(name)))
        {
            builder = value.into_iter().fold(builder, |builder, value| builder.header(name, value));
        }
        builder = request.headers.iter().fold(builder, |builder, (name, value)| builder.header(name, value));
        // One SCIM command can make several requests, so each gets its own idempotency key.
        let fingerprint = |key| hex::encode(&crypto::hash(format!("{key} {} {}", request.method, request.path))[..16]);
        builder = self
            .idempotency_key
            .iter()
            .fold(builder, |builder, key| builder.header("idempotency-key", fingerprint(key)));
        builder = request.body.iter().fold(builder, |builder, body| builder.body(body.to_string()));

        let (auth, secret) = (&self.connector.auth, self.secret.expose_secret());
        let credential = match auth.kind {
            AuthKind::None | AuthKind::Bearer => secret.to_owned(),
            AuthKind::Basic => STANDARD.encode(format!("{}:{secret}", auth.username.as_deref().unwrap_or_default())),
            AuthKind::ClientCredentials => self.access_token().await?.expose_secret().to_owned(),
        };
        builder = match auth.kind {
            AuthKind::None => builder,
            AuthKind::Basic => builder.basic_auth(auth.username.as_deref().unwrap_or_default(), Some(secret)),
            AuthKind::Bearer | AuthKind::ClientCredentials => builder.bearer_auth(&credential),
        };
        match self.read(builder.send().await?).await {
            Ok(answer) => Ok(redacted(answer, &[&credential, secret])),
            // The token may have been revoked early, and a new one is worth trying.
            Err(fault) if fault.status == Some(401) && auth.kind == AuthKind::ClientCredentials => {
                self.tokens().remove(&self.token_key());
                Err(CallError { retry_after: Some(TimeDelta::zero()), ..fault })
            }
            Err(fault) => Err(fault),
        }
    }

    fn builder(&self, method: HttpMethod, url: &str) -> Result<RequestBuilder, String> {
        let builder = self.core.settings.outbound.request(method.as_str().parse().unwrap_or(Method::GET), url)?;
        Ok(builder.timeout(Duration::from_secs(self.connector.timeout_seconds.into())))
    }

    /// Reads a response. An error's body is never read, because it may echo a secret or personal data.
    async fn read(&self, mut response: Response) -> Result<Value, CallError> {
        let status = response.status();
        if !status.is_success() {
            let asked = response.headers().get("retry-after").and_then(|value| value.to_str().ok()).and_then(|text| {
                let until = || {
                    Some((chrono::DateTime::parse_from_rfc2822(text).ok()?.to_utc() - self.core.now()).num_seconds())
                };
                text.trim().parse().ok().or_else(until)
            });
            let pause = TimeDelta::seconds(asked.unwrap_or(0).clamp(0, MAX_RETRY_AFTER_SECONDS));
            let remark = if status.is_redirection() { " Redirects are not followed." } else { "" };
            let retry_after = (status.as_u16() == 429 || status.is_server_error()).then_some(pause);
            return Err(CallError {
                cause: format!("It answered {status}.{remark}"),
                status: Some(status.as_u16()),
                retry_after,
                timed_out: false,
            });
        }
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await? {
            body.extend(chunk);
            if body.len() > self.largest_answer {
                return Err(format!("Its answer is larger than {} KB.", self.largest_answer >> 10).into());
            }
        }
        let text = String::from_utf8_lossy(&body);
        Ok(match text.trim_start_matches('\u{FEFF}').trim() {
            "" => json!({}),
            text => serde_json::from_str(text).unwrap_or_else(|_| text.into()),
        })
    }

    fn tokens(&self) -> std::sync::MutexGuard<'_, HashMap<Vec<u8>, (SecretString, Timestamp)>> {
        self.core.access_tokens.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn token_key(&self) -> Vec<u8> {
        crypto::hash(json!([self.connector.id, self.connector.auth, self.secret.expose_secret()]).to_string())
    }

    /// Gets a token by the client credentials grant (RFC 6749, section 4.4). The credentials go in the header, or in
    /// the body if the server refuses that.
    async fn access_token(&self) -> Result<SecretString, CallError> {
        let (auth, now) = (&self.connector.auth, self.core.now());
        self.tokens().retain(|_, (_, ends)| *ends > now);
        if let Some((token, _)) = self.tokens().get(&self.token_key()) {
            return Ok(token.clone());
        }
        let encode = |text: &str| url::form_urlencoded::byte_serialize(text.as_bytes()).collect::<String>();
        let (id, secret) = (encode(auth.username.as_deref().unwrap_or_default()), encode(self.secret.expose_secret()));
        let form = auth
            .scope
            .iter()
            .fold("grant_type=client_credentials".to_owned(), |form, scope| format!("{form}&scope={}", encode(scope)));
        let post = || {
            Ok::<_, String>(
                self.builder(HttpMethod::Post, auth.token_url.as_deref().unwrap_or_default())?
                    .header("content-type", "application/x-www-form-urlencoded"),
            )
        };
        let asking = async {
            let mut response = post()?.basic_auth(&id, Some(&secret)).body(form.clone()).send().await?;
            if matches!(response.status().as_u16(), 400 | 401) {
                response = post()?.body(format!("{form}&client_id={id}&client_secret={secret}")).send().await?;
            }
            self.read(response).await
        };
        let answer = asking.await.map_err(|fault| CallError {
            cause: format!("No token could be got. {}", fault.cause),
            status: None,
            ..fault
        })?;
        let token = SecretString::from(
            answer["access_token"].as_str().ok_or_else(|| "The token address gave no access_token.".to_owned())?,
        );
        let lasts = TimeDelta::seconds(answer["expires_in"].as_i64().unwrap_or(60).clamp(0, 86_400) - 30);
        self.tokens().insert(self.token_key(), (token.clone(), now + lasts));
        Ok(token)
    }
}

/// Masks the secrets in a response. Some services echo request headers, and everyone who sees the run sees the
/// response.
fn redacted(value: Value, secrets: &[&str]) -> Value {
    const MIN_SECRET_LENGTH: usize = 4;
    let clean = |text: String| {
        secrets
            .iter()
            .filter(|secret| secret.len() >= MIN_SECRET_LENGTH)
            .fold(text, |text, secret| text.replace(secret, MASK))
    };
    match value {
        Value::String(text) => clean(text).into(),
        Value::Array(items) => items.into_iter().map(|item| redacted(item, secrets)).collect(),
        Value::Object(object) => {
            object.into_iter().map(|(key, item)| (clean(key), redacted(item, secrets))).collect::<Values>().into()
        }
        other => other,
    }
}
