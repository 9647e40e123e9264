//! Hourly rate limits on guessing and on sending mail. They are in the database, so that all replicas share them.

use countersign_domain::i18n::{Message, t};
use sqlx::PgExecutor;

use super::{Infra, crypto::hash};
use crate::{Error, Result};

/// Counts one use of `key`, or fails if it has had `most` this hour. `excess` says what there were too many of.
pub(crate) async fn take(infra: &Infra, key: &str, most: i32, excess: Message) -> Result<()> {
    if !infra.settings.limits_rates {
        return Ok(());
    }
    let counted = sqlx::query!(
        "INSERT INTO rate_limits AS old (key_hash, since, count) VALUES ($1, $2, 1)
         ON CONFLICT (key_hash) DO UPDATE
         SET count = CASE WHEN old.since > $2 - interval '1 hour' THEN old.count + 1 ELSE 1 END,
             since = CASE WHEN old.since > $2 - interval '1 hour' THEN old.since ELSE $2 END
         WHERE old.count < $3 OR old.since <= $2 - interval '1 hour'",
        hash(key),
        infra.now(),
        most,
    );
    match counted.execute(&infra.write_pool).await?.rows_affected() {
        0 => Err(Error::too_many_requests(excess.then(t!("error-try-in-an-hour")))),
        _ => Ok(()),
    }
}

pub(crate) async fn forget(database: impl PgExecutor<'_>, key: &str) -> Result<()> {
    sqlx::query!("DELETE FROM rate_limits WHERE key_hash = $1", hash(key)).execute(database).await?;
    Ok(())
}
