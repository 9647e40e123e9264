//! In-app notifications.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{Timestamp, runs::RunNumber};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Notice {
    pub id: Uuid,
    pub title: String,
    /// The request that it is about, if there is one.
    pub number: Option<RunNumber>,
    /// The page that it is about.
    pub path: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub at: Timestamp,
    pub read: bool,
}
