//! Checks everything that `serve` depends on, without migrating anything or sending mail.

use std::{path::Path, process::ExitCode};

use anyhow::Result;
use countersign_core::{
    database::Database,
    diagnosis::{self, Finding},
};

use crate::{settings::Environment, sign_in};

pub async fn examine(data_folder: &Path) -> Result<ExitCode> {
    let environment = Environment::of_process();
    let location = environment.database(data_folder);
    let (settings, providers) = environment.production()?;
    let mut is_well = true;
    let mut report = |what: &str, finding: Finding| match finding {
        Ok(found) => println!("ok    {what}: {found}"),
        Err(advice) => {
            println!("FAIL  {what}: {advice}");
            is_well = false;
        }
    };
    match Database::connect(location).await {
        Ok(database) => {
            report("Database", diagnosis::schema(&database).await);
            report("Keys", diagnosis::keys(&database, &settings).await);
            report("Time zone", diagnosis::time_zone(&database, &settings).await);
            database.close().await;
        }
        Err(error) => report("Database", Err(format!("{error}. Check DATABASE_URL, and that the server is running."))),
    }
    for provider in providers {
        report(&format!("Sign-in with {}", provider.name), sign_in::diagnose(provider).await);
    }
    report("Mail", diagnosis::mail(&settings).await);
    report("Storage", diagnosis::storage(&settings).await);
    if settings.admin_emails.is_empty() {
        println!("note  COUNTERSIGN_ADMIN_EMAILS is not set. A new installation needs it for its first administrator.");
    }
    if settings.public_url.scheme() != "https" {
        println!(
            "note  COUNTERSIGN_PUBLIC_URL is not https, so sessions travel in clear. Put a proxy with TLS in front."
        );
    }
    Ok(if is_well { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
