//! Sends the log to a syslog receiver, in the order of the chain. An event may arrive twice, and none is left out.

use chrono::TimeDelta;
use countersign_domain::incidents::IncidentKind;
use serde_json::{Value, json};

use crate::{
    Core, Result,
    incidents::{self, NewIncident},
    infra::syslog::Line,
    jobs::{self, StreamAudit},
};

const EVENTS_PER_DELIVERY: i64 = 5_000;
/// How long a delivery may take before another replica starts it again.
const LEASE: TimeDelta = TimeDelta::minutes(2);
const PAUSE_AFTER_FAILURE: TimeDelta = TimeDelta::seconds(5);
/// A shorter outage, such as a restart, is not reported.
const PATIENCE: TimeDelta = TimeDelta::minutes(1);

pub(crate) async fn queue_if_due(core: &Core) -> Result<()> {
    if core.settings.syslog.is_none() {
        return Ok(());
    }
    sqlx::query!(
        "WITH due AS (
             UPDATE audit_stream SET not_before = $2 WHERE coalesce(not_before <= $1, true) AND sent_batch < (SELECT max(number) FROM audit_chain)
             RETURNING 1
         ) SELECT enqueue_jobs(jsonb_build_array($3::jsonb)) FROM due",
        core.now(),
        core.now() + LEASE,
        jobs::spec(&StreamAudit {}),
    )
    .execute(&core.write_pool)
    .await?;
    Ok(())
}

pub(crate) async fn send(core: &Core) -> Result<()> {
    let Some(receiver) = &core.settings.syslog else { return Ok(()) };
    let stream = sqlx::query!(
        r#"SELECT id, sent_batch, failing_since, (
               SELECT max(number) FROM (
                   SELECT number, sum(cardinality(event_ids)) OVER (ORDER BY number) AS events
                   FROM (SELECT number, event_ids FROM audit_chain WHERE number > sent_batch ORDER BY number LIMIT $1) next
               ) counted WHERE events <= $1
           ) AS last FROM audit_stream"#,
        EVENTS_PER_DELIVERY
    );
    let stream = stream.fetch_one(&core.pool).await?;
    let last = stream.last.unwrap_or(stream.sent_batch);
    let delivered = receiver.deliver(&lines(core, stream.sent_batch, last).await?).await;
    let (mut tx, now) = (core.write_pool.begin().await?, core.now());
    match delivered {
        Ok(()) => {
            sqlx::query!(
                "UPDATE audit_stream SET previous_batch = $1, sent_batch = $2, failing_since = NULL, not_before = NULL",
                stream.sent_batch,
                last
            )
            .execute(&mut *tx)
            .await?;
            incidents::resolve(&mut *tx, stream.id, None).await?;
        }
        Err(cause) => {
            tracing::warn!(%cause, "cannot send the audit log to the syslog receiver");
            // A receiver that has crashed may have lost what it took last, so that is sent again too.
            let since = stream.failing_since.unwrap_or(now);
            sqlx::query!(
                "UPDATE audit_stream SET sent_batch = previous_batch, failing_since = $1, not_before = $2",
                since,
                now + PAUSE_AFTER_FAILURE
            )
            .execute(&mut *tx)
            .await?;
            if now - since >= PATIENCE {
                NewIncident::new(IncidentKind::AuditStream, None, stream.id, cause).raise(core, &mut tx).await?;
            }
        }
    }
    Ok(tx.commit().await?)
}

/// The events of the chain's batches after `sent`, up to `last`. Those of a confidential request keep only their type.
async fn lines(core: &Core, sent: i64, last: i64) -> Result<Vec<Line>> {
    let rows = sqlx::query!(
        r#"SELECT events.id, at, event, events.organization_id, run_id, run.number AS "number?", encode(hash, 'hex') AS "hash!",
               coalesce(lag(event_id) OVER (ORDER BY audit_chain.number, place), (
                   SELECT event_ids[cardinality(event_ids)] FROM audit_chain WHERE number = $1
               )) AS previous,
               coalesce(actor_id, external_actor_id) AS actor_id, coalesce(events.subject_id, external_subject_id) AS subject_id,
               (SELECT email FROM users WHERE id = actor_id) AS actor, (SELECT email FROM users WHERE id = events.subject_id) AS subject,
               coalesce(confidential, event->>'type' IN ('on_behalf_of_refused', 'trigger_skipped') AND EXISTS (
                   SELECT FROM workflow_versions WHERE workflow_id = (event->>'workflow')::uuid AND definition->'confidential' = 'true'
               )) AS "withheld!"
           FROM audit_chain, unnest(event_ids, hashes) WITH ORDINALITY sealed (event_id, hash, place)
           JOIN events ON events.id = event_id LEFT JOIN LATERAL (SELECT * FROM known_runs WHERE id = run_id LIMIT 1) run ON true
           WHERE audit_chain.number > $1 AND audit_chain.number <= $2 ORDER BY audit_chain.number, place"#,
        sent,
        last,
    );
    let lines = rows.fetch_all(&core.pool).await?.into_iter().map(|mut row| {
        let kind = row.event.as_object_mut().and_then(|event| event.remove("type")).unwrap_or_default();
        let mut body = json!({ "id": row.id, "previousId": row.previous, "hash": row.hash, "at": row.at, "type": kind, "withheld": row.withheld });
        let about = [
            ("organizationId", json!(row.organization_id)),
            ("runId", json!(row.run_id)),
            ("runNumber", json!(row.number.map(countersign_domain::runs::RunNumber))),
            ("actorId", json!(row.actor_id)),
            ("actor", json!(row.actor)),
            ("subjectId", json!(row.subject_id)),
            ("subject", json!(row.subject)),
            ("details", row.event),
        ];
        for (key, value) in about.into_iter().filter(|(_, value)| !row.withheld && *value != Value::Null) {
            body[key] = value;
        }
        Line { at: row.at, kind: kind.as_str().unwrap_or("-").into(), text: body.to_string() }
    });
    Ok(lines.collect())
}
