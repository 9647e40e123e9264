//! Webhooks: external services that are notified of run events, or asked to decide by `callback` steps.

mod callback;
mod delivery;
mod listing;

use base64::{Engine, engine::general_purpose::STANDARD};
pub use callback::CallbackCaller;
use countersign_domain::{
    audit::Event,
    ids::{OrganizationId, RunId, WebhookId, WorkflowId},
    paging::{Page, Paging},
    people::Permission,
    problem::ErrorCode,
    text,
    webhooks::{RunEvent, Webhook, WebhookSettings},
};
pub(crate) use delivery::{deliver, redeliver_failed};
pub use delivery::{deliveries, redeliver};
pub use listing::delivery_rows;
use sqlx::PgExecutor;
use uuid::Uuid;

pub use crate::compat::webhooks::*;
use crate::{
    Actor, Core, Error, Result, audit,
    infra::{crypto::random_bytes, error::Problems, paging::PageRequest, scope::Scope},
    organizations,
};

/// Managing webhooks also needs `run:read`, because whoever chooses where runs are sent can read them there.
fn require_manager(actor: &Actor) -> Result<()> {
    actor.require(Permission::ConnectorManage)?;
    actor.require(Permission::RunRead)
}

pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<Webhook>> {
    require_manager(actor)?;
    let window = PageRequest::<String>::new(paging)?;
    let found = select(core, actor, None, &window.after.clone().unwrap_or_default(), window.rows_to_fetch()).await?;
    Ok(window.page(found, |webhook| webhook.name.clone(), |webhook| webhook))
}

pub async fn get(core: &Core, actor: &Actor, id: WebhookId) -> Result<Webhook> {
    require_manager(actor)?;
    select(core, actor, Some(id), "", 1).await?.pop().ok_or_else(|| Error::not_found("webhook"))
}

async fn select(core: &Core, actor: &Actor, only: Option<WebhookId>, after: &str, limit: i64) -> Result<Vec<Webhook>> {
    let rows = sqlx::query!(
        "SELECT id, organization_id, name, url, events, workflow_id FROM webhooks
         WHERE ($1::uuid IS NULL OR id = $1) AND name > $2 AND in_scope(organization_id, $4) ORDER BY name LIMIT $3",
        only.map(|id| id.0),
        after,
        limit,
        actor.writable_scope() as _,
    );
    let webhooks = rows.fetch_all(&core.pool).await?.into_iter().map(|row| Webhook {
        id: WebhookId(row.id),
        organization_id: row.organization_id.map(OrganizationId),
        name: row.name,
        url: row.url,
        events: row.events.iter().filter_map(|word| RunEvent::from_word(word)).collect(),
        workflow_id: row.workflow_id.map(WorkflowId),
        secret: None,
    });
    Ok(webhooks.collect())
}

pub(crate) async fn find(database: impl PgExecutor<'_>, name: &str, scope: Scope) -> Result<Option<WebhookId>> {
    Ok(sqlx::query_scalar!(
        "SELECT id FROM webhooks WHERE name = $1 AND in_scope(organization_id, $2)",
        name,
        scope as _
    )
    .fetch_optional(database)
    .await?
    .map(WebhookId))
}

/// Creates a webhook. The result includes the signing secret, which is never shown again.
pub async fn create(core: &Core, actor: &Actor, settings: &WebhookSettings) -> Result<Webhook> {
    require_manager(actor)?;
    let organization_id = organizations::place(&core.pool, actor, settings.organization_id).await?;
    save(
        core,
        actor,
        WebhookId(Uuid::now_v7()),
        &WebhookSettings { organization_id, ..settings.clone() },
        Some(random_bytes()),
    )
    .await
}

pub async fn update(core: &Core, actor: &Actor, id: WebhookId, settings: &WebhookSettings) -> Result<Webhook> {
    let Webhook { name, organization_id, .. } = get(core, actor, id).await?;
    if name != settings.name {
        return Err(Error::invalid("name", "A webhook cannot be renamed, because workflows refer to it by name."));
    }
    save(core, actor, id, &WebhookSettings { organization_id, ..settings.clone() }, None).await
}

