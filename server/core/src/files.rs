//! Files for `file` fields. One is uploaded first, and is kept only if an answer then names it.

use chrono::TimeDelta;
use countersign_domain::{
    audit::Event,
    forms::{Attachment, MAX_FILE_BYTES, size_in_words},
    ids::{FileId, RunId},
    people::{Party, Permission},
    problem::{ErrorCode, Failure},
    runs::FoundFile,
    text,
};
use sqlx::PgExecutor;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, audit,
    infra::{crypto::DataKey, storage},
};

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

fn path_of(id: FileId) -> String {
    format!("files/{id}")
}

/// Authorizes an upload. Call it before reading a large body.
pub fn require_may_upload(actor: &Actor) -> Result<()> {
    actor.require_any(&[Permission::WorkflowStart, Permission::ApprovalDecide])
}

pub fn too_large() -> Error {
    Error::too_large(format!("A file may have at most {}.", size_in_words(MAX_FILE_BYTES)))
}

pub async fn upload(core: &Core, actor: &Actor, name: &str, content: &[u8]) -> Result<Attachment> {
    require_may_upload(actor)?;
    keep(core, actor.id().into(), name, content).await
}

pub(crate) async fn keep(core: &Core, by: Party, name: &str, content: &[u8]) -> Result<Attachment> {
    if content.len() as u64 > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let name = tidy_name(name).map_err(|message| Error::invalid("name", message))?;
    check_content(&name, content).map_err(|message| Error::invalid("", message))?;
    let (file, now) = (Attachment { id: FileId(Uuid::now_v7()), name, size: content.len() as u64 }, core.now());
    let wrapped_key = DataKey::generate(&core.settings.keys, file.id.0)?;
    // Insert the row before storing the object, so that a crash never leaves an orphan that the sweep cannot find.
    let noted = sqlx::query!(
        "INSERT INTO files (id, name, size, uploaded_by, uploaded_at, wrapped_key, stored_in, attend_at,
             uploaded_by_external)
         SELECT $1, $2, $3, $4, $5, $6, $7, $8, $10
         WHERE (
             SELECT count(*) FROM files
             WHERE attend_at IS NOT NULL AND (uploaded_by = $4 OR uploaded_by_external = $10)
                 AND NOT EXISTS (SELECT FROM run_files WHERE file_id = id)
         ) < $9",
        file.id.0,
        file.name,
        content.len() as i64,
        by.user().map(|id| id.0),
        now,
        wrapped_key,
        core.settings.storage.current.as_str(),
        now + KEPT_UNATTACHED,
        MAX_UNATTACHED,
        by.external().map(|id| id.0),
    );
    if noted.execute(&core.pool).await?.rows_affected() == 0 {
        let message =
            format!("You have uploaded {MAX_UNATTACHED} files today that are in no request. Try again tomorrow.");
        return Err(Error::Refused(Failure::new(429, ErrorCode::TooManyFiles, message)));
    }
    let path = path_of(file.id);
    let sealed = DataKey::unwrap(&core.settings.keys, file.id.0, &wrapped_key)?.seal_object(&path, content)?;
    if let Err(error) = storage::put(core, &path, sealed).await {
        sqlx::query!("DELETE FROM files WHERE id = $1", file.id.0).execute(&core.pool).await?;
        return Err(error);
    }
    Ok(file)
}

/// Strips a file name's folder, and the bidirectional controls that would show "fdp.exe" backwards.
fn tidy_name(name: &str) -> Result<String, String> {
    let name = name.rsplit(['/', '\\']).next().unwrap_or_default();
    text::name(&name.replace(|c| matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}'), ""), 200)
}

fn check_content(name: &str, content: &[u8]) -> Result<(), String> {
    let ending = name.rsplit_once('.').unwrap_or_default().1.to_lowercase();
    // PDF readers allow some bytes before the signature, and real files have them.
    let head = &content[..content.len().min(1_024)];
    let begins = |signature: &[u8]| {
        head.starts_with(signature) || (ending == "pdf" && head.windows(signature.len()).any(|part| part == signature))
    };
    match SIGNATURES.iter().find(|(endings, _)| endings.contains(&ending.as_str())) {
        _ if content.is_empty() => Err("The file is empty.".into()),
        Some((_, signature)) if !begins(signature) => {
            Err(format!("Its name ends in .{ending}, but it is not that type of file."))
        }
        _ => Ok(()),
    }
}

/// Downloads a file. Its uploader may, and so may whoever can see a run that it is attached to.
pub async fn download(core: &Core, actor: &Actor, id: FileId) -> Result<(String, Vec<u8>)> {
    let visible = sqlx::query!(
        "SELECT id FROM files WHERE id = $1 AND (uploaded_by = $2 OR EXISTS (
             SELECT FROM run_files WHERE file_id = $1
             AND (($3 AND in_scope((SELECT organization_id FROM runs WHERE id = run_id), $4))
                 OR EXISTS (SELECT FROM run_viewers WHERE run_id = run_files.run_id AND user_id = $2))
         ))",
        id.0,
        actor.id().0,
        actor.has(Permission::RunRead),
        actor.writable_scope() as _,
    );
    visible.fetch_optional(&core.pool).await?.ok_or_else(|| Error::not_found("file"))?;
    read_and_audit(core, actor.id().into(), id).await
}

pub(crate) async fn read_and_audit(core: &Core, to: Party, id: FileId) -> Result<(String, Vec<u8>)> {
    let row = sqlx::query!("SELECT name, wrapped_key, stored_in FROM files WHERE id = $1", id.0);
    let (row, path) = (row.fetch_one(&core.pool).await?, path_of(id));
    let sealed = storage::get(core, storage::stored_in(&row.stored_in)?, &path).await?;
    let content = DataKey::unwrap(&core.settings.keys, id.0, &row.wrapped_key)?.open_object(&path, &sealed)?;
    audit::record(&core.pool, core.now(), Event::FileDownloaded { file: id }.by(to)).await?;
    Ok((row.name, content))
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

pub(crate) async fn remove_if_unattached(core: &Core, id: FileId) -> Result<()> {
    let removed = sqlx::query_scalar!(
        "DELETE FROM files WHERE id = $1 AND NOT EXISTS (SELECT FROM run_files WHERE file_id = $1) RETURNING stored_in",
        id.0
    );
    // The transaction deletes the row only if the object is removed too, and keeps it from being attached meanwhile.
    let mut tx = core.pool.begin().await?;
    match removed.fetch_optional(&mut *tx).await? {
        Some(store) => storage::remove(core, storage::stored_in(&store)?, &path_of(id)).await?,
        None => {
            sqlx::query!("UPDATE files SET attend_at = NULL WHERE id = $1", id.0).execute(&mut *tx).await.map(drop)?
        }
    }
    Ok(tx.commit().await?)
}
