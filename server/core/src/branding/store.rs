//! The rows of `brandings` and `logos`.

use countersign_domain::{
    Timestamp,
    branding::{Brand, LOGO_PREFIX},
    ids::OrganizationId,
};
use sqlx::{PgConnection, PgExecutor};

use super::{Logo, logo::id_in};
use crate::{Error, Result};

/// One owner's branding.
pub(super) struct Stored {
    /// Only the values that are set.
    pub own: Brand,
    pub default_name: Option<String>,
    /// For an organization, the installation's brand.
    inherited: Brand,
}

impl Stored {
    pub fn fallback(&self) -> Brand {
        Brand { name: self.default_name.clone(), ..Brand::default() }.or(self.inherited.clone())
    }

    pub fn effective(&self) -> Brand {
        self.own.clone().or(self.fallback())
    }
}

/// Loads the branding that is in force, or that was at `as_of`.
pub(super) async fn load(
    database: impl PgExecutor<'_>,
    owner: Option<OrganizationId>,
    as_of: Option<Timestamp>,
) -> Result<Stored> {
    let rows = sqlx::query!(
        "SELECT organization_id, default_name, name, accent, logo_id, footer FROM brandings WHERE number IN (
             (SELECT max(number) FROM brandings WHERE organization_id IS NULL AND (set_at <= $2) IS NOT FALSE),
             (SELECT max(number) FROM brandings WHERE organization_id = $1 AND (set_at <= $2) IS NOT FALSE)
         )",
        owner.map(|id| id.0),
        as_of,
    );
    let mut stored = Stored { own: Brand::default(), default_name: None, inherited: Brand::default() };
    for row in rows.fetch_all(database).await? {
        let brand = Brand {
            name: row.name,
            accent: row.accent.and_then(|accent| accent.parse().ok()),
            logo_path: row.logo_id.map(|id| format!("{LOGO_PREFIX}{id}")),
            footer: row.footer,
        };
        if row.organization_id.map(OrganizationId) == owner {
            (stored.own, stored.default_name) = (brand, row.default_name);
        } else {
            stored.inherited = Brand { name: brand.name.or(row.default_name), ..brand };
        }
    }
    Ok(stored)
}

/// Loads a branding in order to change it. Its owner's row is the lock, which a rename takes too.
pub(super) async fn lock(connection: &mut PgConnection, owner: Option<OrganizationId>) -> Result<Stored> {
    match owner {
        Some(id) => {
            let locked = sqlx::query!("SELECT id FROM organizations WHERE id = $1 FOR NO KEY UPDATE", id.0);
            locked.fetch_optional(&mut *connection).await?.ok_or_else(|| Error::not_found("organization"))?;
        }
        None => {
            sqlx::query!("SELECT singleton FROM installation FOR UPDATE").fetch_one(&mut *connection).await?;
        }
    }
    load(connection, owner, None).await
}

pub(super) async fn add(
    connection: &mut PgConnection,
    owner: Option<OrganizationId>,
    now: Timestamp,
    Stored { own, default_name, .. }: &Stored,
) -> Result<()> {
    sqlx::query!(
        "INSERT INTO brandings (organization_id, set_at, default_name, name, accent, logo_id, footer)
         VALUES ($1, $2, $3, $4, $5, $6, $7)",
        owner.map(|id| id.0),
        now,
        default_name.as_deref(),
        own.name,
        own.accent.map(String::from),
        id_in(own),
        own.footer,
    )
    .execute(connection)
    .await?;
    Ok(())
}

/// Records an organization's own name, or with no `owner` the name in the rules for outside addresses.
/// Clear the cache after committing.
pub(crate) async fn set_default_name(
    connection: &mut PgConnection,
    owner: Option<OrganizationId>,
    now: Timestamp,
    name: &str,
) -> Result<()> {
    let (mut stored, name) = (lock(connection, owner).await?, Some(name.to_owned()).filter(|name| !name.is_empty()));
    if stored.default_name == name {
        return Ok(());
    }
    // The rules' name exists only to be shown, so a new one must not stay hidden behind the branding's.
    if owner.is_none() && name.is_some() {
        stored.own.name = None;
    }
    stored.default_name = name;
    add(connection, owner, now, &stored).await
}

pub(super) async fn add_logo(connection: &mut PgConnection, logo: &Logo) -> Result<()> {
    sqlx::query!(
        "INSERT INTO logos (id, content) VALUES ($1, $2) ON CONFLICT DO NOTHING",
        logo.id(),
        &logo.content[..]
    )
    .execute(connection)
    .await?;
    Ok(())
}

pub(super) async fn logo(database: impl PgExecutor<'_>, id: &str) -> Result<Option<Logo>> {
    let content = sqlx::query_scalar!("SELECT content FROM logos WHERE id = $1", id).fetch_optional(database).await?;
    content.map(|content| Logo::read(content).map_err(Error::internal)).transpose()
}

/// Removes the logos that a deleted organization has left behind.
pub(crate) async fn remove_unused_logos(connection: &mut PgConnection) -> Result<()> {
    sqlx::query!("DELETE FROM logos WHERE NOT EXISTS (SELECT FROM brandings WHERE logo_id = id)")
        .execute(connection)
        .await?;
    Ok(())
}
