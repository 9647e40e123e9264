//! `countersign keys rotate`, which encrypts the stored data again under the current key.

use std::path::Path;

use anyhow::Result;
use countersign_core::{Clock, installation};

use super::{opening::open_existing, output::print_line};
use crate::settings::Environment;

pub async fn rotate(data_folder: &Path) -> Result<()> {
    let keys = Environment::of_process().keys_alone()?;
    let database = open_existing(data_folder).await?;
    let rotated = installation::rotate_keys(&database, Clock::default().now(), &keys).await;
    database.close().await;
    print_line(&format!(
        "Rows encrypted anew: {}. The previous keys are no longer needed, except for backups.",
        rotated?
    ))?;
    Ok(())
}
