//! The OIDC client: authorization code flow with PKCE, state and nonce.

use std::{
    error::Error,
    time::{Duration, Instant},
};

use anyhow::Result;
use countersign_core::people::sign_in::{Attempt, Claims};
use countersign_domain::problem::Failure;
use openidconnect::{
    AuthType, AuthorizationCode, ClaimsVerificationError, ClientId, ClientSecret, CsrfToken, EndpointMaybeSet,
    EndpointNotSet, EndpointSet, IssuerUrl, Nonce, OAuth2TokenResponse, PkceCodeChallenge, PkceCodeVerifier,
    RedirectUrl, Scope, TokenResponse,
    core::{CoreAuthenticationFlow, CoreClient, CoreClientAuthMethod, CoreProviderMetadata, CoreUserInfoClaims},
};
use secrecy::{ExposeSecret, SecretString};
use tokio::sync::Mutex;
use url::Url;

const DISCOVERY_LIFETIME: Duration = Duration::from_secs(600);
const TIMEOUT: Duration = Duration::from_secs(10);

pub struct OidcSettings {
    pub issuer: String,
    /// What identities are stored under, if not the issuer. The demo's issuer changes with its port.
    pub stored_issuer: Option<String>,
    pub client_id: String,
    pub client_secret: SecretString,
    pub redirect_uri: Url,
    pub trust_email: bool,
}

type Client =
    CoreClient<EndpointSet, EndpointNotSet, EndpointNotSet, EndpointNotSet, EndpointMaybeSet, EndpointMaybeSet>;

pub(super) struct Provider {
    settings: OidcSettings,
    http: reqwest::Client,
    /// Discovered when first needed, so that the API and jobs work while the provider is down.
    discovered: Mutex<Option<(Client, Instant)>>,
}

pub(super) struct Started {
    pub url: Url,
    pub state: String,
    pub nonce: String,
    pub pkce_verifier: String,
}

/// The same claims, from an ID token or from the UserInfo endpoint.
macro_rules! claims_of {
    ($source:expr) => {
        Claims {
            subject: $source.subject().to_string(),
            email: $source.email().map(|email| email.to_string()),
            email_trusted: $source.email_verified() == Some(true),
            name: $source.name().and_then(|name| name.get(None)).map(|name| name.to_string()),
            first_name: $source.given_name().and_then(|name| name.get(None)).map(|name| name.to_string()),
            last_name: $source.family_name().and_then(|name| name.get(None)).map(|name| name.to_string()),
            issuer: String::new(),
        }
    };
}

impl Provider {
    pub fn new(settings: OidcSettings) -> Result<Self> {
        let mut http = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none()).timeout(TIMEOUT);
        if Url::parse(&settings.issuer)?.host_str().is_some_and(|host| matches!(host, "127.0.0.1" | "localhost")) {
            http = http.no_proxy();
        }
        Ok(Self { settings, http: http.build()?, discovered: Mutex::default() })
    }

    async fn client(&self) -> Result<Client, Failure> {
        if let Some((client, _)) =
            self.discovered.lock().await.as_ref().filter(|(_, at)| at.elapsed() < DISCOVERY_LIFETIME)
        {
            return Ok(client.clone());
        }
        self.discover().await
    }

    async fn discover(&self) -> Result<Client, Failure> {
        let settings = &self.settings;
        let issuer = IssuerUrl::new(settings.issuer.clone()).map_err(failed("find"))?;
        let metadata = CoreProviderMetadata::discover_async(issuer, &self.http).await.map_err(failed("find"))?;
        let without_basic = metadata
            .token_endpoint_auth_methods_supported()
            .is_some_and(|methods| !methods.contains(&CoreClientAuthMethod::ClientSecretBasic));
        let secret = ClientSecret::new(settings.client_secret.expose_secret().to_owned());
        let client =
            CoreClient::from_provider_metadata(metadata, ClientId::new(settings.client_id.clone()), Some(secret))
                .set_redirect_uri(RedirectUrl::from_url(settings.redirect_uri.clone()))
                .set_auth_type(if without_basic { AuthType::RequestBody } else { AuthType::BasicAuth });
        *self.discovered.lock().await = Some((client.clone(), Instant::now()));
        Ok(client)
    }

    pub async fn begin(&self) -> Result<Started, Failure> {
        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
        let client = self.client().await?;
        let (url, state, nonce) = client
            .authorize_url(CoreAuthenticationFlow::AuthorizationCode, CsrfToken::new_random, Nonce::new_random)
            .add_scopes(["email", "profile"].map(|scope| Scope::new(scope.into())))
            .set_pkce_challenge(challenge)
            .url();
        Ok(Started {
            url,
            state: state.into_secret(),
            nonce: nonce.secret().clone(),
            pkce_verifier: verifier.into_secret(),
        })
    }

    pub async fn finish(&self, code: String, attempt: &Attempt) -> Result<Claims, Failure> {
        let client = self.client().await?;
        let exchange = client.exchange_code(AuthorizationCode::new(code)).map_err(failed("ask"))?;
        let exchange = exchange.set_pkce_verifier(PkceCodeVerifier::new(attempt.pkce_verifier.clone()));
        let tokens = exchange.request_async(&self.http).await.map_err(failed("ask"))?;
        let id_token = tokens
            .id_token()
            .ok_or_else(|| Failure::new(502, "PROVIDER_ERROR", "The sign-in provider sent no ID token."))?;

        let nonce = Nonce::new(attempt.nonce.clone());
        let verified = id_token.claims(&client.id_token_verifier(), &nonce);
        let verified = match verified {
            // The provider may have rotated its keys since they were fetched.
            Err(ClaimsVerificationError::SignatureVerification(_)) => {
                id_token.claims(&self.discover().await?.id_token_verifier(), &nonce)
            }
            other => other,
        };
        let verified = verified.map_err(failed("trust the answer of"))?;

        let mut claims = claims_of!(verified);
        // In this flow, a provider may keep everything but the subject for its UserInfo endpoint.
        if claims.email.is_none()
            && let Ok(request) = client.user_info(tokens.access_token().clone(), Some(verified.subject().clone()))
        {
            let info: CoreUserInfoClaims = request.request_async(&self.http).await.map_err(failed("ask"))?;
            claims = claims_of!(info);
        }
        claims.email_trusted |= self.settings.trust_email;
        claims.issuer = self.settings.stored_issuer.clone().unwrap_or_else(|| self.settings.issuer.clone());
        Ok(claims)
    }
}

fn failed<Cause: Error>(verb: &'static str) -> impl Fn(Cause) -> Failure {
    move |cause| {
        let causes: Vec<String> = std::iter::successors(Some(&cause as &dyn Error), |cause| (*cause).source())
            .map(ToString::to_string)
            .collect();
        tracing::error!(cause = causes.join(": "), "could not {verb} the sign-in provider");
        Failure::new(
            502,
            "PROVIDER_ERROR",
            format!("Countersign could not {verb} the sign-in provider. The cause is in the server's log."),
        )
    }
}
