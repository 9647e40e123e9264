//! Governing access: packages, separation of duties, and who had what when.

pub mod conflicts;
pub mod history;
pub mod packages;

use serde::{Deserialize, Serialize};

use crate::{
    Timestamp,
    runs::{RunNumber, RunStatus},
    workflows::reader::keywords,
};

keywords! {
    NoticeCode {
        AlreadyRequested = "ALREADY_REQUESTED",
        AlreadyHeld = "ALREADY_HELD",
        AccessConflict = "ACCESS_CONFLICT",
    }
}

/// Something to know before submitting or approving a request.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RequestNotice {
    pub code: NoticeCode,
    pub message: String,
}

/// What helps to judge a request for access. Nothing in it comes from a confidential request.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ApproverContext {
    /// The names of the first of the person's groups.
    pub groups: Vec<String>,
    pub group_count: usize,
    pub packages: Vec<String>,
    /// Their latest finished requests of this workflow.
    pub earlier_requests: Vec<EarlierRequest>,
    pub department: Option<String>,
    /// For each group or package that is asked for. It is empty if they have no department.
    pub peers: Vec<Peers>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct EarlierRequest {
    pub number: RunNumber,
    pub status: RunStatus,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub created_at: Timestamp,
}

/// How many of the other active people in a department have some access.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Peers {
    pub name: String,
    pub holding: usize,
    pub total: usize,
}

/// The terms of a grant that is made by hand.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct GrantTerms {
    /// If left out, it lasts as long as it may.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub expires_at: Option<Timestamp>,
    pub reason: Option<String>,
}

/// Tells a key that is null, which clears a setting, from one that is left out.
pub(crate) fn nullable<'de, D, T>(deserializer: D) -> Result<Option<Option<T>>, D::Error>
where
    D: serde::Deserializer<'de>,
    T: Deserialize<'de>,
{
    Option::deserialize(deserializer).map(Some)
}
