//! A workflow's draft must be well-formed, but may be unfinished: only publishing demands more.

mod choices;
pub mod history;
mod lifecycle;
mod listing;
mod names;
mod saving;
mod store;

pub use choices::{child_fields, choices, connector_commands};
pub(crate) use choices::{choice_scope, destinations, webhook_names};
use countersign_domain::{
    audit::Event,
    ids::WorkflowId,
    paging::{Page, Paging},
    people::Permission,
    problem::Problem,
    workflows::{
        Definition, MAX_BYTES,
        editing::{self, Upgrade},
        file::FileError,
        views::WorkflowView,
    },
};
use history::store::Save;
pub use lifecycle::{delete, update};
pub use listing::listing;
pub use names::names;
pub(crate) use names::{Archived, matching, matching_in};
pub use saving::{autosave, replace};
pub(super) use saving::{require_revision, restore};
use serde_json::Value;
pub(super) use store::{lock, view};
use store::{save, select};
use uuid::Uuid;

use super::authorization::{self, PermissionTarget};
use crate::{Actor, Core, Error, Result, audit, infra::paging::PageRequest};

pub async fn list(core: &Core, actor: &Actor, query: &str, paging: &Paging) -> Result<Page<WorkflowView>> {
    actor.require(Permission::WorkflowRead)?;
    let window = PageRequest::<(String, Uuid)>::new(paging)?;
    let views = select(
        &core.pool,
        actor.readable_scope(),
        None,
        query,
        window.after.clone().unwrap_or_default(),
        window.rows_to_fetch(),
    )
    .await?;
    Ok(window.page(views, |view| (view.definition.name.clone(), view.id.0), |view| view))
}

pub async fn get(core: &Core, actor: &Actor, id: WorkflowId) -> Result<WorkflowView> {
    authorization::require(&core.pool, actor, Permission::WorkflowRead, PermissionTarget::Workflow(id)).await?;
    view(&core.pool, id).await
}

pub async fn create(core: &Core, actor: &Actor, definition: &Value) -> Result<WorkflowView> {
    authorization::require(&core.pool, actor, Permission::WorkflowCreate, PermissionTarget::Definition(definition))
        .await?;
    let (mut definition, warnings) = read(definition)?;
    let id = WorkflowId(Uuid::now_v7());
    let mut tx = core.write_pool.begin().await?;
    definition.organization_id = authorization::place(&mut tx, actor, &definition).await?;
    save(&mut tx, Save::edit(core, actor, id, &definition)).await?;
    audit::record(&mut *tx, core.now(), Event::WorkflowCreated { workflow: id }.by(actor.id())).await?;
    let created = view(&mut *tx, id).await?;
    tx.commit().await?;
    Ok(WorkflowView { warnings, ..created })
}

/// Creates a workflow, adding a number to its name if that is taken.
pub async fn create_numbered(core: &Core, actor: &Actor, definition: &Definition) -> Result<WorkflowView> {
    let taken = sqlx::query_scalar!(
        "SELECT name FROM workflows WHERE archived_at IS NULL AND in_scope(organization_id, $1)",
        actor.writable_scope() as _
    );
    let taken = taken.fetch_all(&core.pool).await?;
    let numbered = (2..).map(|number| format!("{} ({number})", definition.name));
    let is_free = |name: &String| taken.iter().all(|known| known.to_lowercase() != name.to_lowercase());
    let name = [definition.name.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
    create(core, actor, &serde_json::to_value(Definition { name, ..definition.clone() })?).await
}

/// What upgrading a definition to `user_self_service` would make of it. Nothing is stored.
pub fn upgrade(actor: &Actor, definition: &Value) -> Result<Upgrade> {
    actor.require_any(&[Permission::WorkflowUpdate, Permission::WorkflowCreate])?;
    editing::upgrade(&read(definition)?.0).map_err(|reason| Error::invalid("", reason))
}

pub(super) fn read(definition: &Value) -> Result<(Definition, Vec<Problem>)> {
    match Definition::read(definition) {
        (Some(definition), _) if definition.to_file().len() > MAX_BYTES => {
            Err(Error::too_large(FileError::TooLarge.to_string()))
        }
        (Some(definition), findings) => Ok((definition, findings.warnings)),
        (None, findings) => Err(findings.errors.into()),
    }
}
