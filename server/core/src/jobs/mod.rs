//! Background work, on graphile_worker. A job is enqueued by the statement that stores its cause,
//! and may run more than once.

mod kinds;
mod sweep;

use std::time::Duration;

use futures_util::future::{BoxFuture, FutureExt, Shared};
pub(crate) use kinds::{
    AnnounceDelegation, AnnounceIncident, AskReviewer, MailIncident, RunScript, SendCode, SendFormLink, StartFromEvent,
    start,
};

pub(crate) use crate::infra::queue::{enqueue, low_priority, spec};
use crate::{Core, Result, infra::queue::Queue};

const SWEEP_INTERVAL: Duration = Duration::from_secs(1);
const PAUSE_BEFORE_REOPENING: Duration = Duration::from_secs(2);

/// Runs the job queue, the timer sweep and the database watchdog.
pub struct Worker {
    first_queue: Queue,
    core: Core,
    shutdown: Shared<BoxFuture<'static, ()>>,
}

impl Worker {
    pub async fn new(core: &Core, shutdown: impl Future<Output = ()> + Send + 'static) -> Result<Self> {
        let shutdown = shutdown.boxed().shared();
        Ok(Self {
            first_queue: Queue::open(core, kinds::define(core)?, shutdown.clone()).await?,
            core: core.clone(),
            shutdown,
        })
    }

    /// Works until the shutdown signal.
    pub async fn run(&self) {
        let sweeping = async {
            loop {
                if let Err(error) = self.sweep().await {
                    tracing::warn!(%error, "cannot look for what is due");
                }
                tokio::time::sleep(SWEEP_INTERVAL).await;
            }
        };
        tokio::select! {
            () = self.keep_a_queue_open() => {}
            never = sweeping => never,
            never = self.core.watch_database() => never,
        }
    }

    async fn keep_a_queue_open(&self) {
        let mut ended = self.first_queue.run().await;
        loop {
            if let Err(error) = ended {
                tracing::warn!(%error, "the job queue has stopped, and will be opened again");
            }
            if tokio::time::timeout(PAUSE_BEFORE_REOPENING, self.shutdown.clone()).await.is_ok() {
                return;
            }
            ended =
                async { Queue::open(&self.core, kinds::define(&self.core)?, self.shutdown.clone()).await?.run().await }
                    .await;
        }
    }

    /// Queues a job for everything that is due by the services' clock.
    pub async fn sweep(&self) -> Result<()> {
        sweep::sweep(&self.core).await
    }

    /// Works until no job is due.
    pub async fn run_due(&self) -> Result<()> {
        self.first_queue.run_due().await
    }
}
