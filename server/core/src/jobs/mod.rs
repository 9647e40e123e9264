//! Background work. A job is enqueued by the statement that stores its cause, and may run more than once.

mod bursts;
mod kinds;
mod sweep;
mod tidying;

use std::time::Duration;

pub(crate) use bursts::Burst;
use futures_util::future::{BoxFuture, FutureExt, Shared, join_all};
pub(crate) use kinds::{
    AnnounceDelegation, AnnounceIncident, AskReviewer, AttendOffboarding, AttendReview, CheckPublishers, FollowPeople,
    MailIncident, Reindex, RemoveChunks, RemoveObject, ReviewRun, RunScript, SendCode, SendFormLink, SendSummary,
    StartFromEvent, StreamAudit, TellOfAccess, TendChildren,
};
use sweep::SWEEPS;

pub(crate) use crate::infra::queue::{Job, enqueue, enqueue_all, keyed, spec, spec_in};
use crate::{Core, Result, infra::queue::Dispatcher};

const SWEEP_INTERVAL: Duration = Duration::from_secs(1);

/// Runs the job queue, the sweeps and the database watchdog.
pub struct Worker {
    dispatcher: Dispatcher,
    core: Core,
    shutdown: Shared<BoxFuture<'static, ()>>,
}

impl Worker {
    pub async fn new(core: &Core, shutdown: impl Future<Output = ()> + Send + 'static) -> Result<Self> {
        let core = Core { infra: core.for_jobs(), ..core.clone() };
        let services = core.clone();
        let dispatcher =
            Dispatcher::open(&core, kinds::LIMITS, Box::new(move |job| kinds::run(&services, job))).await?;
        Ok(Self { dispatcher, core, shutdown: shutdown.boxed().shared() })
    }

    /// Works until the shutdown signal.
    pub async fn run(&self) {
        let sweeping = SWEEPS.map(|sweep| async move {
            loop {
                if let Err(error) = sweep(&self.core).await {
                    tracing::warn!(%error, "cannot look for what is due");
                }
                tokio::time::sleep(SWEEP_INTERVAL).await;
            }
        });
        tokio::select! {
            () = self.dispatcher.run(self.shutdown.clone()) => {}
            _ = join_all(sweeping) => {}
            never = self.core.watch_database() => never,
        }
    }

    /// Queues a job for everything that is due by the services' clock.
    pub async fn sweep(&self) -> Result<()> {
        for sweep in SWEEPS {
            sweep(&self.core).await?;
        }
        Ok(())
    }

    /// Works until no job is due.
    pub async fn run_due(&self) -> Result<()> {
        self.dispatcher.run_due().await
    }
}
