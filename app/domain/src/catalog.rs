//! What can be requested, as the API and the pages show it.

mod icon;
mod topic;

pub use icon::CatalogIcon;
use serde::{Deserialize, Serialize};
pub use topic::{NO_TOPIC, OfferedTopic, Topic, Topics, topic_name};

use crate::{
    ids::WorkflowId,
    people::views::PersonCard,
    runs::views::Stage,
    workflows::{Category, views::FormView},
};

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct CatalogFilter {
    /// Words to look for. If nothing has them all, a typo in each is forgiven.
    pub q: Option<String>,
    /// A topic's name, or `-` for the items that have none.
    pub topic: Option<String>,
}

impl CatalogFilter {
    pub fn query(&self) -> &str {
        self.q.as_deref().unwrap_or_default().trim()
    }

    pub fn topic(&self) -> Option<&str> {
        self.topic.as_deref().map(str::trim).filter(|topic| !topic.is_empty())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct CatalogItem {
    /// The workflow's id.
    pub id: WorkflowId,
    pub version: i32,
    /// In the caller's language, as the description is.
    pub name: String,
    pub description: Option<String>,
    pub category: Category,
    pub topic: Option<String>,
    /// Its own, or in a list its topic's.
    pub icon: Option<CatalogIcon>,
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
    /// Whether the request will be kept from its target.
    pub confidential: bool,
    /// Whether it can be submitted as a batch.
    pub for_several: bool,
    /// What the entry point has filled in: each field's label, and its value in words.
    pub presets: Vec<(String, String)>,
    pub form: FormView,
    /// What happens after submitting.
    #[serde(rename = "outlook")]
    pub forecast: Vec<Stage>,
    /// Duplicates, conflicts and access that is held already, as far as they are known with no answers.
    pub notices: Vec<crate::access::RequestNotice>,
    /// The fields whose answers say what is granted, and so may bring more notices.
    pub granting_fields: Vec<String>,
}
