//! Settings come from environment variables. Every missing or malformed one is reported at once.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::Display,
    net::{IpAddr, SocketAddr},
    path::Path,
};

use anyhow::{Result, anyhow};
use chrono::TimeDelta;
use countersign_core::{
    EncryptionKey, Keyring, Mode, Settings,
    infra::{
        database::Location,
        mailer::{Dkim, Mailer},
        outbound::{Outbound, OutboundAllowlist},
        storage::Storage,
        syslog::Syslog,
    },
};
use countersign_domain::{duration, email::Email, storage::Store, workflows::file};
use url::Url;

use crate::{demo, sign_in::OidcSettings};

pub const CALLBACK_PATH: &str = "/auth/callback";

/// Reads settings from environment variables, collecting the problems so that all can be reported at once.
pub struct Environment {
    values: BTreeMap<String, String>,
    problems: Vec<String>,
}

impl Environment {
    /// Wraps a set of environment variables. An empty one counts as unset.
    pub fn new(values: impl IntoIterator<Item = (String, String)>) -> Self {
        Self {
            values: values.into_iter().filter(|(_, value)| !value.trim().is_empty()).collect(),
            problems: Vec::new(),
        }
    }

    pub fn of_process() -> Self {
        Self::new(
            std::env::vars_os()
                .map(|(name, value)| (name.to_string_lossy().into_owned(), value.to_string_lossy().into_owned())),
        )
    }

    pub fn database(&self, data_folder: &Path) -> Location {
        self.values
            .get("DATABASE_URL")
            .map_or_else(|| Location::Private(data_folder.to_owned()), |url| Location::Url(url.trim().into()))
    }

    pub fn admin_emails(mut self) -> Result<Vec<Email>> {
        let emails = self.admins();
        self.finish(Some(emails))
    }

    pub fn keys_alone(mut self) -> Result<Keyring> {
        let keys = self.keys(Mode::Production);
        self.finish(keys)
    }

    /// Reads only the encryption keys, or returns `None` if no key is set.
    pub fn keys_if_set(self) -> Result<Option<Keyring>> {
        self.values.contains_key("COUNTERSIGN_ENCRYPTION_KEY").then(|| self.keys_alone()).transpose()
    }

    pub fn production(mut self) -> Result<(Settings, Vec<OidcSettings>)> {
        let public_url = self.required(
            "COUNTERSIGN_PUBLIC_URL",
            "the address that people open, like https://requests.example.com",
            origin,
        );
        let keys = self.keys(Mode::Production);
        let redirect_uri =
            self.optional("OIDC_REDIRECT_URI", callback_url).or_else(|| public_url.as_ref()?.join(CALLBACK_PATH).ok());
        let further = (2..=9)
            .map(|number| format!("OIDC_{number}_"))
            .filter(|prefix| self.values.keys().any(|name| name.starts_with(prefix)));
        let prefixes: Vec<String> = ["OIDC_".to_owned()].into_iter().chain(further).collect();
        let providers: Vec<_> =
            prefixes.iter().filter_map(|prefix| self.provider(prefix, redirect_uri.clone())).collect();
        if providers.iter().map(|provider| &provider.issuer).collect::<BTreeSet<_>>().len() < providers.len() {
            self.problems.push("Two sign-in providers have the same issuer".into());
        }
        let smtp_url = self.required("SMTP_URL", "like smtp://user:password@mail.example.com:587", as_text);
        let from = self.required("SMTP_FROM", "like Countersign <requests@example.com>", as_text);
        let mailer = smtp_url.zip(from).and_then(|(url, from)| self.note(Mailer::smtp(&url, &from)));
        let issuers = providers.iter().map(|provider| (provider.issuer.clone(), provider.name.clone())).collect();
        let settings = self.core(Mode::Production, public_url, keys, mailer, issuers);
        self.finish(settings.map(|settings| (settings, providers)))
    }

    fn provider(&mut self, prefix: &str, redirect_uri: Option<Url>) -> Option<OidcSettings> {
        let key = |name: &str| format!("{prefix}{name}");
        let issuer = self.required(&key("ISSUER"), "your sign-in provider's issuer URL", |text| {
            web_url(text).map(|url| (text.to_owned(), url))
        });
        let client_id = self.required(&key("CLIENT_ID"), "from your sign-in provider", as_text);
        let client_secret = self.required(&key("CLIENT_SECRET"), "from your sign-in provider", as_text);
        let trust_email = self.optional(&key("TRUST_EMAIL"), switch).unwrap_or(false);
        let (issuer, url) = issuer?;
        Some(OidcSettings {
            name: self.optional(&key("NAME"), as_text).unwrap_or_else(|| url.host_str().unwrap_or_default().to_owned()),
            issuer,
            stored_issuer: None,
            client_id: client_id?,
            client_secret: client_secret?.into(),
            redirect_uri: redirect_uri?,
            trust_email,
            audience: self.optional(&key("AUDIENCE"), as_text),
            organization: self.optional(&key("ORGANIZATION"), as_text),
            upstream_issuer_claim: self.optional(&key("CLAIM_UPSTREAM_ISSUER"), as_text),
            upstream_id_claim: self.optional(&key("CLAIM_UPSTREAM_ID"), as_text),
        })
    }

