use std::path::Path;

use anyhow::{Result, bail};
use countersign_core::{
    Clock,
    database::{Database, Location},
    people::{administrators, tokens},
};
use countersign_domain::people::{Email, views::NewToken};

use crate::settings::Environment;

pub async fn create(email: &Email, new: NewToken, data_folder: &Path) -> Result<()> {
    let environment = Environment::of_process();
    let location = environment.database(data_folder);
    let admins = environment.admin_emails()?;
    // A mistyped folder should not quietly become a new, empty installation.
    if matches!(location, Location::Private(_)) && !data_folder.exists() && !admins.contains(email) {
        bail!("There is no data in {}. Pass the server's --data-dir, or set its DATABASE_URL.", data_folder.display());
    }
    let (database, now) = (Database::open(location).await?, Clock::default().now());
    let token = async {
        administrators::provide(&database, now, &admins).await?;
        tokens::create_as_operator(&database, now, email, new).await
    };
    let token = token.await;
    database.close().await;
    println!("{}", token?);
    Ok(())
}
