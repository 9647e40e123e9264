//! Connecting to PostgreSQL, and bringing its schema up to date.

pub mod backup;
mod batcher;
mod db;
mod locks;
mod pools;
mod private;
mod programs;

use std::path::PathBuf;

pub(crate) use batcher::{Batcher, Statement, by_place, one_by_place};
pub(crate) use db::Db;
use futures_util::future::join_all;
pub(crate) use locks::{Lock, LockLines, retry_while_locked};
pub(crate) use pools::{Pools, extend_timeouts};
pub use private::PrivatePostgres;
use secrecy::{ExposeSecret, SecretString};
use sqlx::{ConnectOptions, Connection, PgPool, postgres::PgConnectOptions};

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

pub struct Database {
    /// For migrations, start-up and the operator's commands. A running server uses `pools`.
    pub(crate) pool: PgPool,
    pub(crate) pools: Pools,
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
        Ok(Self { pool: pools::maintenance_pool(&options), pools: Pools::open(&options), url, private })
    }

    /// Applies pending migrations, under a lock so that replicas that start together take turns.
    pub async fn migrate(&self) -> Result<(), DatabaseError> {
        let (pool, mut lock) = (&self.pool, self.pool.begin().await?);
        Lock::Migration.take(&mut lock).await?;
        if self.pending_migrations().await?.is_none() {
            return Err(DatabaseError::Migrate("it was written by a newer Countersign".into()));
        }
        let queue = graphile_worker_migrations::migrate(pool, "graphile_worker");
        queue.await.map_err(|error| DatabaseError::Migrate(error.to_string()))?;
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
        let closing = join_all(self.pools.all().into_iter().chain([&self.pool]).map(PgPool::close));
        let _ = tokio::time::timeout(pools::ACQUIRE_TIMEOUT, closing).await;
        let _ = tokio::task::spawn_blocking(move || drop(self.private)).await;
    }
}
