//! How long a workflow's finished requests are kept, and the legal holds that keep them for longer.

mod purging;

use countersign_domain::{
    audit::Event,
    ids::{RunId, WorkflowId},
    paging::{Page, Paging},
    people::Permission,
    retention::{LegalHold, MAX_DAYS, Retention, RetentionSettings},
    runs::RunNumber,
};
pub(crate) use purging::purge;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, access, audit, infra::paging::PageRequest, runs::lock_visible,
    workflows::authorization::owner_of,
};

/// Lists the published workflows whose retention the caller may set, archived ones too, by name.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<Retention>> {
    let window = PageRequest::<(String, Uuid)>::new(paging)?;
    let found = select(core, actor, None, window.after.clone().unwrap_or_default(), window.rows_to_fetch()).await?;
    Ok(window.page(found, |one| (one.name.clone(), one.workflow_id.0), |one| one))
}

pub async fn get(core: &Core, actor: &Actor, id: WorkflowId) -> Result<Retention> {
    select(core, actor, Some(id), Default::default(), 1).await?.pop().ok_or_else(|| Error::not_found("workflow"))
}

async fn select(
    core: &Core,
    actor: &Actor,
    only: Option<WorkflowId>,
    after: (String, Uuid),
    limit: i64,
) -> Result<Vec<Retention>> {
    actor.require(Permission::SettingsManage)?;
    let rows = sqlx::query!(
        r#"SELECT id, name, days, on_hold IS TRUE AS "on_hold!", (SELECT count(*) FROM purged_runs WHERE workflow_id = workflows.id) AS "purged!"
           FROM workflows LEFT JOIN retention_policies ON workflow_id = id
           WHERE (id = $1 OR ($1 IS NULL AND version > 0)) AND in_scope(organization_id, $2) AND (lower(name), id) > (lower($3), $4)
           ORDER BY lower(name), id LIMIT $5"#,
        only.map(|id| id.0),
        actor.writable_scope() as _,
        after.0,
        after.1,
        limit,
    );
    let found = rows.fetch_all(&core.pool).await?.into_iter().map(|row| Retention {
        workflow_id: WorkflowId(row.id),
        name: row.name,
        days: row.days.map(i32::cast_unsigned),
        legal_hold: row.on_hold,
        purged: row.purged as usize,
    });
    Ok(found.collect())
}

/// Sets a workflow's retention, for the requests of all of its versions. Deleting begins an hour later, which leaves
/// time to correct a mistake.
pub async fn set(core: &Core, actor: &Actor, workflow: WorkflowId, settings: &RetentionSettings) -> Result<Retention> {
    actor.require(Permission::SettingsManage)?;
    let (RetentionSettings { days, legal_hold }, mut tx) = (*settings, core.write_pool.begin().await?);
    actor.require_writable(owner_of(&mut *tx, actor, workflow).await?)?;
    if days.is_some_and(|days| !(1..=MAX_DAYS).contains(&days)) {
        return Err(Error::invalid("days", format!("Use 1 to {MAX_DAYS} days, or none to keep requests for good.")));
    }
    sqlx::query!(
        "INSERT INTO retention_policies VALUES ($1, $2, $3, $4)
         ON CONFLICT (workflow_id) DO UPDATE SET (days, on_hold, attend_at) = ($2, $3, $4)",
        workflow.0,
        days.map(u32::cast_signed),
        legal_hold,
        (days.is_some() && !legal_hold).then(|| core.now() + purging::INTERVAL),
    )
    .execute(&mut *tx)
    .await?;
    audit::record(&mut *tx, core.now(), Event::RetentionChanged { workflow, days, legal_hold }.by(actor.id())).await?;
    tx.commit().await?;
    get(core, actor, workflow).await
}

/// Lists the holds on single requests, newest request first.
pub async fn holds(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<LegalHold>> {
    actor.require(Permission::SettingsManage)?;
    let window = PageRequest::<i64>::new(paging)?;
    let rows = sqlx::query!(
        r#"SELECT run_id, number, reason, placed_at, (SELECT display_name FROM users WHERE id = placed_by) AS "placed_by!"
           FROM legal_holds JOIN runs ON id = run_id WHERE number < $1 AND in_scope(organization_id, $3)
               AND (opens(confidential, concealed_from, $4, $5, $6) OR is_viewer(id, $4)) ORDER BY number DESC LIMIT $2"#,
        window.after.unwrap_or(i64::MAX),
        window.rows_to_fetch(),
        actor.writable_scope() as _,
        actor.id().0,
        actor.has(Permission::RunRead),
        actor.has(Permission::RunReadConfidential),
    );
    Ok(window.page(
        rows.fetch_all(&core.pool).await?,
        |row| row.number,
        |row| LegalHold {
            run_id: RunId(row.run_id),
            number: RunNumber(row.number),
            reason: row.reason,
            placed_by_name: row.placed_by,
            placed_at: row.placed_at,
        },
    ))
}

/// Places a hold on a request and on those that it has started. With no reason, this releases the hold.
pub async fn hold(core: &Core, actor: &Actor, run: RunId, reason: Option<&str>) -> Result<()> {
    actor.require(Permission::SettingsManage)?;
    let (mut tx, stored) = lock_visible(core, actor, run).await?;
    actor.require_writable(stored.organization)?;
    let (request, invalid) = (stored.number, |message| Error::invalid("reason", message));
    let (change, event) =
        match reason.map(|reason| access::optional_text(Some(reason.into()))).transpose().map_err(invalid)? {
            None => {
                (sqlx::query!("DELETE FROM legal_holds WHERE run_id = $1", run.0), Event::LegalHoldReleased { request })
            }
            Some(None) => return Err(invalid("Say why it must be kept.".into())),
            Some(Some(reason)) => (
                sqlx::query!(
                    "INSERT INTO legal_holds VALUES ($1, $2, $3, $4)
                 ON CONFLICT (run_id) DO UPDATE SET reason = $2 WHERE legal_holds.reason <> $2",
                    run.0,
                    reason,
                    actor.id().0,
                    core.now()
                ),
                Event::LegalHoldPlaced { request },
            ),
        };
    if change.execute(&mut *tx).await?.rows_affected() > 0 {
        audit::record_in(&mut *tx, core.now(), stored.organization, event.by(actor.id())).await?;
    }
    Ok(tx.commit().await?)
}

/// Whether one of these runs is on hold: by itself, with its workflow, or under a run that is.
pub(crate) async fn is_any_held(database: impl sqlx::PgExecutor<'_>, runs: &[uuid::Uuid]) -> Result<bool> {
    let found = sqlx::query_scalar!(
        r#"WITH RECURSIVE line (id) AS (SELECT unnest($1::uuid[]) UNION SELECT parent_id FROM line JOIN run_children ON run_id = line.id)
           SELECT EXISTS (
               SELECT FROM line JOIN runs USING (id) WHERE id IN (SELECT run_id FROM legal_holds)
                   OR workflow_id IN (SELECT workflow_id FROM retention_policies WHERE on_hold)
           ) AS "is_held!""#,
        runs
    );
    Ok(found.fetch_one(database).await?)
}
