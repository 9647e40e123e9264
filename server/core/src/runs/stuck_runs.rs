//! The runs that are blocked or have failed, for those who can do something about them.

use countersign_domain::{
    i18n::t,
    incidents::StuckRun,
    paging::{Page, Paging},
    people::Permission,
    runs::RunStatus,
};
use uuid::Uuid;

use super::store::{self, StoredRun};
use crate::{
    Actor, Core, Result,
    approvals::MAX_BADGE_COUNT,
    infra::{database::Db, paging::PageRequest},
};

/// The stuck runs that the caller looks after, each with whether they may open it. Operators get all; others get those
/// of versions that they published, or that a group they manage owns.
async fn select(core: &Core, actor: &Actor, before: Option<Uuid>, limit: i64) -> Result<Vec<(Uuid, bool)>> {
    let rows = sqlx::query!(
        r#"SELECT id, opens(confidential, concealed_from, $1, $3, $8) OR EXISTS (SELECT FROM run_viewers WHERE run_id = id AND user_id = $1) AS "visible!"
           FROM runs JOIN workflow_versions USING (workflow_id, version) JOIN workflow_publishers USING (workflow_id, version)
           WHERE status IN ('blocked', 'failed') AND id < $5 AND $1 <> ALL(concealed_from) AND in_scope(organization_id, $7) AND ($2 OR ($4 AND (
               publisher_id = $1
               OR owner_group IN (SELECT key FROM groups JOIN group_managers ON group_id = groups.id WHERE user_id = $1)
           )))
           ORDER BY id DESC LIMIT $6"#,
        actor.id().0,
        actor.has(Permission::RunManage),
        actor.has(Permission::RunRead),
        actor.rights().token_allows(Permission::WorkflowRead),
        before.unwrap_or(Uuid::max()),
        limit,
        actor.writable_scope() as _,
        actor.has(Permission::RunReadConfidential),
    );
    Ok(rows.fetch_all(&core.pool).await?.into_iter().map(|row| (row.id, row.visible)).collect())
}

/// Lists the blocked and failed runs that the caller looks after, newest first.
pub async fn stuck(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<StuckRun>> {
    let window = PageRequest::<Uuid>::new(paging)?;
    let found = select(core, actor, window.after, window.rows_to_fetch()).await?;
    let ids: Vec<Uuid> = found.iter().map(|(id, _)| *id).collect();
    let connection = &mut *core.pool.acquire().await?;
    let stored = store::load_all(core, connection, &ids).await?;
    super::reading::note_listed(core, &mut Db::Connection(connection), actor, &stored).await?;
    let item = |stored: StoredRun| {
        let (run, workflow) = (&stored.run, &stored.published.workflow);
        let whole = StuckRun {
            id: run.id,
            number: stored.number,
            title: stored.title(actor.locale()),
            name: workflow.definition().name.clone(),
            status: run.status,
            initiator_name: run.submitter_name(),
            subject_name: run.other_target_name(workflow),
            step: run.stuck_step().map(|index| workflow.definition().steps[index].title().to_owned()),
            error: cause(&stored),
            since: run.state().since,
            visible: found.contains(&(run.id.0, true)),
        };
        if whole.visible || !run.is_confidential() {
            return whole;
        }
        let name = actor.locale().text(&t!("request-confidential-title"));
        let error = Some(actor.locale().text(&t!("mail-confidential-stuck")));
        StuckRun {
            title: name.clone(),
            name,
            initiator_name: String::new(),
            subject_name: None,
            step: None,
            error,
            ..whole
        }
    };
    Ok(window.page(stored, |stored| stored.run.id.0, item))
}

/// Why a run is stuck. Runs of a disabled workflow are not checked again, so their stored cause may be out of date.
fn cause(stored: &StoredRun) -> Option<String> {
    let cause = stored.run.error.as_ref()?;
    Some(match stored.is_disabled && stored.run.status == RunStatus::Blocked {
        true => format!("Its workflow is disabled, so it cannot go on. It was blocked before that: {cause}"),
        false => cause.to_string(),
    })
}

/// Counts the stuck runs that the caller looks after, up to [`MAX_BADGE_COUNT`].
pub async fn count_stuck(core: &Core, actor: &Actor) -> Result<i64> {
    Ok(select(core, actor, None, MAX_BADGE_COUNT).await?.len() as i64)
}
