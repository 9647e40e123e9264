//! The list of external participants, and what each has done.

use countersign_domain::{
    audit::{Event, Record},
    directory::{COUNT_LIMIT, ListQuery, Listed},
    external::{
        erasure::ERASED,
        views::{Activity, ExternalParticipant},
    },
    ids::{ExternalId, RunId},
    paging::{Page, Paging},
    people::{Party, Permission},
    runs,
    workflows::Definition,
};
use sqlx::types::Json;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result,
    infra::{database::Db, paging::PageRequest},
    runs::history,
};

/// Lists external participants, sorted by address. `query` is any part of an address.
pub async fn list(core: &Core, actor: &Actor, query: &str, paging: &Paging) -> Result<Page<ExternalParticipant>> {
    actor.require(Permission::UserManage)?;
    let window = PageRequest::<String>::new(paging)?;
    let found =
        select(core, actor, None, query, window.after.as_deref().unwrap_or_default(), window.rows_to_fetch()).await?;
    Ok(window.page(found, |participant| participant.email.clone().unwrap_or_default(), |participant| participant))
}

/// As [`list`], for a table.
pub async fn rows(core: &Core, actor: &Actor, list: &ListQuery) -> Result<Listed<ExternalParticipant>> {
    actor.require(Permission::UserManage)?;
    let window = PageRequest::<String>::new(&list.paging())?;
    let start = if list.is_descending() { char::MAX.to_string() } else { String::new() };
    let found = sqlx::query!(
        r#"WITH matching AS NOT MATERIALIZED (
               SELECT id, email FROM external_participants own
               WHERE strpos(email, $2) > 0 AND ($1::uuid[] IS NULL OR EXISTS (
                       SELECT FROM run_participants JOIN runs ON runs.id = run_id
                       WHERE participant_id = own.id AND NOT erased AND in_scope(organization_id, $1)
                   ))
                   AND ($3::text IS NULL OR $3 = CASE
                       WHEN opted_out_at IS NOT NULL THEN 'opted-out' WHEN consented_at IS NOT NULL THEN 'agreed' ELSE 'not-agreed'
                   END)
           )
           SELECT (SELECT count(*) FROM (SELECT FROM matching LIMIT $4) counted) AS "count!",
               CASE WHEN $5 THEN ARRAY(SELECT id FROM matching WHERE email < $6 ORDER BY email DESC LIMIT $7)
               ELSE ARRAY(SELECT id FROM matching WHERE email > $6 ORDER BY email LIMIT $7) END AS "ids!""#,
        actor.writable_scope() as _,
        list.text().to_lowercase(),
        list.state_among(&["agreed", "not-agreed", "opted-out"]),
        COUNT_LIMIT,
        list.is_descending(),
        window.after.clone().unwrap_or(start),
        window.rows_to_fetch(),
    )
    .fetch_one(&core.pool)
    .await?;
    let mut rows = select(core, actor, Some(&found.ids), "", "", window.rows_to_fetch()).await?;
    if list.is_descending() {
        rows.reverse();
    }
    Ok(Listed { page: window.page(rows, |row| row.email.clone().unwrap_or_default(), |row| row), count: found.count })
}

pub async fn get(core: &Core, actor: &Actor, id: ExternalId) -> Result<ExternalParticipant> {
    actor.require(Permission::UserManage)?;
    select(core, actor, Some(&[id.0]), "", "", 1).await?.pop().ok_or_else(|| Error::not_found("external participant"))
}

async fn select(
    core: &Core,
    actor: &Actor,
    only: Option<&[Uuid]>,
    query: &str,
    after: &str,
    limit: i64,
) -> Result<Vec<ExternalParticipant>> {
    let found = sqlx::query_as!(
        ExternalParticipant,
        r#"SELECT id, shown AS email, last_active_at, consented_at, consented_to, opted_out_at, requests AS "requests!",
               (SELECT count(*) FROM task_assignees asked WHERE principal_id = id AND open AND in_scope(organization_id, $5)
                   AND NOT EXISTS (SELECT FROM concealments WHERE run_id = asked.run_id AND $6 = ANY(concealed_from)))
               AS "open_tasks!"
           FROM external_participants own, LATERAL (
               SELECT count(*) AS requests, CASE WHEN $5::uuid[] IS NULL OR bool_or(NOT erased) THEN own.email END AS shown
               FROM run_participants JOIN runs ON runs.id = run_id
               WHERE participant_id = own.id AND in_scope(organization_id, $5) AND $6 <> ALL(concealed_from)
           ) part
           WHERE (id = ANY($1) AND (requests > 0 OR $5 IS NULL
               OR EXISTS (SELECT FROM events WHERE external_subject_id = own.id AND in_scope(organization_id, $5))))
               OR ($1 IS NULL AND email > $3 AND strpos(shown, $2) > 0)
           ORDER BY own.email LIMIT $4"#,
        only,
        query.trim().to_lowercase(),
        after,
        limit,
        actor.writable_scope() as _,
        actor.id().0,
    );
    Ok(found.fetch_all(&core.pool).await?)
}

/// Lists a participant's events, newest first. Answers and comments are left out: only a request's viewers may see
/// them.
pub async fn activity(core: &Core, actor: &Actor, id: ExternalId, paging: &Paging) -> Result<Page<Activity>> {
    let (participant, window) = (get(core, actor, id).await?, PageRequest::<i64>::new(paging)?);
    let connection = &mut *core.pool.acquire().await?;
    let rows = sqlx::query!(
        r#"SELECT events.id, at, run_id, actor_id, external_actor_id, external_subject_id, event AS "event: Json<Event>",
                  event->>'type' AS "kind!", name AS "name?"
           FROM events LEFT JOIN runs ON runs.id = run_id LEFT JOIN workflow_versions USING (workflow_id, version)
           WHERE (external_actor_id = $1 OR external_subject_id = $1) AND events.id < $2
               AND confidential IS NOT TRUE AND in_scope(events.organization_id, $4) ORDER BY events.id DESC LIMIT $3"#,
        id.0,
        window.after.unwrap_or(i64::MAX),
        window.rows_to_fetch(),
        actor.writable_scope() as _,
    );
    let rows = rows.fetch_all(&mut *connection).await?;
    let mut names =
        history::names(&mut Db::Connection(connection), rows.iter().filter_map(|row| row.actor_id).collect()).await?;
    names.insert(id.0, participant.email.unwrap_or_else(|| ERASED.into()));
    Ok(window.page(
        rows,
        |row| row.id,
        |row| {
            let (actor, subject) =
                (Party::stored(row.actor_id, row.external_actor_id), Party::stored(None, row.external_subject_id));
            let message = runs::message(
                &Record { event: row.event.0, actor, subject, note: None },
                &Definition::blank(""),
                &names,
            )
            .0
            .into();
            Activity { kind: row.kind, message, run_id: row.run_id.map(RunId), name: row.name, at: row.at }
        },
    ))
}
