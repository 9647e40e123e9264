//! Keeps brands for a second, so that pages and mail need no query each, and a change still reaches every replica.

use std::{
    collections::HashMap,
    sync::{Mutex, MutexGuard, PoisonError},
};

use chrono::TimeDelta;
use countersign_domain::{Timestamp, branding::Brand, ids::OrganizationId};
use sqlx::PgExecutor;

use super::{Logo, store};
use crate::Result;

const LIFETIME: TimeDelta = TimeDelta::seconds(1);
const MAX_LOGOS: usize = 100;

#[derive(Default)]
pub(crate) struct BrandCache(Mutex<Entries>);

#[derive(Default)]
struct Entries {
    /// Each with the time at which it was read.
    brands: HashMap<Option<OrganizationId>, (Timestamp, Brand)>,
    /// An id is a hash of the content, so these are never stale.
    logos: HashMap<String, Logo>,
    /// Counts this process's changes, so that a read that overlaps one is not kept.
    changes: u64,
}

impl BrandCache {
    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Call it after committing a change, which this replica then shows at once.
    pub fn clear(&self) {
        let mut entries = self.entries();
        entries.changes += 1;
        entries.brands.clear();
    }

    pub(super) fn brand(&self, organization: Option<OrganizationId>) -> Option<(Timestamp, Brand)> {
        self.entries().brands.get(&organization).cloned()
    }

    pub(super) async fn current(
        &self,
        database: impl PgExecutor<'_>,
        organization: Option<OrganizationId>,
        now: Timestamp,
    ) -> Result<Brand> {
        if let Some((_, brand)) = self.brand(organization).filter(|(read_at, _)| (now - *read_at).abs() < LIFETIME) {
            return Ok(brand);
        }
        let changes = self.entries().changes;
        let brand = store::load(database, organization, None).await?.effective();
        let mut entries = self.entries();
        if entries.changes == changes {
            entries.brands.insert(organization, (now, brand.clone()));
        }
        Ok(brand)
    }

    pub(super) async fn logo(&self, database: impl PgExecutor<'_>, id: &str) -> Result<Option<Logo>> {
        if let Some(logo) = self.entries().logos.get(id) {
            return Ok(Some(logo.clone()));
        }
        let Some(logo) = store::logo(database, id).await? else { return Ok(None) };
        let logos = &mut self.entries().logos;
        if logos.len() >= MAX_LOGOS {
            logos.clear();
        }
        logos.insert(id.to_owned(), logo.clone());
        Ok(Some(logo))
    }
}
