//! A workflow's statistics: volume, time taken at each step, and overdue tasks.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{Definition, steps::Step};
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
    /// The last version that had this step. Null if the latest version has it.
    pub until_version: Option<i32>,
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

/// One step, over the consecutive versions that have it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StepLifetime {
    pub step_id: String,
    pub title: String,
    pub first_version: i32,
    pub last_version: i32,
}

/// The steps of consecutive versions, which are given newest first. The newest version's steps come first.
pub fn step_lifetimes(versions: &[(i32, Definition)]) -> Vec<StepLifetime> {
    let mut lifetimes: Vec<StepLifetime> = Vec::new();
    let mut in_newer: Vec<(&Step, usize)> = Vec::new();
    for (version, definition) in versions {
        let mut in_this = Vec::new();
        for step in &definition.steps {
            let continued = in_newer.iter().find(|(newer, _)| is_same_step(step, newer)).map(|(_, index)| *index);
            let index = continued.unwrap_or_else(|| {
                let (step_id, title) = (step.id.clone(), step.title().to_owned());
                lifetimes.push(StepLifetime { step_id, title, first_version: *version, last_version: *version });
                lifetimes.len() - 1
            });
            lifetimes[index].first_version = *version;
            in_this.push((step, index));
        }
        in_newer = in_this;
    }
    lifetimes
}

/// Ids alone are not enough to compare, because a new step may reuse a deleted step's id. A step with no name of its
/// own must also ask the same people.
fn is_same_step(one: &Step, other: &Step) -> bool {
    let is_named = one.title() != one.config.kind().title();
    one.id == other.id
        && one.config.kind() == other.config.kind()
        && one.title() == other.title()
        && (is_named || one.asking().map(|asking| asking.people) == other.asking().map(|asking| asking.people))
}
