//! The connection pools. Each kind of use has its own, so that those who wait for a lock can fill only one of them,
//! and each has a limit on that wait.

use std::time::Duration;

use sqlx::{
    AssertSqlSafe, Connection, Executor, PgConnection, PgPool,
    postgres::{PgConnectOptions, PgPoolOptions},
};

pub(super) const PING_AFTER_IDLE: Duration = Duration::from_secs(1);
pub(super) const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(5);

/// JIT compilation takes longer than any of our queries takes to run. The timeouts free the locks of a replica that is
/// frozen or cut off, whether it is between two statements or in the middle of reading a result.
pub(super) const SERVER_SETTINGS: &str =
    "SET jit = off; SET idle_in_transaction_session_timeout = '10s'; SET tcp_user_timeout = '30s'";

/// A read waits only for a lock on a whole table, which is never brief.
const READ_SETTINGS: &str = "SET lock_timeout = '100ms'";
const WRITE_SETTINGS: &str = "SET lock_timeout = '1s'";
/// The queue is usually empty, and a plan that is cached then must not scan a whole backlog for every few jobs. Its
/// commits need not reach the disk, because losing one only makes a job run again.
const QUEUE_SETTINGS: &str = "SET lock_timeout = '100ms'; SET synchronous_commit = off; \
    SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET enable_bitmapscan = off; \
    SET enable_hashjoin = off; SET enable_mergejoin = off";

#[derive(Clone)]
pub(crate) struct Pools {
    pub reads: PgPool,
    pub request_writes: PgPool,
    pub job_writes: PgPool,
    /// For claiming jobs, listening for new ones, and firing timers.
    pub queue: PgPool,
}

impl Pools {
    pub(super) fn open(options: &PgConnectOptions) -> Self {
        Self {
            reads: server_pool(options, 8, READ_SETTINGS),
            request_writes: server_pool(options, 5, WRITE_SETTINGS),
            job_writes: server_pool(options, 5, WRITE_SETTINGS),
            queue: server_pool(options, 3, QUEUE_SETTINGS),
        }
    }

    pub fn all(&self) -> [&PgPool; 4] {
        [&self.reads, &self.request_writes, &self.job_writes, &self.queue]
    }
}

/// The pool for migrations, start-up and the operator's commands, which may wait for as long as it takes.
pub(super) fn maintenance_pool(options: &PgConnectOptions) -> PgPool {
    with_settings("SET jit = off".into())
        .max_connections(3)
        .idle_timeout(ACQUIRE_TIMEOUT)
        .connect_lazy_with(options.clone())
}

fn server_pool(options: &PgConnectOptions, size: u32, settings: &str) -> PgPool {
    with_settings(format!("{SERVER_SETTINGS}; {settings}")).max_connections(size).connect_lazy_with(options.clone())
}

fn with_settings(settings: String) -> PgPoolOptions {
    PgPoolOptions::new()
        .acquire_timeout(ACQUIRE_TIMEOUT)
        // A ping before every use would double the round trips; a broken connection fails one request.
        .test_before_acquire(false)
        .after_connect(move |connection, _| {
            let settings = AssertSqlSafe(settings.clone());
            Box::pin(async move { connection.execute(settings).await.map(drop) })
        })
        .before_acquire(|connection, idle| {
            Box::pin(async move {
                if idle.idle_for > PING_AFTER_IDLE {
                    connection.ping().await?;
                }
                Ok(true)
            })
        })
}

/// Extends the time limits for a transaction that does bulk work, which is costly to repeat and computes between its
/// statements. Only one of each kind may run at a time, and it must lock nothing that an expiry needs.
pub(crate) async fn extend_timeouts(transaction: &mut PgConnection) -> sqlx::Result<()> {
    let settings = "SET LOCAL lock_timeout = '30s'; SET LOCAL idle_in_transaction_session_timeout = '60s'";
    transaction.execute(settings).await.map(drop)
}
