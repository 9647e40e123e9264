//! Background work, on graphile_worker. A job is enqueued by the statement that stores its cause,
//! and may run more than once.

mod kinds;
mod sweep;

use std::time::Duration;

use graphile_worker::{Cron, LocalQueueConfig, RefetchDelayConfig, TaskHandler, WorkerContext, WorkerOptions};
use kinds::Tidy;
pub(crate) use kinds::{AskReviewer, RunScript, SendCode, SendFormLink};
use serde_json::{Value, json};

use crate::{
    Core, Error, Result,
    mail::{SendLetter, SendMail},
};

const SWEEP_INTERVAL: Duration = Duration::from_secs(1);
const CONCURRENCY: usize = 16;
const JOBS_AT_HAND: usize = 64;
const BATCH_DELAY: Duration = Duration::from_millis(25);

pub struct Worker {
    queue: graphile_worker::Worker,
    core: Core,
}

impl Worker {
    pub async fn new(core: &Core, shutdown: impl Future<Output = ()> + Send + 'static) -> Result<Self> {
        let options = kinds::define(WorkerOptions::default())
            .pg_pool(core.queue_pool.clone())
            .concurrency(CONCURRENCY)
            // Jobs are fetched and marked as done in batches.
            .local_queue(LocalQueueConfig::default().with_size(JOBS_AT_HAND).with_refetch_delay(
                RefetchDelayConfig::default().with_duration(BATCH_DELAY).with_threshold(JOBS_AT_HAND / 2),
            ))
            .complete_job_batch_delay(BATCH_DELAY)
            .add_extension(core.clone())
            .define_job::<SendMail>()
            .define_job::<SendLetter>()
            .with_cron(Cron::hourly_at::<Tidy>(17).map_err(Error::internal)?)
            // A killed worker's jobs resume well within a minute.
            .heartbeat_interval(Duration::from_secs(5))
            .sweep_interval(Duration::from_secs(10))
            .sweep_threshold(Duration::from_secs(25))
            .recovery_delay(Duration::from_secs(1))
            .listen_os_shutdown_signals(false)
            .shutdown_signal(shutdown);
        Ok(Self { queue: options.init().await.map_err(Error::internal)?, core: core.clone() })
    }

    /// Works until the shutdown signal.
    pub async fn run(&self) -> Result<()> {
        let sweeping = async {
            loop {
                if let Err(error) = self.sweep().await {
                    tracing::warn!(%error, "cannot look for what is due");
                }
                tokio::time::sleep(SWEEP_INTERVAL).await;
            }
        };
        tokio::select! {
            ended = self.queue.run() => ended.map_err(Error::internal),
            never = sweeping => never,
            never = self.core.watch_database() => never,
        }
    }

    /// Queues a job for everything that is due by the services' clock.
    pub async fn sweep(&self) -> Result<()> {
        sweep::sweep(&self.core).await
    }

    /// Works until no job is due.
    pub async fn run_due(&self) -> Result<()> {
        self.queue.run_once().await.map_err(Error::internal)
    }
}

/// An element of the list that the SQL function `enqueue_jobs` takes.
pub(crate) fn spec<Job: TaskHandler>(job: &Job) -> Value {
    json!({ "identifier": Job::IDENTIFIER, "payload": job })
}

/// For a job that could otherwise crowd out mail and timers.
pub(crate) fn after_the_rest(mut spec: Value) -> Value {
    spec["priority"] = 1.into();
    spec
}

pub(crate) async fn enqueue<Job: TaskHandler>(database: impl sqlx::PgExecutor<'_>, job: &Job) -> Result<()> {
    sqlx::query!("SELECT enqueue_jobs($1)", json!([spec(job)])).execute(database).await?;
    Ok(())
}

pub(crate) fn core_of(context: &WorkerContext) -> Result<&Core> {
    context.get_ext::<Core>().ok_or_else(|| Error::internal("the worker has no services"))
}
