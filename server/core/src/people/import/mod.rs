//! Imports people from HR's files. An import is atomic and idempotent.

mod apply;
mod cells;
mod columns;
pub(crate) mod dates;
mod errors;
mod matching;
mod memberships;
mod merging;
mod remembered;
mod rows;
pub(crate) mod table;

use countersign_domain::{
    people::{
        Permission,
        import::{ImportOptions, ImportProgress, ImportReport},
    },
    problem::ErrorCode,
};
pub use rows::Rows;
use sha2::{Digest, Sha256};
use tokio::sync::Semaphore;
use uuid::Uuid;

use super::attributes;
use crate::{
    Actor, Core, Error, Result,
    infra::database::{Lock, extend_timeouts},
    organizations,
};

/// A parsed file takes many times its size in memory, and imports are applied one after the other anyway.
static ONE_AT_A_TIME: Semaphore = Semaphore::const_new(1);

/// Imports a file. Problems with its content are returned in the report, not as an `Err`.
pub async fn import(
    core: &Core,
    actor: &Actor,
    file: impl AsRef<[u8]> + Send + 'static,
    options: &ImportOptions,
) -> Result<ImportReport<Rows>> {
    actor.require(Permission::UserManage)?;
    let _turn = ONE_AT_A_TIME.acquire().await;
    let (schema, order) = (attributes::schema(&core.pool).await?, options.date_order);
    let organization = organizations::place(&core.pool, actor, options.organization_id).await?;
    let (given, mut chosen) = (
        remembered::parse(options.columns.as_deref(), &schema)?,
        remembered::load(&core.pool, organization, &schema).await?,
    );
    chosen.extend(given.clone());
    let vocabulary = columns::Vocabulary { schema: schema.clone(), chosen };
    let parsing = tokio::task::spawn_blocking(move || rows::read(file.as_ref(), &vocabulary, order));
    let (mut report, mut errors) = parsing.await.map_err(Error::internal)?;

    let mut tx = Lock::Directory.begin(core).await?;
    extend_timeouts(&mut tx).await?;
    if attributes::schema_for_writing(&mut tx).await? != schema {
        return Err(Error::conflict(
            ErrorCode::AttributesChanged,
            "The custom attributes changed while the file was read. Import it again.",
        ));
    }
    apply::Importing { core, actor, schema: &schema, options, organization }
        .apply(&mut tx, &mut report, &mut errors)
        .await?;
    if options.changes == Some(true) || options.based_on.is_some() {
        let mut digest = Sha256::new();
        for change in &report.changes {
            digest.update(serde_json::to_vec(change)?);
        }
        report.revision = Some(hex::encode(digest.finalize()));
    }
    if errors.is_empty() && options.based_on.is_some() && options.based_on != report.revision {
        let message = "People have changed since the preview, and nothing was imported. Choose the file again.";
        return Err(Error::conflict(ErrorCode::EditConflict, message));
    }
    if errors.is_empty() && options.dry_run != Some(true) {
        remembered::store(&mut tx, organization, given).await?;
        // Refresh the statistics, or searches would be planned for a directory of the old size.
        if report.created > 1_000 {
            sqlx::query!("ANALYZE users, user_search, user_roles").execute(&mut *tx).await?;
            sqlx::query!("SELECT gin_clean_pending_list('user_search_by_word')").fetch_one(&mut *tx).await?;
        }
        tx.commit().await?;
    }
    let most_rows = if errors.is_empty() { usize::MAX } else { errors::MAX_LISTED };
    report.rows.rows.truncate(options.rows.unwrap_or(most_rows));
    report.changes.truncate(if options.changes == Some(true) { most_rows } else { 0 });
    errors.put_into(&mut report);
    Ok(report)
}

/// An import's progress. It is zero of zero until the file has been parsed.
pub async fn progress(core: &Core, actor: &Actor, id: Uuid) -> Result<ImportProgress> {
    actor.require(Permission::UserManage)?;
    let progress = sqlx::query_as!(ImportProgress, "SELECT done, total FROM import_progress WHERE id = $1", id);
    Ok(progress.fetch_optional(&core.pool).await?.unwrap_or_default())
}
