//! Many requests that are submitted together, as the API and the pages show and accept them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{
    Timestamp, Values,
    ids::{BatchId, FileId, RunId, TaskId, UserId, WorkflowId},
    problem::Problem,
    runs::RunNumber,
};

pub const MAX_BATCH_ITEMS: usize = 1_000;
pub const MAX_SHEET_BYTES: u64 = 5 << 20;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct BatchSubmission {
    /// The answers that all have in common.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
    /// One for each run, up to 1,000.
    pub items: Vec<BatchItem>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct BatchItem {
    /// Whom this one is for. Leave it out if the workflow is not about a person.
    pub on_behalf_of_user_id: Option<UserId>,
    /// These come before the common answers.
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct NewBatch {
    pub id: BatchId,
    /// In the order of the items.
    pub run_ids: Vec<RunId>,
}

/// Where a batch's people and answers come from. Whoever is named in more than one way counts once.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct BatchSources {
    /// The answers that all have in common.
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
    /// Addresses, as they are pasted from a mail or a spreadsheet.
    pub people: String,
    /// The key of a group whose members it is for. This needs `user:read`.
    pub group: Option<String>,
    /// Whether it is for those who report to the caller.
    pub reports: bool,
    /// A CSV or xlsx file that the caller has uploaded, with a row for each run.
    pub file_id: Option<FileId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct BatchPreview {
    pub rows: Vec<PreviewRow>,
    /// The common answers in one line, other than tables and files.
    pub common: String,
    /// What to submit. Null while any row has a problem.
    pub submission: Option<BatchSubmission>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct PreviewRow {
    /// Its number in the file, if it is from there.
    pub row: Option<usize>,
    pub person: Option<String>,
    /// Its own answers, in one line.
    pub answers: String,
    pub problems: Vec<Problem>,
}

/// A batch, as far as the caller may see its runs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct BatchView {
    pub id: BatchId,
    pub definition_id: WorkflowId,
    /// The workflow's name.
    pub name: String,
    pub initiator_id: UserId,
    pub initiator_name: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub created_at: Timestamp,
    pub total: usize,
    pub finished: usize,
    /// How many runs have each status.
    pub counts: BTreeMap<String, usize>,
    pub run_ids: Vec<RunId>,
    /// How many of them the caller may cancel.
    pub cancellable: usize,
}

/// One of a batch's approvals or tasks that waits for the caller, with all that they may read of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct BatchApproval {
    pub id: TaskId,
    pub run_id: RunId,
    pub number: RunNumber,
    pub title: String,
    pub subject_name: Option<String>,
    pub step: String,
    pub is_task: bool,
    /// A task's instructions, as HTML with all values escaped.
    pub instructions: Option<String>,
    /// Each label and its answer.
    pub answers: Vec<(String, String)>,
    pub answers_revision: u32,
    /// Whether it must be opened by itself, because it is on hold, asks for answers, or has files, comments or changes.
    pub needs_opening: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct BatchDecision {
    /// The approvals to give, each with the `answersRevision` that was shown. Those left out go on waiting.
    #[cfg_attr(feature = "openapi", schema(value_type = BTreeMap<String, u32>))]
    pub answers_revisions: BTreeMap<TaskId, u32>,
    pub comment: Option<String>,
}
