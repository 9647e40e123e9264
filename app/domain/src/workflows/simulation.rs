//! A trial run of a definition, as the API and the designer ask for and show it.

use serde::{Deserialize, Serialize};

use super::views::FormView;
use crate::{
    Values,
    ids::UserId,
    problem::Problem,
    runs::{
        RunStatus,
        views::{DecisionInput, Trace},
    },
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Scenario {
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub definition: serde_json::Value,
    /// The caller, if left out.
    pub submitter_id: Option<UserId>,
    /// The submitter, if left out.
    pub target_id: Option<UserId>,
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
    /// One for each approval that the run meets, in order.
    #[serde(default)]
    pub decisions: Vec<DecisionInput>,
    /// The ids of the connector steps whose calls fail. The others get their `sample` as the answer.
    #[serde(default)]
    pub failing: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Simulation {
    /// The request form, as this submitter would get it.
    pub form: FormView,
    /// Why the server would refuse this submitter and target, if it would. The simulation goes on.
    pub objection: Option<String>,
    /// What is wrong with the answers, or with the last decision. The simulation stops before it.
    pub problems: Vec<Problem>,
    /// `None` if the answers were not accepted.
    pub status: Option<RunStatus>,
    pub error: Option<String>,
    pub trace: Trace,
    pub timeline: Vec<String>,
    pub grants: Vec<String>,
    pub mail: Vec<SimulatedMail>,
    /// The approval that needs the next decision.
    pub waiting: Option<WaitingApproval>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct SimulatedMail {
    pub to: Vec<String>,
    pub cc: Vec<String>,
    pub subject: String,
    pub html: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct WaitingApproval {
    pub kind: super::steps::StepType,
    pub title: String,
    /// Such as "Waiting for Maya Chen".
    pub approvers: String,
    pub form: FormView,
}
