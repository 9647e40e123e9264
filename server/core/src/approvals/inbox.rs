//! A person's inbox: the open tasks that they can act on.

use std::collections::BTreeSet;

use countersign_domain::{
    approvals::{ApprovalItem, MAX_BULK_APPROVALS},
    external::{Outside, Outsider},
    i18n::t,
    ids::{RunId, TaskId},
    paging::{Page, Paging},
    people::Permission,
    problem::ErrorCode,
    runs::{RunNumber, SYSTEM_NAME, TaskKind, person_name, views::RunDetail},
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use crate::{Actor, Core, Error, Result, infra::paging::PageRequest, people::locales::languages_of, runs};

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

/// Lists the caller's inbox, oldest first.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<ApprovalItem>> {
    let window = PageRequest::<Uuid>::new(paging)?;
    let rows = sqlx::query!(
        r#"SELECT tasks.id, run_id, number, step_id, kind, opened_at, due_at, initiator.display_name AS "initiator_name?",
               coalesce(translated(translated_names, $5), name) AS "name!",
               subject.display_name AS "subject_name?",
               coalesce(course->'outside', '{}') AS "outside!: Json<Outside>",
               coalesce((course->'answersRevision')::integer, 1) AS "answers_revision!"
           FROM (
               SELECT DISTINCT task_id FROM inbox WHERE user_id = $1 AND $2 AND task_id > $3 ORDER BY task_id LIMIT $4
           ) waiting
           JOIN tasks ON tasks.id = task_id
           JOIN runs ON runs.id = run_id
           JOIN workflow_versions USING (workflow_id, version)
           LEFT JOIN users initiator ON initiator.id = initiator_id
           LEFT JOIN users subject ON subject.id = subject_id AND subject_id IS DISTINCT FROM initiator_id
           ORDER BY tasks.id"#,
        actor.id().0,
        actor.has(Permission::ApprovalDecide),
        window.after.unwrap_or_default(),
        window.rows_to_fetch(),
        &languages_of(actor.locale()),
    );
    let outsider_name = |outsider: &Outsider| actor.locale().text(&person_name(&outsider.label()));
    let item = rows.fetch_all(&core.pool).await?.into_iter().map(|row| ApprovalItem {
        id: TaskId(row.id),
        run_id: RunId(row.run_id),
        number: RunNumber(row.number),
        step_id: row.step_id,
        name: row.name,
        kind: TaskKind::from_word(&row.kind).unwrap_or(TaskKind::Approval),
        initiator_name: row
            .initiator_name
            .or(row.outside.submitter().map(outsider_name))
            .unwrap_or_else(|| SYSTEM_NAME.into()),
        due_at: row.due_at,
        subject_name: row.subject_name.or(row.outside.external_target().map(outsider_name)),
        opened_at: row.opened_at,
        answers_revision: row.answers_revision.cast_unsigned(),
    });
    Ok(window.page(item.collect(), |item: &ApprovalItem| item.id.0, |item| item))
}

/// Counts the caller's inbox, up to [`MAX_BADGE_COUNT`].
pub async fn count(core: &Core, actor: &Actor) -> Result<i64> {
    let count = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!"
           FROM (SELECT DISTINCT task_id FROM inbox WHERE user_id = $1 AND $2 LIMIT $3) waiting"#,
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
