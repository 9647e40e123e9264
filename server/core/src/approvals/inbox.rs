//! A person's inbox: the open tasks that they can act on.

use std::collections::BTreeSet;

use countersign_domain::{
    approvals::MAX_BULK_APPROVALS, i18n::t, ids::TaskId, people::Permission, problem::ErrorCode, runs::views::RunDetail,
};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{Actor, Core, Error, Result, runs};

/// Counts for the badges in the navigation stop at this number.
pub const MAX_BADGE_COUNT: i64 = 100;

/// Loads the page of the run that a task belongs to, whether or not the task is still open.
pub async fn detail(core: &Core, actor: &Actor, task: TaskId) -> Result<RunDetail> {
    runs::detail_at(core, actor, super::run_of(&core.pool, task).await?, Some(task)).await
}

/// Loads several requests for review before a bulk approval. Those that the caller cannot see are left out.
pub async fn details(core: &Core, actor: &Actor, tasks: &[TaskId]) -> Result<Vec<(TaskId, RunDetail)>> {
    if tasks.len() > MAX_BULK_APPROVALS {
        return Err(Error::invalid("", t!("refusal-too-many-chosen", count = MAX_BULK_APPROVALS)));
    }
    let mut found = Vec::new();
    for task in tasks.iter().copied().collect::<BTreeSet<_>>() {
        match detail(core, actor, task).await {
            Err(Error::Refused(failure)) if failure.status == 404 => {}
            detail => found.push((task, detail?)),
        }
    }
    Ok(found)
}

/// Counts the caller's inbox, where a batch is one entry, up to [`MAX_BADGE_COUNT`].
pub async fn count(core: &Core, actor: &Actor) -> Result<i64> {
    let count = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!"
           FROM (SELECT DISTINCT coalesce(batch_id, task_id) FROM inbox WHERE user_id = $1 AND $2 LIMIT $3) waiting"#,
        actor.id().0,
        actor.has(Permission::ApprovalDecide),
        MAX_BADGE_COUNT,
    );
    Ok(count.fetch_one(&core.pool).await?)
}

/// Refuses if open tasks are assigned to this group or role, because deleting it would leave them with nobody.
pub(crate) async fn require_none_waiting(connection: &mut PgConnection, principal: Uuid) -> Result<()> {
    let waiting = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM task_assignees WHERE principal_id = $1 AND open"#,
        principal
    );
    match waiting.fetch_one(connection).await? {
        0 => Ok(()),
        count => Err(Error::conflict(
            ErrorCode::InUse,
            format!("Approvals are waiting for it ({count}). Decide, reassign or cancel them first."),
        )),
    }
}
