//! Schedules, which start a workflow at the times of a cron expression.

pub(crate) mod stopping;
pub(crate) mod succession;
mod ticks;

use countersign_domain::{
    audit::Event,
    ids::ScheduleId,
    paging::{Listing, NameFilter, Page, Paging},
    people::Permission,
    problem::Problem,
    schedules::{Schedule, ScheduleSettings},
    text,
    workflows::Variable,
};
use sqlx::types::Json;
pub(crate) use ticks::tick;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, audit,
    infra::{cron::CronSchedule, database::Lock, paging::PageRequest},
    organizations,
    people::store,
    portals::checks,
    workflows::authorization::{self, PermissionTarget},
};

/// Lists schedules, sorted by name.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<Schedule>> {
    Ok(listing(core, actor, &NameFilter::default(), paging).await?.into_page())
}

/// The filter's text may be in the workflow's name too. Its states are `on`, `off` and `failing`.
pub async fn listing(core: &Core, actor: &Actor, filter: &NameFilter, paging: &Paging) -> Result<Listing<Schedule>> {
    actor.require(Permission::WorkflowPublish)?;
    let window = PageRequest::<(String, Uuid)>::new(paging)?;
    let (after_name, after_id) = window.after.clone().unzip();
    let rows = sqlx::query!(
        r#"SELECT id, name, count AS "count!" FROM (
               SELECT s.id, s.name, count(*) OVER () FROM schedules s JOIN workflows ON workflows.id = workflow_id
               WHERE in_scope(s.organization_id, $1) AND strpos(lower(s.name || ' ' || workflows.name), lower($2)) > 0
                   AND ($3::text IS NULL OR $3 = CASE WHEN next_tick IS NULL THEN 'off'
                       WHEN error IS NULL THEN 'on' ELSE 'failing' END)
           ) matching
           WHERE $6::uuid IS NULL OR CASE WHEN $4 THEN (lower(name), id) < (lower($5), $6) ELSE (lower(name), id) > (lower($5), $6) END
           ORDER BY CASE WHEN $4 THEN lower(name) END DESC, CASE WHEN $4 THEN id END DESC, lower(name), id LIMIT $7"#,
        actor.writable_scope() as _,
        filter.text.trim(),
        filter.state,
        filter.is_reversed,
        after_name,
        after_id,
        window.rows_to_fetch(),
    );
    let rows = rows.fetch_all(&core.pool).await?;
    let count = rows.first().map_or(0, |row| row.count as usize);
    let ids = window.page(rows, |row| (row.name.clone(), row.id), |row| row.id);
    let items = select(core, actor, &ids.items).await?;
    let owners = items.iter().map(|schedule| schedule.organization_id).collect();
    let organizations = organizations::names_for_list(&core.pool, actor, owners).await?;
    Ok(Listing { organizations, ..Listing::counted(Page { items, next_cursor: ids.next_cursor }, count) })
}

pub async fn get(core: &Core, actor: &Actor, id: ScheduleId) -> Result<Schedule> {
    select(core, actor, &[id.0]).await?.pop().ok_or_else(|| Error::not_found("schedule"))
}

async fn select(core: &Core, actor: &Actor, ids: &[Uuid]) -> Result<Vec<Schedule>> {
    actor.require(Permission::WorkflowPublish)?;
    let found = sqlx::query_scalar!(
        r#"SELECT json_build_object(
               'id', s.id, 'organizationId', s.organization_id, 'name', s.name, 'workflowId', workflow_id,
               'workflowName', workflows.name,
               'cron', cron, 'timeZone', time_zone, 'variables', variables, 'onBehalfOfUserId', target_id,
               'onBehalfOfEmail', target.email,
               'enabled', next_tick IS NOT NULL, 'configuredBy', configured_by, 'configuredByName', owner.display_name,
               'lastRunId', (SELECT id FROM runs WHERE id = last_run_id AND NOT confidential), 'error', error
           ) AS "schedule!: Json<Schedule>"
           FROM schedules s JOIN workflows ON workflows.id = workflow_id JOIN users owner ON owner.id = configured_by
           LEFT JOIN users target ON target.id = target_id
           WHERE s.id = ANY($1) AND in_scope(s.organization_id, $2) ORDER BY array_position($1, s.id)"#,
        ids,
        actor.writable_scope() as _,
    );
    let with_times = |Json(schedule): Json<Schedule>| {
        let calendar = CronSchedule::new(core, &schedule.cron, Some(&schedule.time_zone))?;
        let times = calendar.times_after(core.now()).take(if schedule.enabled { 5 } else { 0 });
        Ok(Schedule { next_times: times.map(|time| time.to_rfc3339()).collect(), ..schedule })
    };
    found.fetch_all(&core.pool).await?.into_iter().map(with_times).collect()
}

