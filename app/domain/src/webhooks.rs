//! Webhooks: external services that are notified of run events, or asked to decide on runs.

use serde::{Deserialize, Serialize};

use crate::{
    Timestamp, Values,
    ids::{DeliveryId, OrganizationId, RunId, WebhookId, WorkflowId},
    workflows::{Outcome, reader::keywords},
};

keywords! {
    /// The types of the timeline's entries that can be subscribed to.
    RunEvent {
        /// Also on behalf of someone, and by a trigger.
        Submitted = "submitted",
        Assigned = "assigned",
        Approved = "approved",
        Rejected = "rejected",
        SentBack = "sent_back",
        Resubmitted = "resubmitted",
        TaskDone = "task_done",
        Reassigned = "reassigned",
        Escalated = "escalated",
        Expired = "expired",
        Commented = "commented",
        GrantExpired = "grant_expired",
        RunBlocked = "run_blocked",
        RunResumed = "run_resumed",
        RunCompleted = "run_completed",
        RunRejected = "run_rejected",
        RunCancelled = "run_cancelled",
        RunFailed = "run_failed",
    }
}

keywords! {
    DeliveryStatus {
        Pending = "pending",
        Delivered = "delivered",
        Failed = "failed",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct WebhookSettings {
    /// How `callback` steps name it. It never changes.
    pub name: String,
    pub url: String,
    /// May be empty, for a service that only `callback` steps use.
    #[serde(default)]
    pub events: Vec<RunEvent>,
    /// Only this workflow's events; all workflows', if left out.
    pub workflow_id: Option<WorkflowId>,
    /// It is then told only about that organization's runs. It never changes.
    #[serde(default)]
    pub organization_id: Option<OrganizationId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Webhook {
    pub id: WebhookId,
    pub organization_id: Option<OrganizationId>,
    pub name: String,
    pub url: String,
    pub events: Vec<RunEvent>,
    pub workflow_id: Option<WorkflowId>,
    /// Only in the answer that makes it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub secret: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Delivery {
    /// Also the header `webhook-id`.
    pub id: DeliveryId,
    pub run_id: RunId,
    #[serde(rename = "type")]
    pub kind: String,
    pub status: DeliveryStatus,
    pub attempts: Vec<Attempt>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub created_at: Timestamp,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub next_attempt_at: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Attempt {
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub at: Timestamp,
    /// Null if it was accepted.
    pub error: Option<String>,
}

/// An outside service's answer to a `callback` step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Callback {
    /// `approved`, `rejected` or `error`.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub outcome: Outcome,
    pub comment: Option<String>,
    /// With `approved`: a value for each of the step's outputs.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub outputs: Values,
}
