use std::path::Path;

use anyhow::{Result, bail};
use countersign_core::audit::chain::{self, Verdict};

pub async fn verify(data_folder: &Path) -> Result<()> {
    let database = super::open_existing(data_folder).await?;
    let verdict = chain::verify(&database).await;
    database.close().await;
    match verdict? {
        Verdict::Intact { sealed, unsealed } => {
            println!("The audit chain is intact. Events sealed: {sealed}. Waiting to be sealed: {unsealed}.")
        }
        Verdict::Broken { event, fault } => bail!("The audit chain is broken: event {event} {fault}."),
    }
    Ok(())
}
