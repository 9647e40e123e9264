//! Mail while it waits in the queue. It is encrypted under its run's key, because the queue keeps and logs its payloads.

use base64::{Engine, engine::general_purpose::STANDARD};
use countersign_domain::{
    external::erasure::Eraser,
    ids::RunId,
    runs::{ExternalMail, Mail},
};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use sqlx::PgConnection;

use crate::{Error, Result, infra::crypto::DataKey};

pub(super) fn seal(key: &DataKey, mail: &impl Serialize) -> Result<String> {
    Ok(STANDARD.encode(key.seal(&serde_json::to_string(mail)?)?))
}

pub(super) fn open<Sealed: DeserializeOwned>(key: &DataKey, sealed: &str) -> Result<Sealed> {
    Ok(serde_json::from_str(&key.open(&STANDARD.decode(sealed).map_err(Error::internal)?)?)?)
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum QueuedMail {
    ExternalMail(ExternalMail),
    Mail(Mail),
}

fn erased(key: &DataKey, sealed: &str, eraser: &Eraser) -> Result<String> {
    let mut queued: QueuedMail = open(key, sealed)?;
    let (QueuedMail::ExternalMail(ExternalMail { mail, .. }) | QueuedMail::Mail(mail)) = &mut queued;
    eraser.message(&mut mail.subject);
    mail.body.erase(eraser);
    seal(key, &queued)
}

/// Erases an address from a run's queued, held and collected mail. The job queue has no API to edit a job, so this updates its
/// private table.
pub(crate) async fn erase(connection: &mut PgConnection, run: RunId, key: &DataKey, eraser: &Eraser) -> Result<()> {
    let waiting = sqlx::query_as::<_, (i64, String)>(
        "SELECT id, payload->>'sealed' FROM graphile_worker._private_jobs WHERE payload->>'run' = $1 AND payload->>'sealed' IS NOT NULL",
    );
    for (job, sealed) in waiting.bind(run.to_string()).fetch_all(&mut *connection).await? {
        let rewrite = sqlx::query(
            "UPDATE graphile_worker._private_jobs SET payload = (payload::jsonb || jsonb_build_object('sealed', $2::text))::json WHERE id = $1",
        );
        rewrite.bind(job).bind(erased(key, &sealed, eraser)?).execute(&mut *connection).await?;
    }
    let held = sqlx::query!(
        r#"SELECT id AS "id!", job #>> '{payload, sealed}' AS "sealed!" FROM held_mail WHERE run_id = $1
           UNION ALL SELECT id, job #>> '{payload, sealed}' FROM collected_mail WHERE run_id = $1"#,
        run.0
    );
    for mail in held.fetch_all(&mut *connection).await? {
        sqlx::query!(
            "WITH held AS (UPDATE held_mail SET job = jsonb_set(job, '{payload, sealed}', to_jsonb($2::text)) WHERE id = $1)
             UPDATE collected_mail SET job = jsonb_set(job, '{payload, sealed}', to_jsonb($2::text)) WHERE id = $1",
            mail.id,
            erased(key, &mail.sealed, eraser)?,
        )
        .execute(&mut *connection)
        .await?;
    }
    Ok(())
}
