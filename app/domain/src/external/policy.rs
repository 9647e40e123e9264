//! An installation's policy for external participants' addresses.

use countersign_i18n::{Locale, Message, t};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct Policy {
    /// Whom outsiders are told that the mail is from. Empty means the server's host name.
    pub organization_name: String,
    /// With any, no other domain is accepted. A domain includes its subdomains.
    pub allowed_domains: Vec<String>,
    pub denied_domains: Vec<String>,
    pub deny_disposable: bool,
    /// How many requests an hour may bring in one address.
    pub requests_per_address: u32,
    /// How many outside addresses one submitter's requests may bring in an hour.
    pub addresses_per_sender: u32,
    /// How long a link works.
    pub link_days: u32,
    /// How long after its last request has ended an address is erased.
    pub retention_days: u32,
    /// What outsiders agree to when they first take part.
    pub privacy_notice: String,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            organization_name: String::new(),
            allowed_domains: Vec::new(),
            denied_domains: Vec::new(),
            deny_disposable: true,
            requests_per_address: 30,
            addresses_per_sender: 100,
            link_days: 7,
            retention_days: 365,
            privacy_notice: t!("outside-privacy-notice").into(),
        }
    }
}

impl Policy {
    /// The privacy notice for a reader. Only the default one has translations.
    pub fn notice_for(&self, locale: &Locale) -> String {
        let default = t!("outside-privacy-notice");
        if self.privacy_notice == default.to_string() { locale.text(&default) } else { self.privacy_notice.clone() }
    }

    /// Says why addresses at `domain` are not allowed, if so. `domain` must be in ASCII (Punycode), like the lists. The
    /// deny list wins over the allow list, and the allow list wins over the check for disposable domains.
    pub fn rejection_of_domain(&self, domain: &str, is_disposable: impl Fn(&str) -> bool) -> Option<AddressRejection> {
        let with_parents = || std::iter::successors(Some(domain), |name| Some(name.split_once('.')?.1));
        let is_in = |list: &[String]| with_parents().any(|name| list.iter().any(|listed| listed == name));
        let is_allowed = is_in(&self.allowed_domains);
        if is_in(&self.denied_domains) || (!is_allowed && !self.allowed_domains.is_empty()) {
            return Some(AddressRejection::Domain(t!("cause-domain-denied", domain)));
        }
        (self.deny_disposable && !is_allowed && with_parents().any(is_disposable))
            .then(|| AddressRejection::Domain(t!("cause-domain-disposable", domain)))
    }
}

/// Why an address cannot be brought into a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AddressRejection {
    Domain(Message),
    OptedOut,
    /// A rate limit was reached, so the address may be accepted later.
    TooMany(Message),
}

impl AddressRejection {
    pub fn in_words(&self, address: &str) -> Message {
        match self {
            Self::Domain(cause) | Self::TooMany(cause) => cause.clone(),
            Self::OptedOut => t!("cause-opted-out", address),
        }
    }
}
