//! Searching and sorting a person's inbox.

use countersign_domain::{
    Timestamp, Values,
    approvals::{ApprovalItem, InboxFilter, InboxOrder, InboxPart},
    external::{Outside, Outsider},
    ids::{OrganizationId, RunId, TaskId, WorkflowId},
    paging::{Listing, Page, Paging},
    people::Permission,
    runs::{RunNumber, SYSTEM_NAME, TaskKind, excerpt, person_name, title},
};
use serde::{Deserialize, Serialize};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use crate::{
    Actor, Core, Result,
    infra::{database::Db, paging::PageRequest, search::Terms},
    organizations,
    people::locales::languages_of,
    workflows,
};

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(untagged)]
enum Cursor {
    Id(Uuid),
    /// With the time limit, where that is the order and the task has one.
    Due(Timestamp, Uuid),
}

/// Lists the caller's inbox, oldest first.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<ApprovalItem>> {
    Ok(listing(core, actor, &InboxFilter::default(), paging).await?.into_page())
}

pub async fn listing(
    core: &Core,
    actor: &Actor,
    filter: &InboxFilter,
    paging: &Paging,
) -> Result<Listing<ApprovalItem>> {
    select(core, actor, filter, paging, false).await
}

/// Like [`listing`], but the first of a batch's tasks stands for all of them.
pub async fn entries(
    core: &Core,
    actor: &Actor,
    filter: &InboxFilter,
    paging: &Paging,
) -> Result<Listing<ApprovalItem>> {
    select(core, actor, filter, paging, true).await
}

async fn select(
    core: &Core,
    actor: &Actor,
    filter: &InboxFilter,
    paging: &Paging,
    merges_batches: bool,
) -> Result<Listing<ApprovalItem>> {
    let window = PageRequest::<Cursor>::new(paging)?;
    let (after_due, after_id) = match window.after {
        None => (None, None),
        Some(Cursor::Id(id)) => (None, Some(id)),
        Some(Cursor::Due(due, id)) => (Some(due), Some(id)),
    };
    let (query, connection) = (filter.q.as_deref().unwrap_or_default(), &mut *core.pool.acquire().await?);
    // The stored words have only the workflow's original name, so its translation is compared as well.
    let found = sqlx::query!(
        r#"WITH matching AS MATERIALIZED (
               SELECT min(id::text)::uuid AS id, min(CASE WHEN $3 = 'due' THEN due_at END) AS due, count(*) AS size
               FROM (SELECT DISTINCT task_id FROM inbox WHERE user_id = $1 AND $2) waiting JOIN tasks ON id = task_id
               WHERE CASE $4::text WHEN 'approvals' THEN kind = 'approval' WHEN 'tasks' THEN kind = 'task'
                       WHEN 'overdue' THEN due_at <= $5 ELSE true END
                   AND ($6::text IS NULL OR (
                       SELECT number = $7 OR words @@ (SELECT $6::tsquery)
                           OR strpos(lower(translated(translated_names, $8)), lower($9)) > 0
                       FROM runs JOIN workflow_versions USING (workflow_id, version)
                       LEFT JOIN run_words ON run_words.run_id = runs.id WHERE runs.id = tasks.run_id
                   ))
               GROUP BY coalesce(CASE WHEN $13 THEN batch_id END, id)
           )
           SELECT id AS "id!", due, size AS "size!", (SELECT count(*) FROM matching) AS "count!" FROM matching
           WHERE $10::uuid IS NULL OR CASE WHEN $3 = '-opened' THEN id < $10
               ELSE (coalesce(due, 'infinity'), id) > (coalesce($11::timestamptz, 'infinity'), $10) END
           ORDER BY due, CASE WHEN $3 = '-opened' THEN id END DESC, id LIMIT $12"#,
        actor.id().0,
        actor.has(Permission::ApprovalDecide),
        filter.sort.unwrap_or(InboxOrder::Oldest).as_str(),
        filter.only.map(InboxPart::as_str),
        core.now(),
        Terms::of(query).as_ref().map(Terms::query),
        RunNumber::searched(query).map(|number| number.0),
        &languages_of(actor.locale()),
        query.trim(),
        after_id,
        after_due,
        window.rows_to_fetch(),
        merges_batches,
    );
    let found = found.fetch_all(&mut *connection).await?;
    let count = found.first().map_or(0, |row| row.count as usize);
    let ids = window.page(
        found,
        |row| row.due.map_or(Cursor::Id(row.id), |due| Cursor::Due(due, row.id)),
        |row| (row.id, row.size),
    );
    let (tasks, sizes): (Vec<_>, Vec<_>) = ids.items.into_iter().unzip();
    let (mut items, owners): (Vec<_>, _) = items(core, connection, actor, &tasks).await?.into_iter().unzip();
    items.iter_mut().zip(sizes).for_each(|(item, size)| item.count = size as usize);
    let organizations = organizations::names_for_list(connection, actor, owners).await?;
    Ok(Listing { organizations, ..Listing::counted(Page { items, next_cursor: ids.next_cursor }, count) })
}

async fn items(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    ids: &[Uuid],
) -> Result<Vec<(ApprovalItem, Option<OrganizationId>)>> {
    let rows = sqlx::query!(
        r#"SELECT tasks.id, run_id, number, step_id, kind, opened_at, due_at, workflow_id, version, runs.organization_id,
               tasks.batch_id, jsonb_path_exists(course, '$.tasks[*] ? (@.id == $id && exists(@.hold))', jsonb_build_object('id', tasks.id)) AS "on_hold!",
               coalesce(translated(translated_names, $2), name) AS "name!", variables AS "variables: Json<Values>",
               initiator.display_name AS "initiator_name?", initiator.active IS FALSE AS "initiator_deactivated!",
               subject.display_name AS "subject_name?", subject.active IS FALSE AS "subject_deactivated!",
               coalesce(course->'outside', '{}') AS "outside!: Json<Outside>",
               coalesce((course->'answersRevision')::integer, 1) AS "answers_revision!"
           FROM unnest($1::uuid[]) WITH ORDINALITY waiting (task_id, place)
           JOIN tasks ON tasks.id = task_id
           JOIN runs ON runs.id = run_id
           JOIN workflow_versions USING (workflow_id, version)
           LEFT JOIN users initiator ON initiator.id = initiator_id
           LEFT JOIN users subject ON subject.id = subject_id AND subject_id IS DISTINCT FROM initiator_id
           ORDER BY place"#,
        ids,
        &languages_of(actor.locale()),
    );
    let outsider_name = |outsider: &Outsider| actor.locale().text(&person_name(&outsider.label()));
    let mut items = Vec::new();
    for row in rows.fetch_all(&mut *connection).await? {
        let published =
            workflows::published(core, &mut Db::Connection(connection), WorkflowId(row.workflow_id), row.version)
                .await?;
        let item = ApprovalItem {
            id: TaskId(row.id),
            run_id: RunId(row.run_id),
            number: RunNumber(row.number),
            step_id: row.step_id,
            title: title(&published.workflow, &row.variables)
                .map_or_else(|| row.name.clone(), |title| actor.locale().text(&title)),
            batch_id: row.batch_id.map(Into::into),
            count: 1,
            on_hold: row.on_hold,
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
            excerpt: excerpt(&published.workflow, &row.variables, actor.locale()),
            initiator_deactivated: row.initiator_deactivated,
            subject_deactivated: row.subject_deactivated,
        };
        items.push((item, row.organization_id.map(OrganizationId)));
    }
    Ok(items)
}
