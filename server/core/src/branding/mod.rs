//! The branding of the installation and of each organization. Pages and mail read it from a cache.

mod cache;
mod logo;
mod settings;
mod store;

pub(crate) use cache::BrandCache;
use countersign_domain::{Timestamp, branding::Brand, ids::OrganizationId};
pub use logo::Logo;
pub use settings::{get, set};
use sqlx::{PgConnection, PgExecutor};
pub(crate) use store::{remove_unused_logos, set_default_name};

use crate::{Actor, Core, Error, Result};

/// The brand of the caller's organization, or else the installation's. Anybody may see that one.
pub async fn for_caller(core: &Core, actor: Option<&Actor>) -> Result<Brand> {
    current(core, &core.pool, actor.and_then(Actor::organization)).await
}

/// The installation's brand as this process last read it, for a page that must not wait for the database.
pub fn last_known(core: &Core) -> Brand {
    core.brands.brand(None).map(|(_, brand)| brand).unwrap_or_default()
}

/// A logo, for anybody who knows its id. Mail and outside pages show it to people who cannot sign in.
pub async fn logo(core: &Core, id: &str) -> Result<Logo> {
    core.brands.logo(&core.pool, id).await?.ok_or_else(|| Error::not_found("logo"))
}

pub(crate) async fn current(
    core: &Core,
    database: impl PgExecutor<'_>,
    organization: Option<OrganizationId>,
) -> Result<Brand> {
    core.brands.current(database, organization, core.now()).await
}

/// The brand with a name in any case: an outsider must be told who is asking, and a host name does say that.
pub(crate) async fn for_outsiders(
    core: &Core,
    database: impl PgExecutor<'_>,
    organization: Option<OrganizationId>,
) -> Result<Brand> {
    let host = Brand { name: core.settings.public_url.host_str().map(str::to_owned), ..Brand::default() };
    Ok(current(core, database, organization).await?.or(host))
}

/// The brand that was in force at a time.
pub(crate) async fn as_of(
    connection: &mut PgConnection,
    organization: Option<OrganizationId>,
    at: Timestamp,
) -> Result<Brand> {
    Ok(store::load(connection, organization, Some(at)).await?.effective())
}

pub(crate) async fn logo_of(core: &Core, database: impl PgExecutor<'_>, brand: &Brand) -> Result<Option<Logo>> {
    match logo::id_in(brand) {
        Some(id) => core.brands.logo(database, id).await,
        None => Ok(None),
    }
}
