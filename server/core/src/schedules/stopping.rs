//! Schedules that can start no more runs. Each says why, and is listed under Needs attention.

use countersign_domain::{
    ids::{ScheduleId, UserId},
    incidents::IncidentKind,
};
use sqlx::PgConnection;

use crate::{Core, Result, incidents::NewIncident};

/// Raises an incident for a schedule. The same cause is announced only once while it stays listed. A database trigger
/// resolves the incident when `error` is cleared.
pub(crate) async fn report(core: &Core, connection: &mut PgConnection, id: ScheduleId, cause: &str) -> Result<()> {
    let changed =
        sqlx::query!("UPDATE schedules SET error = $2 WHERE id = $1 RETURNING organization_id, target_id", id.0, cause);
    let Some(schedule) = changed.fetch_optional(&mut *connection).await? else { return Ok(()) };
    let incident = NewIncident::new(IncidentKind::Schedule, schedule.organization_id, id.0, cause);
    NewIncident { person: schedule.target_id.map(UserId), ..incident }.raise(core, connection).await
}

pub(super) fn owner_has_left(name: &str) -> String {
    format!(
        "{name}, who set this schedule up, is deactivated. Someone who may publish its workflow must save it again."
    )
}

/// Reports at once the schedules whose owner was deactivated, since the next tick may be months away. The report is
/// withdrawn if the owner is activated again.
pub(crate) async fn watch_owners(core: &Core) -> Result<()> {
    let any_changed = sqlx::query_scalar!(
        r#"SELECT EXISTS (
               SELECT FROM schedules WHERE next_tick IS NOT NULL AND owner_left = (SELECT active FROM users WHERE id = configured_by)
           ) AS "any_changed!""#
    );
    if !any_changed.fetch_one(&core.pool).await? {
        return Ok(());
    }
    let mut tx = core.write_pool.begin().await?;
    let changed = sqlx::query!(
        "UPDATE schedules SET owner_left = NOT active, error = CASE WHEN NOT active THEN error END FROM users
         WHERE users.id = configured_by AND next_tick IS NOT NULL AND owner_left = active
             AND NOT EXISTS (SELECT FROM offboardings WHERE user_id = configured_by AND status = 'running')
         RETURNING schedules.id, owner_left, display_name"
    );
    for schedule in changed.fetch_all(&mut *tx).await?.into_iter().filter(|schedule| schedule.owner_left) {
        report(core, &mut tx, ScheduleId(schedule.id), &owner_has_left(&schedule.display_name)).await?;
    }
    Ok(tx.commit().await?)
}
