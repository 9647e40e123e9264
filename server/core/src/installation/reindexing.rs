//! Storing the search words of people and runs anew, after an upgrade has changed how text is cut into words. Until
//! its turn comes, a row is found as it was before.

use sqlx::{PgConnection, PgExecutor, PgPool};

use crate::{
    Core, Result,
    jobs::{self, Reindex},
    people, runs,
};

/// A batch is locked while it is rewritten, so it must be brief.
const BATCH: i64 = 250;
/// A small installation is done before it serves. A large one does not wait.
const BATCHES_AT_START: usize = 20;

pub(crate) async fn begin(core: &Core, pool: &PgPool) -> Result<()> {
    for _ in 0..BATCHES_AT_START {
        let mut tx = pool.begin().await?;
        if !rewrite_batch(core, &mut tx).await? {
            return Ok(());
        }
        tx.commit().await?;
    }
    enqueue_next(pool).await
}

/// Rewrites one batch, and queues the job for the next.
pub(crate) async fn resume(core: &Core) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    if rewrite_batch(core, &mut tx).await? {
        enqueue_next(&mut *tx).await?;
    }
    Ok(tx.commit().await?)
}

async fn enqueue_next(database: impl PgExecutor<'_>) -> Result<()> {
    jobs::enqueue(database, &Reindex {}).await
}

/// People come first, and then the newest runs. Returns `false` if nothing was left to do.
async fn rewrite_batch(core: &Core, transaction: &mut PgConnection) -> Result<bool> {
    let next = sqlx::query!("SELECT kind, before_id FROM search_reindexing ORDER BY kind LIMIT 1 FOR UPDATE");
    let Some(next) = next.fetch_optional(&mut *transaction).await? else { return Ok(false) };
    let done = match next.kind.as_str() {
        "people" => people::search::reindex(transaction, next.before_id, BATCH).await?,
        _ => runs::reindex(core, transaction, next.before_id, BATCH).await?,
    };
    sqlx::query!(
        "WITH finished AS (DELETE FROM search_reindexing WHERE kind = $1 AND $2::uuid IS NULL)
         UPDATE search_reindexing SET before_id = $2 WHERE kind = $1 AND $2 IS NOT NULL",
        next.kind,
        done.last(),
    )
    .execute(transaction)
    .await?;
    Ok(true)
}
