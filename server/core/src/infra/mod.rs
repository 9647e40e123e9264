//! The layer under the features: the database, encryption, storage, the clock, outbound calls, the job queue and mail
//! transport. It imports no feature, which `scripts/check-layers` enforces.

pub(crate) mod breaker;
pub mod clock;
pub(crate) mod cron;
pub mod crypto;
pub mod database;
pub mod error;
pub mod health;
pub mod mailer;
pub mod outbound;
pub(crate) mod paging;
pub(crate) mod queue;
pub(crate) mod rate_limits;
pub(crate) mod scope;
pub mod scripts;
pub mod search;
pub mod settings;
pub(crate) mod spreadsheet;
pub mod storage;
pub mod syslog;
pub(crate) mod transfers;

use std::sync::Arc;

use breaker::Breakers;
use chrono::TimeDelta;
use clock::Clock;
use countersign_domain::Timestamp;
use database::{Batcher, Database, LockLines, Pools};
use settings::{Mode, Settings};
use sqlx::PgPool;
use tokio::sync::watch;
use transfers::Transfers;

/// The connections, the clock and the settings. Cheap to clone.
#[derive(Clone)]
pub struct Infra {
    /// For reads, and for the few writes that never wait for a row.
    pub(crate) pool: PgPool,
    /// For transactions and other writes. Requests and jobs each have their own.
    pub(crate) write_pool: PgPool,
    pools: Arc<Pools>,
    lock_lines: Arc<LockLines>,
    pub(crate) settings: Arc<Settings>,
    pub(crate) batcher: Arc<Batcher>,
    breakers: Arc<Breakers>,
    pub(crate) transfers: Arc<Transfers>,
    clock: Clock,
    database_is_down: watch::Sender<bool>,
}

impl Infra {
    pub(crate) fn new(database: &Database, clock: Clock, settings: Settings) -> Self {
        let pools = &database.pools;
        Self {
            pool: pools.reads.clone(),
            write_pool: pools.request_writes.clone(),
            pools: Arc::new(pools.clone()),
            lock_lines: Arc::default(),
            settings: Arc::new(settings),
            batcher: Arc::new(Batcher::open(&pools.reads)),
            breakers: Arc::default(),
            transfers: Arc::default(),
            clock,
            database_is_down: watch::Sender::default(),
        }
    }

    /// The same services, with the jobs' own connections for writing.
    pub(crate) fn for_jobs(&self) -> Self {
        Self { write_pool: self.pools.job_writes.clone(), ..self.clone() }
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
