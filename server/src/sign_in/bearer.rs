//! Accepts an identity provider's JWT as a bearer token.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use countersign_core::people::sign_in::Claims;
use countersign_domain::{Timestamp, problem::Failure};
use openidconnect::{
    ClaimsVerificationError, ClientId, Nonce,
    core::{CoreIdToken, CoreIdTokenVerifier, CoreJwsSigningAlgorithm as Algorithm, CoreProviderMetadata},
};
use serde_json::Value;

use super::{Providers, provider::claims_of};

const CLOCK_SKEW_SECONDS: f64 = 60.0;

const ASYMMETRIC: [Algorithm; 9] = [
    Algorithm::RsaSsaPkcs1V15Sha256,
    Algorithm::RsaSsaPkcs1V15Sha384,
    Algorithm::RsaSsaPkcs1V15Sha512,
    Algorithm::RsaSsaPssSha256,
    Algorithm::RsaSsaPssSha384,
    Algorithm::RsaSsaPssSha512,
    Algorithm::EcdsaP256Sha256,
    Algorithm::EcdsaP384Sha384,
    Algorithm::EdDsa,
];

/// Decodes a JWT's payload without verifying it.
pub(super) fn payload(token: &str) -> Option<Value> {
    serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(token.split('.').nth(1)?).ok()?).ok()
}

impl Providers {
    /// Verifies a JWT, and returns `None` if it is not acceptable. Only configured issuers are ever contacted.
    pub(crate) async fn verify(&self, text: &str, now: Timestamp) -> Result<Option<Claims>, Failure> {
        let payload = payload(text).unwrap_or_default();
        let provider = self.0.iter().find(|provider| payload["iss"] == provider.settings.issuer);
        let (Some(provider), Ok(token)) = (provider, text.parse::<CoreIdToken>()) else { return Ok(None) };
        let is_early = payload["nbf"].as_f64().is_some_and(|start| start > now.timestamp() as f64 + CLOCK_SKEW_SECONDS);
        let Some(audience) = provider.settings.audience.as_ref().filter(|_| !is_early) else { return Ok(None) };

        let check = |metadata: CoreProviderMetadata| {
            let verifier = CoreIdTokenVerifier::new_public_client(
                ClientId::new(audience.clone()),
                metadata.issuer().clone(),
                metadata.jwks().clone(),
            )
            .set_allowed_algs(ASYMMETRIC)
            .allow_all_jose_types()
            .set_time_fn(move || now)
            .set_other_audience_verifier_fn(|_| true);
            token
                .claims(&verifier, |_: Option<&Nonce>| Ok(()))
                .map(|claims| Claims { expires_at: Some(claims.expiration()), ..claims_of!(claims) })
        };
        let verified = match check(provider.discovered().await?.metadata) {
            Err(ClaimsVerificationError::SignatureVerification(_)) => check(provider.refreshed().await?.metadata),
            other => other,
        };
        let verified = verified.inspect_err(|cause| tracing::info!(%cause, "a bearer token was refused"));
        Ok(verified.ok().map(|claims| provider.complete(claims, &payload)))
    }
}
