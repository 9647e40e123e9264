//! Opening the database and the files that a command was pointed at.

use std::{fs::File, io::Read, path::Path};

use anyhow::{Result, anyhow, bail};
use countersign_core::infra::database::{Database, Location};
use countersign_domain::workflows::MAX_BYTES;

use crate::settings::Environment;

/// Connects to an existing installation's database, and migrates it.
pub async fn open_existing(data_folder: &Path) -> Result<Database> {
    Ok(Database::open(existing(data_folder)?).await?)
}

/// Locates the database, but refuses a missing data folder, so that a typo does not start a new installation.
pub fn existing(data_folder: &Path) -> Result<Location> {
    let location = Environment::of_process().database(data_folder);
    if matches!(location, Location::Private(_)) && !data_folder.exists() {
        bail!("There is no data in {}. Pass the server's --data-dir, or set its DATABASE_URL.", data_folder.display());
    }
    Ok(location)
}

/// Reads a file up to one byte past a definition's size limit, so that the caller can tell that it is too large.
pub fn read_up_to_limit(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| anyhow!("Cannot read {}: {error}", path.display()))?;
    Ok(bytes)
}
