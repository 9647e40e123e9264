//! Background work, on graphile_worker. A job is enqueued by the statement that stores its cause,
//! and may run more than once.

use std::time::Duration;

use countersign_domain::ids::RunId;
use graphile_worker::{Cron, IntoTaskHandlerResult, TaskHandler, WorkerContext, WorkerOptions};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{Core, Error, Result, mail::SendMail, people::sessions, runs};

const CONCURRENCY: usize = 8;

pub struct Worker(graphile_worker::Worker);

impl Worker {
    pub async fn new(core: &Core, shutdown: impl Future<Output = ()> + Send + 'static) -> Result<Self> {
        let options = WorkerOptions::default()
            .pg_pool(core.pool.clone())
            .concurrency(CONCURRENCY)
            .add_extension(core.clone())
            .define_job::<SendMail>()
            .define_job::<RunScript>()
            .define_job::<ForgetExpiredSessions>()
            .with_cron(Cron::hourly_at::<ForgetExpiredSessions>(17).map_err(Error::internal)?)
            // A killed worker's jobs resume well within a minute.
            .heartbeat_interval(Duration::from_secs(5))
            .sweep_interval(Duration::from_secs(10))
            .sweep_threshold(Duration::from_secs(25))
            .recovery_delay(Duration::from_secs(1))
            .listen_os_shutdown_signals(false)
            .shutdown_signal(shutdown);
        Ok(Self(options.init().await.map_err(Error::internal)?))
    }

    /// Works until the shutdown signal.
    pub async fn run(&self) -> Result<()> {
        self.0.run().await.map_err(Error::internal)
    }

    /// Works until no job is due.
    pub async fn run_due(&self) -> Result<()> {
        self.0.run_once().await.map_err(Error::internal)
    }
}

/// An element of the list that the SQL function `enqueue_jobs` takes.
pub(crate) fn spec<Job: TaskHandler>(job: &Job) -> Value {
    json!({ "identifier": Job::IDENTIFIER, "payload": job })
}

pub(crate) fn core_of(context: &WorkerContext) -> Result<&Core> {
    context.get_ext::<Core>().ok_or_else(|| Error::internal("the worker has no services"))
}

#[derive(Serialize, Deserialize)]
pub(crate) struct RunScript {
    pub run: RunId,
    pub ticket: u32,
}

impl TaskHandler for RunScript {
    const IDENTIFIER: &'static str = "run_script";

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        runs::run_script(core_of(&context)?, self.run, self.ticket).await
    }
}

#[derive(Serialize, Deserialize)]
struct ForgetExpiredSessions {}

impl TaskHandler for ForgetExpiredSessions {
    const IDENTIFIER: &'static str = "forget_expired_sessions";

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        sessions::forget_expired(core_of(&context)?).await
    }
}
