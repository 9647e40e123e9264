//! The OIDC client: authorization code flow with PKCE, state and nonce.

use std::{
    error::Error,
    time::{Duration, Instant},
};

use anyhow::Result;
use countersign_core::people::sign_in::{Claims, SignInAttempt};
use countersign_domain::{
    i18n::t,
    problem::{ErrorCode, Failure},
    workflows::Assurance,
};
use openidconnect::{
    AuthType, AuthorizationCode, ClaimsVerificationError, ClientId, ClientSecret, CsrfToken, DiscoveryError,
    EndpointMaybeSet, EndpointNotSet, EndpointSet, IssuerUrl, Nonce, OAuth2TokenResponse, PkceCodeChallenge,
    PkceCodeVerifier, RedirectUrl, Scope, TokenResponse,
    core::{CoreAuthenticationFlow, CoreClient, CoreClientAuthMethod, CoreProviderMetadata, CoreUserInfoClaims},
};
use secrecy::{ExposeSecret, SecretString};
use serde_json::Value;
use tokio::sync::Mutex;
use url::Url;

use super::http::HttpClient;

const DISCOVERY_LIFETIME: Duration = Duration::from_secs(600);
/// Limits how often the keys are fetched again, so that forged tokens cannot make the server flood the provider.
const PAUSE_BETWEEN_REFRESHES: Duration = Duration::from_secs(2);

pub struct OidcSettings {
    /// The name shown on the sign-in page.
    pub name: String,
    pub issuer: String,
    /// The issuer under which identities are stored, if it is not `issuer`. The demo's issuer changes with its port.
    pub stored_issuer: Option<String>,
    pub client_id: String,
    pub client_secret: SecretString,
    pub redirect_uri: Url,
    pub trust_email: bool,
    /// The provider's JWTs are accepted as bearer tokens only if this is set, and is among their audiences.
    pub audience: Option<String>,
    pub upstream_issuer_claim: Option<String>,
    pub upstream_id_claim: Option<String>,
    /// The id or name of the organization that the provider's users belong to.
    pub organization: Option<String>,
}

type Client =
    CoreClient<EndpointSet, EndpointNotSet, EndpointNotSet, EndpointNotSet, EndpointMaybeSet, EndpointMaybeSet>;

pub(super) struct Provider {
    pub settings: OidcSettings,
    http: HttpClient,
    /// The provider's metadata. It is fetched at first use, so that the API and jobs work while the provider is down.
    discovered: Mutex<Option<Discovered>>,
    last_refresh: Mutex<Option<Instant>>,
}

#[derive(Clone)]
pub(super) struct Discovered {
    client: Client,
    pub metadata: CoreProviderMetadata,
    at: Instant,
}

pub(super) struct Started {
    pub url: Url,
    pub state: String,
    pub nonce: String,
    pub pkce_verifier: String,
}

/// Reads the same claims from an ID token or from a UserInfo response, which share no trait.
macro_rules! claims_of {
    ($source:expr) => {
        Claims {
            subject: $source.subject().to_string(),
            email: $source.email().map(|email| email.to_string()),
            email_trusted: $source.email_verified() == Some(true),
            name: $source.name().and_then(|name| name.get(None)).map(|name| name.to_string()),
            first_name: $source.given_name().and_then(|name| name.get(None)).map(|name| name.to_string()),
            last_name: $source.family_name().and_then(|name| name.get(None)).map(|name| name.to_string()),
            preferences: countersign_domain::people::Preferences {
                locale: $source.locale().map(|tag| tag.to_string()),
                time_zone: $source.zoneinfo().map(|zone| zone.to_string()),
            },
            ..Claims::default()
        }
    };
}
pub(super) use claims_of;

impl Provider {
    pub fn new(settings: OidcSettings) -> Result<Self> {
        let http = HttpClient::for_issuer(&Url::parse(&settings.issuer)?)?;
        Ok(Self { settings, http, discovered: Mutex::default(), last_refresh: Mutex::default() })
    }

    pub fn stored_issuer(&self) -> &str {
        self.settings.stored_issuer.as_ref().unwrap_or(&self.settings.issuer)
    }

    pub async fn discovered(&self) -> Result<Discovered, Failure> {
        if let Some(fresh) =
            self.discovered.lock().await.as_ref().filter(|known| known.at.elapsed() < DISCOVERY_LIFETIME)
        {
            return Ok(fresh.clone());
        }
        self.discover().await
    }

    /// Fetches the keys again after a signature that no known key verifies. Concurrent callers share one fetch.
    pub async fn refreshed(&self) -> Result<Discovered, Failure> {
        let asked = Instant::now();
        let mut last = self.last_refresh.lock().await;
        if last.is_some_and(|last| last > asked) {
            return self.discovered().await;
        }
        tokio::time::sleep(last.map_or(Duration::ZERO, |last| PAUSE_BETWEEN_REFRESHES.saturating_sub(last.elapsed())))
            .await;
        *last = Some(Instant::now());
        self.discover().await
    }

