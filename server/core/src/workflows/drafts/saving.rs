//! Saving a draft. Whatever a save overwrites, and any save that is refused as stale, is kept in the history.

use countersign_domain::{
    audit::Event,
    ids::{UserId, WorkflowId},
    people::Permission,
    problem::ErrorCode,
    text,
    workflows::{
        Definition,
        editing::{self, Autosave, DraftOutcome},
        views::WorkflowView,
    },
};
use serde_json::Value;
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    history::store::{self as history, Save},
    lifecycle::prepare_move,
    read,
    store::{self, lock, view},
};
use crate::{
    Actor, Core, Error, Result, audit,
    infra::database::Lock,
    workflows::authorization::{self, PermissionTarget},
};

const MAX_CHANGES_NAMED: usize = 5;

#[derive(Clone, Copy)]
enum Source {
    Api,
    Restore,
    Designer(Option<Autosave>),
}

/// Replaces the draft. With `based_on`, the save is refused if someone else has saved since that revision.
pub async fn replace(
    core: &Core,
    actor: &Actor,
    id: WorkflowId,
    definition: &Value,
    based_on: Option<i32>,
) -> Result<WorkflowView> {
    save(core, actor, id, definition, based_on, Source::Api).await
}

/// Makes an earlier definition the draft, without moving the workflow.
pub(crate) async fn restore(
    core: &Core,
    actor: &Actor,
    id: WorkflowId,
    earlier: Definition,
    based_on: Option<i32>,
) -> Result<WorkflowView> {
    let restored = earlier.restored_over(&view(&core.pool, id).await?.definition);
    save(core, actor, id, &serde_json::to_value(restored)?, based_on, Source::Restore).await
}

/// Saves from the designer, and returns the new revision. If the name is invalid or taken, the other edits are still
/// saved under the old name, and the problem is returned too.
pub async fn autosave(
    core: &Core,
    actor: &Actor,
    id: WorkflowId,
    mut definition: Value,
    based_on: i32,
    autosave: Option<Autosave>,
) -> Result<(i32, Option<String>)> {
    let source = Source::Designer(autosave);
    let reason = match save(core, actor, id, &definition, Some(based_on), source).await {
        Err(Error::Refused(failure)) if failure.code == ErrorCode::DuplicateName => {
            "Another workflow has this name.".to_owned()
        }
        Err(Error::Refused(mut failure)) if matches!(failure.errors.as_slice(), [only] if only.path == "name") => {
            failure.errors.remove(0).message
        }
        other => return Ok((other?.revision, None)),
    };
    definition["name"] = view(&core.pool, id).await?.definition.name.into();
    Ok((save(core, actor, id, &definition, Some(based_on), source).await?.revision, Some(reason)))
}

