//! Bounds the uploads and downloads that are under way, and so the memory that they take.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError, Weak},
    time::Duration,
};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use uuid::Uuid;

use crate::{Error, Result};

const MAX_TRANSFERS: usize = 64;
/// Less than all, so that one person's slow transfers leave room for others.
const MAX_PER_PERSON: usize = 24;
/// For the files that can only be decrypted whole. It must hold the largest.
const MAX_BUFFERED_BYTES: usize = 32 << 20;
const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) struct Transfers {
    all: Arc<Semaphore>,
    by_person: Mutex<HashMap<Uuid, Weak<Semaphore>>>,
    buffered_bytes: Arc<Semaphore>,
}

impl Default for Transfers {
    fn default() -> Self {
        Self {
            all: Arc::new(Semaphore::new(MAX_TRANSFERS)),
            by_person: Mutex::default(),
            buffered_bytes: Arc::new(Semaphore::new(MAX_BUFFERED_BYTES)),
        }
    }
}

/// A transfer counts for as long as this lives.
pub(crate) struct TransferPermit {
    _permits: [OwnedSemaphorePermit; 3],
}

impl Transfers {
    /// Waits for this person's turn. `buffered_bytes` is what the transfer holds in memory beyond a chunk.
    pub async fn begin(&self, person: Uuid, buffered_bytes: u32) -> Result<TransferPermit> {
        let acquiring = async {
            let own = self.of(person).acquire_owned().await.ok()?;
            let memory = Arc::clone(&self.buffered_bytes).acquire_many_owned(buffered_bytes).await.ok()?;
            Some(TransferPermit { _permits: [own, memory, Arc::clone(&self.all).acquire_owned().await.ok()?] })
        };
        tokio::time::timeout(PATIENCE, acquiring).await.ok().flatten().ok_or_else(Error::busy)
    }

    fn of(&self, person: Uuid) -> Arc<Semaphore> {
        let mut by_person = self.by_person.lock().unwrap_or_else(PoisonError::into_inner);
        by_person.retain(|_, semaphore| semaphore.strong_count() > 0);
        by_person.get(&person).and_then(Weak::upgrade).unwrap_or_else(|| {
            let semaphore = Arc::new(Semaphore::new(MAX_PER_PERSON));
            by_person.insert(person, Arc::downgrade(&semaphore));
            semaphore
        })
    }
}
