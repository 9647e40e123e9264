//! A copy of a run's form at every state. The transition stores a snapshot, from which the copy is rendered when it is
//! opened. If there is an object store, a job renders the copy and moves it there.

mod document;
pub(crate) mod erasing;
mod letterhead;

use countersign_domain::{
    copies::CopyView,
    ids::{CopyId, RunId},
    paging::{Page, Paging},
    storage::Store,
};
use sqlx::PgExecutor;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result,
    infra::{paging::PageRequest, storage},
    runs::{
        store::{self, StoredRun},
        viewing,
    },
};

fn path_of(run: RunId, copy: CopyId) -> String {
    format!("copies/{run}/{copy}")
}

/// Lists a run's copies, oldest first.
pub async fn list(core: &Core, actor: &Actor, run: RunId, paging: &Paging) -> Result<Page<CopyView>> {
    let connection = &mut *core.pool.acquire().await?;
    viewing::require_visible(connection, actor, run).await?;
    page(connection, run, paging).await
}

pub(crate) async fn page(database: impl PgExecutor<'_>, run: RunId, paging: &Paging) -> Result<Page<CopyView>> {
    let window = PageRequest::<Uuid>::new(paging)?;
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

/// Returns a copy as a complete HTML document.
pub async fn open(core: &Core, actor: &Actor, run: RunId, id: CopyId) -> Result<Vec<u8>> {
    viewing::require_visible(&mut *core.pool.acquire().await?, actor, run).await?;
    match locate(core, run, id).await? {
        (_, CopyLocation::Made { html, .. }) => Ok(html.into_bytes()),
        (stored, CopyLocation::In(store)) => {
            let path = path_of(run, id);
            stored.key(core)?.open_object(&path, &storage::get(core, store, &path).await?)
        }
    }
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
    // An erasure may change the snapshot meanwhile, in which case the copy is rendered again.
    while let (stored, CopyLocation::Made { html, snapshot }) = locate(core, run, id).await? {
        let path = path_of(run, id);
        let store = storage::put(core, &path, stored.key(core)?.seal_object(&path, html.as_bytes())?).await?;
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

enum CopyLocation {
    In(Store),
    /// The copy was just rendered from its snapshot.
    Made {
        html: String,
        snapshot: Vec<u8>,
    },
}

async fn locate(core: &Core, run: RunId, id: CopyId) -> Result<(StoredRun, CopyLocation)> {
    let connection = &mut *core.pool.acquire().await?;
    let row = sqlx::query!(
        "SELECT title, taken_at, snapshot, stored_in FROM form_copies WHERE run_id = $1 AND id = $2",
        run.0,
        id.0
    );
    let row = row.fetch_optional(&mut *connection).await?.ok_or_else(|| Error::not_found("copy"))?;
    let stored = store::load(core, connection, run).await?;
    let found = match row.snapshot {
        Some(sealed) => {
            let snapshot = serde_json::from_str(&stored.key(core)?.open(&sealed)?)?;
            let html = document::make(core, connection, &stored, &snapshot, &row.title, row.taken_at).await?;
            CopyLocation::Made { html, snapshot: sealed }
        }
        None => CopyLocation::In(storage::stored_in(&row.stored_in.unwrap_or_default())?),
    };
    Ok((stored, found))
}
