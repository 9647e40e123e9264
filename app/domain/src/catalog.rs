//! What can be requested, as the API and the pages show it.

use serde::{Deserialize, Serialize};

use crate::{
    ids::WorkflowId,
    people::views::PersonCard,
    runs::views::Stage,
    workflows::{Category, views::FormView},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct CatalogItem {
    /// The workflow's id.
    pub id: WorkflowId,
    pub version: i32,
    pub name: String,
    pub description: Option<String>,
    pub category: Category,
    /// Whether the caller may request it for themselves.
    pub for_self: bool,
    /// Whether the caller may request it for some other people.
    pub for_others: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct RequestForm {
    #[serde(flatten)]
    pub item: CatalogItem,
    /// Set if the target is named in this variable, rather than by `onBehalfOfUserId`.
    pub subject_field: Option<String>,
    /// Set when the form was asked for on behalf of someone else.
    pub target: Option<PersonCard>,
    /// Whether the caller may request it for someone who has no account.
    pub for_outsiders: bool,
    /// What the entry point has filled in: each field's label, and its value in words.
    pub presets: Vec<(String, String)>,
    pub form: FormView,
    /// What happens after submitting.
    #[serde(rename = "outlook")]
    pub forecast: Vec<Stage>,
}
