//! Sending a file.

use bytes::Bytes;
use countersign_domain::{
    audit::Event,
    ids::FileId,
    people::{Party, Permission},
    storage::Store,
    workflows::{Variable, VariableType},
};
use futures_util::{
    StreamExt, TryStreamExt,
    stream::{self, BoxStream},
};

use super::{chunk_count, path_of};
use crate::{
    Actor, Core, Error, Result, audit,
    infra::{
        crypto::{DataKey, OBJECT_OVERHEAD},
        database::Db,
        storage,
    },
    runs::{reading, store},
};

/// What a file that is held whole is sent in. One that is no larger costs no more memory than any other transfer.
const PIECE_BYTES: usize = 256 << 10;

pub struct Download {
    pub name: String,
    pub size: u64,
    /// Each part has been authenticated. A damaged one ends the stream with an error, short of `size`.
    pub content: BoxStream<'static, Result<Bytes>>,
}

/// Downloads a file. Its uploader may, and so may whoever can read it in a run that it is attached to.
pub async fn download(core: &Core, actor: &Actor, id: FileId) -> Result<Download> {
    let file = super::find(&core.pool, id).await?.ok_or_else(|| Error::not_found("file"))?;
    if file.uploaded_by != Some(actor.id().into()) && !is_readable(core, actor, id).await? {
        return Err(Error::not_found("file"));
    }
    read_and_audit(core, actor.id().into(), id).await
}

async fn is_readable(core: &Core, actor: &Actor, id: FileId) -> Result<bool> {
    let connection = &mut *core.pool.acquire().await?;
    let seen = sqlx::query_scalar!(
        "SELECT id FROM run_files JOIN runs ON id = run_id WHERE file_id = $1 AND (
             (opens(confidential, concealed_from, $2, $3, $5) AND in_scope(organization_id, $4))
             OR EXISTS (SELECT FROM run_viewers WHERE run_id = runs.id AND user_id = $2 OFFSET 0)
         )
         ORDER BY id",
        id.0,
        actor.id().0,
        actor.has(Permission::RunRead),
        actor.writable_scope() as _,
        actor.has(Permission::RunReadConfidential),
    );
    for run in seen.fetch_all(&mut *connection).await? {
        let stored = store::load(core, connection, run.into()).await?;
        let (roles, workflow) =
            (reading::roles(core, &mut Db::Connection(connection), actor, &stored).await?, &stored.published.workflow);
        let may_hold_it = |field: &&Variable| field.has(|part| part.kind.tag() == VariableType::File);
        let (hidden, open): (Vec<_>, Vec<_>) = workflow
            .variables()
            .iter()
            .filter(may_hold_it)
            .partition(|field| roles.may_not_read(workflow, &field.name));
        // Nothing says which field a replaced file was in.
        let holds_it = |field: &&Variable| {
            stored.run.variables.get(&field.name).is_some_and(|value| field.files_in(value).contains(&id))
        };
        if hidden.is_empty() || open.iter().any(holds_it) {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(crate) async fn read_and_audit(core: &Core, to: Party, id: FileId) -> Result<Download> {
    let download = read(core, to, id).await?;
    audit::record(&core.pool, core.now(), Event::FileDownloaded { file: id }.by(to)).await?;
    Ok(download)
}

/// For what the server reads by itself. It counts as a transfer of `to`.
pub(crate) async fn read(core: &Core, to: Party, id: FileId) -> Result<Download> {
    let row = sqlx::query!("SELECT name, size, chunk_bytes, wrapped_key, stored_in FROM files WHERE id = $1", id.0);
    let row = row.fetch_one(&core.pool).await?;
    let (store, size) = (storage::stored_in(&row.stored_in)?, row.size.unsigned_abs());
    let key = DataKey::unwrap(&core.settings.keys, id.0, &row.wrapped_key)?;
    let is_buffered = row.chunk_bytes.is_none() && size > PIECE_BYTES as u64;
    let permit = core.transfers.begin(to.id(), if is_buffered { size as u32 } else { 0 }).await?;
    let mut parts = match row.chunk_bytes {
        Some(_) => chunks(core.clone(), store, id, key, chunk_count(row.size, row.chunk_bytes)),
        None => whole(core, store, id, &key, size as usize).await?,
    };
    // The first part is read before the answer begins, so that a store that is down gives an error and not half a file.
    let first = parts.try_next().await?;
    let content = stream::iter(first.map(Ok)).chain(parts).inspect_err(move |error| {
        let _held_by_the_stream = &permit;
        tracing::error!(file_id = %id, %error, "a download was cut short");
    });
    Ok(Download { name: row.name, size, content: content.boxed() })
}

fn chunks(core: Core, store: Store, id: FileId, key: DataKey, count: u32) -> BoxStream<'static, Result<Bytes>> {
    let read = stream::try_unfold((core, key.into_chunk_cipher(), 0), move |(core, cipher, position)| async move {
        if position == count {
            return Ok(None);
        }
        let sealed = storage::get(&core, store, &path_of(id, position)).await?;
        let chunk = cipher.open(position, position + 1 == count, sealed)?;
        Ok(Some((Bytes::from(chunk), (core, cipher, position + 1))))
    });
    read.boxed()
}

/// A file of release 0.1 has one authentication tag, so all of it is read before any is sent. The pieces are copies,
/// or the last of them would keep the whole in memory after the stream, and its permit, are gone.
async fn whole(
    core: &Core,
    store: Store,
    id: FileId,
    key: &DataKey,
    size: usize,
) -> Result<BoxStream<'static, Result<Bytes>>> {
    let path = path_of(id, 0);
    let sealed = storage::get_in_parts(core, store, &path, size + OBJECT_OVERHEAD).await?;
    let content = key.open_object_in_place(&path, sealed)?;
    let piece = move |start: usize| Ok(Bytes::copy_from_slice(&content[start..size.min(start + PIECE_BYTES)]));
    Ok(stream::iter((0..size).step_by(PIECE_BYTES).map(piece)).boxed())
}
