//! `countersign audit verify`, which checks the audit log's hash chain.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use countersign_core::audit::verifying;
use countersign_domain::audit::{Checkpoint, Verification};

use super::{opening::open_existing, output::print_line};
use crate::settings::Environment;

pub async fn verify(checkpoint: Option<&Path>, data_folder: &Path) -> Result<()> {
    let read = |file: &Path| {
        let content = std::fs::read(file).map_err(|error| error.to_string());
        content.and_then(|content| Checkpoint::read(&content)).map_err(|cause| anyhow!("{}: {cause}", file.display()))
    };
    let (checkpoint, keys) = (checkpoint.map(read).transpose()?, Environment::of_process().keys_if_set()?);
    let database = open_existing(data_folder).await?;
    let status = verifying::verify_as_operator(&database, keys.as_ref(), checkpoint.as_ref()).await;
    database.close().await;
    let Verification { intact, message } = status?.into();
    ensure!(intact, message);
    print_line(&message)?;
    if keys.is_none() {
        eprintln!("COUNTERSIGN_ENCRYPTION_KEY is not set, so the chain's signatures were not checked.");
    }
    Ok(())
}
