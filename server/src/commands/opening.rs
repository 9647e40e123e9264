//! Opening the database and the files that a command was pointed at.

use std::{fs::File, io::Read, path::Path};

use anyhow::{Result, anyhow, bail};
use countersign_core::database::{Database, Location};
use countersign_domain::workflows::MAX_BYTES;

use crate::settings::Environment;

/// Connects and migrates.
pub async fn open_existing(data_folder: &Path) -> Result<Database> {
    Ok(Database::open(existing(data_folder)?).await?)
}

/// For the commands that must not start a new installation in a mistyped folder.
pub fn existing(data_folder: &Path) -> Result<Location> {
    let location = Environment::of_process().database(data_folder);
    if matches!(location, Location::Private(_)) && !data_folder.exists() {
        bail!("There is no data in {}. Pass the server's --data-dir, or set its DATABASE_URL.", data_folder.display());
    }
    Ok(location)
}

/// Stops one byte past a definition's limit, so that the caller can tell that a file is too large.
pub fn read_up_to_limit(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| anyhow!("Cannot read {}: {error}", path.display()))?;
    Ok(bytes)
}
