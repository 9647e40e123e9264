//! Identifies where a request is submitted: in the catalog, or through a form, an app or an agent.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::{
    ids::{EntryId, PageId, WorkflowId},
    workflows::reader::keywords,
};

keywords! {
    EntryKind {
        Form = "form",
        App = "app",
        Agent = "agent",
    }
}

/// Where a request is submitted: in the catalog, or through a form, an app's page or an agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum Entry {
    Catalog(WorkflowId),
    Form(EntryId),
    Page {
        app: EntryId,
        page: PageId,
        workflow: WorkflowId,
    },
    /// This variant is never parsed from text, so that only an agent's token can submit through an agent.
    Agent {
        agent: EntryId,
        workflow: WorkflowId,
    },
}

impl Entry {
    pub fn point(self) -> Option<(EntryKind, EntryId)> {
        match self {
            Self::Catalog(_) => None,
            Self::Form(form) => Some((EntryKind::Form, form)),
            Self::Page { app, .. } => Some((EntryKind::App, app)),
            Self::Agent { agent, .. } => Some((EntryKind::Agent, agent)),
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Catalog(workflow) => workflow.fmt(formatter),
            Self::Form(form) => write!(formatter, "form/{form}"),
            Self::Page { app, page, workflow } => write!(formatter, "{app}/{page}/{workflow}"),
            Self::Agent { agent, workflow } => write!(formatter, "{agent}/{workflow}"),
        }
    }
}

impl FromStr for Entry {
    type Err = uuid::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(match text.split('/').collect::<Vec<_>>()[..] {
            ["form", form] => Self::Form(form.parse()?),
            [app, page, workflow] => Self::Page { app: app.parse()?, page: page.parse()?, workflow: workflow.parse()? },
            _ => Self::Catalog(text.parse()?),
        })
    }
}

impl From<Entry> for String {
    fn from(entry: Entry) -> Self {
        entry.to_string()
    }
}

impl TryFrom<String> for Entry {
    type Error = uuid::Error;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}
