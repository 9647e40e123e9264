//! Connecting to PostgreSQL, and bringing its schema up to date.

pub mod backup;
mod batcher;
mod db;
mod private;
mod programs;

use std::{path::PathBuf, time::Duration};

pub(crate) use batcher::{Batcher, Statement, by_place, one_by_place};
pub(crate) use db::Db;
pub use private::PrivatePostgres;
use secrecy::{ExposeSecret, SecretString};
use sqlx::{
    ConnectOptions, Connection, PgPool,
    postgres::{PgConnectOptions, PgPoolOptions},
};

const MAX_CONNECTIONS: u32 = 14;
const QUEUE_CONNECTIONS: u32 = 4;
const PING_AFTER_IDLE: Duration = Duration::from_secs(1);
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(5);

/// JIT compilation takes longer than any of our queries takes to run.
const SETTINGS: &str = "SET jit = off";
/// Forces index scans for the job queue. It is usually empty, and a plan cached then would scan a whole backlog for
/// every few jobs.
const QUEUE_SETTINGS: &str = "SET jit = off; SET enable_seqscan = off; SET enable_bitmapscan = off; \
    SET enable_hashjoin = off; SET enable_mergejoin = off";

pub(crate) static MIGRATIONS: sqlx::migrate::Migrator = sqlx::migrate!("../../migrations");

pub enum Location {
    Url(SecretString),
    /// A private server, kept in this data folder.
    Private(PathBuf),
}

#[derive(Debug, thiserror::Error)]
pub enum DatabaseError {
    #[error("Cannot connect to PostgreSQL: {0}")]
    Connect(#[from] sqlx::Error),
    #[error("Cannot migrate the database: {0}")]
    Migrate(String),
    #[error("{0}")]
    Private(String),
}

/// Transaction-level advisory locks, for checks that span rows.
#[derive(Clone, Copy)]
pub(crate) enum Lock {
    Migration = 1,
    /// Guards the invariants that span all people: unique addresses, no manager cycles, and a remaining administrator.
    Directory = 2,
    /// Taken exclusively to change the custom attributes, and shared to write profiles.
    Attributes = 3,
    Delegations = 4,
    AuditChain = 5,
    /// Guards references to workflows and roles, against the moves and deletions that would leave them dangling.
    References = 6,
    GroupNames = 7,
    /// Taken to end a provisioning call, and to hold mail until one ends.
    HeldMail = 8,
}

impl Lock {
    pub async fn share(self, connection: &mut sqlx::PgConnection) -> sqlx::Result<()> {
        sqlx::query!("SELECT pg_advisory_xact_lock_shared(1668510574, $1)", self as i32)
            .execute(connection)
            .await
            .map(drop)
    }

    pub async fn take(self, connection: &mut sqlx::PgConnection) -> sqlx::Result<()> {
        // The first key is a namespace that avoids other programs' advisory locks in the same database.
        sqlx::query!("SELECT pg_advisory_xact_lock(1668510574, $1)", self as i32).execute(connection).await.map(drop)
    }
}

pub struct Database {
    pub(crate) pool: PgPool,
    pub(crate) queue_pool: PgPool,
    url: SecretString,
    private: Option<PrivatePostgres>,
}

impl Database {
    /// Connects and migrates.
    pub async fn open(location: Location) -> Result<Self, DatabaseError> {
        let database = Self::connect(location).await?;
        database.migrate().await.map(|()| database)
    }

    /// Connects without migrating.
    pub async fn connect(location: Location) -> Result<Self, DatabaseError> {
        let (url, private) = match location {
            Location::Url(url) => (url, None),
            Location::Private(folder) => {
                let started = tokio::task::spawn_blocking(move || PrivatePostgres::start(&folder)).await;
                let private = started.map_err(|error| DatabaseError::Private(error.to_string()))??;
                (private.url("postgres").into(), Some(private))
            }
        };
        let options = url.expose_secret().parse::<PgConnectOptions>()?.application_name("countersign");
        // Try one connection first. Unlike the pool, it fails at once and says why.
        options.connect().await?.close().await?;
        let (pool, queue_pool) =
            (pool(&options, MAX_CONNECTIONS, SETTINGS), pool(&options, QUEUE_CONNECTIONS, QUEUE_SETTINGS));
        Ok(Self { pool, queue_pool, url, private })
    }

    /// Applies pending migrations, under a lock so that replicas that start together take turns.
    pub async fn migrate(&self) -> Result<(), DatabaseError> {
        let (pool, mut lock) = (&self.pool, self.pool.begin().await?);
        Lock::Migration.take(&mut lock).await?;
        if self.pending_migrations().await?.is_none() {
            return Err(DatabaseError::Migrate("it was written by a newer Countersign".into()));
        }
        let queue = graphile_worker::WorkerUtils::new(pool.clone(), "graphile_worker");
        queue.migrate().await.map_err(|error| DatabaseError::Migrate(error.to_string()))?;
        MIGRATIONS.run(pool).await.map_err(|error| DatabaseError::Migrate(error.to_string()))?;
        Ok(lock.commit().await?)
    }

    /// Counts the pending migrations. Returns `None` if the database has one that this program does not know.
    pub(crate) async fn pending_migrations(&self) -> sqlx::Result<Option<usize>> {
        let applied: Vec<i64> =
            match sqlx::query_scalar("SELECT to_regclass('_sqlx_migrations') IS NOT NULL").fetch_one(&self.pool).await?
            {
                true => sqlx::query_scalar("SELECT version FROM _sqlx_migrations").fetch_all(&self.pool).await?,
                false => Vec::new(),
            };
        Ok(applied
            .iter()
            .all(|version| MIGRATIONS.version_exists(*version))
            .then(|| MIGRATIONS.iter().count() - applied.len()))
    }

    /// Closes the connection pools, and stops the private server unless another process is using it.
    pub async fn close(self) {
        let _ =
            tokio::time::timeout(ACQUIRE_TIMEOUT, async { tokio::join!(self.pool.close(), self.queue_pool.close()) })
                .await;
        let _ = tokio::task::spawn_blocking(move || drop(self.private)).await;
    }
}

fn pool(options: &PgConnectOptions, size: u32, settings: &'static str) -> PgPool {
    PgPoolOptions::new()
        .max_connections(size)
        .acquire_timeout(ACQUIRE_TIMEOUT)
        // A ping before every use would double the round trips; a broken connection fails one request.
        .test_before_acquire(false)
        .after_connect(move |connection, _| {
            Box::pin(async move { sqlx::Executor::execute(connection, settings).await.map(drop) })
        })
        .before_acquire(|connection, idle| {
            Box::pin(async move {
                if idle.idle_for > PING_AFTER_IDLE {
                    connection.ping().await?;
                }
                Ok(true)
            })
        })
        .connect_lazy_with(options.clone())
}