async fn save(
    core: &Core,
    actor: &Actor,
    id: WorkflowId,
    definition: &Value,
    based_on: Option<i32>,
    source: Source,
) -> Result<WorkflowView> {
    for over in [PermissionTarget::Workflow(id), PermissionTarget::Definition(definition)] {
        authorization::require(&core.pool, actor, Permission::WorkflowUpdate, over).await?;
    }
    let (mut definition, warnings) = read(definition)?;
    // An open designer may hold the organization that the workflow had before it was moved.
    definition.organization_id.take_if(|_| matches!(source, Source::Restore | Source::Designer(Some(_))));
    let mut tx = core.write_pool.begin().await?;
    if definition.organization_id.is_some() {
        Lock::References.share(&mut tx).await?;
    }
    let before = lock(&mut tx, id).await?;
    // A file that names no organization must not make a workflow global. Only `update` can.
    definition.organization_id = definition.organization_id.or(before.definition.organization_id);
    if definition == before.definition {
        // The designer may resend a draft whose response was lost, so its revision is not checked when nothing changed.
        if !matches!(source, Source::Designer(_)) {
            require_revision(&mut tx, actor, &before, based_on).await?;
        }
        return Ok(WorkflowView { warnings, ..before });
    }

    let (autosave, replaces) = match source {
        Source::Api => (None, based_on.is_none()),
        Source::Restore => (None, true),
        Source::Designer(autosave) => (autosave, autosave.is_some_and(|autosave| autosave.replaces)),
    };
    let mut save = Save { replaces, autosave, ..Save::edit(core, actor, id, &definition) };
    let previous = history::previous(&mut tx, save).await?;
    if let (Some(autosave), Some(previous)) = (autosave, &previous)
        && previous.sequence >= Some(autosave.sequence)
    {
        return Err(stale("This save, or a newer one from the same page, has already arrived."));
    }
    let refused_before = previous.filter(|previous| previous.was_refused);
    if let Some(cause) = cause_of_conflict(&mut tx, &before, based_on, actor.id(), save.session()).await? {
        let entry = history::record(&mut tx, save, DraftOutcome::Refused).await?;
        // Notify the author too, who may have left the page before the response arrives.
        if matches!(source, Source::Designer(_)) && refused_before.is_none() {
            let name = &before.definition.name;
            let title = format!("Your changes to \"{name}\" conflicted with another save. They are in its history");
            notify(&mut tx, save, (actor.id(), entry), &title).await?;
        }
        tx.commit().await?;
        return Err(stale(format!("{cause} Your version is kept as entry {entry} of the draft's history.")));
    }
    // Sending a refused draft again, with only the revision brought up to date, overwrites what caused the refusal.
    save.replaces |= refused_before.is_some_and(|refused| refused.is_identical);

    if definition.organization_id != before.definition.organization_id {
        prepare_move(&mut tx, actor, id, definition.organization_id).await?;
    }
    if save.replaces {
        let (by, name) = (&actor.person().display_name, &before.definition.name);
        let title = format!("{by} replaced the draft of \"{name}\". Your version is in its history");
        for contributor in history::contributors(&mut tx, save).await? {
            notify(&mut tx, save, contributor, &title).await?;
        }
    }
    store::save(&mut tx, save).await?;
    audit::record(&mut *tx, core.now(), Event::WorkflowUpdated { workflow: id }.by(actor.id())).await?;
    let after = view(&mut *tx, id).await?;
    tx.commit().await?;
    Ok(WorkflowView { warnings, ..after })
}

pub(crate) async fn require_revision(
    connection: &mut PgConnection,
    actor: &Actor,
    draft: &WorkflowView,
    based_on: Option<i32>,
) -> Result<()> {
    cause_of_conflict(connection, draft, based_on, actor.id(), None).await?.map_or(Ok(()), |cause| Err(stale(cause)))
}

fn stale(message: impl Into<String>) -> Error {
    Error::conflict(ErrorCode::DraftChanged, message.into())
}

/// Describes who has changed what since `based_on`, if anyone. Saves from the author's own `session` do not conflict.
async fn cause_of_conflict(
    connection: &mut PgConnection,
    draft: &WorkflowView,
    based_on: Option<i32>,
    author: UserId,
    session: Option<Uuid>,
) -> Result<Option<String>> {
    let Some(based_on) = based_on.filter(|revision| *revision != draft.revision) else { return Ok(None) };
    let Some(saves) = history::saves_since(&mut *connection, draft.id, based_on, author, session).await? else {
        let is_own = session.is_some() && based_on < draft.revision;
        return Ok((!is_own).then(|| format!("The draft is at revision {}, not {based_on}.", draft.revision)));
    };
    let loaded = history::definition_at(connection, draft.id, based_on).await?;
    let changes = loaded.map(|loaded| editing::changes(&loaded, &draft.definition)).unwrap_or_default();
    let mut parts: Vec<String> = changes.iter().take(MAX_CHANGES_NAMED).map(|change| change.what.clone()).collect();
    parts.extend((changes.len() > MAX_CHANGES_NAMED).then(|| "more".to_owned()));
    let what = if parts.is_empty() { String::new() } else { format!(": {}", text::list(&parts, "and")) };
    Ok(Some(format!("{} changed this draft after you loaded it{what}.", saves.authors)))
}

/// Notifies a user in the save's own transaction, so that nobody's work is overwritten without their being told.
async fn notify(
    connection: &mut PgConnection,
    save: Save<'_>,
    (user, entry): (UserId, i32),
    title: &str,
) -> Result<()> {
    sqlx::query!(
        "INSERT INTO notifications (user_id, id, title, path, at) VALUES ($1, $2, $3, $4, $5)",
        user.0,
        Uuid::now_v7(),
        title,
        format!("/workflows/{}?history={entry}", save.workflow),
        save.at,
    )
    .execute(connection)
    .await?;
    Ok(())
}
