//! Makes sure that a database is only ever opened with the key, and in the mode, that suit it.

use crate::{Core, Error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Production,
    Demo,
}

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("COUNTERSIGN_ENCRYPTION_KEY is not the key that this database's data is encrypted with.")]
    WrongKey,
    #[error(
        "This database belongs to `countersign serve`. The demo lets anybody sign in as anybody, so it needs a database of its own."
    )]
    NotADemo,
    #[error(transparent)]
    Other(#[from] Error),
}

pub(crate) async fn claim(core: &Core) -> Result<(), StartError> {
    let (key_id, demo) = (core.settings.encryption_key.id(), core.settings.mode == Mode::Demo);
    // Once a demo's database has served in production, it is no longer a demo's.
    let installation = sqlx::query!(
        "INSERT INTO installation (key_id, demo) VALUES ($1, $2)
         ON CONFLICT (singleton) DO UPDATE SET demo = installation.demo AND ($2 OR installation.key_id <> $1)
         RETURNING key_id, demo",
        key_id,
        demo,
    )
    .fetch_one(&core.pool)
    .await
    .map_err(Error::from)?;
    if demo && !installation.demo {
        return Err(StartError::NotADemo);
    }
    if installation.key_id != key_id {
        return Err(StartError::WrongKey);
    }
    Ok(())
}
