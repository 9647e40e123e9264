//! What becomes of a schedule when its owner, or the person whom it submits for, is offboarded.

use countersign_domain::{
    Values,
    audit::Event,
    i18n::Message,
    ids::{OrganizationId, ScheduleId, UserId, WorkflowId},
    people::Permission,
};
use sqlx::{Connection, PgConnection, types::Json};
use uuid::Uuid;

use super::ticks::ScheduledSubmission;
use crate::{Actor, Core, Error, Result, audit};

pub(crate) async fn switch_off(core: &Core, tx: &mut PgConnection, id: ScheduleId, by: Option<UserId>) -> Result<()> {
    sqlx::query!("UPDATE schedules SET next_tick = NULL, attend_at = NULL, error = NULL WHERE id = $1", id.0)
        .execute(&mut *tx)
        .await?;
    record(core, tx, id, by).await
}

/// Makes it run with the successor's rights, as far as its former owner had them too. A trial run shows whether it can.
pub(crate) async fn hand_over(
    core: &Core,
    tx: &mut PgConnection,
    id: ScheduleId,
    successor: &Actor,
    by: Option<UserId>,
) -> Result<Result<(), Message>> {
    let row = sqlx::query!(
        r#"SELECT workflow_id, variables AS "variables: Json<Values>", target_id, permissions, next_tick FROM schedules WHERE id = $1"#,
        id.0
    );
    let row = row.fetch_one(&mut *tx).await?;
    let mut tried = successor.require(Permission::WorkflowPublish);
    if row.next_tick.is_some() && tried.is_ok() {
        let order = ScheduledSubmission {
            workflow: WorkflowId(row.workflow_id),
            answers: &row.variables,
            target: row.target_id.map(UserId),
            by: successor.id(),
            permissions: row.permissions.iter().filter_map(|name| name.parse().ok()).collect(),
        };
        let mut trial = tx.begin().await?;
        tried = order.start(core, &mut trial, &Uuid::now_v7().to_string()).await.map(drop);
        trial.rollback().await?;
    }
    match tried {
        Err(Error::Refused(failure)) => return Ok(Err(failure.cause())),
        other => other?,
    }
    sqlx::query!(
        "UPDATE schedules SET configured_by = $2, owner_left = false, error = NULL WHERE id = $1",
        id.0,
        successor.id().0
    )
    .execute(&mut *tx)
    .await?;
    record(core, tx, id, by).await.map(Ok)
}

async fn record(core: &Core, tx: &mut PgConnection, id: ScheduleId, by: Option<UserId>) -> Result<()> {
    let row = sqlx::query!("SELECT workflow_id, organization_id FROM schedules WHERE id = $1", id.0)
        .fetch_one(&mut *tx)
        .await?;
    let event = Event::ScheduleSaved { schedule: id, workflow: WorkflowId(row.workflow_id) };
    audit::record_in(tx, core.now(), row.organization_id.map(OrganizationId), event.by(by)).await
}
