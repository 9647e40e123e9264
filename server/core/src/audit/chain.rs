//! The SHA-256 hash chain over the event log. It is extended in the background, because locking it in every request
//! would serialize all writers.

use std::collections::BTreeMap;

use serde_json::json;
use sha2::{Digest, Sha256};
use sqlx::PgConnection;

use crate::{
    Core, Keyring, Result,
    infra::{crypto::DataKey, database::Lock},
};

const MAX_STATEMENTS_PER_PASS: i64 = 5_000;
const EVENTS_PER_ROW: usize = 1_000;

/// The canonical text that is hashed for each event. Chains are stored, so this format must never change.
pub(super) async fn contents(connection: &mut PgConnection, ids: &[i64]) -> Result<BTreeMap<i64, String>> {
    let rows = sqlx::query!("SELECT * FROM events WHERE id = ANY($1)", ids).fetch_all(connection).await?;
    let contents = rows.into_iter().map(|row| {
        let people = [row.actor_id, row.subject_id, row.external_actor_id, row.external_subject_id];
        let (at, note) = (row.at.timestamp_micros(), row.note_digest.map(hex::encode));
        // The JSON is canonical because objects serialize with sorted keys.
        (
            row.id,
            json!([row.id, at, row.organization_id, row.run_id, row.revision, people, row.event, note]).to_string(),
        )
    });
    Ok(contents.collect())
}

pub(super) fn link(previous: &[u8], content: &str) -> Vec<u8> {
    Sha256::new().chain_update(previous).chain_update(content).finalize().to_vec()
}

pub(super) struct Signer(DataKey);

impl Signer {
    pub async fn load(connection: &mut PgConnection, keys: &Keyring) -> Result<Self> {
        let wrapped = sqlx::query_scalar!("SELECT audit_key FROM installation").fetch_one(connection).await?;
        DataKey::unwrap(keys, uuid::Uuid::nil(), &wrapped).map(Self)
    }

    pub fn sign(&self, batch: i64, head: &[u8]) -> Result<Vec<u8>> {
        self.0.sign(&[&batch.to_be_bytes(), head].concat())
    }
}

pub(crate) async fn extend_chain(core: &Core) -> Result<()> {
    let waiting = || sqlx::query_scalar!(r#"SELECT EXISTS (SELECT FROM unsealed_events) AS "waiting!""#);
    if !waiting().fetch_one(&core.pool).await? {
        return Ok(());
    }
    while seal_some(core).await? == MAX_STATEMENTS_PER_PASS as usize {}
    Ok(())
}

/// Adds one batch of events to the chain. Returns how many rows of `unsealed_events` it consumed.
async fn seal_some(core: &Core) -> Result<usize> {
    let mut tx = Lock::AuditChain.begin(core).await?;
    let taken = sqlx::query_scalar!(
        "DELETE FROM unsealed_events WHERE ctid = ANY(ARRAY(SELECT ctid FROM unsealed_events LIMIT $1))
         RETURNING event_ids",
        MAX_STATEMENTS_PER_PASS,
    );
    let taken = taken.fetch_all(&mut *tx).await?;
    let (mut ids, signer) = (taken.concat(), Signer::load(&mut tx, &core.settings.keys).await?);
    ids.sort_unstable();
    let last = sqlx::query!(
        r#"SELECT number, hashes[cardinality(hashes)] AS "head!" FROM audit_chain ORDER BY number DESC LIMIT 1"#
    );
    let (last_number, mut head) =
        last.fetch_optional(&mut *tx).await?.map(|row| (row.number, row.head)).unwrap_or_default();
    for (number, ids) in (last_number + 1..).zip(ids.chunks(EVENTS_PER_ROW)) {
        let contents = contents(&mut tx, ids).await?;
        let next = |id: &i64| {
            head = link(&head, contents.get(id).map_or("", String::as_str));
            head.clone()
        };
        let hashes: Vec<Vec<u8>> = ids.iter().map(next).collect();
        sqlx::query!(
            "INSERT INTO audit_chain VALUES ($1, $2, $3, $4)",
            number,
            ids,
            &hashes,
            signer.sign(number, &head)?
        )
        .execute(&mut *tx)
        .await?;
    }
    tx.commit().await?;
    Ok(taken.len())
}
