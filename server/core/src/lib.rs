//! Countersign's services. Pages, server functions and REST routes all call these same functions.
//! Each takes an [`Actor`] and authorizes; the connection pool never leaves this crate.
//!
//! To add a service, write a function in its feature's folder that reads top to bottom: authorize,
//! load, change, record the event, commit. After changing SQL, run `scripts/prepare-queries`.

pub mod approvals;
pub mod audit;
mod calendar;
mod clock;
pub mod connectors;
pub mod copies;
mod crypto;
pub mod database;
pub mod diagnosis;
mod error;
pub mod external;
pub mod files;
pub mod groups;
pub mod health;
pub mod incidents;
pub mod installation;
pub mod jobs;
pub mod mail;
pub mod notifications;
pub mod organizations;
pub mod outbound;
mod paging;
pub mod people;
pub mod portals;
mod rate_limits;
pub mod reviews;
pub mod runs;
pub mod schedules;
pub mod scim;
mod scope;
pub mod scripts;
mod spreadsheet;
pub mod storage;
pub mod webhooks;
pub mod workflows;

use std::sync::Arc;

use chrono::TimeDelta;
pub use clock::Clock;
use countersign_domain::{Timestamp, people::Email};
pub use crypto::{EncryptionKey, Keyring, random_secret};
use database::Database;
pub use error::{Error, Result};
pub use installation::{Mode, StartError};
use mail::Mailer;
pub use people::Actor;
use sqlx::PgPool;
use url::Url;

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
    pub storage: storage::Storage,
    pub outbound: outbound::Outbound,
    /// Where days begin and end: for digests, delegations and searches by date. PostgreSQL interprets it.
    pub time_zone: String,
    pub digest_hour: u8,
    /// False only for load tests.
    pub limits_rates: bool,
    /// For each token, session or anonymous address, in each process.
    pub requests_per_minute: u32,
    /// Where Prometheus can scrape, if anywhere.
    pub metrics_address: Option<std::net::SocketAddr>,
    /// Those whose `X-Forwarded-For` is believed.
    pub trusted_proxies: Vec<ipnet::IpNet>,
}

/// What every service needs. Cheap to clone.
#[derive(Clone)]
pub struct Core {
    pool: PgPool,
    queue_pool: PgPool,
    batcher: Arc<database::Batcher>,
    clock: Clock,
    settings: Arc<Settings>,
    versions: Arc<workflows::VersionCache>,
    access_tokens: Arc<connectors::AccessTokens>,
    database_is_down: tokio::sync::watch::Sender<bool>,
}

impl Core {
    /// Checks that the database belongs with these settings, and provides for the administrators.
    pub async fn start(database: &Database, clock: Clock, settings: Settings) -> Result<Self, StartError> {
        let core = Self {
            pool: database.pool.clone(),
            queue_pool: database.queue_pool.clone(),
            batcher: Arc::new(database::Batcher::open(&database.pool)),
            clock,
            settings: Arc::new(settings),
            versions: Arc::default(),
            access_tokens: Arc::default(),
            database_is_down: Default::default(),
        };
        installation::require_time_zone(database, &core.settings.time_zone).await?;
        installation::claim(&core).await?;
        reviews::comments::encrypt_stored(&core.pool, &core.settings.keys).await?;
        people::administrators::ensure_admins(database, core.now(), &core.settings.admin_emails).await?;
        Ok(core)
    }

    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    /// Lets the demo show reminders and expiry without the wait. It does nothing in production.
    pub fn skip_ahead(&self, by: TimeDelta) {
        if self.settings.mode == Mode::Demo {
            self.clock.advance(by);
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }
}

impl std::fmt::Debug for Core {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Core").finish_non_exhaustive()
    }
}
