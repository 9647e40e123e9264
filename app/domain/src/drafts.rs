//! Request forms that have been begun and not sent.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    Timestamp, Values,
    forms::ROW,
    ids::{DraftId, UserId, WorkflowId},
    people::{attributes::MASK, views::PersonCard},
    runs::variables_with_bound_subject,
    workflows::{FieldKind, INITIATE, Variable, Workflow},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DraftContent {
    pub definition_id: WorkflowId,
    /// They need not be valid or complete.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
    pub on_behalf_of_user_id: Option<UserId>,
    /// The `revision` that this replaces. If the draft has been saved since, the answer is 409.
    pub based_on: Option<i32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Draft {
    pub id: DraftId,
    pub definition_id: WorkflowId,
    /// The workflow's name.
    pub name: String,
    /// As far as they fit the workflow's latest version.
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub variables: Values,
    /// The names of the answers that no longer fit.
    pub dropped: Vec<String>,
    pub on_behalf_of_user_id: Option<UserId>,
    pub subject_name: Option<String>,
    pub revision: i32,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub saved_at: Timestamp,
}

/// What a request form starts with: a draft's answers, an earlier request's, or none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Prefill {
    /// The draft that the form is to be saved as.
    pub draft: DraftId,
    /// 0 if it has not been saved.
    pub revision: i32,
    pub variables: Values,
    pub target: Option<PersonCard>,
    /// Says where the answers are from, and what is missing.
    pub notice: Option<String>,
    /// The address and the name of each other draft of this form.
    pub other_drafts: Vec<(String, String)>,
}

impl Draft {
    pub fn path(&self) -> String {
        format!("/catalog/{}?draft={}", self.definition_id, self.id)
    }
}

/// Keeps the answers that the workflow's request form could hold. Returns the names of the others.
pub fn keep_fitting(workflow: &Workflow, answers: &mut Values) -> Vec<String> {
    let mut fields = variables_with_bound_subject(workflow);
    fields.retain(|field| field.is_editable_in(INITIATE));
    keep_among(&fields, answers)
}

fn keep_among(fields: &[Variable], answers: &mut Values) -> Vec<String> {
    let mut dropped = Vec::new();
    answers.retain(|name, answer| {
        let field = fields.iter().find(|field| field.name == *name && field.takes_answer());
        let is_kept = field.is_some_and(|field| fit(field, answer));
        dropped.extend((!is_kept && !crate::forms::is_blank(answer) && name != ROW).then(|| name.clone()));
        is_kept
    });
    dropped
}

/// A mistyped number stays for its author to correct. What no control could show does not.
fn fit(field: &Variable, answer: &mut Value) -> bool {
    match (&field.kind, &mut *answer) {
        (FieldKind::Table(table), Value::Array(rows)) => {
            rows.iter_mut().filter_map(Value::as_object_mut).for_each(|cells| drop(keep_among(&table.columns, cells)));
            rows.iter().all(Value::is_object)
        }
        (FieldKind::Table(_), _) => false,
        (_, Value::String(text)) if text == MASK => false,
        // As text, 1.200 would be read as 1200 in the form of a German.
        (FieldKind::Number(_) | FieldKind::Money(_), Value::String(text)) if text.parse::<f64>().is_ok() => {
            if let Ok(Some(number)) = crate::forms::parse_answer(field, answer) {
                *answer = number;
            }
            true
        }
        (FieldKind::Number(_) | FieldKind::Money(_), Value::String(_)) => true,
        (FieldKind::Text(_), other) => other.is_string(),
        (kind, Value::Array(items)) if kind.is_multiple() => items.iter().all(|item| *item != MASK),
        (FieldKind::Person(_) | FieldKind::Group(_), other) => other.is_string() || other.is_object(),
        _ => crate::forms::parse_answer(field, answer).is_ok(),
    }
}
