//! Entitlements: groups whose memberships are provisioned to an external system.

use serde::{Deserialize, Serialize};

pub use crate::compat::entitlements::*;
use crate::{
    Timestamp,
    groups::Change,
    ids::{ConnectorId, UserId},
    workflows::reader::keywords,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(as = Tie))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct GroupMapping {
    pub connector_id: ConnectorId,
    /// The group's name there.
    pub outside_group: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Entitlement {
    pub connector_id: ConnectorId,
    pub connector_name: String,
    pub outside_group: String,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub reconciled_at: Option<Timestamp>,
    /// Why the last reconciliation could not be made.
    pub error: Option<String>,
    pub drift: Drift,
}

/// Addresses; each list has at most 1,000.
#[derive(Default, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Drift {
    /// Members here, and not there.
    pub missing: Vec<String>,
    /// Members there, and not here.
    pub unexpected: Vec<String>,
}

keywords! {
    ProvisionStatus {
        Pending = "pending",
        Done = "done",
        Failed = "failed",
    }
}

/// The latest change of one person's membership.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Provision {
    pub user_id: UserId,
    pub display_name: String,
    /// False if the person is deactivated.
    pub active: bool,
    pub change: Change,
    pub status: ProvisionStatus,
    /// Of the last attempt.
    pub error: Option<String>,
}