/// Creates a schedule, or with `id` replaces it. A trial run is started and rolled back first, so that whatever would
/// fail every tick is reported now.
pub async fn save(core: &Core, actor: &Actor, id: Option<ScheduleId>, settings: &ScheduleSettings) -> Result<Schedule> {
    actor.require(Permission::WorkflowPublish)?;
    if let Some(id) = id {
        get(core, actor, id).await?;
    }
    authorization::require(
        &core.pool,
        actor,
        Permission::WorkflowPublish,
        PermissionTarget::Workflow(settings.workflow_id),
    )
    .await?;
    let name = text::name(&settings.name, 200).map_err(|message| Error::invalid("name", message))?;
    let calendar = CronSchedule::new(core, &settings.cron, settings.time_zone.as_deref())?;
    let next_tick = Some(calendar.next(core.now())?).filter(|_| settings.enabled != Some(false));
    let (id, permissions) = (id.unwrap_or_else(|| ScheduleId(Uuid::now_v7())), actor.rights().permissions());

    let mut trial = core.write_pool.begin().await?;
    let definition = checks::definition_of(&mut *trial, settings.workflow_id).await?;
    actor.require_sign_in(&definition.sign_in, core.now())?;
    let problems = checks::problems_with_presets(&definition, &settings.variables);
    if !problems.is_empty() {
        return Err(problems
            .into_iter()
            .map(|problem| Problem::new(problem.path.replacen("presets", "variables", 1), problem.message))
            .collect::<Vec<_>>()
            .into());
    }
    if next_tick.is_some() {
        let order = ticks::ScheduledSubmission {
            workflow: settings.workflow_id,
            answers: &settings.variables,
            target: settings.on_behalf_of_user_id,
            by: actor.id(),
            permissions: permissions.clone(),
        };
        order.start(core, &mut trial, &Uuid::now_v7().to_string()).await?;
    }
    trial.rollback().await?;

    let mut tx = Lock::References.begin(core).await?;
    let organization = authorization::owner_of(&mut *tx, actor, settings.workflow_id).await?;
    let saved = sqlx::query!(
        "INSERT INTO schedules (id, organization_id, name, workflow_id, cron, time_zone, variables, target_id,
             configured_by, permissions, next_tick, attend_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $11)
         ON CONFLICT (id) DO UPDATE SET organization_id = $2, name = $3, workflow_id = $4, cron = $5, time_zone = $6,
             variables = $7, target_id = $8, configured_by = $9, permissions = $10, next_tick = $11, attend_at = $11,
             error = NULL, owner_left = false",
        id.0,
        organization.map(|id| id.0),
        name,
        settings.workflow_id.0,
        settings.cron.trim(),
        calendar.zone(),
        Json(&settings.variables) as _,
        settings.on_behalf_of_user_id.map(|id| id.0),
        actor.id().0,
        &permissions.iter().map(ToString::to_string).collect::<Vec<_>>(),
        next_tick,
    );
    if let Some(target) = settings.on_behalf_of_user_id {
        store::account_in(&mut *tx, target, actor.writable_scope()).await?;
    }
    saved.execute(&mut *tx).await?;
    audit::record_in(
        &mut *tx,
        core.now(),
        organization,
        Event::ScheduleSaved { schedule: id, workflow: settings.workflow_id }.by(actor.id()),
    )
    .await?;
    tx.commit().await?;
    get(core, actor, id).await
}

pub async fn delete(core: &Core, actor: &Actor, id: ScheduleId) -> Result<()> {
    let (organization, mut tx) = (get(core, actor, id).await?.organization_id, core.write_pool.begin().await?);
    sqlx::query!("DELETE FROM schedules WHERE id = $1", id.0).execute(&mut *tx).await?;
    audit::record_in(&mut *tx, core.now(), organization, Event::ScheduleDeleted { schedule: id }.by(actor.id()))
        .await?;
    Ok(tx.commit().await?)
}

/// The fields that a schedule of this workflow can fill in.
pub async fn fields(core: &Core, actor: &Actor, id: ScheduleId) -> Result<Vec<Variable>> {
    Ok(checks::presettable(checks::definition_of(&core.pool, get(core, actor, id).await?.workflow_id).await?))
}
