//! Erases an external participant's address. Events hold only their id, so the audit chain stays valid.

mod stored_answers;

use countersign_domain::{
    audit::{Event, Record},
    email::Email,
    external::{
        erasure::{ERASED, Eraser, address_hashes},
        views::{Erasure, ErasureRequest},
    },
    ids::{ExternalId, RunId},
    people::{Permission, PersonKey},
    problem::ErrorCode,
    runs::Input,
};
use sqlx::PgConnection;

use super::{address_status, links};
use crate::{
    Actor, Core, Error, Result, audit, copies,
    infra::{
        crypto::{DataKey, hash},
        rate_limits,
        scope::Scope,
    },
    mail, notifications, people, retention, reviews,
    runs::{self, store},
};

/// Erases an address, even one that was only typed into a form. A caller in an organization erases it from that
/// organization's runs only. If an erasure from all runs is interrupted, a job finishes it.
pub async fn erase(core: &Core, actor: &Actor, request: &ErasureRequest) -> Result<Erasure> {
    actor.require(Permission::UserManage)?;
    let address = request.email.parse::<Email>().map_err(|message| Error::invalid("email", message))?;
    if has_account(core, &address, actor.readable_scope()).await? {
        return Err(Error::conflict(ErrorCode::HasAccount, "That address belongs to someone who has an account."));
    }
    if retention::is_any_held(&core.pool, &runs_naming(core, &address, actor.writable_scope()).await?).await? {
        let message = "A request with that address is on legal hold. It can be erased once the hold is released.";
        return Err(Error::conflict(ErrorCode::InUse, message));
    }
    let mut tx = core.write_pool.begin().await?;
    let id = address_status::find_or_create_participant(core, &mut tx, &address).await?;
    let is_everywhere = sqlx::query!(
        "UPDATE external_participants SET erasing = true, attend_at = $2::timestamptz + interval '5 minutes'
         WHERE id = $1 AND $3",
        id.0,
        core.now(),
        actor.organization().is_none(),
    )
    .execute(&mut *tx)
    .await?
    .rows_affected()
        > 0;
    audit::record(&mut *tx, core.now(), Event::ExternalErased.by(actor.id()).about(id)).await?;
    tx.commit().await?;
    let requests = from_everything(core, id, &address, actor.writable_scope()).await?;
    let is_in_use = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM run_participants WHERE participant_id = $1 AND NOT erased) AS "is_in_use!""#,
        id.0
    );
    if is_everywhere || !is_in_use.fetch_one(&core.pool).await? {
        forget(core, id, &address).await?;
    }
    Ok(Erasure {
        id,
        requests,
        still_in_workflows: workflows_naming(core, id, &address, actor.readable_scope()).await?,
    })
}

pub(super) async fn has_account(core: &Core, address: &Email, scope: Scope) -> Result<bool> {
    Ok(!people::store::find(&core.pool, &PersonKey::Email(address.clone()), scope).await?.is_empty())
}

/// Erases the address from runs, schedules, presets and review comments. Returns how many runs had it.
pub(super) async fn from_everything(core: &Core, id: ExternalId, address: &Email, scope: Scope) -> Result<usize> {
    let name = sqlx::query_scalar!(
        "SELECT name FROM task_assignees WHERE principal_id = $1 AND name NOT IN (email, $2) AND in_scope(organization_id, $3)
         ORDER BY run_id DESC LIMIT 1",
        id.0,
        ERASED,
        scope as _,
    );
    let eraser = Eraser { id, address: address.to_string(), name: name.fetch_optional(&core.pool).await?.flatten() };
    // Schedules and presets come first, so that they start no new run with the address while the runs are being erased.
    stored_answers::erase(core, &eraser, scope).await?;
    reviews::comments::erase(core, &Eraser { name: None, ..eraser }, scope).await?;
    from_each(core, runs_naming(core, address, scope).await?, id, address).await
}

async fn runs_naming(core: &Core, address: &Email, scope: Scope) -> Result<Vec<uuid::Uuid>> {
    let candidates = sqlx::query_scalar!(
        "SELECT id FROM runs WHERE address_marks <> '{}' AND address_marks && $1 AND in_scope(organization_id, $2)
         ORDER BY id",
        &address_hashes(address.as_str()).collect::<Vec<_>>(),
        scope as _,
    );
    Ok(candidates.fetch_all(&core.pool).await?)
}

/// Erases the address from the runs in which it took part. Where it was only typed into a form, it is somebody else's
/// answer, and stays until an erasure is requested.
pub(super) async fn from_own_runs(core: &Core, id: ExternalId, address: &Email) -> Result<usize> {
    let runs =
        sqlx::query_scalar!("SELECT run_id FROM run_participants WHERE participant_id = $1 ORDER BY run_id", id.0);
    from_each(core, runs.fetch_all(&core.pool).await?, id, address).await
}

async fn from_each(core: &Core, runs: Vec<uuid::Uuid>, id: ExternalId, address: &Email) -> Result<usize> {
    let mut count = 0;
    for run in runs {
        count += usize::from(from_run(core, RunId(run), id, address).await?);
    }
    Ok(count)
}

