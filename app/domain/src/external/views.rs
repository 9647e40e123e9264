//! External participants as the API and the pages show and accept them.

use serde::{Deserialize, Serialize};

pub use crate::compat::external_views::*;
use crate::{
    Timestamp,
    branding::Brand,
    ids::{ExternalId, OrganizationId, RunId},
    runs::{
        RunStatus, TaskKind,
        views::{AnswerView, Stage},
    },
    workflows::views::FormView,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ExternalParticipant {
    pub id: ExternalId,
    /// Null once it has been erased.
    pub email: Option<String>,
    /// How many requests they have had a part in.
    pub requests: i64,
    pub open_tasks: i64,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub last_active_at: Timestamp,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub consented_at: Option<Timestamp>,
    /// The notice as it read when they agreed to it.
    pub consented_to: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub opted_out_at: Option<Timestamp>,
}

/// One event of an external participant's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Activity {
    #[serde(rename = "type")]
    pub kind: String,
    pub message: String,
    pub run_id: Option<RunId>,
    /// The workflow's name.
    pub name: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub at: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct ErasureRequest {
    pub email: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Erasure {
    /// What the audit log knows them by.
    pub id: ExternalId,
    /// How many requests it was removed from.
    pub requests: usize,
    /// The workflows in which an author wrote the address. Definitions are not changed.
    pub still_in_workflows: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Readdressing {
    /// The address that mail was refused for.
    pub from: String,
    /// The right one. The same one again sends the mail again.
    pub to: String,
}

/// What anybody may know of a workflow with a public form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PublicFormInfo {
    pub organization_id: Option<OrganizationId>,
    pub brand: Brand,
    pub organization: String,
    pub name: String,
    pub description: Option<String>,
    pub notice: String,
}

/// Everything on the page that an external participant's link opens.
#[derive(Clone, Debug, PartialEq)]
pub struct LinkPage {
    pub brand: Brand,
    pub organization: String,
    /// Tells the reader who is asking them, and why.
    pub banner: Option<String>,
    /// The privacy notice, if the participant has not yet agreed to it.
    pub notice: Option<String>,
    pub content: LinkContent,
}

#[derive(Clone, Debug, PartialEq)]
pub enum LinkContent {
    Task {
        name: String,
        step: String,
        kind: TaskKind,
        shared: Vec<AnswerView>,
        /// HTML made from the author's Markdown, with all values escaped.
        instructions: Option<String>,
        form: FormView,
        due_at: Option<Timestamp>,
        can_send_back: bool,
        answers_revision: u32,
    },
    /// A public form, or with `feedback` one that was sent back.
    Form {
        name: String,
        description: Option<String>,
        feedback: Option<String>,
        form: FormView,
    },
    Status {
        name: String,
        status: RunStatus,
        sent_back: bool,
        stages: Vec<Stage>,
        /// The reason for a rejection.
        reason: Option<String>,
    },
    Privacy {
        notice: String,
        opted_out: bool,
    },
    /// The step requires a one-time code, sent by mail, before anything is shown.
    Locked {
        code_sent: bool,
    },
    Expired,
    /// The link has been used, or the task that it was sent for is closed.
    Closed {
        explanation: String,
    },
}
