//! Idempotency keys: a repeated submission returns the run that the first one created.

use countersign_domain::{
    ids::{RunId, UserId},
    portals::Entry,
    problem::ErrorCode,
    runs::views::RunView,
};
use sqlx::PgConnection;

use super::{store, viewing};
use crate::{
    Actor, Core, Error, Result,
    infra::{
        crypto,
        database::{Statement, one_by_place},
    },
};

const MAX_KEY_LENGTH: usize = 255;

pub(crate) struct Idempotency {
    pub key_hash: Vec<u8>,
    /// The entry and the submission as JSON, for detecting a key that is reused with different content.
    pub content: Vec<u8>,
}

impl Idempotency {
    pub fn of(key: &str, entry: Entry, submission: &impl serde::Serialize) -> Result<Self> {
        if key.is_empty() || key.len() > MAX_KEY_LENGTH {
            return Err(Error::invalid("Idempotency-Key", format!("Use 1 to {MAX_KEY_LENGTH} characters.")));
        }
        // Objects serialize with sorted keys, so the order that the caller wrote them in does not matter.
        Ok(Self { key_hash: crypto::hash(key), content: serde_json::to_vec(&(entry, submission))? })
    }

    pub fn reused() -> Error {
        Error::conflict(
            ErrorCode::IdempotencyKeyReused,
            "This Idempotency-Key was already used for a different submission.",
        )
    }
}

pub(super) async fn replay(core: &Core, actor: &Actor, idempotency: Option<&Idempotency>) -> Result<Option<RunView>> {
    let Some(Idempotency { key_hash, content }) = idempotency else { return Ok(None) };
    let earlier = LoadByIdempotencyKey { submitter: actor.id(), key_hash: key_hash.clone() };
    let Some((run, fingerprint)) = core.batcher.ask(earlier).await? else { return Ok(None) };
    let connection = &mut *core.pool.acquire().await?;
    let stored = store::load(core, connection, run).await?;
    if fingerprint != Some(stored.key(core)?.fingerprint(content)) {
        return Err(Idempotency::reused());
    }
    viewing::view(core, connection, &stored, actor).await.map(Some)
}

struct LoadByIdempotencyKey {
    submitter: UserId,
    key_hash: Vec<u8>,
}

impl Statement for LoadByIdempotencyKey {
    /// The run, and the fingerprint of what was submitted.
    type Answer = Option<(RunId, Option<Vec<u8>>)>;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<Self::Answer>> {
        let (submitters, hashes): (Vec<_>, Vec<_>) =
            batch.iter().map(|asked| (asked.submitter.0, asked.key_hash.clone())).unzip();
        let rows = sqlx::query!(
            r#"SELECT place, id AS "id!", submission_hash
               FROM unnest($1::uuid[], $2::bytea[]) WITH ORDINALITY asked (submitter, hash, place),
                   LATERAL (SELECT * FROM runs WHERE initiator_id = submitter AND idempotency_key = hash LIMIT 1) runs"#,
            &submitters,
            &hashes,
        );
        let found = rows.fetch_all(connection).await?.into_iter();
        Ok(one_by_place(batch.len(), found.map(|row| (row.place, (RunId(row.id), row.submission_hash)))))
    }
}
