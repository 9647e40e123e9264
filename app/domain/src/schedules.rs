//! Schedules, which start a workflow at the times of a cron expression.

use serde::{Deserialize, Serialize};

use crate::{
    Values,
    ids::{OrganizationId, RunId, ScheduleId, UserId, WorkflowId},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ScheduleSettings {
    pub name: String,
    pub workflow_id: WorkflowId,
    /// Minute, hour, day, month and weekday: `0 7 * * MON`.
    pub cron: String,
    /// Like `Europe/Oslo`. The installation's, if left out.
    pub time_zone: Option<String>,
    /// The answers to the request form.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
    /// Whom the runs are about, if the workflow is about a person.
    pub on_behalf_of_user_id: Option<UserId>,
    /// True if left out.
    pub enabled: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Schedule {
    pub id: ScheduleId,
    pub organization_id: Option<OrganizationId>,
    pub name: String,
    pub workflow_id: WorkflowId,
    pub workflow_name: String,
    pub cron: String,
    pub time_zone: String,
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
    pub on_behalf_of_user_id: Option<UserId>,
    pub on_behalf_of_email: Option<String>,
    pub enabled: bool,
    /// Whoever saved it last. Its runs have no more rights than they do.
    pub configured_by: UserId,
    pub configured_by_name: String,
    /// The next five, with the zone's offset.
    #[serde(default)]
    pub next_times: Vec<String>,
    pub last_run_id: Option<RunId>,
    /// Why the last tick started nothing.
    pub error: Option<String>,
}
