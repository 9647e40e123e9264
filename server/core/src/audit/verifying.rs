//! Checking the log against its chain, and the chain against its signatures and a checkpoint.

use countersign_domain::{
    audit::{Checkpoint, Event, Verification},
    people::Permission,
};
use sqlx::PgPool;

use super::chain::{self, Signer, contents, link};
pub use crate::compat::audit_verifying::*;
use crate::{Actor, Core, Error, Keyring, Result, infra::database::Database};

#[derive(Debug, PartialEq, Eq)]
pub enum ChainStatus {
    Intact {
        sealed: usize,
        unsealed: i64,
    },
    /// The first event that does not match the chain, and what is wrong with it.
    Broken {
        event: i64,
        fault: &'static str,
    },
    /// The chain is consistent in itself, but does not contain the checkpoint.
    Diverged(&'static str),
}

impl From<ChainStatus> for Verification {
    fn from(status: ChainStatus) -> Self {
        let message = match status {
            ChainStatus::Intact { sealed, unsealed } => {
                format!("The audit chain is intact. Events sealed: {sealed}. Waiting to be sealed: {unsealed}.")
            }
            ChainStatus::Broken { event, fault } => format!("The audit chain is broken: event {event} {fault}."),
            ChainStatus::Diverged(how) => format!("The audit chain does not match the checkpoint: {how}."),
        };
        Self { intact: matches!(status, ChainStatus::Intact { .. }), message }
    }
}

/// Verifies the audit log. One chain covers all organizations, so the caller must belong to none.
pub async fn verify(core: &Core, actor: &Actor, checkpoint: Option<&Checkpoint>) -> Result<Verification> {
    actor.require_globally(Permission::AuditRead)?;
    walk(&core.pool, Some(&core.settings.keys), checkpoint).await.map(Into::into)
}

/// Verifies the audit log for the command line. Without `keys`, the signatures are not checked.
pub async fn verify_as_operator(
    database: &Database,
    keys: Option<&Keyring>,
    checkpoint: Option<&Checkpoint>,
) -> Result<ChainStatus> {
    walk(&database.pool, keys, checkpoint).await
}

/// Exports a checkpoint, which covers every event up to and including this export.
pub async fn checkpoint(core: &Core, actor: &Actor) -> Result<Checkpoint> {
    actor.require_globally(Permission::AuditRead)?;
    super::record(&core.pool, core.now(), Event::CheckpointExported.by(actor.id())).await?;
    chain::extend_chain(core).await?;
    let last = sqlx::query_as!(
        Checkpoint,
        r#"SELECT number AS batch, encode(hashes[cardinality(hashes)], 'hex') AS "hash!",
               encode(signature, 'hex') AS "signature!"
           FROM audit_chain ORDER BY number DESC LIMIT 1"#
    );
    Ok(last.fetch_one(&core.pool).await?)
}

/// Recomputes the whole chain. It reads one snapshot, so servers may keep running.
async fn walk(pool: &PgPool, keys: Option<&Keyring>, checkpoint: Option<&Checkpoint>) -> Result<ChainStatus> {
    let mut tx = pool.begin_with("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY").await?;
    let signer = match keys {
        Some(keys) => Some(Signer::load(&mut tx, keys).await?),
        None => None,
    };
    if let Some((signer, Checkpoint { batch, hash, signature })) = signer.as_ref().zip(checkpoint)
        && hex::encode(signer.sign(*batch, &hex::decode(hash).unwrap_or_default())?) != *signature
    {
        return Err(Error::invalid("checkpoint", "This checkpoint was altered, or is another installation's."));
    }
    let (mut batch, mut head, mut sealed, mut meets_checkpoint) = (0, Vec::new(), 0, checkpoint.is_none());
    loop {
        let rows = sqlx::query!("SELECT * FROM audit_chain WHERE number > $1 ORDER BY number LIMIT 20", batch)
            .fetch_all(&mut *tx)
            .await?;
        if rows.is_empty() {
            break;
        }
        let contents =
            contents(&mut tx, &rows.iter().flat_map(|row| row.event_ids.clone()).collect::<Vec<_>>()).await?;
        for row in rows {
            for (index, event) in row.event_ids.iter().copied().enumerate() {
                let Some(content) = contents.get(&event) else {
                    return Ok(ChainStatus::Broken { event, fault: "was removed" });
                };
                head = link(&head, content);
                if row.hashes.get(index) != Some(&head) {
                    return Ok(ChainStatus::Broken {
                        event,
                        fault: "was changed, or does not follow the one that it followed",
                    });
                }
            }
            if signer
                .as_ref()
                .map(|signer| signer.sign(row.number, &head))
                .transpose()?
                .is_some_and(|signature| signature != row.signature)
            {
                let event = row.event_ids.first().copied().unwrap_or_default();
                return Ok(ChainStatus::Broken { event, fault: "begins a batch that was sealed without the key" });
            }
            (batch, sealed) = (row.number, sealed + row.event_ids.len());
            meets_checkpoint |=
                checkpoint.is_some_and(|checkpoint| checkpoint.batch == batch && checkpoint.hash == hex::encode(&head));
        }
    }
    let rest = sqlx::query!(
        r#"SELECT
             (SELECT coalesce(sum(cardinality(event_ids)), 0) FROM unsealed_events) AS "unsealed!",
             (SELECT min(id) FROM (
                SELECT id FROM events
                EXCEPT SELECT unnest(event_ids) FROM audit_chain
                EXCEPT SELECT unnest(event_ids) FROM unsealed_events
             ) strays) AS stray,
             (SELECT min(id) FROM events LEFT JOIN notes ON digest = note_digest
              WHERE note_digest IS NOT NULL AND sha256(sealed) IS DISTINCT FROM note_digest AND NOT EXISTS (
                SELECT FROM events later WHERE later.event->>'type' = 'note_redacted'
                  AND later.event->>'original' = encode(events.note_digest, 'hex')
                  AND later.event->>'digest' = encode(sha256(sealed), 'hex')
             ) AND NOT (sealed IS NULL AND EXISTS (
                SELECT FROM events later WHERE later.run_id = events.run_id AND later.event->>'type' = 'run_purged'
             ))) AS rewritten"#
    );
    let rest = rest.fetch_one(&mut *tx).await?;
    Ok(match (rest.stray, rest.rewritten) {
        (Some(event), _) => ChainStatus::Broken { event, fault: "is not in the chain" },
        (_, Some(event)) => ChainStatus::Broken { event, fault: "has a comment that was changed or removed" },
        _ if meets_checkpoint => ChainStatus::Intact { sealed, unsealed: rest.unsealed },
        _ if checkpoint.is_some_and(|checkpoint| checkpoint.batch > batch) => {
            ChainStatus::Diverged("its end was cut off")
        }
        _ => ChainStatus::Diverged("its end was cut off, and it has gone on from there"),
    })
}
