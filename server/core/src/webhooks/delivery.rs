//! Sending to a webhook, signed as Standard Webhooks specifies, and the log of that.

use base64::{Engine, engine::general_purpose::STANDARD};
use chrono::TimeDelta;
use countersign_domain::{
    Values,
    ids::{DeliveryId, RunId, WebhookId},
    incidents::IncidentKind,
    paging::{Page, Paging},
    problem::ErrorCode,
    runs::Input,
    webhooks::{Attempt, Delivery, DeliveryStatus},
    workflows::Outcome,
};
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;
use sqlx::{PgConnection, types::Json};

use super::callback;
use crate::{
    Actor, Core, Error, Result,
    incidents::NewIncident,
    infra::{breaker::BACKED_OFF, outbound, paging::PageRequest},
    runs::{self, store},
};

/// The backoff after each failed attempt, a little over a day in total.
const BACKOFF_SECONDS: [i64; 8] = [5, 60, 300, 1_800, 7_200, 18_000, 36_000, 36_000];

/// Lists a webhook's deliveries, newest first.
pub async fn deliveries(core: &Core, actor: &Actor, webhook: WebhookId, paging: &Paging) -> Result<Page<Delivery>> {
    super::get(core, actor, webhook).await?;
    let window = PageRequest::<i64>::new(paging)?;
    let rows = sqlx::query!(
        r#"SELECT id, number, run_id, type AS kind, status, attempts AS "attempts: Json<Vec<Attempt>>", created_at,
               attend_at
           FROM webhook_deliveries WHERE webhook_id = $1 AND number < $2
               AND NOT EXISTS (SELECT FROM concealments WHERE run_id = webhook_deliveries.run_id AND $4 = ANY(concealed_from))
           ORDER BY number DESC LIMIT $3"#,
        webhook.0,
        window.after.unwrap_or(i64::MAX),
        window.rows_to_fetch(),
        actor.id().0,
    );
    Ok(window.page(
        rows.fetch_all(&core.pool).await?,
        |row| row.number,
        |row| Delivery {
            id: DeliveryId(row.id),
            run_id: RunId(row.run_id),
            kind: row.kind,
            status: DeliveryStatus::from_word(&row.status).unwrap_or(DeliveryStatus::Failed),
            attempts: row.attempts.0,
            created_at: row.created_at,
            next_attempt_at: row.attend_at,
        },
    ))
}

/// Queues a delivery again, under the same id.
pub async fn redeliver(core: &Core, actor: &Actor, webhook: WebhookId, id: DeliveryId) -> Result<()> {
    super::get(core, actor, webhook).await?;
    let queued = sqlx::query!(
        "UPDATE webhook_deliveries SET status = 'pending', attend_at = $3 WHERE id = $2 AND webhook_id = $1",
        webhook.0,
        id.0,
        core.now()
    );
    if queued.execute(&core.write_pool).await?.rows_affected() == 0 {
        Err(Error::not_found("delivery"))
    } else {
        Ok(())
    }
}

/// Sends again every event that the webhook has missed.
pub(crate) async fn redeliver_failed(core: &Core, connection: &mut PgConnection, webhook: WebhookId) -> Result<()> {
    let queued = sqlx::query!(
        "UPDATE webhook_deliveries SET status = 'pending', attend_at = $2
         WHERE webhook_id = $1 AND status <> 'delivered' AND ticket IS NULL",
        webhook.0,
        core.now()
    );
    match queued.execute(connection).await?.rows_affected() {
        0 => Err(Error::conflict(ErrorCode::WrongState, "The events that it missed are too old to be sent again.")),
        _ => Ok(()),
    }
}

/// Takes a run that waits for an outside service down its step's `error` path.
pub(super) async fn fail_callback(core: &Core, run: RunId, ticket: u32, cause: &str) -> Result<()> {
    let input = Input::CalledBack { ticket, outcome: Outcome::Error, comment: Some(cause), outputs: &Values::new() };
    match runs::attend(core, run, input).await {
        Ok(()) | Err(Error::Refused(_)) => Ok(()),
        Err(error) => Err(error),
    }
}

