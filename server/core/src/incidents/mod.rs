//! Incidents: background work that has failed. Each is announced, and stays listed until it is fixed or dismissed.

mod actions;
mod announcing;
mod listing;
mod wording;

pub use actions::{dismiss, retry};
pub(crate) use announcing::{announce, mail};
use countersign_domain::{
    ids::{CallId, RunId, UserId},
    incidents::IncidentKind,
    people::Permission,
};
pub use listing::{count, list};
use sqlx::{PgConnection, PgExecutor};
use uuid::Uuid;

use crate::{
    Core, Result,
    jobs::{self, AnnounceIncident},
};

pub(crate) struct NewIncident {
    pub kind: IncidentKind,
    pub organization: Option<Uuid>,
    /// The id of the group, schedule, workflow, webhook or form whose work failed.
    pub source: Uuid,
    pub call: Option<CallId>,
    pub event: Option<i64>,
    pub person: Option<UserId>,
    pub run: Option<RunId>,
    pub cause: String,
}

impl NewIncident {
    pub fn new(kind: IncidentKind, organization: Option<Uuid>, source: Uuid, cause: impl Into<String>) -> Self {
        Self { kind, organization, source, call: None, event: None, person: None, run: None, cause: cause.into() }
    }

    /// Stores and announces the incident. One that is already listed is announced again only if its cause has changed.
    pub async fn raise(self, core: &Core, connection: &mut PgConnection) -> Result<()> {
        let raised = sqlx::query_scalar!(
            "INSERT INTO incidents (kind, organization_id, source_id, call_id, event_id, person_id, run_id, cause, since)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
             ON CONFLICT (source_id, coalesce(call_id::text, event_id::text, ''))
             DO UPDATE SET cause = $8 WHERE incidents.cause <> $8 RETURNING id",
            self.kind.as_str(),
            self.organization,
            self.source,
            self.call.map(|id| id.0),
            self.event,
            self.person.map(|id| id.0),
            self.run.map(|id| id.0),
            self.cause,
            core.now(),
        );
        match raised.fetch_optional(&mut *connection).await? {
            Some(id) => jobs::enqueue(connection, &AnnounceIncident { id }).await,
            None => Ok(()),
        }
    }
}

pub(crate) async fn resolve(database: impl PgExecutor<'_>, source: Uuid, event: Option<i64>) -> Result<()> {
    sqlx::query!(
        "DELETE FROM incidents WHERE source_id = $1 AND call_id IS NULL AND event_id IS NOT DISTINCT FROM $2",
        source,
        event
    )
    .execute(database)
    .await?;
    Ok(())
}

/// Whoever holds all of these may retry and dismiss such an incident. So may the publisher of a trigger.
fn permissions_to_fix(kind: IncidentKind) -> &'static [Permission] {
    match kind {
        IncidentKind::OutsideAdd | IncidentKind::OutsideRemoval | IncidentKind::OutsideListing => {
            &[Permission::ConnectorManage, Permission::GroupManage]
        }
        IncidentKind::OutsideAccount => &[Permission::ConnectorManage],
        IncidentKind::Rule => &[Permission::GroupManage],
        IncidentKind::Offboarding => &[Permission::UserManage],
        IncidentKind::Schedule | IncidentKind::Workflow => &[Permission::WorkflowPublish],
        IncidentKind::Trigger => &[Permission::RunManage],
        IncidentKind::Webhook => &[Permission::ConnectorManage, Permission::RunRead],
        IncidentKind::AuditStream => &[Permission::SettingsManage],
        IncidentKind::Form => &[Permission::PortalManage],
    }
}
