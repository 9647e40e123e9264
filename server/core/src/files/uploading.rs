//! Receiving a file.

use bytes::Bytes;
use chrono::TimeDelta;
use countersign_domain::{
    forms::{Attachment, MAX_FILE_BYTES, size_in_words},
    i18n::{Message, t},
    ids::FileId,
    people::{Party, Permission},
    problem::{ErrorCode, Failure},
    text,
};
use futures_util::{Stream, TryStreamExt};
use uuid::Uuid;

use super::{path_of, remove_if_unattached};
use crate::{
    Actor, Core, Error, Result,
    infra::{
        crypto::{DataKey, TAG_BYTES},
        storage,
    },
};

const CHUNK_BYTES: usize = 512 << 10;
const KEPT_UNATTACHED: TimeDelta = TimeDelta::days(1);
const MAX_UNATTACHED: i64 = 50;

/// The magic numbers of some common file types, by extension.
const SIGNATURES: [(&[&str], &[u8]); 5] = [
    (&["pdf"], b"%PDF-"),
    (&["png"], b"\x89PNG"),
    (&["jpg", "jpeg"], b"\xFF\xD8\xFF"),
    (&["gif"], b"GIF8"),
    (&["zip", "odt", "ods", "odp"], b"PK"),
];

/// A file's bytes as they arrive.
pub type Content<'a> = &'a mut (dyn Stream<Item = Result<Bytes>> + Send + Unpin + 'a);

/// Authorizes an upload. Call it before reading a large body.
pub fn require_may_upload(actor: &Actor) -> Result<()> {
    actor.require_any(&[Permission::WorkflowStart, Permission::ApprovalDecide])
}

pub fn too_large() -> Error {
    Error::too_large(t!("refusal-file-too-large", size = size_in_words(MAX_FILE_BYTES)))
}

pub async fn upload(core: &Core, actor: &Actor, name: &str, content: Content<'_>) -> Result<Attachment> {
    require_may_upload(actor)?;
    keep(core, actor.id().into(), name, content).await
}

pub(crate) async fn keep(core: &Core, by: Party, name: &str, content: Content<'_>) -> Result<Attachment> {
    let name = tidy_name(name).map_err(|message| Error::invalid("name", message))?;
    let _permit = core.transfers.begin(by.id(), 0).await?;
    let mut chunks = Chunks { content, unread: Bytes::new(), size: 0, has_ended: false };
    let first = chunks.next().await?;
    check_content(&name, &first).map_err(|message| Error::invalid("", message))?;
    let id = FileId(Uuid::now_v7());
    let wrapped_key = DataKey::generate(&core.settings.keys, id.0)?;
    // The row comes before the objects, and has the greatest size that they could reach, so that whatever a crash or a
    // broken connection leaves is found and removed.
    let most = if chunks.has_ended { chunks.size } else { MAX_FILE_BYTES };
    insert(core, by, &Attachment { id, name: name.clone(), size: most }, &wrapped_key).await?;
    let key = DataKey::unwrap(&core.settings.keys, id.0, &wrapped_key)?;
    if let Err(error) = store(core, id, key, first, &mut chunks).await {
        remove_if_unattached(core, id).await?;
        return Err(error);
    }
    if chunks.size != most {
        let sized = sqlx::query!("UPDATE files SET size = $2 WHERE id = $1", id.0, chunks.size.cast_signed());
        sized.execute(&core.write_pool).await?;
    }
    Ok(Attachment { id, name, size: chunks.size })
}

async fn insert(core: &Core, by: Party, file: &Attachment, wrapped_key: &[u8]) -> Result<()> {
    let now = core.now();
    let noted = sqlx::query!(
        "INSERT INTO files (id, name, size, uploaded_by, uploaded_at, wrapped_key, stored_in, attend_at,
             uploaded_by_external, chunk_bytes)
         SELECT $1, $2, $3, $4, $5, $6, $7, $8, $10, $11
         WHERE (
             SELECT count(*) FROM files
             WHERE attend_at IS NOT NULL AND (uploaded_by = $4 OR uploaded_by_external = $10)
                 AND NOT EXISTS (SELECT FROM run_files WHERE file_id = id)
         ) < $9",
        file.id.0,
        file.name,
        file.size.cast_signed(),
        by.user().map(|id| id.0),
        now,
        wrapped_key,
        core.settings.storage.current.as_str(),
        now + KEPT_UNATTACHED,
        MAX_UNATTACHED,
        by.external().map(|id| id.0),
        CHUNK_BYTES as i32,
    );
    if noted.execute(&core.write_pool).await?.rows_affected() == 0 {
        let message = t!("refusal-too-many-files", count = MAX_UNATTACHED);
        return Err(Error::Refused(Failure::new(429, ErrorCode::TooManyFiles, message)));
    }
    Ok(())
}

async fn store(core: &Core, id: FileId, key: DataKey, first: Vec<u8>, chunks: &mut Chunks<'_>) -> Result<()> {
    let (cipher, mut chunk, mut position) = (key.into_chunk_cipher(), first, 0);
    loop {
        storage::put(core, &path_of(id, position), cipher.seal(position, chunks.has_ended, chunk)?).await?;
        if chunks.has_ended {
            return Ok(());
        }
        (chunk, position) = (chunks.next().await?, position + 1);
    }
}

/// Cuts what arrives into chunks of one size.
struct Chunks<'a> {
    content: Content<'a>,
    unread: Bytes,
    /// How much has arrived.
    size: u64,
    /// Whether the chunk that was returned last is the file's last.
    has_ended: bool,
}

impl Chunks<'_> {
    /// It reads a little ahead, because the last chunk is encrypted differently.
    async fn next(&mut self) -> Result<Vec<u8>> {
        let mut chunk = Vec::with_capacity(CHUNK_BYTES + TAG_BYTES);
        loop {
            let room = CHUNK_BYTES - chunk.len();
            chunk.extend_from_slice(&self.unread.split_to(room.min(self.unread.len())));
            if !self.unread.is_empty() {
                return Ok(chunk);
            }
            let Some(more) = self.content.try_next().await? else {
                self.has_ended = true;
                return Ok(chunk);
            };
            (self.size, self.unread) = (self.size + more.len() as u64, more);
            if self.size > MAX_FILE_BYTES {
                return Err(too_large());
            }
        }
    }
}

/// Strips a file name's folder, and the bidirectional controls that would show "fdp.exe" backwards.
fn tidy_name(name: &str) -> Result<String, Message> {
    let name = name.rsplit(['/', '\\']).next().unwrap_or_default();
    text::name(&name.replace(|c| matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}'), ""), 200)
}

fn check_content(name: &str, content: &[u8]) -> Result<(), Message> {
    let ending = name.rsplit_once('.').unwrap_or_default().1.to_lowercase();
    // PDF readers allow some bytes before the signature, and real files have them.
    let head = &content[..content.len().min(1_024)];
    let begins = |signature: &[u8]| {
        head.starts_with(signature) || (ending == "pdf" && head.windows(signature.len()).any(|part| part == signature))
    };
    match SIGNATURES.iter().find(|(endings, _)| endings.contains(&ending.as_str())) {
        _ if content.is_empty() => Err(t!("refusal-empty-file")),
        Some((_, signature)) if !begins(signature) => Err(t!("refusal-wrong-content", ending = &ending)),
        _ => Ok(()),
    }
}
