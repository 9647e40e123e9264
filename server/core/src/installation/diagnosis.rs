//! The checks of `countersign doctor`. Each says what it found, or what is wrong and how to fix it.

use crate::{Settings, infra::database::Database, installation};

pub type CheckResult = Result<String, String>;

pub async fn schema(database: &Database) -> CheckResult {
    let facts = sqlx::query!(
        r#"SELECT current_setting('server_version_num')::integer / 10000 AS "version!",
               current_setting('server_encoding') AS "encoding!",
               has_database_privilege(current_database(), 'CREATE') AND has_schema_privilege('public', 'CREATE')
                   AS "may_create!""#
    );
    let facts = facts.fetch_one(&database.pool).await.map_err(|error| error.to_string())?;
    match database.pending_migrations().await.map_err(|error| error.to_string())? {
        _ if facts.version < 14 => Err(format!("This is PostgreSQL {}. Upgrade it to 14 or later.", facts.version)),
        _ if facts.encoding != "UTF8" => {
            Err(format!("Its encoding is {}. Create the database with ENCODING 'UTF8'.", facts.encoding))
        }
        None => Err("A newer Countersign has migrated it. Install that version, or restore a backup.".into()),
        Some(0) => Ok(format!("PostgreSQL {}, up to date", facts.version)),
        Some(_) if !facts.may_create => {
            Err("This user cannot create tables and schemas. Make it the database's owner.".into())
        }
        Some(count) => Ok(format!("PostgreSQL {}; `serve` will apply {count} migrations", facts.version)),
    }
}

pub async fn keys(database: &Database, settings: &Settings) -> CheckResult {
    const NO_SUCH_TABLE: &str = "42P01";
    match sqlx::query_scalar!("SELECT key_ids FROM installation").fetch_optional(&database.pool).await {
        Ok(Some(in_use)) => installation::require_keys(&settings.keys, &in_use)
            .map(|()| "they open the data".into())
            .map_err(|error| error.to_string()),
        Err(error)
            if error.as_database_error().and_then(|cause| cause.code()).is_none_or(|code| code != NO_SUCH_TABLE) =>
        {
            Err(error.to_string())
        }
        _ => Ok("nothing is encrypted yet".into()),
    }
}

pub async fn time_zone(database: &Database, settings: &Settings) -> CheckResult {
    let known = installation::require_time_zone(database, &settings.time_zone).await;
    known.map(|()| format!("days begin at midnight in {}", settings.time_zone)).map_err(|error| error.to_string())
}

pub async fn mail(settings: &Settings) -> CheckResult {
    let reached =
        settings.mailer.check().await.map(|()| "the server answers, and took the credentials if there are any".into());
    reached.map_err(|cause| format!("{cause}. Check the host, port, password and ?tls= in SMTP_URL."))
}

pub async fn storage(settings: &Settings) -> CheckResult {
    let written = settings
        .storage
        .check()
        .await
        .map(|()| format!("copies and files go to the {} store", settings.storage.current));
    written
        .map_err(|cause| format!("{cause}. Check the folder's rights, or COUNTERSIGN_S3_BUCKET and the AWS_ settings."))
}
