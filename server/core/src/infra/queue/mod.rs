//! The job queue. Its tables, and the SQL that adds a job, are graphile_worker's. That library's runner has one limit
//! for all jobs, so [`Dispatcher`] runs them instead.

mod dispatcher;
mod store;
mod timers;

pub(crate) use dispatcher::Dispatcher;
use serde::Serialize;
use serde_json::{Value, json};
use sqlx::PgExecutor;
pub(crate) use store::{ClaimedJob, has_unfinished};
pub(crate) use timers::{Destination, Timer};

use crate::Result;

/// A job's payload.
pub(crate) trait Job: Serialize {
    const KIND: &'static str;
}

/// How many jobs of one kind a replica runs at once.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub total: u16,
    /// The share of each named queue, which stands for a destination or for a burst of work. The queues take turns.
    pub per_queue: u16,
}

/// An element of the list that the SQL function `enqueue_jobs` takes.
pub(crate) fn spec<Payload: Job>(job: &Payload) -> Value {
    json!({ "identifier": Payload::KIND, "payload": job })
}

pub(crate) fn spec_in(queue: Option<&str>, job: &impl Job) -> Value {
    let mut spec = spec(job);
    spec["queue_name"] = queue.into();
    spec
}

/// A job that replaces a waiting one with the same key. Each key takes a lock, so queue at most a thousand in one
/// transaction.
pub(crate) fn keyed(mut spec: Value, key: String) -> Value {
    spec["job_key"] = key.into();
    spec
}

pub(crate) async fn enqueue(database: impl PgExecutor<'_>, job: &impl Job) -> Result<()> {
    enqueue_all(database, [spec(job)].into()).await
}

pub(crate) async fn enqueue_all(database: impl PgExecutor<'_>, specs: Vec<Value>) -> Result<()> {
    sqlx::query!("SELECT enqueue_jobs($1)", Value::from(specs)).execute(database).await?;
    Ok(())
}
