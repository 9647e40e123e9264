//! Turns due timers into jobs. A timer is an `attend_at` column, so that it follows the services' clock and changes
//! with its row. Every replica looks, and row locks give each timer to only one.

use sqlx::AssertSqlSafe;

use crate::{Result, infra::Infra};

const BATCH: i64 = 1_000;

pub(crate) struct Timer {
    pub table: &'static str,
    /// The column that becomes the job's `id`.
    pub key: &'static str,
    pub job: &'static str,
    pub destination: Option<Destination>,
}

/// Where a timer's job calls out to. Each destination has a queue of its own, and they share a batch evenly.
pub(crate) struct Destination {
    pub table: &'static str,
    /// The timer's column that refers to it.
    pub column: &'static str,
    /// Orders the rows that are due at the same time. The timer's table is indexed by `column`, `attend_at` and this.
    pub order: &'static str,
}

impl Timer {
    /// Queues a job for each due row. The timer is leased for five minutes, not cleared, so it fires again if the job
    /// fails to reset it.
    pub async fn fire(&self, infra: &Infra) -> Result<()> {
        let Self { table, key, .. } = self;
        let (queue, order, due) = match self.destination {
            None => ("NULL", *key, format!("SELECT ctid FROM {table} WHERE attend_at <= $1 LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED")),
            Some(Destination { table: destinations, column, order }) => (column, order, format!(
                "SELECT due.place FROM {destinations} destination, LATERAL (
                    SELECT ctid AS place, attend_at, {order} AS number FROM {table}
                    WHERE {column} = destination.id AND attend_at <= $1
                    ORDER BY attend_at, {order} LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
                ) due ORDER BY row_number() OVER (PARTITION BY destination.id ORDER BY due.attend_at, due.number) LIMIT $2"
            )),
        };
        let fire = format!(
            "WITH leased AS (
                UPDATE {table} SET attend_at = $1 + interval '5 minutes' WHERE ctid = ANY(ARRAY({due}))
                RETURNING {key} AS id, {queue}::text AS queue, {order} AS place
            )
            SELECT enqueue_jobs(jsonb_agg(jsonb_build_object(
                'identifier', $3::text, 'payload', jsonb_build_object('id', id), 'job_key', concat($3::text, id), 'queue_name', queue
            ) ORDER BY place)) FROM leased"
        );
        sqlx::query(AssertSqlSafe(fire))
            .bind(infra.now())
            .bind(BATCH)
            .bind(self.job)
            .execute(&infra.pools.queue)
            .await?;
        Ok(())
    }
}
