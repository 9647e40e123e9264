//! A copy of the form at every state. The transition stores what it is made from; a job makes it and puts it in the store.

mod document;
pub(crate) mod erasing;

use countersign_domain::{
    ids::{CopyId, RunId},
    page::{Page, Paging},
    runs::copies::{CopyView, Store},
};
use sqlx::PgExecutor;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result,
    paging::Window,
    runs::{
        store::{self, StoredRun},
        viewing,
    },
    storage,
};

fn path_of(run: RunId, copy: CopyId) -> String {
    format!("copies/{run}/{copy}")
}

/// Oldest first.
pub async fn list(core: &Core, actor: &Actor, run: RunId, paging: &Paging) -> Result<Page<CopyView>> {
    let connection = &mut *core.pool.acquire().await?;
    viewing::require_visible(connection, actor, run).await?;
    page(connection, run, paging).await
}

pub(crate) async fn page(database: impl PgExecutor<'_>, run: RunId, paging: &Paging) -> Result<Page<CopyView>> {
    let window = Window::<Uuid>::new(paging)?;
    let rows = sqlx::query!(
        "SELECT id, state, title, taken_at, stored_in FROM form_copies WHERE run_id = $1 AND id > $2 ORDER BY id LIMIT $3",
        run.0,
        window.after.unwrap_or_default(),
        window.rows_to_fetch(),
    );
    Ok(window.page(
        rows.fetch_all(database).await?,
        |row| row.id,
        |row| CopyView {
            id: CopyId(row.id),
            state: row.state,
            title: row.title,
            taken_at: row.taken_at,
            stored_in: row.stored_in.as_deref().and_then(Store::from_word),
        },
    ))
}

/// A whole HTML document.
pub async fn open(core: &Core, actor: &Actor, run: RunId, id: CopyId) -> Result<Vec<u8>> {
    viewing::require_visible(&mut *core.pool.acquire().await?, actor, run).await?;
    match locate(core, id, Some(run)).await? {
        (_, Found::Made { html, .. }) => Ok(html.into_bytes()),
        (stored, Found::In(store)) => {
            let path = path_of(run, id);
            stored.key(core)?.open_object(&path, &storage::get(core, store, &path).await?)
        }
    }
}

pub(crate) async fn store(core: &Core, id: CopyId) -> Result<()> {
    // An erasure may change the snapshot meanwhile. The copy is then made again.
    while let (stored, Found::Made { html, snapshot }) = locate(core, id, None).await? {
        let path = path_of(stored.run.id, id);
        let store = storage::put(core, &path, stored.key(core)?.seal_object(&path, html.as_bytes())?).await?;
        let noted = sqlx::query!(
            "UPDATE form_copies SET snapshot = NULL, stored_in = $2, attend_at = NULL WHERE id = $1 AND snapshot = $3",
            id.0,
            store.as_str(),
            snapshot,
        );
        if noted.execute(&core.pool).await?.rows_affected() == 1 {
            break;
        }
    }
    Ok(())
}

enum Found {
    In(Store),
    /// Just now, because it is not in a store yet.
    Made {
        html: String,
        snapshot: Vec<u8>,
    },
}

async fn locate(core: &Core, id: CopyId, of_run: Option<RunId>) -> Result<(StoredRun, Found)> {
    let connection = &mut *core.pool.acquire().await?;
    let row = sqlx::query!("SELECT run_id, title, taken_at, snapshot, stored_in FROM form_copies WHERE id = $1", id.0);
    let row = row.fetch_optional(&mut *connection).await?.filter(|row| of_run.is_none_or(|run| run.0 == row.run_id));
    let row = row.ok_or_else(|| Error::not_found("copy"))?;
    let stored = store::load(core, connection, RunId(row.run_id)).await?;
    let found = match row.snapshot {
        Some(sealed) => {
            let snapshot = serde_json::from_str(&stored.key(core)?.open(&sealed)?)?;
            let html = document::make(core, connection, &stored, &snapshot, &row.title, row.taken_at).await?;
            Found::Made { html, snapshot: sealed }
        }
        None => Found::In(storage::stored_in(&row.stored_in.unwrap_or_default())?),
    };
    Ok((stored, found))
}
