//! What waits for a person, and their decisions. [`decide`] is the only function that records one.

use countersign_domain::{
    ids::{RunId, TaskId},
    page::{Page, Paging},
    people::Permission,
    runs::{
        Input, Refusal,
        views::{ApprovalItem, Ruling, RunDetail, RunView},
    },
    workflows::views::Availability,
};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result,
    paging::Window,
    runs::{self, store, viewing},
};

/// A badge need not count further.
pub const MOST_COUNTED: i64 = 100;

pub async fn decide(core: &Core, actor: &Actor, task: TaskId, ruling: &Ruling) -> Result<RunView> {
    actor.require(Permission::ApprovalDecide)?;
    let mut tx = core.pool.begin().await?;
    let standing = standing(&mut tx, actor, task).await?;
    if !standing.is_assignee {
        viewing::require_visible(&mut tx, actor, standing.run).await?;
    }
    let mut stored = store::lock(core, &mut tx, standing.run).await?;
    if stored.run.parties().contains(&actor.id()) {
        return Err(Refusal::OwnRequest.into());
    }
    if !standing.is_assignee {
        return Err(Error::forbidden("This approval is not assigned to you."));
    }
    if standing.availability == Availability::Disabled {
        return Err(Error::conflict(
            "WORKFLOW_DISABLED",
            "This workflow is disabled, so its requests cannot be decided for now.",
        ));
    }
    let input = Input::Decide {
        task,
        by: actor.person(),
        decision: ruling.decision,
        comment: ruling.comment.as_deref(),
        answers: &ruling.variables,
    };
    runs::apply(core, &mut tx, &mut stored, input, Some(actor.person())).await?;
    let view = viewing::view(core, &mut tx, &stored).await?;
    tx.commit().await?;
    Ok(view)
}

pub(crate) struct Standing {
    run: RunId,
    availability: Availability,
    /// Judged now, not when the task opened.
    pub is_assignee: bool,
}

pub(crate) async fn standing(connection: &mut PgConnection, actor: &Actor, task: TaskId) -> Result<Standing> {
    let row = sqlx::query!(
        r#"SELECT run_id, availability, EXISTS (
                      SELECT FROM task_assignees JOIN principal_members USING (kind, principal_id)
                      WHERE task_assignees.run_id = tasks.run_id AND task_id = $1 AND user_id = $2
                  ) AS "is_assignee!"
           FROM tasks JOIN runs ON runs.id = run_id JOIN workflows ON workflows.id = workflow_id WHERE tasks.id = $1"#,
        task.0,
        actor.id().0,
    );
    let row = row.fetch_optional(connection).await?.ok_or_else(|| Error::not_found("request"))?;
    Ok(Standing {
        run: RunId(row.run_id),
        availability: Availability::from_stored(&row.availability),
        is_assignee: row.is_assignee,
    })
}

/// The request that an approval belongs to, whether or not it is still open.
pub async fn detail(core: &Core, actor: &Actor, task: TaskId) -> Result<RunDetail> {
    let standing = standing(&mut *core.pool.acquire().await?, actor, task).await?;
    runs::detail(core, actor, standing.run).await
}

/// Oldest first.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<ApprovalItem>> {
    let window = Window::<Uuid>::new(paging)?;
    let rows = sqlx::query!(
        r#"SELECT tasks.id, run_id, step_id, opened_at, name, initiator.display_name AS initiator_name, subject.display_name AS "subject_name?"
           FROM (SELECT DISTINCT task_id FROM inbox WHERE user_id = $1 AND $2 AND task_id > $3 ORDER BY task_id LIMIT $4) waiting
           JOIN tasks ON tasks.id = task_id
           JOIN runs ON runs.id = run_id
           JOIN workflow_versions USING (workflow_id, version)
           JOIN users initiator ON initiator.id = initiator_id
           LEFT JOIN users subject ON subject.id = subject_id AND subject_id <> initiator_id
           ORDER BY tasks.id"#,
        actor.id().0,
        actor.has(Permission::ApprovalDecide),
        window.after.unwrap_or_default(),
        window.rows_to_fetch(),
    );
    let item = rows.fetch_all(&core.pool).await?.into_iter().map(|row| ApprovalItem {
        id: TaskId(row.id),
        run_id: RunId(row.run_id),
        step_id: row.step_id,
        name: row.name,
        initiator_name: row.initiator_name,
        subject_name: row.subject_name,
        opened_at: row.opened_at,
    });
    Ok(window.page(item.collect(), |item: &ApprovalItem| item.id.0, |item| item))
}

/// Up to [`MOST_COUNTED`].
pub async fn count(core: &Core, actor: &Actor) -> Result<i64> {
    let count = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM (SELECT DISTINCT task_id FROM inbox WHERE user_id = $1 AND $2 LIMIT $3) waiting"#,
        actor.id().0,
        actor.has(Permission::ApprovalDecide),
        MOST_COUNTED,
    );
    Ok(count.fetch_one(&core.pool).await?)
}

/// Deleting a group or a role would leave the approvals that wait for it with nobody.
pub(crate) async fn require_none_waiting(connection: &mut PgConnection, principal: Uuid) -> Result<()> {
    let waiting = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM task_assignees WHERE principal_id = $1 AND open"#,
        principal
    );
    match waiting.fetch_one(connection).await? {
        0 => Ok(()),
        count => Err(Error::conflict(
            "IN_USE",
            format!("Approvals are waiting for it ({count}). Decide or cancel them first."),
        )),
    }
}
