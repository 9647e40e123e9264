//! Retrying and dismissing incidents.

use countersign_domain::{
    audit::Event,
    ids::{CallId, OrganizationId, UserId, WebhookId, WorkflowId},
    incidents::{IncidentKind, IncidentSelection},
    problem::ErrorCode,
    text,
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    listing::{self, Filter},
    permissions_to_fix,
    wording::{self, StoredIncident},
};
use crate::{
    Actor, Core, Error, Result, audit, connectors,
    infra::database::Lock,
    jobs::{self, StartFromEvent},
    mail::held,
    runs, webhooks,
};

/// Loads the selected incidents, if the caller may act on them all. They come oldest first, the order for retrying.
async fn load_actionable(
    core: &Core,
    actor: &Actor,
    id: Uuid,
    selection: IncidentSelection,
) -> Result<Vec<StoredIncident>> {
    let filter = if selection.earlier { Filter::UpTo(id) } else { Filter::Only(id) };
    let visible = listing::visible(core, actor, filter, i64::MAX).await?;
    let ids: Vec<Uuid> = visible.iter().map(|incident| incident.id).collect();
    let mut found = wording::load(&core.pool, &ids).await?;
    let named = found.first().filter(|newest| newest.id == id).ok_or_else(|| Error::not_found("incident"))?;
    if !visible.iter().all(|incident| incident.may_mend) {
        let needed: Vec<String> = permissions_to_fix(*named.kind).iter().map(ToString::to_string).collect();
        return Err(Error::forbidden(format!("This needs {}.", text::list(&needed, "and"))));
    }
    found.reverse();
    Ok(found)
}

async fn record(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    incident: &StoredIncident,
    event: Event,
) -> Result<()> {
    let record = event.by(actor.id()).about(incident.person_id.map(UserId));
    audit::record_in(connection, core.now(), incident.organization_id.map(OrganizationId), record).await
}

/// Retries the failed work. The incident stays listed until the work has succeeded.
pub async fn retry(core: &Core, actor: &Actor, id: Uuid, selection: IncidentSelection) -> Result<()> {
    let incidents = load_actionable(core, actor, id, selection).await?;
    if !incidents.iter().any(StoredIncident::can_be_retried) {
        return Err(Error::conflict(
            ErrorCode::WrongState,
            "This cannot be tried again. Mend its cause, or dismiss it.",
        ));
    }
    let mut tx = core.write_pool.begin().await?;
    for incident in &incidents {
        let (source, kind) = (incident.source_id, *incident.kind);
        if let Some(call) = incident.call_id {
            connectors::resend(&mut tx, CallId(call)).await?;
        } else if let Some(event) = incident.event_id {
            runs::require_listening(core, &mut tx, WorkflowId(source)).await?;
            jobs::enqueue(&mut *tx, &StartFromEvent { event, workflow: WorkflowId(source) }).await?;
        } else if kind == IncidentKind::Webhook {
            webhooks::redeliver_failed(core, &mut tx, WebhookId(source)).await?;
        }
        record(core, &mut tx, actor, incident, Event::IncidentRetried { kind, source }).await?;
    }
    Ok(tx.commit().await?)
}

/// Dismisses an incident. Mail that was held until the work succeeded is discarded.
pub async fn dismiss(core: &Core, actor: &Actor, id: Uuid, selection: IncidentSelection) -> Result<()> {
    let (incidents, mut tx) = (load_actionable(core, actor, id, selection).await?, core.write_pool.begin().await?);
    Lock::HeldMail.take(&mut tx).await?;
    for incident in &incidents {
        let (source, kind) = (incident.source_id, *incident.kind);
        if sqlx::query!("DELETE FROM incidents WHERE id = $1", incident.id).execute(&mut *tx).await?.rows_affected() > 0
        {
            if let Some(person) = incident.call_id.and(incident.person_id) {
                held::discard(core, &mut tx, source, person).await?;
            }
            record(core, &mut tx, actor, incident, Event::IncidentDismissed { kind, source }).await?;
        }
    }
    Ok(tx.commit().await?)
}
