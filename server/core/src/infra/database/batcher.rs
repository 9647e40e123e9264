//! Runs a statement once for all the requests that are waiting for it.
//!
//! Most of what a small statement costs is the same for one row as for twenty. Nothing waits for a batch to fill: it
//! is whatever came while the one before was running.

use std::{any::Any, collections::VecDeque, pin::Pin, time::Duration};

use sqlx::{ConnectOptions, Connection, PgConnection, PgPool};
use tokio::{
    sync::{mpsc, oneshot},
    time::{Instant, timeout},
};

use super::pools::{PING_AFTER_IDLE, SERVER_SETTINGS};
use crate::{Error, Result, infra::error};

const MAX_BATCH_SIZE: usize = 64;
const BATCH_TIMEOUT: Duration = Duration::from_secs(20);

/// A batch gives way to a lock rather than hold everybody up. It only looks rows up by their keys, which a plan that
/// was made while the tables were small must do too. So statements use `LATERAL (… LIMIT 1)`: a plain join may read
/// a whole index.
const SETTINGS: &str = "SET lock_timeout = '100ms'; SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off";

pub(crate) trait Statement: Send + Sync + Sized + 'static {
    type Answer: Send;
    const WRITES: bool = false;

    /// Returns one answer for each statement, in order. An error must change nothing, because each is then retried
    /// alone.
    fn run(connection: &mut PgConnection, batch: &[Self]) -> impl Future<Output = Result<Vec<Self::Answer>>> + Send;
}

pub(super) async fn run_alone<S: Statement>(connection: &mut PgConnection, statement: S) -> Result<S::Answer> {
    S::run(connection, &[statement]).await?.pop().ok_or_else(|| Error::internal("a statement gave no answer"))
}

/// Groups rows by their caller, using the `place` that `WITH ORDINALITY` gave them.
pub(crate) fn by_place<T>(callers: usize, rows: impl IntoIterator<Item = (Option<i64>, T)>) -> Vec<Vec<T>> {
    let mut answers: Vec<Vec<T>> = (0..callers).map(|_| Vec::new()).collect();
    for (place, row) in rows {
        if let Some(answer) = place.and_then(|place| answers.get_mut(place as usize - 1)) {
            answer.push(row);
        }
    }
    answers
}

pub(crate) fn one_by_place<T>(callers: usize, rows: impl IntoIterator<Item = (Option<i64>, T)>) -> Vec<Option<T>> {
    by_place(callers, rows).into_iter().map(|mut rows| rows.pop()).collect()
}

/// Reads have a queue of their own, so that they do not wait for writes to reach the disk.
pub(crate) struct Batcher {
    pool: PgPool,
    reads: mpsc::UnboundedSender<Box<dyn PendingBatch>>,
    writes: mpsc::UnboundedSender<Box<dyn PendingBatch>>,
}

impl Batcher {
    pub fn open(pool: &PgPool) -> Self {
        let spawn_queue = || {
            let (sender, arrivals) = mpsc::unbounded_channel();
            tokio::spawn(serve(pool.clone(), arrivals));
            sender
        };
        Self { pool: pool.clone(), reads: spawn_queue(), writes: spawn_queue() }
    }

    pub async fn ask<S: Statement>(&self, statement: S) -> Result<S::Answer> {
        let (sender, reply) = oneshot::channel();
        let queue = if S::WRITES { &self.writes } else { &self.reads };
        let _ = queue.send(Box::new(Batch { statements: vec![statement], senders: vec![sender] }));
        match reply.await.map_err(|_| Error::Refused(error::database_down()))? {
            Reply::Answer(answer) => Ok(answer),
            Reply::TryAlone(statement) => run_alone(&mut *self.pool.acquire().await?, statement).await,
        }
    }
}

enum Reply<S: Statement> {
    Answer(S::Answer),
    TryAlone(S),
}

struct Batch<S: Statement> {
    statements: Vec<S>,
    senders: Vec<oneshot::Sender<Reply<S>>>,
}

/// A [`Batch`] of any statement. Dropping one tells its callers that the database is down.
trait PendingBatch: Any + Send {
    fn absorb(&mut self, other: &mut dyn Any) -> bool;

    fn retry_individually(self: Box<Self>);

    /// Returns whether the connection still works.
    fn run(self: Box<Self>, connection: &mut PgConnection) -> Pin<Box<dyn Future<Output = bool> + Send + '_>>;
}

impl<S: Statement> PendingBatch for Batch<S> {
    fn absorb(&mut self, other: &mut dyn Any) -> bool {
        let Some(other) = other.downcast_mut::<Self>().filter(|_| self.statements.len() < MAX_BATCH_SIZE) else {
            return false;
        };
        self.statements.append(&mut other.statements);
        self.senders.append(&mut other.senders);
        true
    }

    fn retry_individually(self: Box<Self>) {
        for (sender, statement) in self.senders.into_iter().zip(self.statements) {
            let _ = sender.send(Reply::TryAlone(statement));
        }
    }

    fn run(self: Box<Self>, connection: &mut PgConnection) -> Pin<Box<dyn Future<Output = bool> + Send + '_>> {
        Box::pin(async move {
            match S::run(connection, &self.statements).await {
                Ok(answers) => {
                    for (sender, answer) in self.senders.into_iter().zip(answers) {
                        let _ = sender.send(Reply::Answer(answer));
                    }
                }
                Err(Error::Database(cause)) if error::is_outage(&cause) => return false,
                Err(_) => self.retry_individually(),
            }
            true
        })
    }
}

async fn serve(pool: PgPool, mut arrivals: mpsc::UnboundedReceiver<Box<dyn PendingBatch>>) {
    let (mut queue, mut kept) = (VecDeque::<Box<dyn PendingBatch>>::new(), None);
    loop {
        if queue.is_empty() {
            let Some(first) = arrivals.recv().await else { break };
            queue.push_back(first);
        }
        // Yield first, because the callers who were just answered are about to send their next statement.
        tokio::task::yield_now().await;
        while let Ok(mut next) = arrivals.try_recv() {
            if !queue.iter_mut().any(|batch| batch.absorb(&mut *next)) {
                queue.push_back(next);
            }
        }
        if let Some(batch) = queue.pop_front() {
            kept = timeout(BATCH_TIMEOUT, run(&pool, kept, batch)).await.ok().flatten();
        }
    }
    if let Some((connection, _)) = kept {
        let _ = connection.close().await;
    }
}

/// Runs a batch on the queue's connection, kept with the time of its last use, and returns that if it still works.
async fn run(
    pool: &PgPool,
    mut kept: Option<(PgConnection, Instant)>,
    batch: Box<dyn PendingBatch>,
) -> Option<(PgConnection, Instant)> {
    if let Some((connection, used)) = &mut kept
        && used.elapsed() > PING_AFTER_IDLE
        && connection.ping().await.is_err()
    {
        kept = None;
    }
    let connection = match kept {
        Some((connection, _)) => Ok(connection),
        None => connect(pool).await,
    };
    let Ok(mut connection) = connection else {
        batch.retry_individually();
        return None;
    };
    batch.run(&mut connection).await.then(|| (connection, Instant::now()))
}

async fn connect(pool: &PgPool) -> sqlx::Result<PgConnection> {
    let mut connection = pool.connect_options().connect().await?;
    for settings in [SERVER_SETTINGS, SETTINGS] {
        sqlx::Executor::execute(&mut connection, settings).await?;
    }
    Ok(connection)
}
