//! Workflows as the API and the pages show them.

use crate::calendar::Calendar;
use std::collections::BTreeMap;

use countersign_i18n::Locale;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Check, INITIATE, Section};
use super::{Definition, Variable, reader::keywords};
pub use crate::compat::workflows_views::*;
use crate::{
    Values,
    choices::ChoiceList,
    forms::{Form, Markup},
    groups::Group,
    ids::{OrganizationId, WorkflowId},
    organizations::Organization,
    people::{Permission, Person, attributes::Schema, views::present},
    problem::{Affected, Findings, Problem},
};
use crate::{
    ids::{RunId, UserId},
    portals::Entry,
};

keywords! {
    WorkflowStatus {
        Draft = "draft",
        Published = "published",
        Archived = "archived",
    }
}

/// Whether a workflow takes new requests. In JSON this is `true`, `"noNewSubmissions"` or `false`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub enum Availability {
    Enabled,
    /// No new requests are taken, but runs under way can finish.
    NoNewSubmissions,
    /// No new requests are taken, and runs under way cannot advance until the workflow is enabled again.
    Disabled,
}

impl Availability {
    const ALL: [Self; 3] = [Self::Enabled, Self::NoNewSubmissions, Self::Disabled];

    pub fn stored(self) -> &'static str {
        match self {
            Self::Enabled => "enabled",
            Self::NoNewSubmissions => "no_new_submissions",
            Self::Disabled => "disabled",
        }
    }

    pub fn from_stored(word: &str) -> Self {
        Self::ALL.into_iter().find(|known| known.stored() == word).unwrap_or(Self::Disabled)
    }
}

impl From<Availability> for Value {
    fn from(availability: Availability) -> Self {
        match availability {
            Availability::Enabled => true.into(),
            Availability::NoNewSubmissions => "noNewSubmissions".into(),
            Availability::Disabled => false.into(),
        }
    }
}

impl TryFrom<Value> for Availability {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        Self::ALL
            .into_iter()
            .find(|known| Value::from(*known) == value)
            .ok_or("expected true, false or \"noNewSubmissions\"")
    }
}

/// The draft's keys, and what is known about the workflow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct WorkflowView {
    pub id: WorkflowId,
    /// The latest published version; 0 before the first.
    pub version: i32,
    /// Counts the saves of the draft.
    pub revision: i32,
    pub status: WorkflowStatus,
    #[cfg_attr(feature = "openapi", schema(value_type = Value))]
    pub enabled: Availability,
    pub unpublished_changes: bool,
    /// About the definition that was just sent or published.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Problem>,
    #[serde(flatten)]
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub definition: Definition,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct WorkflowChanges {
    /// `true`, `false` or `"noNewSubmissions"`.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Value>))]
    pub enabled: Option<Availability>,
    #[serde(deserialize_with = "present")]
    pub organization_id: Option<Option<OrganizationId>>,
}

/// What the designer's pickers offer, and what the author may do.
#[derive(Clone, Serialize, Deserialize)]
pub struct Choices {
    pub me: Person,
    pub permissions: Vec<Permission>,
    /// Only the start of a long list, as [`MAX_LISTED`](crate::choices::MAX_LISTED) says. So are the next four.
    pub groups: Vec<Group>,
    pub roles: Vec<String>,
    pub webhooks: Vec<String>,
    /// Each connector's name, with its commands and their parameters.
    pub connectors: Vec<(String, Vec<crate::connectors::Signature>)>,
    /// The organizations that the author may move the workflow to.
    pub organizations: Vec<Organization>,
    pub used_by: Vec<Affected>,
    /// The first lookup lists by key, and the first published workflows by name.
    pub lists: Vec<crate::lists::LookupList>,
    pub workflows: Vec<String>,
    pub calendar: Calendar,
    pub attributes: Schema,
    pub topics: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(as = Verdict))]
pub struct ValidationReport {
    pub valid: bool,
    pub errors: Vec<Problem>,
    pub warnings: Vec<Problem>,
}

impl From<Findings> for ValidationReport {
    fn from(Findings { errors, warnings }: Findings) -> Self {
        Self { valid: errors.is_empty(), errors, warnings }
    }
}

/// Fields to fill in, with what the browser needs to check them as the server will.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct FormView {
    /// `initiate`, or a step's id.
    pub stage: String,
    #[cfg_attr(feature = "openapi", schema(value_type = Vec<Object>))]
    pub variables: Vec<Variable>,
    /// What is already settled: `submitter`, the bound target, and earlier answers.
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub known: Values,
    /// The choices for `group` fields; empty if there are too many to list.
    pub groups: Vec<Group>,
    /// If there are too many, the list that a page searches instead.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Value>))]
    pub group_search: Option<ChoiceList>,
    /// Whether the viewer may search the directory for `user` fields.
    pub directory: bool,
    /// The author's arrangement of the fields, if there is one.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Vec<Object>>))]
    pub layout: Option<Vec<Markup>>,
    /// The text of each note, by its name.
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub notes: BTreeMap<String, Vec<Markup>>,
    #[cfg_attr(feature = "openapi", schema(value_type = Vec<Object>))]
    pub sections: Vec<Section>,
    pub section_by_section: bool,
    #[cfg_attr(feature = "openapi", schema(value_type = Vec<Object>))]
    pub checks: Vec<Check>,
    /// What `today` and working days are in expressions.
    pub calendar: Option<Calendar>,
    /// Names this form to the searches of its pickers. Without it, people and options are typed.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Value>))]
    pub source: Option<FormSource>,
}

/// A form that its viewer may fill in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum FormSource {
    /// A request form, and the person whom it is for.
    Request(Entry, Option<UserId>),
    /// A run's form, at this stage.
    Run(RunId, String),
}

impl FormView {
    /// A stage's form in the reader's language, without what only the server can add.
    pub fn of(
        definition: &Definition,
        mut variables: Vec<Variable>,
        stage: &str,
        known: Values,
        locale: &Locale,
    ) -> Self {
        definition.translations.apply(locale, &mut variables);
        Self {
            stage: stage.to_owned(),
            variables,
            known,
            sections: definition.sections_for(locale),
            section_by_section: definition.section_by_section && stage == INITIATE,
            checks: definition.checks_for(locale),
            ..Self::default()
        }
    }

    /// Removes the named fields from the form, by marking them as set by the server.
    #[must_use]
    pub fn without(mut self, names: &[String]) -> Self {
        self.variables
            .iter_mut()
            .filter(|field| names.contains(&field.name))
            .for_each(|field| field.self_service = true);
        self
    }

    pub fn as_form(&self) -> Form<'_> {
        Form {
            checks: &self.checks,
            calendar: self.calendar.as_ref(),
            ..Form::new(&self.variables, &self.stage, &self.known)
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct VersionSummary {
    pub version: i32,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub published_at: crate::Timestamp,
    /// The publisher's name.
    pub published_by: String,
    pub runs_under_way: i64,
}

/// As much of a workflow's draft as a row of a list shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WorkflowSummary {
    pub id: WorkflowId,
    pub name: String,
    pub description: Option<String>,
    pub topic: Option<String>,
    pub category: super::Category,
    pub version: i32,
    pub availability: Availability,
    pub unpublished_changes: bool,
}

/// A version that requests use or could use, and the person with whose rights its steps act.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct VersionRights {
    pub version: i32,
    pub publisher_id: UserId,
    pub publisher_name: String,
    /// What its steps need, and that person no longer has.
    pub publisher_lacks: Vec<String>,
    /// What keeps the caller from adopting it.
    pub caller_lacks: Vec<String>,
}
