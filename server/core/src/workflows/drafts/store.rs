//! Reading and writing rows of `workflows`. Callers have authorized.

use countersign_domain::{
    ids::WorkflowId,
    problem::ErrorCode,
    workflows::{
        Definition,
        editing::DraftOutcome,
        views::{Availability, WorkflowStatus, WorkflowView},
    },
};
use sqlx::{PgConnection, PgExecutor, types::Json};
use uuid::Uuid;

use super::history::store::{self as history, Save};
use crate::{Error, Result, infra::scope::Scope, people::store::unknown_organization};

/// Writes the draft, and its entry in the history.
pub(super) async fn save(connection: &mut PgConnection, save: Save<'_>) -> Result<()> {
    let definition = save.definition;
    let saved = sqlx::query!(
        "INSERT INTO workflows (id, organization_id, name, draft, created_at, updated_at) VALUES ($1, $2, $3, $4, $5, $5)
         ON CONFLICT (id) DO UPDATE SET organization_id = $2, name = $3, draft = $4, updated_at = $5,
             revision = workflows.revision + 1",
        save.workflow.0,
        definition.organization_id.map(|id| id.0),
        definition.name,
        Json(definition) as _,
        save.at,
    );
    saved.execute(&mut *connection).await.map_err(|error| match Error::from(error) {
        error if error.violates("workflows_name") => Error::conflict(
            ErrorCode::DuplicateName,
            format!("A workflow named \"{}\" already exists.", definition.name),
        ),
        error if error.violates("workflows_organization_id_fkey") => unknown_organization(),
        error => error,
    })?;
    history::record(connection, save, DraftOutcome::Saved).await.map(drop)
}

/// Locks a workflow in order to change it. An archived workflow is refused.
pub(crate) async fn lock(connection: &mut PgConnection, id: WorkflowId) -> Result<WorkflowView> {
    sqlx::query!("SELECT id FROM workflows WHERE id = $1 FOR UPDATE", id.0).fetch_optional(&mut *connection).await?;
    let locked = view(connection, id).await?;
    if locked.status == WorkflowStatus::Archived {
        return Err(Error::conflict(ErrorCode::WorkflowArchived, "This workflow is archived, and cannot be changed."));
    }
    Ok(locked)
}

pub(crate) async fn view(database: impl PgExecutor<'_>, id: WorkflowId) -> Result<WorkflowView> {
    select(database, Scope::All, Some(id), "", Default::default(), 1)
        .await?
        .pop()
        .ok_or_else(|| Error::not_found("workflow"))
}

/// One workflow, or a page of those that are not archived.
pub(super) async fn select(
    database: impl PgExecutor<'_>,
    scope: Scope,
    only: Option<WorkflowId>,
    query: &str,
    after: (String, Uuid),
    limit: i64,
) -> Result<Vec<WorkflowView>> {
    let rows = sqlx::query!(
        r#"SELECT id, workflows.version, revision, availability, archived_at, draft AS "draft: Json<Definition>",
                  draft IS DISTINCT FROM definition AS "unpublished_changes!"
           FROM workflows LEFT JOIN workflow_versions ON workflow_id = id AND workflow_versions.version = workflows.version
           WHERE (id = $1 OR ($1 IS NULL AND archived_at IS NULL)) AND in_scope(organization_id, $6)
               AND strpos(lower(workflows.name), lower($2)) > 0
               AND (lower(workflows.name), id) > (lower($3), $4)
           ORDER BY lower(workflows.name), id LIMIT $5"#,
        only.map(|id| id.0),
        query.trim(),
        after.0,
        after.1,
        limit,
        scope as _,
    );
    let views = rows.fetch_all(database).await?.into_iter().map(|row| WorkflowView {
        id: WorkflowId(row.id),
        version: row.version,
        revision: row.revision,
        status: match (row.archived_at, row.version) {
            (Some(_), _) => WorkflowStatus::Archived,
            (None, 0) => WorkflowStatus::Draft,
            (None, _) => WorkflowStatus::Published,
        },
        enabled: Availability::from_stored(&row.availability),
        unpublished_changes: row.unpublished_changes,
        warnings: Vec::new(),
        definition: row.draft.0,
    });
    Ok(views.collect())
}
