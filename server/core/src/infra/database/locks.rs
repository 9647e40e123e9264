//! Advisory locks, and waiting for a lock without holding a connection.

use std::time::Duration;

use sqlx::{PgConnection, Postgres, Transaction};
use tokio::{
    sync::Mutex,
    time::{Instant, sleep, timeout},
};

use crate::{Error, Result, infra::Infra};

/// How long a caller waits for a lock in all. It is longer than the largest import takes.
const PATIENCE: Duration = Duration::from_secs(120);
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// Transaction-level advisory locks, for checks that span rows.
#[derive(Clone, Copy)]
pub(crate) enum Lock {
    Migration = 1,
    /// Guards the invariants that span all people: unique addresses, no manager cycles, and a remaining administrator.
    Directory = 2,
    /// Taken exclusively to change the custom attributes, and shared to write profiles.
    Attributes = 3,
    Delegations = 4,
    AuditChain = 5,
    /// Guards references to workflows and roles, against the moves and deletions that would leave them dangling.
    References = 6,
    GroupNames = 7,
    /// Taken to end a provisioning call, and to hold mail until one ends.
    HeldMail = 8,
    CollectedMail = 9,
    /// Taken to change or apply groups' rules.
    Rules = 10,
}

/// The line in which this process's callers wait for each [`Lock`]. Only the first in line asks the database.
#[derive(Default)]
pub(crate) struct LockLines([Mutex<()>; Lock::Rules as usize]);

impl Lock {
    /// Begins a transaction that holds this lock. Prefer it to [`Self::take`], which gives up after a second.
    pub async fn begin(self, infra: &Infra) -> Result<Transaction<'static, Postgres>> {
        self.begin_in_turn(infra, false).await
    }

    pub async fn begin_shared(self, infra: &Infra) -> Result<Transaction<'static, Postgres>> {
        self.begin_in_turn(infra, true).await
    }

    async fn begin_in_turn(self, infra: &Infra, is_shared: bool) -> Result<Transaction<'static, Postgres>> {
        let attempt = || async {
            let mut tx = infra.write_pool.begin().await?;
            if is_shared {
                self.share(&mut tx).await?
            } else {
                self.take(&mut tx).await?
            }
            Ok(tx)
        };
        let waiting = async {
            let _first_in_line = infra.lock_lines.0[self as usize - 1].lock().await;
            loop {
                let begun: Result<_> = attempt().await;
                if !begun.as_ref().is_err_and(Error::is_lock_timeout) {
                    return begun;
                }
            }
        };
        timeout(PATIENCE, waiting).await.unwrap_or_else(|_| Err(Error::busy()))
    }

    pub async fn share(self, connection: &mut PgConnection) -> sqlx::Result<()> {
        sqlx::query!("SELECT pg_advisory_xact_lock_shared(1668510574, $1)", self as i32)
            .execute(connection)
            .await
            .map(drop)
    }

    pub async fn take(self, connection: &mut PgConnection) -> sqlx::Result<()> {
        // The first key is a namespace that avoids other programs' advisory locks in the same database.
        sqlx::query!("SELECT pg_advisory_xact_lock(1668510574, $1)", self as i32).execute(connection).await.map(drop)
    }
}

/// Repeats an atomic operation for as long as it times out on a lock. It holds no connection between the attempts.
pub(crate) async fn retry_while_locked<T, Attempt>(attempt: impl Fn() -> Attempt) -> Result<T>
where
    Attempt: Future<Output = Result<T>>,
{
    let (deadline, mut pause) = (Instant::now() + PATIENCE, FIRST_PAUSE);
    loop {
        match attempt().await {
            Err(error) if error.is_lock_timeout() && Instant::now() < deadline => {}
            ended => return ended,
        }
        sleep(pause).await;
        pause = (pause * 3).min(LONGEST_PAUSE);
    }
}