pub(crate) async fn deliver(core: &Core, id: DeliveryId) -> Result<()> {
    let row = sqlx::query!(
        r#"SELECT webhook_id, url, secret, d.run_id, type AS kind, ticket, d.created_at,
               jsonb_array_length(attempts) AS "attempts!",
                  event->>'step' AS step_id, actor_id AS "actor_id?"
           FROM webhook_deliveries d JOIN webhooks ON webhooks.id = webhook_id LEFT JOIN events ON events.id = event_id
           WHERE d.id = $1 AND status = 'pending'"#,
        id.0
    );
    let Some(row) = row.fetch_optional(&core.pool).await? else { return Ok(()) };
    let stored = store::load(core, &mut *core.pool.acquire().await?, RunId(row.run_id)).await?;
    let ticket = row.ticket.map(i32::cast_unsigned);
    let details = match ticket {
        Some(ticket) => callback::request(core, &stored, ticket)?,
        None => Some(json!({ "stepId": row.step_id, "actorId": row.actor_id })),
    };
    let Some(mut data) = details else {
        return note(core, id, Some("The request no longer waits for this.".into()), None).await;
    };
    let (run, published) = (&stored.run, &stored.published);
    let ids = [
        ("runId", json!(run.id)),
        ("definitionId", json!(published.id)),
        ("version", json!(published.version)),
        ("name", json!(published.workflow.definition().name)),
        ("number", json!(stored.number)),
        ("title", json!(stored.title(&Default::default()))),
        ("initiatorId", json!(run.submitter())),
        ("subjectId", json!(run.target())),
    ];
    ids.into_iter().for_each(|(key, value)| data[key] = value);
    let body = json!({ "type": row.kind, "timestamp": row.created_at, "data": data });

    let error = post(core, &row.url, &core.settings.keys.open(row.webhook_id, &row.secret)?, id, &body).await.err();
    let pause =
        error.as_ref().and(BACKOFF_SECONDS.get(row.attempts as usize)).map(|seconds| TimeDelta::seconds(*seconds));
    if let (Some(ticket), Some(cause), None) = (ticket, &error, pause) {
        fail_callback(core, run.id, ticket, &format!("The outside service could not be reached. {cause}")).await?;
    }
    note(core, id, error, pause).await
}

async fn post(core: &Core, url: &str, secret: &[u8], id: DeliveryId, body: &Value) -> Result<(), String> {
    let (body, timestamp) = (body.to_string(), core.now().timestamp());
    let signature = Hmac::<Sha256>::new_from_slice(secret)
        .map_err(|error| error.to_string())?
        .chain_update(format!("{id}.{timestamp}.{body}"))
        .finalize();
    let request = core
        .settings
        .outbound
        .request(reqwest::Method::POST, url)?
        .header("content-type", "application/json")
        .header("webhook-id", id.to_string())
        .header("webhook-timestamp", timestamp)
        .header("webhook-signature", format!("v1,{}", STANDARD.encode(signature.into_bytes())));
    let breaker = core.breaker(url);
    if !breaker.admits() {
        return Err(BACKED_OFF.into());
    }
    let sent = request.body(body).send().await;
    breaker.record(sent.as_ref().is_err_and(reqwest::Error::is_timeout));
    match sent {
        Ok(response) if response.status().is_success() => Ok(()),
        Ok(response) => Err(format!("It answered {}.", response.status())),
        Err(error) => Err(outbound::explain(error)),
    }
}

async fn note(core: &Core, id: DeliveryId, error: Option<String>, pause: Option<TimeDelta>) -> Result<()> {
    let status = match (&error, pause) {
        (None, _) => DeliveryStatus::Delivered,
        (Some(_), Some(_)) => DeliveryStatus::Pending,
        (Some(_), None) => DeliveryStatus::Failed,
    };
    let (at, mut tx) = (core.now(), core.write_pool.begin().await?);
    let noted = sqlx::query!(
        "UPDATE webhook_deliveries d SET status = $2, attempts = attempts || $3, attend_at = $4 FROM webhooks
         WHERE d.id = $1 AND webhooks.id = webhook_id RETURNING webhook_id, organization_id, ticket",
        id.0,
        status.as_str(),
        json!([Attempt { at, error: error.clone() }]),
        pause.map(|pause| at + pause),
    );
    // A failed callback raises no incident, because it shows on its run.
    match (noted.fetch_optional(&mut *tx).await?.filter(|delivery| delivery.ticket.is_none()), error, pause) {
        (Some(delivery), Some(cause), None) => {
            let incident =
                NewIncident::new(IncidentKind::Webhook, delivery.organization_id, delivery.webhook_id, cause);
            incident.raise(core, &mut tx).await?;
            Ok(tx.commit().await?)
        }
        (Some(delivery), None, _) => {
            tx.commit().await?;
            resolve_if_caught_up(core, WebhookId(delivery.webhook_id)).await
        }
        _ => Ok(tx.commit().await?),
    }
}

/// Resolves the webhook's incident if no failed delivery is left. Call it after the commit, so that the last of several
/// concurrent deliveries sees all the others.
async fn resolve_if_caught_up(core: &Core, webhook: WebhookId) -> Result<()> {
    sqlx::query!(
        "DELETE FROM incidents WHERE source_id = $1 AND NOT EXISTS (
             SELECT FROM webhook_deliveries
             WHERE webhook_id = source_id AND status <> 'delivered' AND ticket IS NULL AND attempts <> '[]'
         )",
        webhook.0
    )
    .execute(&core.write_pool)
    .await?;
    Ok(())
}
