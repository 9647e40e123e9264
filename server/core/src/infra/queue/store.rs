//! The SQL that claims and ends jobs. It is not checked at compile time, because the library creates these tables.

use std::time::Duration;

use serde_json::Value;
use sqlx::{FromRow, PgPool};
use uuid::Uuid;

use super::Limit;
use crate::{Error, Result};

/// A claim that is not renewed for this long has lost its replica, or its answer never arrived there.
const LEASE: Duration = Duration::from_secs(15);

#[derive(FromRow)]
pub(crate) struct ClaimedJob {
    pub(super) id: i64,
    pub kind: String,
    pub queue: Option<String>,
    pub payload: Value,
    /// After this one.
    pub attempts_left: i16,
    pub(super) kind_id: i32,
    pub(super) queue_id: i32,
}

/// One replica's view of the queue.
pub(super) struct JobStore {
    pub pool: PgPool,
    owner: String,
    kind_ids: Vec<i32>,
    totals: Vec<i32>,
    shares: Vec<i32>,
}

impl JobStore {
    /// Registers the kinds, so that queuing the first job of one never waits for another transaction that does too.
    pub async fn open(pool: &PgPool, limits: &[(&str, Limit)]) -> Result<Self> {
        let kinds: Vec<&str> = limits.iter().map(|(kind, _)| *kind).collect();
        let register = "INSERT INTO graphile_worker._private_tasks (identifier)
            SELECT unnest($1::text[]) EXCEPT SELECT identifier FROM graphile_worker._private_tasks ORDER BY 1
            ON CONFLICT DO NOTHING";
        sqlx::query(register).bind(&kinds).execute(pool).await?;
        let ids = "SELECT id FROM graphile_worker._private_tasks WHERE identifier = ANY($1::text[])
            ORDER BY array_position($1::text[], identifier)";
        Ok(Self {
            pool: pool.clone(),
            owner: format!("countersign_{}", Uuid::now_v7()),
            kind_ids: sqlx::query_scalar(ids).bind(&kinds).fetch_all(pool).await?,
            totals: limits.iter().map(|(_, limit)| limit.total.into()).collect(),
            shares: limits.iter().map(|(_, limit)| limit.per_queue.into()).collect(),
        })
    }

