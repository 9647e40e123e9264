//! Countersign's services. Pages, server functions and REST routes all call these same functions.
//! Each takes an [`Actor`] and authorizes; the connection pool never leaves this crate.
//!
//! To add a service, write a function in its feature's folder that reads top to bottom: authorize,
//! load, change, record the event, commit. After changing SQL, run `scripts/prepare-queries`.

pub mod access;
pub mod approvals;
pub mod audit;
pub mod batches;
pub mod branding;
pub mod calendar;
pub mod catalog;
pub mod choices;
mod compat;
pub mod connectors;
pub mod copies;
pub mod drafts;
pub mod entitlements;
pub mod external;
pub mod files;
pub mod groups;
pub mod incidents;
pub mod infra;
pub mod installation;
pub mod jobs;
pub mod lists;
pub mod mail;
pub mod notifications;
pub mod offboarding;
pub mod organizations;
pub mod people;
pub mod portals;
pub mod receipts;
pub mod retention;
pub mod reviews;
pub mod runs;
pub mod schedules;
pub mod scim;
pub mod webhooks;
pub mod workflows;

use std::{ops::Deref, sync::Arc};

use infra::{Infra, database::Database};
pub use infra::{
    clock::Clock,
    crypto::{EncryptionKey, Keyring, random_secret},
    error::{Error, Result},
    settings::{Mode, Settings},
};
pub use installation::StartError;
pub use people::Actor;

pub use crate::compat::root::*;

/// What every service needs: the infrastructure, and the features' caches. Cheap to clone.
#[derive(Clone)]
pub struct Core {
    infra: Infra,
    versions: Arc<workflows::VersionCache>,
    listings: Arc<catalog::ListingCache>,
    access_tokens: Arc<connectors::AccessTokens>,
    brands: Arc<branding::BrandCache>,
    calendar: Arc<calendar::CalendarCache>,
    /// Set for a job that is part of a burst.
    burst: Option<jobs::Burst>,
}

impl Core {
    /// Checks that the database matches these settings, and makes sure that the configured administrators exist.
    pub async fn start(database: &Database, clock: Clock, settings: Settings) -> Result<Self, StartError> {
        let core = Self {
            infra: Infra::new(database, clock, settings),
            versions: Arc::default(),
            listings: Arc::default(),
            access_tokens: Arc::default(),
            brands: Arc::default(),
            calendar: Arc::default(),
            burst: None,
        };
        installation::require_time_zone(database, &core.settings.time_zone).await?;
        installation::claim(&core).await?;
        calendar::reload(&core).await?;
        reviews::comments::encrypt_stored(&database.pool, &core.settings.keys).await?;
        installation::reindexing::begin(&core, &database.pool).await?;
        people::administrators::ensure_admins(database, core.now(), &core.settings.admin_emails).await?;
        Ok(core)
    }

    /// The date in the installation's time zone.
    pub fn today(&self) -> chrono::NaiveDate {
        self.locale(None, None).day_of(self.now())
    }

    /// The queue for the mail and the scripts that follow from the work at hand.
    fn queue(&self) -> Option<&'static str> {
        self.burst.map(jobs::Burst::queue)
    }
}

/// Lets a service hand its `Core` to the layer below, which knows only `Infra`.
impl Deref for Core {
    type Target = Infra;

    fn deref(&self) -> &Infra {
        &self.infra
    }
}

impl std::fmt::Debug for Core {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Core").finish_non_exhaustive()
    }
}
