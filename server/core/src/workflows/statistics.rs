//! Counts and times for a workflow's dashboard. They name no person and no answer.

use countersign_domain::{
    ids::{RunId, WorkflowId},
    people::Permission,
    statistics::{DayVolume, OverdueTask, Statistics, StepTimes},
};

use super::authority::{self, Over};
use crate::{Actor, Core, Error, Result, portals::checks};

/// Over the runs of the last `days`, today included. What is overdue counts whatever its age.
pub async fn of(core: &Core, actor: &Actor, id: WorkflowId, days: Option<i32>) -> Result<Statistics> {
    authority::require(&core.pool, actor, Permission::WorkflowRead, Over::Workflow(id)).await?;
    let days = Some(days.unwrap_or(30))
        .filter(|days| (1..=366).contains(days))
        .ok_or_else(|| Error::invalid("days", "Ask for 1 to 366 days."))?;
    let (definition, zone) = (checks::definition_of(&core.pool, id).await?, &core.settings.time_zone);
    let title =
        |step: &str| definition.step_index(step).map_or(step, |index| definition.steps[index].title()).to_owned();
    let volume = sqlx::query_as!(
        DayVolume,
        r#"SELECT day AS "day!", count(*) FILTER (WHERE status = 'completed') AS "completed!",
               count(*) FILTER (WHERE status IN ('running', 'waiting', 'blocked')) AS "under_way!",
               count(*) FILTER (WHERE status IN ('rejected', 'cancelled', 'failed')) AS "stopped!"
           FROM (SELECT ($2::timestamptz AT TIME ZONE $3)::date - back
               FROM generate_series(0, $4::integer - 1) back) days (day)
           LEFT JOIN runs ON workflow_id = $1 AND (created_at AT TIME ZONE $3)::date = day AND in_scope(organization_id, $5)
           GROUP BY day ORDER BY day"#,
        id.0,
        core.now(),
        zone,
        days,
        actor.owned() as _,
    );
    let volume = volume.fetch_all(&core.pool).await?;
    let steps = sqlx::query_as!(
        StepTimes,
        r#"SELECT step_id, '' AS "title!", count(*) AS "decided!",
               percentile_cont(0.5) WITHIN GROUP (ORDER BY seconds) AS "median_seconds!",
               percentile_cont(0.9) WITHIN GROUP (ORDER BY seconds) AS "p90_seconds!"
           FROM tasks JOIN runs ON runs.id = run_id, date_part('epoch', closed_at - opened_at) seconds
           WHERE workflow_id = $1 AND created_at >= $2::date::timestamp AT TIME ZONE $3 AND in_scope(organization_id, $4)
               AND tasks.status IN ('approved', 'rejected', 'sent_back', 'done') AND closed_at > opened_at
           GROUP BY step_id"#,
        id.0,
        volume.first().map(|first| first.day),
        zone,
        actor.owned() as _,
    );
    let mut steps = steps.fetch_all(&core.pool).await?;
    steps.iter_mut().for_each(|step| step.title = title(&step.step_id));
    steps.sort_by_key(|step| definition.step_index(&step.step_id).unwrap_or(usize::MAX));
    let overdue = sqlx::query!(
        r#"SELECT run_id, step_id, opened_at, total AS "total!",
               $4 OR EXISTS (SELECT FROM run_viewers WHERE (run_id, user_id) = (late.run_id, $5)) AS "visible!"
           FROM (
               SELECT run_id, step_id, opened_at, count(*) OVER () AS total FROM tasks JOIN runs ON runs.id = run_id
               WHERE workflow_id = $1 AND tasks.status = 'open' AND due_at IS NOT NULL AND (escalated OR due_at < $2)
                   AND in_scope(organization_id, $3)
               ORDER BY opened_at LIMIT 50
           ) late ORDER BY opened_at"#,
        id.0,
        core.now(),
        actor.owned() as _,
        actor.has(Permission::RunRead),
        actor.id().0,
    );
    let overdue = overdue.fetch_all(&core.pool).await?;
    Ok(Statistics {
        name: definition.name.clone(),
        volume,
        steps,
        overdue_count: overdue.first().map_or(0, |row| row.total),
        overdue: overdue
            .iter()
            .map(|row| OverdueTask {
                run_id: row.visible.then_some(RunId(row.run_id)),
                title: title(&row.step_id),
                opened_at: row.opened_at,
            })
            .collect(),
    })
}
