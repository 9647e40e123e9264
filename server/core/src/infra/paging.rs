//! Keyset paging. A cursor is the last row's sort key, made opaque.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use countersign_domain::paging::{Page, Paging};
use serde::{Serialize, de::DeserializeOwned};

use crate::{Error, Result};

/// One requested page: the key after which it starts, and its size.
pub(crate) struct PageRequest<Key> {
    pub after: Option<Key>,
    limit: usize,
}

impl<Key: Serialize + DeserializeOwned> PageRequest<Key> {
    pub fn new(paging: &Paging) -> Result<Self> {
        let limit = paging.limit.unwrap_or(Paging::DEFAULT_LIMIT);
        if !(1..=Paging::MAX_LIMIT).contains(&limit) {
            return Err(Error::invalid("limit", format!("Ask for 1 to {} items.", Paging::MAX_LIMIT)));
        }
        let decode = |cursor: &str| {
            let key = URL_SAFE_NO_PAD.decode(cursor).ok().and_then(|json| serde_json::from_slice(&json).ok());
            key.ok_or_else(|| Error::invalid("cursor", "Pass the nextCursor of the page before, unchanged."))
        };
        Ok(Self {
            after: paging.cursor.as_deref().filter(|cursor| !cursor.is_empty()).map(decode).transpose()?,
            limit: limit as usize,
        })
    }

    /// One row more than the page holds, to learn whether another page follows.
    pub fn rows_to_fetch(&self) -> i64 {
        self.limit as i64 + 1
    }

    pub fn page<Row, Item>(
        &self,
        mut rows: Vec<Row>,
        key: impl Fn(&Row) -> Key,
        item: impl FnMut(Row) -> Item,
    ) -> Page<Item> {
        let more = rows.len() > self.limit;
        rows.truncate(self.limit);
        let last_key = rows.last().filter(|_| more).and_then(|row| serde_json::to_vec(&key(row)).ok());
        Page {
            next_cursor: last_key.map(|json| URL_SAFE_NO_PAD.encode(json)),
            items: rows.into_iter().map(item).collect(),
        }
    }
}
