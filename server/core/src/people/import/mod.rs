//! Imports people from HR's files. An import is atomic and idempotent.

mod apply;
mod columns;
mod dates;
mod rows;
mod table;

use countersign_domain::{
    people::{
        Permission,
        import::{ImportError, ImportOptions, ImportProgress, ImportReport},
    },
    problem::ErrorCode,
};
pub use rows::Rows;
use uuid::Uuid;

use super::attributes;
use crate::{Actor, Core, Error, Result, infra::database::Lock};

const MAX_ERRORS: usize = 200;

/// Imports a file. Problems with its content are returned in the report, not as an `Err`.
pub async fn import(
    core: &Core,
    actor: &Actor,
    file: impl AsRef<[u8]> + Send + 'static,
    options: &ImportOptions,
) -> Result<ImportReport<Rows>> {
    actor.require(Permission::UserManage)?;
    let (schema, order) = (attributes::schema(&core.pool).await?, options.date_order);
    let parsing = tokio::task::spawn_blocking({
        let schema = schema.clone();
        move || rows::read(file.as_ref(), &schema, order)
    });
    let mut report = parsing.await.map_err(Error::internal)?;

    let mut tx = core.pool.begin().await?;
    Lock::Directory.take(&mut tx).await?;
    if attributes::schema_for_writing(&mut tx).await? != schema {
        return Err(Error::conflict(
            ErrorCode::AttributesChanged,
            "The custom attributes changed while the file was read. Import it again.",
        ));
    }
    apply::apply(&mut tx, core, actor, &schema, &mut report, options).await?;
    if report.errors.is_empty() && options.dry_run != Some(true) {
        tx.commit().await?;
        // Refresh the statistics, or searches would be planned for a directory of the old size.
        if report.created > 1_000 {
            sqlx::query!("ANALYZE users, user_search, user_roles").execute(&core.pool).await?;
            sqlx::query!("SELECT gin_clean_pending_list('user_search_by_word')").fetch_one(&core.pool).await?;
        }
    }
    if !report.errors.is_empty() {
        (report.created, report.updated, report.unchanged) = (0, 0, 0);
    }
    report.errors.sort_by_key(|error| error.row);
    report.errors.truncate(MAX_ERRORS);
    report.rows.rows.truncate(options.rows.unwrap_or(usize::MAX));
    Ok(report)
}

/// An import's progress. It is zero of zero until the file has been parsed.
pub async fn progress(core: &Core, actor: &Actor, id: Uuid) -> Result<ImportProgress> {
    actor.require(Permission::UserManage)?;
    let progress = sqlx::query_as!(ImportProgress, "SELECT done, total FROM import_progress WHERE id = $1", id);
    Ok(progress.fetch_optional(&core.pool).await?.unwrap_or_default())
}

fn file_error(message: impl Into<String>) -> ImportError {
    ImportError { row: None, column: None, path: String::new(), message: message.into() }
}

fn cell_error(row: usize, column: &str, message: impl Into<String>) -> ImportError {
    ImportError {
        row: Some(row),
        column: Some(column.to_owned()),
        path: format!("row {row}, column {column}"),
        message: message.into(),
    }
}