    fn keys(&mut self, mode: Mode) -> Option<Keyring> {
        const NAME: &str = "COUNTERSIGN_ENCRYPTION_KEY";
        let previous = self.optional("COUNTERSIGN_PREVIOUS_ENCRYPTION_KEYS", |list| {
            list.split(',').map(|key| key.trim().parse::<EncryptionKey>()).collect::<Result<Vec<_>, _>>()
        });
        let current = match mode {
            Mode::Demo => self.optional(NAME, str::parse).unwrap_or_else(EncryptionKey::well_known),
            Mode::Production => {
                self.required(NAME, "make one with `openssl rand -hex 32`, and keep it safe", str::parse)?
            }
        };
        Some(Keyring { current, previous: previous.unwrap_or_default() })
    }

    pub fn demo(mut self, address: SocketAddr, data_folder: &Path) -> Result<Settings> {
        let from =
            self.optional("SMTP_FROM", as_text).unwrap_or_else(|| "Countersign <countersign@example.com>".into());
        let mailer = match self.optional("SMTP_URL", as_text) {
            Some(url) => Mailer::smtp(&url, &from),
            None => Mailer::folder(demo::mail_folder(data_folder), &from),
        };
        let mailer = self.note(mailer);
        let (keys, issuers) = (self.keys(Mode::Demo), vec![(demo::ISSUER.to_owned(), "Demo".to_owned())]);
        let mut settings = self.core(Mode::Demo, format!("http://{address}").parse().ok(), keys, mailer, issuers);
        settings.iter_mut().for_each(|settings| settings.admin_emails.extend(demo::ADMIN.parse().ok()));
        self.finish(settings)
    }

    fn core(
        &mut self,
        mode: Mode,
        public_url: Option<Url>,
        keys: Option<Keyring>,
        mailer: Option<Mailer>,
        issuers: Vec<(String, String)>,
    ) -> Option<Settings> {
        let admin_emails = self.admins();
        let session_idle = self.optional("COUNTERSIGN_SESSION_IDLE", duration::parse).unwrap_or(TimeDelta::hours(2));
        let session_max = self.optional("COUNTERSIGN_SESSION_MAX", duration::parse).unwrap_or(TimeDelta::hours(12));
        let hour = |text: &str| text.parse().ok().filter(|hour| *hour < 24).ok_or("expected an hour from 0 to 23");
        let digest_hour = self.optional("COUNTERSIGN_DIGEST_HOUR", hour).unwrap_or(7);
        let time_zone = self.optional("COUNTERSIGN_TIME_ZONE", as_text).unwrap_or_else(|| "UTC".into());
        let outbound = Outbound::new(
            self.optional("COUNTERSIGN_OUTBOUND_ALLOW", str::parse::<OutboundAllowlist>).unwrap_or_default(),
        );
        let ranges = |list: &str| {
            let range = |item: &str| item.parse().or_else(|_| item.parse::<IpAddr>().map(Into::into));
            let items = list.split([',', ' ']).filter(|item| !item.is_empty());
            items
                .map(|item| {
                    range(item).map_err(|_| format!("\"{item}\" is not an address or a range like 10.1.0.0/16"))
                })
                .collect()
        };
        let trusted_proxies = self.optional::<_, String>("COUNTERSIGN_TRUSTED_PROXIES", ranges).unwrap_or_default();
        let limits_rates = self.optional("COUNTERSIGN_RATE_LIMIT", switch).unwrap_or(true);
        let count = |text: &str| text.parse().ok().filter(|count| *count > 0).ok_or("expected a number above 0");
        let requests_per_minute = self.optional("COUNTERSIGN_REQUESTS_PER_MINUTE", count).unwrap_or(12_000);
        let metrics_address = self.optional("COUNTERSIGN_METRICS_ADDRESS", |text| {
            text.parse().map_err(|_| "expected an address and a port, like 127.0.0.1:9464")
        });
        let dkim = self.dkim(mailer.as_ref());
        Some(Settings {
            syslog: self.syslog(public_url.as_ref()),
            limits_rates,
            requests_per_minute,
            metrics_address,
            trusted_proxies,
            storage: self.storage()?,
            outbound,
            time_zone,
            digest_hour,
            mode,
            public_url: public_url?,
            keys: keys?,
            issuers,
            admin_emails,
            session_idle,
            session_max,
            mailer: mailer?.signing(dkim),
        })
    }

    fn dkim(&mut self, mailer: Option<&Mailer>) -> Option<Dkim> {
        self.values.keys().find(|name| name.starts_with("SMTP_DKIM_"))?;
        let label = |text: &str| {
            let is_plain =
                text.chars().all(|letter| letter.is_ascii_alphanumeric() || matches!(letter, '.' | '-' | '_'));
            if is_plain { Ok(text.to_owned()) } else { Err("expected letters, digits, dots and hyphens") }
        };
        let selector = self.required("SMTP_DKIM_SELECTOR", "the name before ._domainkey in the DNS record", label);
        let domain = self.optional("SMTP_DKIM_DOMAIN", label).or(mailer.map(|mailer| mailer.domain().to_owned()));
        let pem = self.required("SMTP_DKIM_KEY_FILE", "a file with the private key", read_pem);
        let dkim = Dkim::new(&selector?, &domain?, &pem?);
        self.note(dkim.map_err(|cause| format!("SMTP_DKIM_KEY_FILE: {cause}")))
    }

