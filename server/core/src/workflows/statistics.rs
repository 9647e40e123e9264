//! Counts and times for a workflow's dashboard. They name no person and no answer.

use chrono::NaiveDate;
use countersign_domain::{
    ids::{RunId, WorkflowId},
    people::Permission,
    workflows::{
        Definition,
        statistics::{DayVolume, OverdueTask, Statistics, StepLifetime, StepTimes, step_lifetimes},
    },
};
use sqlx::types::Json;

use super::authorization::{self, PermissionTarget};
use crate::{Actor, Core, Error, Result, portals::checks};

/// A workflow's statistics over the runs of the last `days`, including today. Overdue tasks count whatever their age.
pub async fn of(core: &Core, actor: &Actor, id: WorkflowId, days: Option<i32>) -> Result<Statistics> {
    authorization::require(&core.pool, actor, Permission::WorkflowRead, PermissionTarget::Workflow(id)).await?;
    let days = Some(days.unwrap_or(30))
        .filter(|days| (1..=366).contains(days))
        .ok_or_else(|| Error::invalid("days", "Ask for 1 to 366 days."))?;
    let (definition, zone) = (checks::definition_of(&core.pool, id).await?, &core.settings.time_zone);
    let volume = sqlx::query_as!(
        DayVolume,
        r#"SELECT day AS "day!", count(*) FILTER (WHERE status = 'completed') AS "completed!",
               count(*) FILTER (WHERE status IN ('running', 'waiting', 'blocked')) AS "under_way!",
               count(*) FILTER (WHERE status IN ('rejected', 'cancelled', 'failed')) AS "stopped!"
           FROM (SELECT ($2::timestamptz AT TIME ZONE $3)::date - back
               FROM generate_series(0, $4::integer - 1) back) days (day)
           LEFT JOIN runs ON workflow_id = $1 AND (created_at AT TIME ZONE $3)::date = day AND in_scope(organization_id, $5)
               AND $6 <> ALL(concealed_from)
           GROUP BY day ORDER BY day"#,
        id.0,
        core.now(),
        zone,
        days,
        actor.writable_scope() as _,
        actor.id().0,
    );
    let volume = volume.fetch_all(&core.pool).await?;
    let first_day = volume.first().map(|first| first.day);
    let lifetimes = lifetimes(core, id, first_day).await?;
    let steps = step_times(core, actor, id, first_day, &lifetimes).await?;
    let overdue = sqlx::query!(
        r#"SELECT run_id, step_id, version, opened_at, total AS "total!",
               opens(confidential, concealed_from, $5, $4, $6) OR EXISTS (SELECT FROM run_viewers WHERE (run_id, user_id) = (late.run_id, $5)) AS "visible!"
           FROM (
               SELECT run_id, step_id, version, opened_at, confidential, concealed_from, count(*) OVER () AS total
               FROM tasks JOIN runs ON runs.id = run_id
               WHERE workflow_id = $1 AND tasks.status = 'open' AND due_at IS NOT NULL AND (escalated OR due_at < $2)
                   AND in_scope(organization_id, $3) AND $5 <> ALL(concealed_from)
               ORDER BY opened_at LIMIT 50
           ) late ORDER BY opened_at"#,
        id.0,
        core.now(),
        actor.writable_scope() as _,
        actor.has(Permission::RunRead),
        actor.id().0,
        actor.has(Permission::RunReadConfidential),
    );
    let overdue = overdue.fetch_all(&core.pool).await?;
    let title = |id: &str, version: i32| {
        let is_it =
            |step: &&StepLifetime| step.step_id == id && (step.first_version..=step.last_version).contains(&version);
        lifetimes.iter().find(is_it).map_or(id, |step| &step.title).to_owned()
    };
    Ok(Statistics {
        name: definition.name.clone(),
        volume,
        steps,
        overdue_count: overdue.first().map_or(0, |row| row.total),
        overdue: overdue
            .iter()
            .map(|row| OverdueTask {
                run_id: row.visible.then_some(RunId(row.run_id)),
                title: title(&row.step_id, row.version),
                opened_at: row.opened_at,
            })
            .collect(),
    })
}

/// The steps' lifetimes, back to the oldest version that has a run in the period or under way.
async fn lifetimes(core: &Core, id: WorkflowId, first_day: Option<NaiveDate>) -> Result<Vec<StepLifetime>> {
    let versions = sqlx::query!(
        r#"SELECT version, definition AS "definition: Json<Definition>" FROM workflow_versions
           WHERE workflow_id = $1 AND version >= (
               SELECT min(version) FROM runs WHERE workflow_id = $1
                   AND (created_at >= $2::date::timestamp AT TIME ZONE $3 OR status IN ('running', 'waiting', 'blocked'))
           )
           ORDER BY version DESC"#,
        id.0,
        first_day,
        core.settings.time_zone,
    );
    let versions = versions.fetch_all(&core.pool).await?;
    Ok(step_lifetimes(&versions.into_iter().map(|row| (row.version, row.definition.0)).collect::<Vec<_>>()))
}

async fn step_times(
    core: &Core,
    actor: &Actor,
    id: WorkflowId,
    first_day: Option<NaiveDate>,
    steps: &[StepLifetime],
) -> Result<Vec<StepTimes>> {
    let times = sqlx::query_as!(
        StepTimes,
        r#"SELECT step.id AS "step_id!", step.title AS "title!", nullif(last_version, $9) AS until_version,
               count(*) AS "decided!",
               percentile_cont(0.5) WITHIN GROUP (ORDER BY seconds) AS "median_seconds!",
               percentile_cont(0.9) WITHIN GROUP (ORDER BY seconds) AS "p90_seconds!"
           FROM tasks JOIN runs ON runs.id = run_id
               JOIN unnest($5::text[], $6::text[], $7::integer[], $8::integer[])
                   WITH ORDINALITY step (id, title, first_version, last_version, place)
                   ON step.id = step_id AND version BETWEEN first_version AND last_version,
               date_part('epoch', closed_at - opened_at) seconds
           WHERE workflow_id = $1 AND created_at >= $2::date::timestamp AT TIME ZONE $3 AND in_scope(organization_id, $4)
               AND tasks.status IN ('approved', 'rejected', 'sent_back', 'done') AND closed_at > opened_at
               AND $10 <> ALL(concealed_from)
           GROUP BY step.place, step.id, step.title, last_version ORDER BY step.place"#,
        id.0,
        first_day,
        core.settings.time_zone,
        actor.writable_scope() as _,
        &steps.iter().map(|step| step.step_id.clone()).collect::<Vec<_>>(),
        &steps.iter().map(|step| step.title.clone()).collect::<Vec<_>>(),
        &steps.iter().map(|step| step.first_version).collect::<Vec<_>>(),
        &steps.iter().map(|step| step.last_version).collect::<Vec<_>>(),
        steps.first().map(|newest| newest.last_version),
        actor.id().0,
    );
    Ok(times.fetch_all(&core.pool).await?)
}
