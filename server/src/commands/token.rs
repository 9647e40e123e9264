//! `countersign token create`, which prints a new API token.

use std::path::Path;

use anyhow::Result;
use countersign_core::{
    Clock,
    infra::database::Database,
    people::{administrators, tokens},
};
use countersign_domain::{email::Email, people::views::NewToken};

use super::{opening::existing, output::print_line};
use crate::settings::Environment;

pub async fn create(email: &Email, new: NewToken, data_folder: &Path) -> Result<()> {
    let admins = Environment::of_process().admin_emails()?;
    // Only a first administrator can have a token in a new, empty installation.
    let location =
        if admins.contains(email) { Environment::of_process().database(data_folder) } else { existing(data_folder)? };
    let (database, now) = (Database::open(location).await?, Clock::default().now());
    let token = async {
        administrators::ensure_admins(&database, now, &admins).await?;
        tokens::create_as_operator(&database, now, email, new).await
    };
    let token = token.await;
    database.close().await;
    print_line(&token?)
}
