//! Turns the configuration of one of Grouper's electronic forms into a definition.

mod params;
mod source;
mod states;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Definition, reader::keywords};
use crate::{ids::WorkflowId, problem::Problem};

/// The values of Grouper's `workflowConfig…` attributes, and what its ids are here.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct GrouperConfig {
    pub name: String,
    pub description: Option<String>,
    /// The text of `workflowConfigApprovals`.
    pub approvals: String,
    /// The text of `workflowConfigParams`.
    pub params: String,
    /// The HTML of `workflowConfigForm`.
    pub form: String,
    pub viewers_group_id: Option<String>,
    pub send_email: Option<bool>,
    /// The key of the group that the form belongs to.
    pub owner_group: Option<String>,
    /// For each of Grouper's group ids, the key of a group.
    pub groups: BTreeMap<String, String>,
    /// For each of Grouper's subject ids, a person's address or id.
    pub people: BTreeMap<String, String>,
}

keywords! {
    ForeignKind {
        Group = "group",
        Person = "person",
    }
}

/// One of Grouper's ids.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ForeignId {
    pub id: String,
    pub kind: ForeignKind,
    /// What the configuration uses it for.
    pub uses: Vec<String>,
    pub mapped_to: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Conversion {
    /// The new draft's id, once it is stored.
    pub id: Option<WorkflowId>,
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub definition: Definition,
    pub ids: Vec<ForeignId>,
    /// What was not carried over, or not as it was.
    pub report: Vec<Problem>,
}

impl Conversion {
    /// A problem for each unmapped id. Storing the workflow with one could ask the wrong people, or admit too many.
    pub fn unmapped(&self) -> Vec<Problem> {
        let problem = |foreign: &ForeignId| {
            let list = if foreign.kind == ForeignKind::Group { "groups" } else { "people" };
            Problem::new(
                format!("{list}.{}", foreign.id),
                format!("Say which {} Grouper's \"{}\" is.", foreign.kind, foreign.id),
            )
        };
        self.ids.iter().filter(|foreign| foreign.mapped_to.is_none()).map(problem).collect()
    }
}

struct Converter<'a> {
    config: &'a GrouperConfig,
    done: Conversion,
}

pub fn convert(config: &GrouperConfig) -> Result<Conversion, Vec<Problem>> {
    let (states, params) = match (
        source::list(&config.approvals, "approvals", "states"),
        source::list(&config.params, "params", "params"),
    ) {
        (Ok(states), Ok(params)) => (states, params),
        (states, params) => return Err(states.err().into_iter().chain(params.err()).collect()),
    };
    let given =
        |text: &Option<String>| text.as_deref().map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned);
    let form = config.form.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n");
    let definition = Definition {
        description: given(&config.description),
        owner_group: given(&config.owner_group),
        send_email: config.send_email.unwrap_or(true),
        layout: given(&Some(form)),
        ..Definition::blank(config.name.trim())
    };
    let mut converter =
        Converter { config, done: Conversion { id: None, definition, ids: Vec::new(), report: Vec::new() } };
    converter.done.definition.viewers_group =
        given(&config.viewers_group_id).map(|id| converter.map(ForeignKind::Group, &id, "sees every request".into()));
    converter.states(states).map_err(|problem| vec![problem])?;
    converter.params(params);
    Ok(converter.done)
}

impl Converter<'_> {
    /// Maps one of Grouper's ids to ours, and records the use. An unmapped id is returned unchanged.
    fn map(&mut self, kind: ForeignKind, id: &str, purpose: String) -> String {
        let known = if kind == ForeignKind::Group { &self.config.groups } else { &self.config.people };
        let mapped_to = known.get(id).map(|ours| ours.trim().to_owned()).filter(|ours| !ours.is_empty());
        match self.done.ids.iter_mut().find(|foreign| foreign.kind == kind && foreign.id == id) {
            Some(foreign) => foreign.uses.push(purpose),
            None => self.done.ids.push(ForeignId {
                id: id.to_owned(),
                kind,
                uses: vec![purpose],
                mapped_to: mapped_to.clone(),
            }),
        }
        mapped_to.unwrap_or_else(|| id.to_owned())
    }

    fn report(&mut self, path: &str, message: impl Into<String>) {
        self.done.report.push(Problem::new(path, message.into()));
    }

    fn report_rest(&mut self, entry: source::GrouperObject) {
        for key in entry.unread_keys() {
            self.report(&entry.path, format!("\"{key}\" has no counterpart, and is left out."));
        }
    }
}