    fn syslog(&mut self, public_url: Option<&Url>) -> Option<Syslog> {
        self.values.keys().find(|name| name.starts_with("COUNTERSIGN_SYSLOG_"))?;
        let url = self.required("COUNTERSIGN_SYSLOG_URL", "like tls://siem.example.com:6514", as_text);
        let [authority, certificate, key] =
            ["CA", "CERT", "KEY"].map(|part| self.optional(&format!("COUNTERSIGN_SYSLOG_{part}_FILE"), read_pem));
        if certificate.is_some() != key.is_some() {
            self.problems
                .push("Set both COUNTERSIGN_SYSLOG_CERT_FILE and COUNTERSIGN_SYSLOG_KEY_FILE, or neither".into());
        }
        let (host, identity) =
            (public_url.and_then(Url::host_str).unwrap_or("-"), certificate.as_deref().zip(key.as_deref()));
        self.note(Syslog::new(&url?, host, authority.as_deref(), identity))
    }

    fn storage(&mut self) -> Option<Storage> {
        let store = |word: &str| Store::from_word(&word.to_lowercase()).ok_or("expected database, folder or s3");
        let current = self.optional("COUNTERSIGN_STORAGE", store).unwrap_or(Store::Database);
        let (folder, bucket) =
            (self.optional("COUNTERSIGN_STORAGE_FOLDER", as_text), self.optional("COUNTERSIGN_S3_BUCKET", as_text));
        let aws: Vec<_> = self.values.clone().into_iter().filter(|(name, _)| name.starts_with("AWS_")).collect();
        self.note(Storage::new(current, folder.as_deref().map(Path::new), bucket.as_deref(), &aws))
    }

    fn admins(&mut self) -> Vec<Email> {
        let parse = |list: &str| -> Result<Vec<Email>, String> {
            let addresses = list.split([',', ';', ' ']).filter(|address| !address.trim().is_empty());
            addresses
                .map(|address| address.parse().map_err(|_| format!("\"{address}\" is not an e-mail address")))
                .collect()
        };
        self.optional("COUNTERSIGN_ADMIN_EMAILS", parse).unwrap_or_default()
    }

    fn optional<T, E: Display>(&mut self, name: &str, parse: impl FnOnce(&str) -> Result<T, E>) -> Option<T> {
        let parsed = parse(self.values.get(name)?.trim());
        self.note(parsed.map_err(|cause| format!("{name}: {cause}")))
    }

    fn required<T, E: Display>(
        &mut self,
        name: &str,
        advice: &str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Option<T> {
        if !self.values.contains_key(name) {
            self.problems.push(format!("{name} is not set: {advice}"));
        }
        self.optional(name, parse)
    }

    fn note<T>(&mut self, result: Result<T, String>) -> Option<T> {
        result.map_err(|problem| self.problems.push(problem)).ok()
    }

    fn finish<T>(self, settings: Option<T>) -> Result<T> {
        settings
            .filter(|_| self.problems.is_empty())
            .ok_or_else(|| anyhow!("These settings need attention:\n  {}", self.problems.join("\n  ")))
    }
}

fn as_text(text: &str) -> Result<String, String> {
    Ok(text.to_owned())
}

fn switch(text: &str) -> Result<bool, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "1" | "yes" | "on" => Ok(true),
        "false" | "0" | "no" | "off" => Ok(false),
        _ => Err("expected true or false"),
    }
}

fn web_url(text: &str) -> Result<Url, &'static str> {
    Url::parse(text)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https"))
        .ok_or("expected a URL that starts with https:// or http://")
}

fn callback_url(text: &str) -> Result<Url, &'static str> {
    let url = web_url(text)?;
    let is_taken = ["/", "/auth/sign-in", "/auth/sign-out"].contains(&url.path());
    // The router would read ":" and "*" in the path as patterns.
    if is_taken || url.path().contains([':', '*']) {
        Err("expected a URL with a path of its own, like https://requests.example.com/auth/callback")
    } else {
        Ok(url)
    }
}

fn origin(text: &str) -> Result<Url, &'static str> {
    let url = web_url(text)?;
    if url.path() == "/" && url.query().is_none() {
        Ok(url)
    } else {
        Err("expected a URL with no path; Countersign needs a host name of its own")
    }
}

/// Reads a PEM file leniently, because PowerShell writes UTF-16 and pasting leaves spaces at the ends of lines.
pub(crate) fn read_pem(path: &str) -> Result<String, String> {
    let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
    let text = file::decode(&bytes).map_err(|error| error.to_string())?;
    Ok(text.lines().map(str::trim).collect::<Vec<_>>().join("\n"))
}
