//! Checks everything that `serve` depends on, without migrating anything or sending mail.

use std::{path::Path, process::ExitCode};

use anyhow::Result;
use countersign_core::{
    infra::database::Database,
    installation::diagnosis::{self, CheckResult},
};

use super::output::print_line;
use crate::{settings::Environment, sign_in};

pub async fn examine(data_folder: &Path) -> Result<ExitCode> {
    let environment = Environment::of_process();
    let location = environment.database(data_folder);
    let (settings, providers) = environment.production()?;
    let mut is_well = true;
    let mut report = |what: &str, finding: CheckResult| {
        is_well &= finding.is_ok();
        print_line(
            &finding.map_or_else(|advice| format!("FAIL  {what}: {advice}"), |found| format!("ok    {what}: {found}")),
        )
    };
    match Database::connect(location).await {
        Ok(database) => {
            let findings = [
                ("Database", diagnosis::schema(&database).await),
                ("Keys", diagnosis::keys(&database, &settings).await),
                ("Time zone", diagnosis::time_zone(&database, &settings).await),
            ];
            database.close().await;
            findings.into_iter().try_for_each(|(what, finding)| report(what, finding))?;
        }
        Err(error) => report("Database", Err(format!("{error}. Check DATABASE_URL, and that the server is running.")))?,
    }
    for provider in providers {
        report(&format!("Sign-in with {}", provider.name), sign_in::diagnose(provider).await)?;
    }
    report("Mail", diagnosis::mail(&settings).await)?;
    report("Storage", diagnosis::storage(&settings).await)?;
    if settings.admin_emails.is_empty() {
        print_line(
            "note  COUNTERSIGN_ADMIN_EMAILS is not set. A new installation needs it for its first administrator.",
        )?;
    }
    if settings.public_url.scheme() != "https" {
        print_line(
            "note  COUNTERSIGN_PUBLIC_URL is not https, so sessions travel in clear. Put a proxy with TLS in front.",
        )?;
    }
    Ok(if is_well { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
