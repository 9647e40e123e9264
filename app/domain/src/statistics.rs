//! How a workflow is doing, for those who look after it.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::{Timestamp, ids::RunId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Statistics {
    pub name: String,
    /// Every day of the period, oldest first, in the installation's time zone.
    pub volume: Vec<DayVolume>,
    pub steps: Vec<StepTimes>,
    pub overdue_count: i64,
    /// The 50 that have waited longest.
    pub overdue: Vec<OverdueTask>,
}

/// The requests that were submitted on one day, by what has become of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct DayVolume {
    pub day: NaiveDate,
    pub completed: i64,
    pub under_way: i64,
    /// Rejected, cancelled or failed.
    pub stopped: i64,
}

/// From asking to deciding.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct StepTimes {
    pub step_id: String,
    pub title: String,
    pub decided: i64,
    pub median_seconds: f64,
    pub p90_seconds: f64,
}

/// Open past its first time limit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct OverdueTask {
    /// Null unless the caller may open it.
    pub run_id: Option<RunId>,
    pub title: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub opened_at: Timestamp,
}
