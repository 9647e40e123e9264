//! DKIM signing (RFC 6376), for relays that do not sign.

use lettre::{
    Message,
    message::{
        dkim::{DkimCanonicalization, DkimCanonicalizationType, DkimConfig, DkimSigningAlgorithm, DkimSigningKey},
        header::HeaderName,
    },
};
use rsa::{RsaPrivateKey, pkcs1::EncodeRsaPrivateKey, pkcs8::DecodePrivateKey};

/// One-click opt-out counts only if its two headers are signed (RFC 8058).
const SIGNED: [&str; 8] =
    ["From", "To", "Cc", "Subject", "Date", "Message-ID", "List-Unsubscribe", "List-Unsubscribe-Post"];

pub struct Dkim(DkimConfig);

impl Dkim {
    /// `pem` is an RSA private key in PKCS#1 or PKCS#8, the two forms that OpenSSL writes.
    pub fn new(selector: &str, domain: &str, pem: &str) -> Result<Self, String> {
        let pem = pem.trim_start_matches('\u{FEFF}').trim().replace("\r\n", "\n");
        let converted = RsaPrivateKey::from_pkcs8_pem(&pem).ok().and_then(|key| key.to_pkcs1_pem(<_>::default()).ok());
        let key = DkimSigningKey::new(converted.as_deref().unwrap_or(&pem), DkimSigningAlgorithm::Rsa)
            .map_err(|_| "expected an RSA private key in PEM with no passphrase, as from `openssl genrsa 2048`")?;
        // Use relaxed canonicalization, because relays refold headers.
        let relaxed =
            DkimCanonicalization { header: DkimCanonicalizationType::Relaxed, body: DkimCanonicalizationType::Relaxed };
        let headers = SIGNED.map(HeaderName::new_from_ascii_str).to_vec();
        Ok(Self(DkimConfig::new(selector.into(), domain.into(), key, headers, relaxed)))
    }

    pub(super) fn sign(&self, message: &mut Message) {
        message.sign(&self.0);
    }
}
