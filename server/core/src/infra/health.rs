//! Whether the database answers, and how much work is waiting.

use std::time::Duration;

use countersign_domain::problem::Failure;
use sqlx::{ConnectOptions, Connection, PgConnection};

use super::{Infra, database::Statement};
use crate::Result;

const INTERVAL: Duration = Duration::from_millis(500);
const PING_TIMEOUT: Duration = Duration::from_secs(3);

pub struct Backlog {
    pub jobs_due: i64,
    pub jobs_failing: i64,
    /// For each kind of job, how many seconds ago its oldest unfinished one became due, or 0.
    pub oldest_due_seconds: Vec<(String, f64)>,
    pub events_unsealed: i64,
    pub runs_blocked: i64,
}

/// It is batched, so that it needs no connection from a pool that may be full.
struct Ping;

impl Statement for Ping {
    type Answer = ();

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<()>> {
        sqlx::query!("SELECT 1 AS alive").fetch_one(connection).await?;
        Ok(vec![(); batch.len()])
    }
}

impl Infra {
    pub async fn check_health(&self) -> Result<()> {
        self.batcher.ask(Ping).await
    }

    /// Resolves as soon as the database is known to be down, so that requests fail fast instead of waiting for the
    /// connection pool's timeout.
    pub async fn outage(&self) -> Failure {
        let _ = self.database_is_down.subscribe().wait_for(|is_down| *is_down).await;
        crate::infra::error::database_down()
    }

    /// Pings the database on a dedicated connection, so that a busy connection pool is not mistaken for an outage.
    pub(crate) async fn watch_database(&self) -> ! {
        let mut kept: Option<PgConnection> = None;
        loop {
            if let Some(connection) = &mut kept
                && !matches!(tokio::time::timeout(PING_TIMEOUT, connection.ping()).await, Ok(Ok(())))
            {
                kept = None;
                // Drop the pools' idle connections. Recently used ones are handed out without a ping, and each would
                // fail a request.
                for pool in self.pools.all() {
                    std::iter::from_fn(|| pool.try_acquire()).for_each(|idle| drop(idle.detach()));
                }
            }
            let is_down = kept.is_none()
                && match tokio::time::timeout(PING_TIMEOUT, self.pool.connect_options().connect()).await {
                    Ok(Ok(connection)) => {
                        kept = Some(connection);
                        false
                    }
                    Ok(Err(error)) => crate::infra::error::is_outage(&error),
                    Err(_) => true,
                };
            if self.database_is_down.send_if_modified(|was_down| std::mem::replace(was_down, is_down) != is_down) {
                tracing::warn!("the database {}", if is_down { "is not answering" } else { "is answering again" });
            }
            tokio::time::sleep(INTERVAL).await;
        }
    }

    pub async fn backlog(&self) -> Result<Backlog> {
        let jobs = "SELECT identifier, count(*) FILTER (WHERE is_due), count(last_error),
                coalesce(extract(epoch FROM now() - min(run_at) FILTER (WHERE is_due)), 0)::float8
            FROM graphile_worker._private_tasks kinds LEFT JOIN graphile_worker._private_jobs ON task_id = kinds.id,
                LATERAL (SELECT run_at <= now() AND attempts < max_attempts) _ (is_due)
            GROUP BY identifier";
        let kinds: Vec<(String, i64, i64, f64)> = sqlx::query_as(jobs).fetch_all(&self.pool).await?;
        let ours = sqlx::query!(
            r#"SELECT (SELECT coalesce(sum(cardinality(event_ids)), 0) FROM unsealed_events) AS "unsealed!",
                   (SELECT count(*) FROM runs WHERE status = 'blocked') AS "blocked!""#
        );
        let ours = ours.fetch_one(&self.pool).await?;
        Ok(Backlog {
            jobs_due: kinds.iter().map(|(_, due, ..)| due).sum(),
            jobs_failing: kinds.iter().map(|(_, _, failing, _)| failing).sum(),
            oldest_due_seconds: kinds.into_iter().map(|(kind, .., age)| (kind, age)).collect(),
            events_unsealed: ours.unsealed,
            runs_blocked: ours.blocked,
        })
    }
}
