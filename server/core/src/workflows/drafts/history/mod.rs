//! A draft's history: every state that it has had, and every save that was refused as stale.

pub(super) mod store;

use countersign_domain::{
    ids::WorkflowId,
    paging::{Page, Paging},
    people::Permission,
    workflows::{
        Definition,
        editing::{self, DraftEntry, DraftOutcome, DraftUpdate},
        views::WorkflowView,
    },
};
use sqlx::types::Json;
use uuid::Uuid;

use super::{saving, view};
use crate::{
    Actor, Core, Error, Result,
    infra::paging::PageRequest,
    workflows::authorization::{self, PermissionTarget},
};

/// Lists the draft's history, newest first.
pub async fn list(core: &Core, actor: &Actor, id: WorkflowId, paging: &Paging) -> Result<Page<DraftEntry>> {
    let draft = super::get(core, actor, id).await?;
    let window = PageRequest::<i32>::new(paging)?;
    let rows = sqlx::query!(
        r#"SELECT number, outcome = 'saved' AS "is_saved!", revision, at, display_name AS "author?",
               definition AS "definition: Json<Definition>",
               (SELECT definition FROM draft_history earlier
                   WHERE workflow_id = $1 AND outcome = 'saved' AND number < entry.number
                   ORDER BY number DESC LIMIT 1) AS "before: Json<Definition>"
           FROM draft_history entry LEFT JOIN users ON users.id = author_id
           WHERE workflow_id = $1 AND number < $2 ORDER BY number DESC LIMIT $3"#,
        id.0,
        window.after.unwrap_or(i32::MAX),
        window.rows_to_fetch(),
    );
    let rows = rows.fetch_all(&core.pool).await?;
    Ok(window.page(
        rows,
        |row| row.number,
        |row| {
            let before = row.before.map_or_else(|| Definition::blank(&row.definition.name), |before| before.0);
            DraftEntry {
                number: row.number,
                outcome: if row.is_saved { DraftOutcome::Saved } else { DraftOutcome::Refused },
                current: row.is_saved && row.revision == draft.revision,
                author: row.author,
                at: row.at,
                changes: editing::changes(&before, &row.definition),
            }
        },
    ))
}

pub async fn get(core: &Core, actor: &Actor, id: WorkflowId, number: i32) -> Result<Definition> {
    authorization::require(&core.pool, actor, Permission::WorkflowRead, PermissionTarget::Workflow(id)).await?;
    let definition = sqlx::query_scalar!(
        r#"SELECT definition AS "definition: Json<Definition>" FROM draft_history WHERE workflow_id = $1 AND number = $2"#,
        id.0,
        number,
    );
    Ok(definition.fetch_optional(&core.pool).await?.ok_or_else(|| Error::not_found("history entry"))?.0)
}

/// Makes an entry the draft. The draft that it replaces stays in the history.
pub async fn restore(
    core: &Core,
    actor: &Actor,
    id: WorkflowId,
    number: i32,
    based_on: Option<i32>,
) -> Result<WorkflowView> {
    saving::restore(core, actor, id, get(core, actor, id, number).await?, based_on).await
}

/// For an open designer: what has been saved from anywhere else since `revision`, if anything.
pub async fn update_since(
    core: &Core,
    actor: &Actor,
    id: WorkflowId,
    revision: i32,
    session: Uuid,
) -> Result<Option<DraftUpdate>> {
    authorization::require(&core.pool, actor, Permission::WorkflowRead, PermissionTarget::Workflow(id)).await?;
    let Some(saves) = store::saves_since(&core.pool, id, revision, actor.id(), Some(session)).await? else {
        return Ok(None);
    };
    let WorkflowView { revision, version, definition, .. } = view(&core.pool, id).await?;
    Ok(Some(DraftUpdate { revision, version, definition, authors: saves.authors, replaced: saves.replaced }))
}
