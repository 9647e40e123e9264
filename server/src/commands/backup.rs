//! `countersign backup` and `countersign restore`.

use std::{fs::File, path::Path};

use anyhow::{Result, anyhow};
use countersign_core::infra::database::{Database, backup};

use super::{opening::existing, output::print_line};
use crate::settings::Environment;

pub async fn write(file: &Path, data_folder: &Path) -> Result<()> {
    let database = Database::connect(existing(data_folder)?).await?;
    let written = backup::write(&database, file).await;
    database.close().await;
    let elsewhere = written?;
    print_line(&format!(
        "Wrote {}. It opens only with COUNTERSIGN_ENCRYPTION_KEY, so keep that too, somewhere else.",
        file.display()
    ))?;
    if elsewhere > 0 {
        print_line(&format!(
            "Copies and files that are in a folder or S3, and not in this backup: {elsewhere}. Back that store up now."
        ))?;
    }
    Ok(())
}

pub async fn restore(file: &Path, data_folder: &Path) -> Result<()> {
    let file = File::open(file).map_err(|error| anyhow!("Cannot read {}: {error}.", file.display()))?;
    let database = Database::connect(Environment::of_process().database(data_folder)).await?;
    let restored = async {
        backup::restore(&database, file).await?;
        anyhow::Ok(database.migrate().await?)
    };
    let restored = restored.await;
    database.close().await;
    restored?;
    print_line("Restored. Start the server with the key that the backup was made under.")
}
