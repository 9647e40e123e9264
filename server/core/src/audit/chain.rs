//! The SHA-256 chain over the event log. It is made in the background, since a lock on it in every request would
//! make all writers wait for one another.

use std::collections::BTreeMap;

use serde_json::json;
use sha2::{Digest, Sha256};
use sqlx::PgConnection;

use crate::{
    Core, Result,
    database::{Database, Lock},
};

const STATEMENTS_AT_ONCE: i64 = 5_000;
const EVENTS_IN_A_ROW: usize = 1_000;

/// What is hashed of each event. Chains are stored: this must never change.
async fn contents(connection: &mut PgConnection, ids: &[i64]) -> Result<BTreeMap<i64, String>> {
    let rows = sqlx::query!("SELECT * FROM events WHERE id = ANY($1)", ids).fetch_all(connection).await?;
    let contents = rows.into_iter().map(|row| {
        let people = [row.actor_id, row.subject_id, row.external_actor_id, row.external_subject_id];
        let (at, note) = (row.at.timestamp_micros(), row.note_digest.map(hex::encode));
        // Objects are written with sorted keys.
        (
            row.id,
            json!([row.id, at, row.organization_id, row.run_id, row.revision, people, row.event, note]).to_string(),
        )
    });
    Ok(contents.collect())
}

fn link(previous: &[u8], content: &str) -> Vec<u8> {
    Sha256::new().chain_update(previous).chain_update(content).finalize().to_vec()
}

pub(crate) async fn seal(core: &Core) -> Result<()> {
    let waiting = || sqlx::query_scalar!(r#"SELECT EXISTS (SELECT FROM unsealed_events) AS "waiting!""#);
    if !waiting().fetch_one(&core.pool).await? {
        return Ok(());
    }
    while seal_some(core).await? == STATEMENTS_AT_ONCE as usize {}
    Ok(())
}

/// Returns how many statements' events that was.
async fn seal_some(core: &Core) -> Result<usize> {
    let mut tx = core.pool.begin().await?;
    Lock::AuditChain.take(&mut tx).await?;
    let taken = sqlx::query_scalar!(
        "DELETE FROM unsealed_events WHERE ctid = ANY(ARRAY(SELECT ctid FROM unsealed_events LIMIT $1)) RETURNING event_ids",
        STATEMENTS_AT_ONCE,
    );
    let taken = taken.fetch_all(&mut *tx).await?;
    let mut ids = taken.concat();
    ids.sort_unstable();
    let last = sqlx::query!(
        r#"SELECT number, hashes[cardinality(hashes)] AS "head!" FROM audit_chain ORDER BY number DESC LIMIT 1"#
    );
    let (last_number, mut head) =
        last.fetch_optional(&mut *tx).await?.map(|row| (row.number, row.head)).unwrap_or_default();
    for (number, ids) in (last_number + 1..).zip(ids.chunks(EVENTS_IN_A_ROW)) {
        let contents = contents(&mut tx, ids).await?;
        let next = |id: &i64| {
            head = link(&head, contents.get(id).map_or("", String::as_str));
            head.clone()
        };
        let hashes: Vec<Vec<u8>> = ids.iter().map(next).collect();
        sqlx::query!("INSERT INTO audit_chain (number, event_ids, hashes) VALUES ($1, $2, $3)", number, ids, &hashes)
            .execute(&mut *tx)
            .await?;
    }
    tx.commit().await?;
    Ok(taken.len())
}

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    Intact {
        sealed: usize,
        unsealed: i64,
    },
    /// The first event that is not as it was sealed, and how.
    Broken {
        event: i64,
        fault: &'static str,
    },
}

/// It reads one snapshot, so servers may keep running.
pub async fn verify(database: &Database) -> Result<Verdict> {
    let mut tx = database.pool.begin_with("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY").await?;
    let (mut after, mut head, mut sealed) = (0, Vec::new(), 0);
    loop {
        let rows = sqlx::query!("SELECT * FROM audit_chain WHERE number > $1 ORDER BY number LIMIT 100", after);
        let rows = rows.fetch_all(&mut *tx).await?;
        let Some(last) = rows.last() else { break };
        after = last.number;
        let ids: Vec<i64> = rows.iter().flat_map(|row| row.event_ids.clone()).collect();
        let contents = contents(&mut tx, &ids).await?;
        for row in rows {
            for (index, event) in row.event_ids.into_iter().enumerate() {
                let Some(content) = contents.get(&event) else {
                    return Ok(Verdict::Broken { event, fault: "was removed" });
                };
                head = link(&head, content);
                if row.hashes.get(index) != Some(&head) {
                    return Ok(Verdict::Broken {
                        event,
                        fault: "was changed, or does not follow the one that it followed",
                    });
                }
                sealed += 1;
            }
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
             )) AS rewritten"#
    );
    let rest = rest.fetch_one(&mut *tx).await?;
    Ok(match (rest.stray, rest.rewritten) {
        (Some(event), _) => Verdict::Broken { event, fault: "is not in the chain" },
        (_, Some(event)) => Verdict::Broken { event, fault: "has a comment that was changed or removed" },
        _ => Verdict::Intact { sealed, unsealed: rest.unsealed },
    })
}
