//! Claims due jobs within their limits, runs each as a task, and records how it ended.

use std::{collections::HashMap, time::Duration};

use futures_util::future::BoxFuture;
use sqlx::postgres::PgListener;
use tokio::{
    sync::Notify,
    task::{self, JoinError, JoinSet},
    time::{Instant, sleep, timeout},
};

use super::{ClaimedJob, Limit, store::JobStore};
use crate::{Error, Result, infra::Infra};

/// Retries become due with no notification, so the queue is also polled.
const POLL_INTERVAL: Duration = Duration::from_secs(1);
/// The least time between two claims, in which jobs gather so that one statement claims many.
const PAUSE: Duration = Duration::from_millis(20);
/// The same after a claim of few jobs, which a low limit may have cut short.
const SHORT_PAUSE: Duration = Duration::from_millis(5);
const FEW_JOBS: usize = 8;
const RENEWAL_INTERVAL: Duration = Duration::from_secs(3);
const STATEMENT_TIMEOUT: Duration = Duration::from_secs(10);
/// Longer than a connector call's default timeout, and shorter than the server's own wait at shutdown.
const GRACE_AT_SHUTDOWN: Duration = Duration::from_secs(17);

type Handler = Box<dyn Fn(ClaimedJob) -> BoxFuture<'static, Result<()>> + Send + Sync>;

pub(crate) struct Dispatcher {
    store: JobStore,
    handler: Handler,
}

/// The jobs that this replica has claimed.
#[derive(Default)]
struct Claims {
    tasks: JoinSet<Result<()>>,
    running: HashMap<task::Id, RunningJob>,
    /// They stay here until the database has taken their result.
    ended: Vec<(i64, Result<()>)>,
    renewed_at: Option<Instant>,
}

struct RunningJob {
    id: i64,
    kind: String,
    kind_id: i32,
    queue_id: i32,
}

impl Claims {
    fn note_end(&mut self, joined: Result<(task::Id, Result<()>), JoinError>) {
        let (task, result) = joined.unwrap_or_else(|panic| (panic.id(), Err(Error::internal(panic))));
        let Some(job) = self.running.remove(&task) else { return };
        if let Err(error) = &result {
            tracing::warn!(job_id = job.id, kind = job.kind, %error, "a job failed");
        }
        self.ended.push((job.id, result));
    }

    /// Waits for a job to end. Returns false if none is running.
    async fn next_end(&mut self) -> bool {
        self.tasks.join_next_with_id().await.map(|joined| self.note_end(joined)).is_some()
    }

    fn running_ids(&self) -> Vec<i64> {
        self.running.values().map(|job| job.id).collect()
    }
}

impl Dispatcher {
    pub async fn open(infra: &Infra, limits: &[(&str, Limit)], handler: Handler) -> Result<Self> {
        Ok(Self { store: JobStore::open(&infra.pools.queue, limits).await?, handler })
    }

    /// Works until `shutdown`, and outlives any failure of the database.
    pub async fn run(&self, shutdown: impl Future<Output = ()>) {
        let (mut claims, news) = (Claims::default(), Notify::new());
        tokio::select! {
            () = shutdown => {}
            () = self.listen(&news) => {}
            () = self.dispatch(&mut claims, &news) => {}
        }
        if let Err(error) = self.drain(&mut claims).await {
            tracing::warn!(%error, "cannot hand the jobs back; they are run again when their lease ends");
        }
    }

    /// Works until no job is due.
    pub async fn run_due(&self) -> Result<()> {
        let mut claims = Claims::default();
        loop {
            match self.claim(&mut claims).await {
                Err(error) if !error.is_lock_timeout() => return Err(error),
                Ok(_) if claims.running.is_empty() => return Ok(()),
                _ => drop(timeout(SHORT_PAUSE * 10, claims.next_end()).await),
            }
        }
    }

    async fn listen(&self, news: &Notify) {
        let listening = async || -> sqlx::Result<()> {
            let mut listener = PgListener::connect_with(&self.store.pool).await?;
            listener.listen("jobs:insert").await?;
            loop {
                listener.recv().await?;
                news.notify_one();
            }
        };
        while let Err(error) = listening().await {
            tracing::debug!(%error, "cannot listen for new jobs");
            sleep(POLL_INTERVAL).await;
        }
    }

    async fn dispatch(&self, claims: &mut Claims, news: &Notify) {
        loop {
            let claimed = timeout(STATEMENT_TIMEOUT, self.claim(claims)).await;
            let pause = match claimed.unwrap_or_else(|elapsed| Err(Error::internal(elapsed))) {
                Ok(1..=FEW_JOBS) => SHORT_PAUSE,
                Ok(_) => PAUSE,
                Err(error) if error.is_lock_timeout() => PAUSE,
                Err(error) => {
                    tracing::warn!(%error, "cannot reach the job queue");
                    POLL_INTERVAL
                }
            };
            sleep(pause).await;
            tokio::select! {
                () = news.notified() => {}
                true = claims.next_end() => {}
                () = sleep(POLL_INTERVAL) => {}
            }
        }
    }

    /// Starts the jobs that there is room for, and returns how many.
    async fn claim(&self, claims: &mut Claims) -> Result<usize> {
        self.report(claims).await?;
        let running: Vec<_> = claims.running.values().map(|job| (job.kind_id, job.queue_id)).collect();
        let jobs = self.store.claim(running.into_iter()).await?;
        let count = jobs.len();
        for job in jobs {
            let running =
                RunningJob { id: job.id, kind: job.kind.clone(), kind_id: job.kind_id, queue_id: job.queue_id };
            claims.running.insert(claims.tasks.spawn((self.handler)(job)).id(), running);
        }
        Ok(count)
    }

    /// Tells the database which jobs have ended, and now and then that the others are still running.
    async fn report(&self, claims: &mut Claims) -> Result<()> {
        while let Some(joined) = claims.tasks.try_join_next_with_id() {
            claims.note_end(joined);
        }
        self.store.finish(&claims.ended).await?;
        claims.ended.clear();
        if claims.renewed_at.is_none_or(|last| last.elapsed() >= RENEWAL_INTERVAL) {
            self.store.renew(&claims.running_ids()).await?;
            self.store.release_expired_and(&[]).await?;
            claims.renewed_at = Some(Instant::now());
        }
        Ok(())
    }

    async fn drain(&self, claims: &mut Claims) -> Result<()> {
        let deadline = Instant::now() + GRACE_AT_SHUTDOWN;
        while !claims.running.is_empty() && Instant::now() < deadline {
            let _ = timeout(POLL_INTERVAL, claims.next_end()).await;
            // A failure here is no reason to stop the jobs. The last report returns it, if it lasts.
            let _ = timeout(POLL_INTERVAL, self.report(claims)).await;
        }
        let handing_back = async {
            self.report(claims).await?;
            claims.tasks.abort_all();
            self.store.release_expired_and(&claims.running_ids()).await
        };
        timeout(POLL_INTERVAL, handing_back).await.map_err(Error::internal)?
    }
}
