//! Where copies and files are kept: the database, a folder or S3. Callers encrypt what they put here.

use std::path::Path;

use countersign_domain::{
    i18n::t,
    problem::{ErrorCode, Failure},
    storage::Store,
};
use object_store::{
    ObjectStore, ObjectStoreExt, RetryConfig,
    aws::{AmazonS3Builder, AmazonS3ConfigKey},
    local::LocalFileSystem,
    prefix::PrefixStore,
};

use super::{Infra, outbound};
use crate::{Error, Result};

/// New objects go to one store. All that are set up can be read, so changing stores moves nothing.
pub struct Storage {
    pub(crate) current: Store,
    folder: Option<Box<dyn ObjectStore>>,
    s3: Option<Box<dyn ObjectStore>>,
}

impl Storage {
    /// `bucket` may end in a prefix, and `aws` holds the settings that start with `AWS_`. Errors name the setting at
    /// fault.
    pub fn new(
        current: Store,
        folder: Option<&Path>,
        bucket: Option<&str>,
        aws: &[(String, String)],
    ) -> Result<Self, String> {
        let storage = Self {
            current,
            folder: folder
                .map(open_folder)
                .transpose()
                .map_err(|cause| format!("COUNTERSIGN_STORAGE_FOLDER: {cause}"))?,
            s3: bucket
                .map(|bucket| open_bucket(bucket, aws))
                .transpose()
                .map_err(|cause| format!("COUNTERSIGN_S3_BUCKET: {cause}"))?,
        };
        storage.outside(current).map(drop)?;
        Ok(storage)
    }

    /// Writes, reads and removes one small object.
    pub(crate) async fn check(&self) -> Result<(), String> {
        let Some(store) = self.outside(self.current)? else { return Ok(()) };
        let path = format!("check-{}", uuid::Uuid::now_v7()).into();
        let round_trip = async {
            store.put(&path, "-".into()).await?;
            store.get(&path).await?;
            store.delete(&path).await
        };
        round_trip.await.map_err(|error| error.to_string())
    }

    /// The object store for `store`, or `None` for the database.
    fn outside(&self, store: Store) -> Result<Option<&dyn ObjectStore>, String> {
        let (configured, setting) = match store {
            Store::Database => return Ok(None),
            Store::Folder => (&self.folder, "COUNTERSIGN_STORAGE_FOLDER"),
            Store::S3 => (&self.s3, "COUNTERSIGN_S3_BUCKET"),
        };
        configured
            .as_deref()
            .map(Some)
            .ok_or_else(|| format!("{setting} is not set, and the store \"{store}\" needs it"))
    }
}

fn open_folder(folder: &Path) -> Result<Box<dyn ObjectStore>, String> {
    std::fs::create_dir_all(folder).map_err(|error| error.to_string())?;
    Ok(Box::new(LocalFileSystem::new_with_prefix(folder).map_err(|error| error.to_string())?.with_fsync(true)))
}

fn open_bucket(bucket: &str, aws: &[(String, String)]) -> Result<Box<dyn ObjectStore>, String> {
    outbound::install_crypto_provider();
    let bucket = bucket.trim_start_matches("s3://");
    let (name, prefix) = bucket.split_once('/').unwrap_or((bucket, ""));
    // Retry only a little: a user may be waiting for the response, and jobs have their own retries.
    let mut builder = AmazonS3Builder::new()
        .with_bucket_name(name)
        .with_retry(RetryConfig { max_retries: 2, ..RetryConfig::default() });
    for (key, value) in aws {
        if let Ok(key) = key.to_ascii_lowercase().parse::<AmazonS3ConfigKey>() {
            builder = builder.with_config(key, value);
        }
    }
    Ok(Box::new(PrefixStore::new(builder.build().map_err(|error| error.to_string())?, prefix)))
}

fn unavailable(cause: impl std::fmt::Display) -> Error {
    tracing::warn!(%cause, "the store for copies and files cannot be used");
    Error::Refused(Failure::new(503, ErrorCode::StorageUnavailable, t!("error-store-down")))
}

pub(crate) fn stored_in(word: &str) -> Result<Store> {
    Store::from_word(word).ok_or_else(|| Error::internal("an object is in an unknown store"))
}

/// Stores an object in the current store, and returns which store that is.
pub(crate) async fn put(infra: &Infra, path: &str, content: Vec<u8>) -> Result<Store> {
    put_in(infra, infra.settings.storage.current, path, content).await.map(|()| infra.settings.storage.current)
}

pub(crate) async fn put_in(infra: &Infra, store: Store, path: &str, content: Vec<u8>) -> Result<()> {
    match infra.settings.storage.outside(store).map_err(unavailable)? {
        Some(outside) => drop(outside.put(&path.into(), content.into()).await.map_err(unavailable)?),
        None => sqlx::query!(
            "INSERT INTO objects (path, content) VALUES ($1, $2) ON CONFLICT (path) DO UPDATE SET content = $2",
            path,
            content
        )
        .execute(&infra.write_pool)
        .await
        .map(drop)?,
    }
    Ok(())
}

pub(crate) async fn get(infra: &Infra, store: Store, path: &str) -> Result<Vec<u8>> {
    match infra.settings.storage.outside(store).map_err(unavailable)? {
        Some(outside) => {
            Ok(outside.get(&path.into()).await.map_err(unavailable)?.bytes().await.map_err(unavailable)?.into())
        }
        None => {
            Ok(sqlx::query_scalar!("SELECT content FROM objects WHERE path = $1", path).fetch_one(&infra.pool).await?)
        }
    }
}

/// Reads a large object of a known size a part at a time, so that no driver's buffer holds a second copy of it.
pub(crate) async fn get_in_parts(infra: &Infra, store: Store, path: &str, size: usize) -> Result<Vec<u8>> {
    const PART_BYTES: usize = 1 << 20;
    let mut content = Vec::with_capacity(size);
    for start in (0..size).step_by(PART_BYTES) {
        let length = PART_BYTES.min(size - start);
        match infra.settings.storage.outside(store).map_err(unavailable)? {
            Some(outside) => {
                let range = start as u64..(start + length) as u64;
                content.extend_from_slice(&outside.get_range(&path.into(), range).await.map_err(unavailable)?);
            }
            None => {
                let part = sqlx::query_scalar!(
                    r#"SELECT substring(content FROM $2::integer + 1 FOR $3::integer) AS "part!" FROM objects WHERE path = $1"#,
                    path,
                    start as i32,
                    length as i32,
                );
                content.extend_from_slice(&part.fetch_one(&infra.pool).await?);
            }
        }
    }
    Ok(content)
}

pub(crate) async fn remove(infra: &Infra, store: Store, path: &str) -> Result<()> {
    match infra.settings.storage.outside(store).map_err(unavailable)? {
        Some(outside) => match outside.delete(&path.into()).await {
            Ok(()) | Err(object_store::Error::NotFound { .. }) => Ok(()),
            Err(error) => Err(unavailable(error)),
        },
        None => {
            Ok(sqlx::query!("DELETE FROM objects WHERE path = $1", path).execute(&infra.write_pool).await.map(drop)?)
        }
    }
}
