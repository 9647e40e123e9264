//! One instance of the graphile_worker queue, which runs until a database failure stops it. It also frees the jobs left
//! locked by this worker, because the library frees only those of dead workers.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use graphile_worker::{LocalQueueConfig, RefetchDelayConfig, TaskHandler, WorkerContext, WorkerOptions};
use serde_json::{Value, json};

use super::Infra;
use crate::{Error, Result};

const CONCURRENCY: usize = 16;
const PREFETCH_SIZE: usize = 64;
const BATCH_DELAY: Duration = Duration::from_millis(25);
/// A prefetched job that has not started within this time is returned to the queue.
const PREFETCH_TTL: Duration = Duration::from_secs(20);
const STRAY_AFTER: Duration = Duration::from_secs(30);
const STRAY_INTERVAL: Duration = Duration::from_secs(5);
/// After this many database failures in a row the queue is restarted, because the library stops fetching permanently if
/// it cannot return jobs for some minutes.
const FAILURES_BEFORE_CLOSING: u32 = 12;
/// Longer than a connector call's default timeout, and shorter than the server's own wait at shutdown.
const GRACE_AT_SHUTDOWN: Duration = Duration::from_secs(17);

pub(crate) struct Queue {
    worker: graphile_worker::Worker,
    infra: Infra,
    running: Running,
}

impl Queue {
    /// `jobs` defines the kinds of job, and has the services that they need as an extension.
    pub async fn open(
        infra: &Infra,
        jobs: WorkerOptions,
        shutdown: impl Future<Output = ()> + Send + 'static,
    ) -> Result<Self> {
        let running = Running::default();
        let refetch = RefetchDelayConfig::default().with_duration(BATCH_DELAY).with_threshold(PREFETCH_SIZE / 2);
        let options = jobs
            .pg_pool(infra.queue_pool.clone())
            .concurrency(CONCURRENCY)
            // Jobs are fetched and marked as done in batches.
            .local_queue(
                LocalQueueConfig::default().with_size(PREFETCH_SIZE).with_ttl(PREFETCH_TTL).with_refetch_delay(refetch),
            )
            .complete_job_batch_delay(BATCH_DELAY)
            .add_extension(running.clone())
            // A killed worker's jobs resume well within a minute.
            .heartbeat_interval(Duration::from_secs(5))
            .sweep_interval(Duration::from_secs(10))
            .sweep_threshold(Duration::from_secs(25))
            .recovery_delay(Duration::from_secs(1))
            .shutdown_grace_period(GRACE_AT_SHUTDOWN)
            .shutdown_interrupted_job_retry_delay(Duration::from_secs(1))
            .listen_os_shutdown_signals(false)
            .shutdown_signal(shutdown);
        Ok(Self { worker: options.init().await.map_err(Error::internal)?, infra: infra.clone(), running })
    }

    pub async fn run(&self) -> Result<()> {
        let freeing = async {
            let (mut suspects, mut failures) = (Vec::new(), 0);
            loop {
                tokio::time::sleep(STRAY_INTERVAL).await;
                match self.free_strays(&suspects).await {
                    Ok(found) => (suspects, failures) = (found, 0),
                    Err(error) => {
                        tracing::warn!(%error, "cannot look for stray jobs");
                        failures += 1;
                    }
                }
                if failures == FAILURES_BEFORE_CLOSING {
                    self.worker.request_shutdown();
                }
            }
        };
        tokio::select! {
            ended = self.worker.run() => ended.map_err(Error::internal),
            never = freeing => never,
        }
    }

    pub async fn run_due(&self) -> Result<()> {
        self.worker.run_once().await.map_err(Error::internal)
    }

    /// Frees the jobs that stayed locked by this worker because a connection broke while fetching or completing them. A
    /// job that has only just finished looks the same, so only the `suspects` returned by the previous call are freed.
    async fn free_strays(&self, suspects: &[i64]) -> Result<Vec<i64>> {
        let (pool, worker) = (&self.infra.pool, self.worker.worker_id());
        let locked =
            sqlx::query_scalar("SELECT id FROM graphile_worker.jobs WHERE locked_by = $1 AND locked_at < now() - $2");
        let mut idle: Vec<i64> = locked.bind(worker).bind(STRAY_AFTER).fetch_all(pool).await?;
        idle.retain(|job| !self.running.ids().contains(job));
        let (strays, suspects): (Vec<i64>, _) = idle.into_iter().partition(|job| suspects.contains(job));
        if !strays.is_empty() {
            let freeing = sqlx::query("SELECT graphile_worker._private_return_jobs($1, $2)");
            freeing.bind(worker).bind(strays).execute(pool).await?;
        }
        Ok(suspects)
    }
}

#[derive(Clone, Debug, Default)]
struct Running(Arc<Mutex<BTreeSet<i64>>>);

impl Running {
    fn ids(&self) -> MutexGuard<'_, BTreeSet<i64>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A guard that marks a job as running, so that it is not freed as a stray however long it takes.
pub(crate) struct RunningJob<'a> {
    running: &'a Running,
    job: i64,
}

impl<'a> RunningJob<'a> {
    pub fn on(context: &'a WorkerContext) -> Result<Self> {
        let running = context.get_ext::<Running>().ok_or_else(|| Error::internal("the job is not on our queue"))?;
        let job = *context.job().id();
        running.ids().insert(job);
        Ok(Self { running, job })
    }
}

impl Drop for RunningJob<'_> {
    fn drop(&mut self) {
        self.running.ids().remove(&self.job);
    }
}

/// An element of the list that the SQL function `enqueue_jobs` takes.
pub(crate) fn spec<Job: TaskHandler>(job: &Job) -> Value {
    json!({ "identifier": Job::IDENTIFIER, "payload": job })
}

/// Lowers a job's priority, so that it cannot crowd out mail and timers.
pub(crate) fn low_priority(mut spec: Value) -> Value {
    spec["priority"] = 1.into();
    spec
}

pub(crate) async fn enqueue<Job: TaskHandler>(database: impl sqlx::PgExecutor<'_>, job: &Job) -> Result<()> {
    sqlx::query!("SELECT enqueue_jobs($1)", json!([spec(job)])).execute(database).await?;
    Ok(())
}
