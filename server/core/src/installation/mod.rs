//! Checks at startup that the database matches the configured keys and mode, and rotates keys.

pub mod diagnosis;
pub(crate) mod reindexing;

use countersign_domain::{Timestamp, audit::Event};
use sqlx::PgPool;
use uuid::Uuid;

use crate::{
    Core, Error, Keyring, Mode, audit,
    infra::{crypto::DataKey, database::Database},
    reviews,
};

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error(
        "COUNTERSIGN_ENCRYPTION_KEY is not the key that this database's data is encrypted with. \
         If you are changing keys, put the old one in COUNTERSIGN_PREVIOUS_ENCRYPTION_KEYS \
         until `countersign keys rotate` has run."
    )]
    WrongKey,
    #[error(
        "This database belongs to `countersign serve`. The demo lets anybody sign in as anybody, so it needs a database of its own."
    )]
    NotADemo,
    #[error("COUNTERSIGN_TIME_ZONE: there is no time zone \"{0}\". Expected a name like Europe/Oslo.")]
    UnknownTimeZone(String),
    #[error(transparent)]
    Other(#[from] Error),
}

pub(crate) async fn require_time_zone(database: &Database, zone: &str) -> Result<(), StartError> {
    // `pg_timezone_names` is slow, so UTC skips it. `AT TIME ZONE` is no check: it takes "UTC+2" to mean two hours
    // west.
    let known = sqlx::query_scalar!(
        r#"SELECT $1 = 'UTC' OR EXISTS (SELECT FROM pg_timezone_names WHERE name = $1) AS "known!""#,
        zone
    );
    if known.fetch_one(&database.pool).await.map_err(Error::from)? {
        Ok(())
    } else {
        Err(StartError::UnknownTimeZone(zone.into()))
    }
}

pub(crate) async fn claim(core: &Core) -> Result<(), StartError> {
    let (keys, demo) = (&core.settings.keys, core.settings.mode == Mode::Demo);
    let mut tx = core.write_pool.begin().await.map_err(Error::from)?;
    // Once a demo's database has served in production, it is no longer a demo's.
    let installation = sqlx::query!(
        "INSERT INTO installation (key_ids, demo, audit_key) VALUES (ARRAY[$1::bytea], $2, $3)
         ON CONFLICT (singleton) DO UPDATE
         SET demo = installation.demo AND $2, key_ids = array_remove(installation.key_ids, $1) || $1
         RETURNING key_ids, demo",
        keys.current.id(),
        demo,
        DataKey::generate(keys, Uuid::nil())?,
    );
    let installation = installation.fetch_one(&mut *tx).await.map_err(Error::from)?;
    if demo && !installation.demo {
        return Err(StartError::NotADemo);
    }
    require_keys(keys, &installation.key_ids)?;
    Ok(tx.commit().await.map_err(Error::from)?)
}

pub(crate) fn require_keys(keys: &Keyring, in_use: &[Vec<u8>]) -> Result<(), StartError> {
    if in_use.iter().all(|id| keys.ids().contains(id)) { Ok(()) } else { Err(StartError::WrongKey) }
}

/// Encrypts everything under the current key, and returns how many values that was. It may be
/// interrupted and run again, and servers that have both keys may keep running.
pub async fn rotate_keys(database: &Database, now: Timestamp, keys: &Keyring) -> Result<usize, StartError> {
    let current = keys.current.id();
    let in_use = sqlx::query_scalar!("SELECT key_ids FROM installation")
        .fetch_optional(&database.pool)
        .await
        .map_err(Error::from)?;
    require_keys(keys, &in_use.unwrap_or_default())?;
    let rotated = async {
        sqlx::query!("UPDATE installation SET key_ids = array_remove(key_ids, $1) || $1", current)
            .execute(&database.pool)
            .await?;
        reviews::comments::encrypt_stored(&database.pool, keys).await?;
        let count = reseal_all(&database.pool, keys).await?;
        sqlx::query!("UPDATE installation SET key_ids = ARRAY[$1::bytea]", current).execute(&database.pool).await?;
        audit::record(&database.pool, now, Event::KeysRotated.into()).await?;
        Ok::<_, Error>(count)
    };
    Ok(rotated.await?)
}

async fn reseal_all(pool: &PgPool, keys: &Keyring) -> crate::Result<usize> {
    let mut count = 0;
    loop {
        let stale = sqlx::query!(
            r#"SELECT id AS "id!", sealed AS "sealed!"
               FROM (SELECT id, pii AS sealed FROM users UNION ALL SELECT id, wrapped_key FROM runs
                     UNION ALL SELECT id, wrapped_key FROM files UNION ALL SELECT id, secret FROM webhooks
                     UNION ALL SELECT comment_id, sealed_comment FROM review_items UNION ALL SELECT id, sealed FROM request_drafts
                     UNION ALL SELECT id, secret FROM connectors UNION ALL SELECT $2, audit_key FROM installation) stored
               WHERE substring(sealed FOR length($1::bytea)) <> $1 LIMIT 5000"#,
            keys.current.id(),
            Uuid::nil(),
        );
        let (ids, old): (Vec<Uuid>, Vec<Vec<u8>>) =
            stale.fetch_all(pool).await?.into_iter().map(|row| (row.id, row.sealed)).unzip();
        if ids.is_empty() {
            return Ok(count);
        }
        let new = ids
            .iter()
            .zip(&old)
            .map(|(id, sealed)| keys.seal(*id, &keys.open(*id, sealed)?))
            .collect::<crate::Result<Vec<_>>>()?;
        // Compare and swap: a value that was rewritten meanwhile no longer equals the old one, and is left alone.
        sqlx::query!(
            "WITH change AS (SELECT * FROM unnest($1::uuid[], $2::bytea[], $3::bytea[]) AS change (id, before, after)),
                  person AS (UPDATE users SET pii = after FROM change WHERE users.id = change.id AND pii = before),
             file AS (UPDATE files SET wrapped_key = after FROM change WHERE files.id = change.id AND wrapped_key = before),
             webhook AS (UPDATE webhooks SET secret = after FROM change WHERE webhooks.id = change.id AND secret = before),
                  connector AS (UPDATE connectors SET secret = after FROM change
                      WHERE connectors.id = change.id AND secret = before),
                  review AS (UPDATE review_items SET sealed_comment = after FROM change
                      WHERE comment_id = change.id AND sealed_comment = before),
                  draft AS (UPDATE request_drafts SET sealed = after FROM change
                      WHERE request_drafts.id = change.id AND sealed = before),
                  audit AS (UPDATE installation SET audit_key = after FROM change WHERE audit_key = before)
             UPDATE runs SET wrapped_key = after FROM change WHERE runs.id = change.id AND wrapped_key = before",
            &ids,
            &old,
            &new,
        )
        .execute(pool)
        .await?;
        count += ids.len();
    }
}