async fn from_run(core: &Core, run: RunId, id: ExternalId, address: &Email) -> Result<bool> {
    let stored = store::load(core, &mut *core.pool.acquire().await?, run).await?;
    let name = stored.run.state().outside.find(id).and_then(|outsider| outsider.name.clone());
    let (key, eraser) = (&stored.key(core)?, &Eraser { id, address: address.to_string(), name });
    // The object store comes first. It may fail, and a retry needs the name, which only the unerased run has.
    let mut changed = copies::erasing::stored(core, run, key, eraser).await?;
    let mut tx = core.write_pool.begin().await?;
    let mut stored = store::lock(core, &mut tx, run).await?;
    let revision = stored.revision;
    runs::apply(core, &mut tx, &mut stored, Input::Erase(eraser), None).await?;
    changed |= from_notes(core, &mut tx, run, key, eraser).await? || stored.revision != revision;
    copies::erasing::snapshots(&mut tx, run, key, eraser).await?;
    mail::queued::erase(&mut tx, run, key, eraser).await?;
    notifications::erase(&mut tx, run, eraser).await?;
    from_plain_columns(&mut tx, run, eraser).await?;
    tx.commit().await?;
    // Erase the stored copies again, in case one reached the object store in between.
    Ok(copies::erasing::stored(core, run, key, eraser).await? || changed)
}

/// Erases the address from comments. The audit chain covers each note's digest, so every rewrite is recorded as an
/// event with the old and the new digest.
async fn from_notes(
    core: &Core,
    connection: &mut PgConnection,
    run: RunId,
    key: &DataKey,
    eraser: &Eraser,
) -> Result<bool> {
    let notes =
        sqlx::query!("SELECT digest, sealed FROM events JOIN notes ON digest = note_digest WHERE run_id = $1", run.0);
    let mut redactions = Vec::new();
    for note in notes.fetch_all(&mut *connection).await? {
        let text = audit::notes::open(key, &note.sealed)?;
        let mut erased = text.clone();
        eraser.message(&mut erased);
        if erased != text {
            let sealed = audit::notes::seal(key, &erased)?;
            sqlx::query!("UPDATE notes SET sealed = $2 WHERE digest = $1", note.digest, sealed)
                .execute(&mut *connection)
                .await?;
            let (original, digest) = (hex::encode(note.digest), hex::encode(hash(sealed)));
            redactions.push(Record::from(Event::NoteRedacted { original, digest }));
        }
    }
    audit::record_all(connection, core.now(), Some(run), &redactions).await?;
    Ok(!redactions.is_empty())
}

async fn from_plain_columns(connection: &mut PgConnection, run: RunId, eraser: &Eraser) -> Result<()> {
    let before = sqlx::query_scalar!("SELECT name FROM files JOIN run_files ON file_id = id WHERE run_id = $1", run.0);
    let before = before.fetch_all(&mut *connection).await?;
    let after: Vec<String> = before.iter().map(|name| eraser.file_name(name)).collect();
    sqlx::query!(
        "WITH change AS (SELECT * FROM unnest($2::text[], $3::text[]) AS change (before, after) WHERE before <> after),
         file AS (UPDATE files SET name = after FROM change, run_files
             WHERE file_id = id AND run_id = $1 AND name = before),
         part AS (UPDATE run_participants SET erased = true WHERE run_id = $1 AND participant_id = $4),
         links AS (DELETE FROM external_links WHERE run_id = $1 AND participant_id = $4)
         UPDATE task_assignees SET email = $5, name = $5 WHERE run_id = $1 AND principal_id = $4",
        run.0,
        &before,
        &after,
        eraser.id.0,
        ERASED,
    )
    .execute(connection)
    .await?;
    Ok(())
}

/// Clears the participant's row and links. This is the last step of an erasure.
pub(super) async fn forget(core: &Core, id: ExternalId, address: &Email) -> Result<()> {
    rate_limits::forget(&core.pool, &links::mail_limit_key(address.as_str())).await?;
    sqlx::query!(
        "WITH links AS (DELETE FROM external_links WHERE participant_id = $1),
         unsent AS (UPDATE files SET name = $2
             WHERE uploaded_by_external = $1 AND NOT EXISTS (SELECT FROM run_files WHERE file_id = id))
         UPDATE external_participants SET email = NULL, locale = NULL, opted_out_at = NULL, erasing = false, attend_at = NULL
         WHERE id = $1",
        id.0,
        ERASED,
    )
    .execute(&core.write_pool)
    .await?;
    Ok(())
}

async fn workflows_naming(core: &Core, id: ExternalId, address: &Email, scope: Scope) -> Result<Vec<String>> {
    let found = sqlx::query!(
        r#"SELECT name, text AS "text!" FROM workflows, LATERAL (
               SELECT draft::text UNION SELECT definition::text FROM workflow_versions WHERE workflow_id = id
           ) _ (text) WHERE in_scope(organization_id, $2) AND strpos(lower(text), $1) > 0"#,
        address.as_str(),
        scope as _
    );
    let eraser = Eraser { id, address: address.to_string(), name: None };
    let naming = found.fetch_all(&core.pool).await?.into_iter().filter(|row| eraser.text(&row.text) != row.text);
    Ok(naming.map(|row| row.name).collect::<std::collections::BTreeSet<_>>().into_iter().collect())
}
