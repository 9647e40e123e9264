//! A copy of a run's form at every state. The transition stores a snapshot, from which the copy is rendered for whoever
//! opens it. If there is an object store, a job moves the snapshot there. Release 0.1 stored the rendered page instead.

pub(crate) mod document;
pub(crate) mod erasing;
pub(crate) mod letterhead;

use countersign_domain::{
    copies::{self, CopyView, Snapshot},
    i18n::Locale,
    ids::{CopyId, RunId},
    paging::{Page, Paging},
    people::attributes::MASK,
    storage::Store,
};
use sqlx::PgExecutor;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result,
    infra::{database::Db, paging::PageRequest, storage},
    runs::{
        reading,
        store::{self, StoredRun},
        viewing,
    },
};

pub(crate) fn path_of(run: RunId, copy: CopyId) -> String {
    format!("copies/{run}/{copy}")
}

/// Lists a run's copies, oldest first.
pub async fn list(core: &Core, actor: &Actor, run: RunId, paging: &Paging) -> Result<Page<CopyView>> {
    let connection = &mut *core.pool.acquire().await?;
    viewing::require_visible(connection, actor, run).await?;
    let stored = store::load(core, connection, run).await?;
    page(connection, &stored, actor.locale(), paging).await
}

pub(crate) async fn page(
    database: impl PgExecutor<'_>,
    stored: &StoredRun,
    locale: &Locale,
    paging: &Paging,
) -> Result<Page<CopyView>> {
    let window = PageRequest::<Uuid>::new(paging)?;
    let rows = sqlx::query!(
        "SELECT id, state, title, taken_at, stored_in FROM form_copies WHERE run_id = $1 AND id > $2 ORDER BY id LIMIT $3",
        stored.run.id.0,
        window.after.unwrap_or_default(),
        window.rows_to_fetch(),
    );
    Ok(window.page(
        rows.fetch_all(database).await?,
        |row| row.id,
        |row| CopyView {
            id: CopyId(row.id),
            title: locale.text(&copies::title(stored.published.workflow.definition(), &row.state, &row.title)),
            state: row.state,
            taken_at: row.taken_at,
            stored_in: row.stored_in.as_deref().and_then(Store::from_word),
        },
    ))
}

/// Returns a copy as a complete HTML document.
pub async fn open(core: &Core, actor: &Actor, run: RunId, id: CopyId) -> Result<Vec<u8>> {
    let mut connection = core.pool.acquire().await?;
    viewing::require_visible(&mut connection, actor, run).await?;
    let row = sqlx::query!(
        "SELECT state, title, taken_at, snapshot, stored_in FROM form_copies WHERE run_id = $1 AND id = $2",
        run.0,
        id.0
    );
    let row = row.fetch_optional(&mut *connection).await?.ok_or_else(|| Error::not_found("copy"))?;
    let stored = store::load(core, &mut connection, run).await?;
    let roles = reading::roles(core, &mut Db::Connection(&mut connection), actor, &stored).await?;
    // No connection is held while the object store answers.
    drop(connection);
    let (key, path) = (stored.key(core)?, path_of(run, id));
    let content = match row.snapshot {
        Some(sealed) => key.open(&sealed)?.into_bytes(),
        None => {
            let store = storage::stored_in(&row.stored_in.unwrap_or_default())?;
            key.open_object(&path, &storage::get(core, store, &path).await?)?
        }
    };
    if is_rendered(&content) {
        return Ok(content);
    }
    let title = copies::title(stored.published.workflow.definition(), &row.state, &row.title);
    let (connection, mut snapshot): (_, Snapshot) =
        (&mut *core.pool.acquire().await?, serde_json::from_slice(&content)?);
    let workflow = &stored.published.workflow;
    for (_, value) in snapshot.values.iter_mut().filter(|(name, _)| roles.may_not_read(workflow, name)) {
        *value = MASK.into();
    }
    Ok(document::make(core, connection, &stored, &snapshot, (&title, row.taken_at), actor.locale()).await?.into_bytes())
}

/// Whether a stored object is a page, as release 0.1 wrote it, and not a snapshot.
fn is_rendered(content: &[u8]) -> bool {
    content.starts_with(b"<")
}

pub(crate) async fn store(core: &Core, id: CopyId) -> Result<()> {
    let run = sqlx::query_scalar!("SELECT run_id FROM form_copies WHERE id = $1 AND stored_in IS NULL", id.0);
    let Some(run) = run.fetch_optional(&core.pool).await?.map(RunId) else { return Ok(()) };
    if core.settings.storage.current == Store::Database {
        sqlx::query!(
            "UPDATE form_copies SET stored_in = 'database', attend_at = NULL WHERE id = $1 AND stored_in IS NULL",
            id.0
        )
        .execute(&core.write_pool)
        .await?;
        return Ok(());
    }
    let key = store::load(core, &mut *core.pool.acquire().await?, run).await?.key(core)?;
    let load = || sqlx::query_scalar!("SELECT snapshot FROM form_copies WHERE run_id = $1 AND id = $2", run.0, id.0);
    // An erasure may change the snapshot meanwhile, in which case it is stored again.
    while let Some(snapshot) = load().fetch_optional(&core.pool).await?.flatten() {
        let path = path_of(run, id);
        let store = storage::put(core, &path, key.seal_object(&path, key.open(&snapshot)?.as_bytes())?).await?;
        let noted = sqlx::query!(
            "UPDATE form_copies SET snapshot = NULL, stored_in = $2, attend_at = NULL
             WHERE run_id = $4 AND id = $1 AND snapshot = $3",
            id.0,
            store.as_str(),
            snapshot,
            run.0,
        );
        if noted.execute(&core.write_pool).await?.rows_affected() == 1 {
            break;
        }
    }
    Ok(())
}
