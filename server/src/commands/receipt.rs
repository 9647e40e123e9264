//! `countersign receipt verify`, which needs no server and no settings.

use std::path::Path;

use anyhow::{Result, anyhow};
use countersign_core::receipts;

use super::output::print_line;
use crate::settings::read_pem;

pub fn verify(file: &Path, public_key: &Path) -> Result<()> {
    let receipt = std::fs::read(file).map_err(|error| anyhow!("{}: {error}", file.display()))?;
    let key = read_pem(&public_key.to_string_lossy()).map_err(|cause| anyhow!("{}: {cause}", public_key.display()))?;
    receipts::verify(&receipt, &key).map_err(|cause| anyhow!(cause))?;
    print_line("The receipt is genuine, and has not been changed.")
}
