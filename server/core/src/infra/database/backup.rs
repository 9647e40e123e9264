//! Backups, made and read by PostgreSQL's own programs.

use std::{
    fs::{self, File},
    os::unix::fs::OpenOptionsExt,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use secrecy::ExposeSecret;
use url::Url;

use super::{Database, programs};
use crate::{Error, Result};

/// Writes a backup from one snapshot, so servers may keep running. Returns how many copies and files are in an object
/// store, and so are not included.
pub async fn write(database: &Database, file: &Path) -> Result<i64> {
    if !has_tables(database).await? {
        return Err(Error::internal("This database is empty. Check DATABASE_URL, or --data-dir."));
    }
    let failed = |error: std::io::Error| Error::internal(format!("Cannot write {}: {error}.", file.display()));
    // Write to a temporary name and rename, so that a partial backup never replaces a complete one.
    let unfinished = file.with_added_extension("part");
    let output =
        File::options().write(true).create(true).truncate(true).mode(0o600).open(&unfinished).map_err(failed)?;
    let mut command = client(database, "pg_dump").await?;
    // Use --file: on standard output, pg_dump 18 appends a second table of contents instead of completing the first.
    let dumped = run(command
        .args(["--format=custom", "--no-owner", "--no-toast-compression", "--no-privileges", "--file"])
        .arg(&unfinished));
    dumped.inspect_err(|_| drop(fs::remove_file(&unfinished)))?;
    output.sync_all().and_then(|()| fs::rename(unfinished, file)).map_err(failed)?;
    let elsewhere = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM (SELECT stored_in FROM form_copies UNION ALL SELECT stored_in FROM files) stored WHERE stored_in <> 'database'"#
    );
    Ok(elsewhere.fetch_one(&database.pool).await?)
}

/// Restores a backup in one transaction. The database must be empty.
pub async fn restore(database: &Database, backup: File) -> Result<()> {
    if has_tables(database).await? {
        return Err(Error::internal(
            "This database is not empty, so nothing was restored. Use a new --data-dir, or an empty database.",
        ));
    }
    run(client(database, "pg_restore")
        .await?
        .args(["--single-transaction", "--no-owner", "--no-privileges"])
        .stdin(backup))
}

async fn has_tables(database: &Database) -> Result<bool> {
    let found = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname IN ('public', 'graphile_worker')) AS "found!""#
    );
    Ok(found.fetch_one(&database.pool).await?)
}

/// Prepares a PostgreSQL client program, preferring the one that matches the server's version.
async fn client(database: &Database, program: &str) -> Result<Command> {
    let version = database.pool.acquire().await?.server_version_num().map(|number| number / 10_000);
    let folder = programs::find(version).ok().filter(|folder| folder.join(program).is_file());
    let mut command = Command::new(folder.map_or_else(|| PathBuf::from(program), |folder| folder.join(program)));
    let mut url = Url::parse(database.url.expose_secret()).map_err(Error::internal)?;
    // Pass the password in the environment, because every user of the machine can read a command line.
    if let Some(password) = url.password() {
        command.env("PGPASSWORD", &*percent_encoding::percent_decode_str(password).decode_utf8_lossy());
        let _ = url.set_password(None);
    }
    // libpq does not read "+" as a space.
    let query = url.query().map(|query| query.replace('+', "%20"));
    url.set_query(query.as_deref());
    command.arg(format!("--dbname={url}")).arg("--no-password").stdin(Stdio::null());
    Ok(command)
}

fn run(command: &mut Command) -> Result<()> {
    let program = command.get_program().display().to_string();
    let output = command.output().map_err(|error| {
        Error::internal(format!("Cannot run {program}: {error}. Install PostgreSQL's client programs."))
    })?;
    if output.status.success() { Ok(()) } else { Err(Error::internal(String::from_utf8_lossy(&output.stderr).trim())) }
}
