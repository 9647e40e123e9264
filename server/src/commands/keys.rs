use std::path::Path;

use anyhow::{Result, bail};
use countersign_core::{
    Clock,
    database::{Database, Location},
    installation,
};

use crate::settings::Environment;

pub async fn rotate(data_folder: &Path) -> Result<()> {
    let environment = Environment::of_process();
    let location = environment.database(data_folder);
    let keys = environment.keys_alone()?;
    if matches!(location, Location::Private(_)) && !data_folder.exists() {
        bail!("There is no data in {}. Pass the server's --data-dir, or set its DATABASE_URL.", data_folder.display());
    }
    let database = Database::open(location).await?;
    let rotated = installation::rotate_keys(&database, Clock::default().now(), &keys).await;
    database.close().await;
    println!("Rows encrypted anew: {}. The previous keys are no longer needed, except for backups.", rotated?);
    Ok(())
}
