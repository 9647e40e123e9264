//! Files for `file` fields. One is uploaded first, and is kept only if an answer then names it. A file is encrypted
//! and stored in chunks, each an object of its own, so that no transfer holds more than a chunk in memory.

mod downloading;
mod uploading;

use countersign_domain::{
    forms::Attachment,
    ids::{FileId, RunId},
    people::Party,
    runs::FoundFile,
    storage::Store,
};
pub use downloading::{Download, download};
pub(crate) use downloading::{read, read_and_audit};
use sqlx::PgExecutor;
pub(crate) use uploading::keep;
pub use uploading::{Content, require_may_upload, too_large, upload};

use crate::{
    Core, Result,
    infra::storage,
    jobs::{self, RemoveChunks},
};

fn path_of(id: FileId, chunk: u32) -> String {
    if chunk == 0 { format!("files/{id}") } else { format!("files/{id}.{chunk}") }
}

/// `chunk_bytes` is `None` for a file that is one object.
fn chunk_count(size: i64, chunk_bytes: Option<i32>) -> u32 {
    chunk_bytes.map_or(1, |chunk_bytes| size.unsigned_abs().div_ceil(chunk_bytes.unsigned_abs().into()) as u32)
}

pub(crate) async fn find(database: impl PgExecutor<'_>, id: FileId) -> Result<Option<FoundFile>> {
    let row = sqlx::query!(
        r#"SELECT name, size, uploaded_by, uploaded_by_external,
               ARRAY(SELECT run_id FROM run_files WHERE file_id = id) AS "runs!" FROM files WHERE id = $1"#,
        id.0
    );
    Ok(row.fetch_optional(database).await?.map(|row| FoundFile {
        attachment: Attachment { id, name: row.name, size: row.size as u64 },
        uploaded_by: Party::stored(row.uploaded_by, row.uploaded_by_external),
        runs: row.runs.into_iter().map(RunId).collect(),
    }))
}

/// Deleting the row destroys the file's key. Its objects go in a job of their own, so that no transaction waits for
/// the store.
pub(crate) async fn remove_if_unattached(core: &Core, id: FileId) -> Result<()> {
    let removed = sqlx::query!(
        "DELETE FROM files WHERE id = $1 AND NOT EXISTS (SELECT FROM run_files WHERE file_id = $1)
         RETURNING stored_in, size, chunk_bytes",
        id.0
    );
    let mut tx = core.write_pool.begin().await?;
    match removed.fetch_optional(&mut *tx).await? {
        Some(row) => {
            let (store, count) = (storage::stored_in(&row.stored_in)?, chunk_count(row.size, row.chunk_bytes));
            jobs::enqueue(&mut *tx, &RemoveChunks { file: id, store, count }).await?;
        }
        None => {
            sqlx::query!("UPDATE files SET attend_at = NULL WHERE id = $1", id.0).execute(&mut *tx).await.map(drop)?
        }
    }
    Ok(tx.commit().await?)
}

pub(crate) async fn remove_chunks(core: &Core, file: FileId, store: Store, count: u32) -> Result<()> {
    for chunk in 0..count {
        storage::remove(core, store, &path_of(file, chunk)).await?;
    }
    Ok(())
}