    /// Adds the claims that depend on this provider's settings. `payload` must come from a verified token.
    pub fn complete(&self, claims: Claims, payload: &Value) -> Claims {
        let text = |claim: &Option<String>| Some(payload.get(claim.as_ref()?)?.as_str()?.to_owned());
        Claims {
            issuer: self.stored_issuer().to_owned(),
            email_trusted: claims.email_trusted || self.settings.trust_email,
            upstream_issuer: text(&self.settings.upstream_issuer_claim),
            upstream_id: text(&self.settings.upstream_id_claim),
            organization: self.settings.organization.clone(),
            assurance: Assurance {
                at: payload["auth_time"].as_i64().and_then(|seconds| chrono::DateTime::from_timestamp(seconds, 0)),
                acr: payload["acr"].as_str().map(str::to_owned),
            },
            ..claims
        }
    }

    async fn discover(&self) -> Result<Discovered, Failure> {
        let settings = &self.settings;
        let issuer = IssuerUrl::new(settings.issuer.clone()).map_err(failed("find"))?;
        let metadata = CoreProviderMetadata::discover_async(issuer, &self.http).await.map_err(failed("find"))?;
        let without_basic = metadata
            .token_endpoint_auth_methods_supported()
            .is_some_and(|methods| !methods.contains(&CoreClientAuthMethod::ClientSecretBasic));
        let secret = ClientSecret::new(settings.client_secret.expose_secret().to_owned());
        let client = CoreClient::from_provider_metadata(
            metadata.clone(),
            ClientId::new(settings.client_id.clone()),
            Some(secret),
        )
        .set_redirect_uri(RedirectUrl::from_url(settings.redirect_uri.clone()))
        .set_auth_type(if without_basic { AuthType::RequestBody } else { AuthType::BasicAuth });
        let discovered = Discovered { client, metadata, at: Instant::now() };
        *self.discovered.lock().await = Some(discovered.clone());
        Ok(discovered)
    }

    /// Starts a sign-in. `demands` are only requests to the provider; what counts is what the ID token then says.
    pub async fn begin(&self, demands: Vec<(&str, String)>) -> Result<Started, Failure> {
        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
        let client = self.discovered().await?.client;
        let (mut url, state, nonce) = client
            .authorize_url(CoreAuthenticationFlow::AuthorizationCode, CsrfToken::new_random, Nonce::new_random)
            .add_scopes(["email", "profile"].map(|scope| Scope::new(scope.into())))
            .set_pkce_challenge(challenge)
            .url();
        url.query_pairs_mut().extend_pairs(demands);
        Ok(Started {
            url,
            state: state.into_secret(),
            nonce: nonce.secret().clone(),
            pkce_verifier: verifier.into_secret(),
        })
    }

    pub async fn finish(&self, code: String, attempt: &SignInAttempt) -> Result<Claims, Failure> {
        let client = self.discovered().await?.client;
        let exchange = client.exchange_code(AuthorizationCode::new(code)).map_err(failed("ask"))?;
        let exchange = exchange.set_pkce_verifier(PkceCodeVerifier::new(attempt.pkce_verifier.clone()));
        let tokens = exchange.request_async(&self.http).await.map_err(failed("ask"))?;
        let id_token =
            tokens.id_token().ok_or_else(|| Failure::new(502, ErrorCode::ProviderError, t!("sign-in-no-id-token")))?;

        let nonce = Nonce::new(attempt.nonce.clone());
        let verified = id_token.claims(&client.id_token_verifier(), &nonce);
        let verified = match verified {
            // The provider may have rotated its keys since they were fetched.
            Err(ClaimsVerificationError::SignatureVerification(_)) => {
                id_token.claims(&self.refreshed().await?.client.id_token_verifier(), &nonce)
            }
            other => other,
        };
        let verified = verified.map_err(failed("trust"))?;

        let mut claims = claims_of!(verified);
        // In this flow, a provider may keep everything but the subject for its UserInfo endpoint.
        if claims.email.is_none()
            && let Ok(request) = client.user_info(tokens.access_token().clone(), Some(verified.subject().clone()))
        {
            let info: CoreUserInfoClaims = request.request_async(&self.http).await.map_err(failed("ask"))?;
            claims = claims_of!(info);
        }
        Ok(self.complete(claims, &super::bearer::payload(&id_token.to_string()).unwrap_or_default()))
    }
}

/// Checks the provider's discovery document and keys. The client secret can be tested only by a real sign-in.
pub(crate) async fn diagnose(settings: OidcSettings) -> Result<String, String> {
    let Provider { settings, http, .. } = Provider::new(settings).map_err(|error| error.to_string())?;
    let issuer = IssuerUrl::new(settings.issuer).map_err(|error| error.to_string())?;
    match CoreProviderMetadata::discover_async(issuer, &http).await {
        Ok(_) => Ok(format!("found; register the redirect URI {} there", settings.redirect_uri)),
        Err(error @ DiscoveryError::Request(_)) => Err(format!(
            "{}. Check the issuer's host name, and that this machine can reach it and trusts its certificate.",
            causes(&error)
        )),
        Err(error) => Err(format!(
            "{}. The issuer must be exactly as in the provider's /.well-known/openid-configuration, with or without its last slash.",
            causes(&error)
        )),
    }
}

fn causes(error: &dyn Error) -> String {
    std::iter::successors(Some(error), |cause| (*cause).source())
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join(": ")
}

fn failed<Cause: Error>(verb: &'static str) -> impl Fn(Cause) -> Failure {
    move |cause| {
        tracing::error!(cause = causes(&cause), "could not {verb} the sign-in provider");
        Failure::new(502, ErrorCode::ProviderError, t!("sign-in-provider-failed", verb))
    }
}