pub async fn replace_secret(core: &Core, actor: &Actor, id: WebhookId) -> Result<Webhook> {
    let Webhook { name, url, events, workflow_id, organization_id, .. } = get(core, actor, id).await?;
    save(core, actor, id, &WebhookSettings { name, url, events, workflow_id, organization_id }, Some(random_bytes()))
        .await
}

async fn save(
    core: &Core,
    actor: &Actor,
    id: WebhookId,
    settings: &WebhookSettings,
    secret: Option<[u8; 32]>,
) -> Result<Webhook> {
    let mut problems = Problems::default();
    let name = problems.check("name", text::key(&settings.name)).unwrap_or_default();
    let url = problems.check("url", core.settings.outbound.check(&settings.url)).map(String::from);
    problems.finish()?;
    let events =
        RunEvent::WORDS.iter().filter(|(_, event)| settings.events.contains(event)).map(|(word, _)| (*word).to_owned());
    let mut tx = core.write_pool.begin().await?;
    let is_foreign = sqlx::query_scalar!(
        r#"SELECT NOT in_scope(organization_id, $2) AS "is_foreign!" FROM workflows WHERE id = $1"#,
        settings.workflow_id.map(|id| id.0),
        Scope::readable_by(settings.organization_id) as _,
    );
    if is_foreign.fetch_optional(&mut *tx).await? == Some(true) {
        return Err(Error::invalid("workflowId", "There is no such workflow."));
    }
    let saved = sqlx::query!(
        "INSERT INTO webhooks (id, organization_id, name, url, events, workflow_id, secret, created_at)
         VALUES ($1, $2, $3, $4, $5, $6, coalesce($7, (SELECT secret FROM webhooks WHERE id = $1)), $8)
         ON CONFLICT (id) DO UPDATE SET url = $4, events = $5, workflow_id = $6, secret = coalesce($7, webhooks.secret)",
        id.0,
        settings.organization_id.map(|id| id.0),
        name,
        url,
        &events.collect::<Vec<_>>(),
        settings.workflow_id.map(|id| id.0),
        secret.map(|secret| core.settings.keys.seal(id.0, &secret)).transpose()?,
        core.now(),
    );
    saved.execute(&mut *tx).await.map_err(|error| match Error::from(error) {
        error if error.violates("webhooks_name") => {
            Error::conflict(ErrorCode::DuplicateName, format!("The webhook \"{name}\" already exists."))
        }
        error if error.violates("webhooks_workflow") => Error::invalid("workflowId", "There is no such workflow."),
        error => error,
    })?;
    audit::record_in(
        &mut *tx,
        core.now(),
        settings.organization_id,
        Event::WebhookSaved { webhook: id }.by(actor.id()),
    )
    .await?;
    tx.commit().await?;
    Ok(Webhook {
        secret: secret.map(|secret| format!("whsec_{}", STANDARD.encode(secret))),
        ..get(core, actor, id).await?
    })
}

/// Deletes a webhook with its log and its pending deliveries. A run whose callback was not sent yet takes its `error`
/// route.
pub async fn delete(core: &Core, actor: &Actor, id: WebhookId) -> Result<()> {
    let organization = get(core, actor, id).await?.organization_id;
    let mut tx = core.write_pool.begin().await?;
    // A run that is storing a callback locks this row too, so none is overlooked.
    sqlx::query!("SELECT id FROM webhooks WHERE id = $1 FOR UPDATE", id.0).fetch_optional(&mut *tx).await?;
    let unsent = sqlx::query!(
        r#"WITH deleted AS (DELETE FROM webhooks WHERE id = $1)
           SELECT run_id, ticket AS "ticket!" FROM webhook_deliveries
           WHERE webhook_id = $1 AND status = 'pending' AND ticket IS NOT NULL"#,
        id.0
    );
    let unsent = unsent.fetch_all(&mut *tx).await?;
    audit::record_in(&mut *tx, core.now(), organization, Event::WebhookDeleted { webhook: id }.by(actor.id())).await?;
    tx.commit().await?;
    for callback in unsent {
        let cause = "Its webhook was deleted before the outside service had been asked.";
        delivery::fail_callback(core, RunId(callback.run_id), callback.ticket.cast_unsigned(), cause).await?;
    }
    Ok(())
}
