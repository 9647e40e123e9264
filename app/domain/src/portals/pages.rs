//! An app's pages: as they are edited, and as they are shown.

use serde::{Deserialize, Serialize};

use super::{Allowlist, Entry, EntryPoint};
use crate::{
    approvals::ApprovalItem,
    catalog::RequestForm,
    ids::{ComponentId, EntryId, PageId, WorkflowId},
    people::views::present,
    runs::views::RunSummary,
    workflows::reader::keywords,
};

keywords! {
    ComponentKind {
        Markdown = "markdown",
        RequestForm = "request_form",
        LaunchButton = "launch_button",
        RequestTable = "request_table",
        Inbox = "inbox",
    }
}

impl ComponentKind {
    pub fn title(self) -> &'static str {
        match self {
            Self::Markdown => "Text",
            Self::RequestForm => "Request form",
            Self::LaunchButton => "Launch button",
            Self::RequestTable => "Request table",
            Self::Inbox => "Inbox",
        }
    }

    pub fn needs_workflow(self) -> bool {
        matches!(self, Self::RequestForm | Self::LaunchButton)
    }

    pub fn takes_workflow(self) -> bool {
        self.needs_workflow() || self == Self::RequestTable
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Component {
    /// Given by the server.
    pub id: Option<ComponentId>,
    #[serde(rename = "type")]
    pub kind: ComponentKind,
    /// A heading, or a button's label.
    pub title: Option<String>,
    /// For `markdown`.
    pub markdown: Option<String>,
    /// Required for `request_form` and `launch_button`. A `request_table` without it lists all of the page's workflows.
    pub workflow_id: Option<WorkflowId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct AppPage {
    pub id: PageId,
    pub application_id: EntryId,
    pub name: String,
    pub slug: String,
    pub position: i32,
    pub launch_workflow_id: Option<WorkflowId>,
    /// Empty means all of the app's.
    #[serde(flatten)]
    pub allowlist: Allowlist,
    pub components: Vec<Component>,
}

impl AppPage {
    pub fn allowed<'a>(&'a self, app: &'a EntryPoint) -> &'a Allowlist {
        if self.allowlist.allowed_workflow_ids.is_empty() { &app.allowlist } else { &self.allowlist }
    }

    /// Each workflow that the page refers to, with the path of the setting that names it.
    pub fn references(&self) -> Vec<(String, WorkflowId)> {
        let components = self.components.iter().enumerate();
        let in_components = components
            .filter_map(|(index, component)| Some((format!("components[{index}].workflowId"), component.workflow_id?)));
        self.launch_workflow_id.map(|id| ("launchWorkflowId".to_owned(), id)).into_iter().chain(in_components).collect()
    }
}

/// A key that is left out stays as it is.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct PageSettings {
    /// Required for a new one.
    pub name: Option<String>,
    /// It is made from the name if left out.
    pub slug: Option<String>,
    /// Pages are listed from the lowest.
    pub position: Option<i32>,
    /// Offered at the top of the page. It starts only when someone presses its button.
    #[serde(deserialize_with = "present")]
    pub launch_workflow_id: Option<Option<WorkflowId>>,
    /// Some of the app's. Empty means all of them.
    #[serde(alias = "allowed_workflow_ids")]
    pub allowed_workflow_ids: Option<Vec<WorkflowId>>,
    /// All of them, in order.
    pub components: Option<Vec<Component>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShownPage {
    pub app_name: String,
    pub name: String,
    /// The app's pages, each as its name, its path, and whether it is the current page.
    pub tabs: Vec<(String, String, bool)>,
    /// The page's components, each with its title.
    pub blocks: Vec<(String, Block)>,
}

/// A component, filled in for one viewer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Block {
    /// HTML rendered from Markdown, with all raw HTML escaped.
    Html(String),
    Form(Entry, Box<RequestForm>),
    Launch(Entry, Box<RequestForm>),
    Requests(Vec<RunSummary>),
    Inbox(Vec<ApprovalItem>),
    /// The component's workflow takes no requests, or this viewer may not request it.
    Unavailable,
}
