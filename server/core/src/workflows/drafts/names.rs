//! Workflows by name, for pickers.

use countersign_domain::{ids::WorkflowId, people::Permission};
use sqlx::PgExecutor;

use crate::{Actor, Core, Result, choices::FIRST, infra::scope::Scope};

#[derive(PartialEq, Eq)]
pub(crate) enum Archived {
    Offered,
    Hidden,
}

/// The first workflows by name, as a page that has a picker is sent them.
pub async fn names(core: &Core, actor: &Actor) -> Result<Vec<(WorkflowId, String)>> {
    matching(core, actor, "", FIRST).await
}

pub(crate) async fn matching(core: &Core, actor: &Actor, query: &str, limit: i64) -> Result<Vec<(WorkflowId, String)>> {
    actor.require_any(&[Permission::WorkflowRead, Permission::WorkflowCreate, Permission::RunRead])?;
    matching_in(&core.pool, actor.readable_scope(), Archived::Offered, query, limit).await
}

/// The workflows whose name contains `query`, or whose id it is. An exact match comes first. One that shares its name
/// with another is labelled with its organization.
pub(crate) async fn matching_in(
    database: impl PgExecutor<'_>,
    scope: Scope,
    archived: Archived,
    query: &str,
    limit: i64,
) -> Result<Vec<(WorkflowId, String)>> {
    let rows = sqlx::query!(
        r#"SELECT id, label AS "label!" FROM (
               SELECT w.id, CASE WHEN o.id IS NOT NULL AND count(*) OVER (PARTITION BY lower(w.name)) > 1
                   THEN w.name || ' (' || o.name || ')' ELSE w.name END AS label
               FROM workflows w LEFT JOIN organizations o ON o.id = w.organization_id
               WHERE in_scope(w.organization_id, $1) AND ($2 OR archived_at IS NULL)
           ) offered
           WHERE strpos(lower(label), lower($3)) > 0 OR id::text = $3
           ORDER BY lower(label) <> lower($3), lower(label), id LIMIT $4"#,
        scope as _,
        archived == Archived::Offered,
        query.trim(),
        limit,
    );
    Ok(rows.fetch_all(database).await?.into_iter().map(|row| (WorkflowId(row.id), row.label)).collect())
}