    /// Claims as many due jobs as the limits allow beside those that are `running`, each given by its kind and queue.
    /// It skips through the index from one queue to the next, so a backlog costs nothing.
    pub async fn claim(&self, running: impl Iterator<Item = (i32, i32)>) -> Result<Vec<ClaimedJob>> {
        let claim = "WITH RECURSIVE line (kind, queue) AS (
                SELECT 0, 0
                UNION ALL SELECT next.* FROM line, LATERAL (
                    SELECT task_id, coalesce(job_queue_id, 0) FROM graphile_worker._private_jobs
                    WHERE is_available AND (task_id, coalesce(job_queue_id, 0)) >= (kind, queue + 1) ORDER BY 1, 2 LIMIT 1
                ) next
            ), candidate AS (
                SELECT id, kind, run_at, total - of_kind AS room,
                    in_queue + row_number() OVER (PARTITION BY kind, queue ORDER BY run_at, id) AS turn
                FROM line JOIN unnest($2::integer[], $3::integer[], $4::integer[]) limits (kind, total, share) USING (kind),
                LATERAL (
                    SELECT count(*) AS of_kind, count(*) FILTER (WHERE running_queue = queue) AS in_queue
                    FROM unnest($5::integer[], $6::integer[]) _ (running_kind, running_queue) WHERE running_kind = kind
                ) running,
                LATERAL (
                    SELECT id, run_at FROM graphile_worker._private_jobs
                    WHERE is_available AND task_id = kind AND coalesce(job_queue_id, 0) = queue AND run_at <= now()
                    ORDER BY run_at, id
                    LIMIT greatest(0, least(total - of_kind, CASE WHEN queue <> 0 THEN share - in_queue END))
                    FOR UPDATE SKIP LOCKED
                ) due
            ), claimed AS (
                UPDATE graphile_worker._private_jobs SET attempts = attempts + 1, locked_by = $1, locked_at = now()
                WHERE id = ANY(ARRAY(
                    SELECT id FROM (
                        SELECT id, room, row_number() OVER (PARTITION BY kind ORDER BY turn, run_at) AS place FROM candidate
                    ) ranked WHERE place <= room
                )) RETURNING *
            )
            SELECT id, payload, max_attempts - attempts AS attempts_left, task_id AS kind_id,
                coalesce(job_queue_id, 0) AS queue_id,
                (SELECT identifier FROM graphile_worker._private_tasks WHERE id = task_id) AS kind,
                (SELECT queue_name FROM graphile_worker._private_job_queues WHERE id = job_queue_id) AS queue
            FROM claimed ORDER BY run_at, id";
        let (kinds, queues): (Vec<i32>, Vec<i32>) = running.unzip();
        let claim = sqlx::query_as(claim).bind(&self.owner).bind(&self.kind_ids).bind(&self.totals).bind(&self.shares);
        Ok(claim.bind(kinds).bind(queues).fetch_all(&self.pool).await?)
    }

    /// Deletes the jobs that are done, and schedules the others again. One that only gave way to a lock keeps its
    /// attempt. One that was replaced while it ran, which the library calls retired, leaves the work to its successor.
    pub async fn finish(&self, ended: &[(i64, Result<()>)]) -> Result<()> {
        if ended.is_empty() {
            return Ok(());
        }
        let finish = "WITH ended AS MATERIALIZED (
                SELECT *, cause IS NULL OR EXISTS (SELECT FROM graphile_worker._private_job_retirements WHERE id = job) AS is_over
                FROM unnest($2::bigint[], $3::text[], $4::boolean[]) _ (job, cause, gave_way)
            ), done AS (
                DELETE FROM graphile_worker._private_jobs
                WHERE id = ANY(ARRAY(SELECT job FROM ended WHERE is_over)) AND locked_by = $1
            )
            UPDATE graphile_worker._private_jobs SET locked_by = NULL, locked_at = NULL, last_error = cause,
                attempts = attempts - gave_way::integer,
                run_at = now() + interval '1 second' * CASE WHEN gave_way THEN 2 ELSE exp(least(attempts, 10)::float8) END
            FROM ended WHERE id = ANY(ARRAY(SELECT job FROM ended WHERE NOT is_over)) AND id = job AND locked_by = $1";
        let errors = || ended.iter().map(|(_, result)| result.as_ref().err());
        let ids: Vec<i64> = ended.iter().map(|(id, _)| *id).collect();
        let causes: Vec<_> = errors().map(|error| error.map(|error| error.to_string().replace('\0', ""))).collect();
        let gave_way: Vec<bool> = errors().map(|error| error.is_some_and(Error::is_lock_timeout)).collect();
        sqlx::query(finish).bind(&self.owner).bind(ids).bind(causes).bind(gave_way).execute(&self.pool).await?;
        Ok(())
    }

    pub async fn renew(&self, ids: &[i64]) -> Result<()> {
        let renew = "UPDATE graphile_worker._private_jobs SET locked_at = now() WHERE id = ANY(ARRAY(
                SELECT id FROM graphile_worker._private_jobs WHERE id = ANY($2) AND locked_by = $1 FOR UPDATE SKIP LOCKED
            ))";
        sqlx::query(renew).bind(&self.owner).bind(ids).execute(&self.pool).await?;
        Ok(())
    }

    /// Puts back every replica's jobs whose lease has run out, and these of our own, without counting the attempt.
    pub async fn release_expired_and(&self, own: &[i64]) -> Result<()> {
        let release = "WITH expired AS (SELECT id FROM graphile_worker._private_jobs WHERE locked_at < now() - $3 FOR UPDATE SKIP LOCKED)
            UPDATE graphile_worker._private_jobs SET locked_by = NULL, locked_at = NULL, attempts = greatest(0, attempts - 1)
            WHERE id = ANY(ARRAY(TABLE expired) || $2) AND (locked_by = $1 OR id <> ALL($2))";
        sqlx::query(release).bind(&self.owner).bind(own).bind(LEASE).execute(&self.pool).await?;
        Ok(())
    }
}

/// Whether a job of one of these kinds is due or under way on any replica.
pub(crate) async fn has_unfinished(pool: &PgPool, kinds: &[&str]) -> Result<bool> {
    let unfinished = "SELECT EXISTS (
            SELECT FROM graphile_worker._private_tasks kinds WHERE identifier = ANY($1) AND (
                EXISTS (SELECT FROM graphile_worker._private_jobs WHERE task_id = kinds.id AND is_available AND run_at <= now())
                OR EXISTS (SELECT FROM graphile_worker._private_jobs WHERE task_id = kinds.id AND locked_at IS NOT NULL)
            )
        )";
    Ok(sqlx::query_scalar(unfinished).bind(kinds).fetch_one(pool).await?)
}
