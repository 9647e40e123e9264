//! SCIM 2.0 (RFC 7643 and 7644), over the same people and groups as everything else.
//!
//! Resources are JSON here because PATCH, filters and attribute selection are defined on JSON. A
//! PATCH is applied to the resource as it would be read, and the result is stored as a PUT would be.

pub mod discovery;
mod document;
mod filter;
pub mod groups;
mod patch;
mod user_resource;
pub mod users;

use countersign_domain::problem::{ErrorCode, Failure};
pub use document::{Selection, lower_keys};
use filter::Filter;
use serde::Deserialize;
use serde_json::{Value, json};

pub use crate::compat::scim::*;
use crate::{Core, Error, Result};

const USER: &str = "urn:ietf:params:scim:schemas:core:2.0:User";
const GROUP: &str = "urn:ietf:params:scim:schemas:core:2.0:Group";
const ENTERPRISE: &str = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

const MAX_RESULTS: usize = 1_000;
/// A filter that no index can answer is judged on this many resources at a time.
const SCAN_BATCH: usize = 1_000;

/// How a resource is to be written. Keys are in lower case; see [`lower_keys`].
pub enum Write {
    Replace(Value),
    Patch(Value),
}

#[derive(Debug, Default, Deserialize)]
pub struct Search {
    pub filter: Option<String>,
    /// The index of the first result, counted from 1.
    pub start_index: Option<i64>,
    pub count: Option<i64>,
}

impl Search {
    fn filter(&self) -> Result<Option<Filter>> {
        let filter = self.filter.as_deref().filter(|text| !text.trim().is_empty()).map(Filter::parse);
        match filter.transpose().map_err(|cause| refusal(ErrorCode::ScimInvalidFilter, cause))? {
            // Refuse these filters, because matching nothing would tell the client that nothing has changed.
            Some(filter) if filter.mentions("lastmodified") || filter.mentions("created") => {
                Err(refusal(ErrorCode::ScimInvalidFilter, "The times in meta are not kept, and cannot be filtered by."))
            }
            other => Ok(other),
        }
    }

    fn offset(&self) -> usize {
        usize::try_from(self.start_index.unwrap_or(1).saturating_sub(1)).unwrap_or_default()
    }

    pub fn limit(&self) -> usize {
        self.count.map_or(200, |count| usize::try_from(count).unwrap_or_default()).min(MAX_RESULTS)
    }
}

pub struct ListResponse {
    pub resources: Vec<Value>,
    pub total: usize,
    pub offset: usize,
}

impl ListResponse {
    pub fn all(resources: Vec<Value>) -> Self {
        Self { total: resources.len(), resources, offset: 0 }
    }

    pub fn into_response(self) -> Value {
        json!({
            "schemas": ["urn:ietf:params:scim:api:messages:2.0:ListResponse"],
            "totalResults": self.total, "startIndex": self.offset + 1, "itemsPerPage": self.resources.len(), "Resources": self.resources,
        })
    }
}

/// A 400 whose code is SCIM's `scimType`.
pub fn refusal(scim_type: ErrorCode, detail: impl Into<String>) -> Error {
    Error::Refused(Failure::new(400, scim_type, detail.into()))
}

fn location(core: &Core, endpoint: &str, id: impl std::fmt::Display) -> String {
    format!("{}scim/v2/{endpoint}/{id}", core.settings.public_url)
}
