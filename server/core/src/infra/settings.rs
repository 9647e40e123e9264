//! The installation's settings, which the server reads from its environment.

use chrono::TimeDelta;
use countersign_domain::email::Email;
use url::Url;

use super::{crypto::Keyring, mailer::Mailer, outbound::Outbound, storage::Storage, syslog::Syslog};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Production,
    Demo,
}

pub struct Settings {
    pub mode: Mode,
    /// The start of every link in mail.
    pub public_url: Url,
    pub keys: Keyring,
    /// The sign-in providers: each one's issuer as identities are stored under it, and its name.
    pub issuers: Vec<(String, String)>,
    pub admin_emails: Vec<Email>,
    pub session_idle: TimeDelta,
    pub session_max: TimeDelta,
    pub mailer: Mailer,
    pub storage: Storage,
    pub outbound: Outbound,
    /// Where the audit log is streamed to, if anywhere.
    pub syslog: Option<Syslog>,
    /// Where days begin and end: for digests, delegations and searches by date. PostgreSQL interprets it.
    pub time_zone: String,
    pub digest_hour: u8,
    /// Whether rate limits apply. It is false only for load tests.
    pub limits_rates: bool,
    /// The rate limit for each token, session or anonymous address, in each process.
    pub requests_per_minute: u32,
    /// Where Prometheus can scrape, if anywhere.
    pub metrics_address: Option<std::net::SocketAddr>,
    /// The proxies whose `X-Forwarded-For` header is trusted.
    pub trusted_proxies: Vec<ipnet::IpNet>,
}
