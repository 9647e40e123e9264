//! The layer under the features: the database, encryption, storage, the clock, outbound calls, the job queue and mail
//! transport. It imports no feature, which `scripts/check-layers` enforces.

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
pub mod settings;
pub(crate) mod spreadsheet;
pub mod storage;

use std::sync::Arc;

use chrono::TimeDelta;
use clock::Clock;
use countersign_domain::Timestamp;
use database::{Batcher, Database};
use settings::{Mode, Settings};
use sqlx::PgPool;
use tokio::sync::watch;

/// The connections, the clock and the settings. Cheap to clone.
#[derive(Clone)]
pub struct Infra {
    pub(crate) pool: PgPool,
    pub(crate) settings: Arc<Settings>,
    queue_pool: PgPool,
    pub(crate) batcher: Arc<Batcher>,
    clock: Clock,
    database_is_down: watch::Sender<bool>,
}

impl Infra {
    pub(crate) fn new(database: &Database, clock: Clock, settings: Settings) -> Self {
        Self {
            pool: database.pool.clone(),
            settings: Arc::new(settings),
            queue_pool: database.queue_pool.clone(),
            batcher: Arc::new(Batcher::open(&database.pool)),
            clock,
            database_is_down: watch::Sender::default(),
        }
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
