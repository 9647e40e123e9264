//! The step types, one file each.
//!
//! To add one: write its config struct and implement [`Behaviour`] for it, add it to
//! `step_types!` below, and describe it in `docs/definitions.md`. If it needs something from the
//! database, add a [`FactQuery`](crate::runs::Question); if it changes something there, an
//! [`Effect`](crate::runs::Effect).

pub mod approval;
mod assignment;
pub mod callback;
pub mod condition;
pub mod connector;
pub mod consent;
pub mod document;
pub mod emergency;
pub mod end;
pub mod fork;
pub mod membership;
pub mod notification;
pub mod package;
pub mod profile_update;
pub mod subworkflow;
pub mod switch;
pub mod task;
pub mod transform;
pub mod user_create;
pub mod user_offboard;
pub mod wait;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use assignment::AssignmentConfig;
pub use assignment::{Due, ForOutsiders, Quorum, WhenDue};
use countersign_i18n::Message;
use serde::Serialize;
use serde_json::{Map, Value};

use super::{
    Outcome,
    editing::Syntax,
    reader::{Reader, keywords},
    validate::StepCheck,
};
use crate::{
    problem::suggestion,
    runs::{Execution, Progress, StepContext, StepError},
    templates::{ValueType, texts, uses_in_condition, uses_in_template},
};

/// What a step type is: its outcomes, validation, outputs, execution and description.
pub(crate) trait Behaviour {
    /// The step's possible outcomes, with the good one first.
    fn outcomes(&self) -> Vec<Outcome>;

    fn check(&self, check: &mut StepCheck<'_>);

    /// What the designer puts in a new step. `person` is the variable that the workflow is about.
    fn default_config(person: &str) -> Self
    where
        Self: Sized;

    /// Every text that can refer to a variable, so that renaming one can rewrite them.
    fn texts(&mut self) -> Vec<(Syntax, &mut String)>;

    /// The variables that a good outcome sets.
    fn outputs(&self) -> Vec<(String, ValueType)> {
        Vec::new()
    }

    /// What `outputKey` holds after this outcome.
    fn payload(&self, _outcome: Outcome) -> ValueType {
        ValueType::Object(texts(&["outcome", "error"]))
    }

    /// Whether a run waits here until a person acts.
    fn waits(&self) -> bool {
        false
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError>;

    /// Describes the step for a run's forecast. `None` means that there is nothing to tell a requester.
    fn describe(&self, _context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        Ok(None)
    }
}

macro_rules! step_types {
    ($($variant:ident($config:ty) = $word:tt, $title:literal;)*) => {
        keywords! {
            StepType {
                $($variant = $word,)*
            }
        }

        impl StepType {
            pub fn title(self) -> &'static str {
                match self {
                    $(Self::$variant => $title,)*
                }
            }
        }

        #[derive(Clone, Debug, PartialEq, Serialize)]
        #[serde(tag = "type", content = "config")]
        pub enum Config {
            $(#[serde(rename = $word)] $variant($config),)*
        }

        impl Config {
            pub fn kind(&self) -> StepType {
                match self {
                    $(Self::$variant(_) => StepType::$variant,)*
                }
            }

            fn read(kind: StepType, reader: &mut Reader<'_>) -> Self {
                match kind {
                    $(StepType::$variant => Self::$variant(<$config>::read(reader)),)*
                }
            }

            pub(super) fn default_config(kind: StepType, person: &str) -> Self {
                match kind {
                    $(StepType::$variant => Self::$variant(<$config>::default_config(person)),)*
                }
            }

            pub(super) fn behaviour_mut(&mut self) -> &mut dyn Behaviour {
                match self {
                    $(Self::$variant(config) => config,)*
                }
            }

            pub(crate) fn behaviour(&self) -> &dyn Behaviour {
                match self {
                    $(Self::$variant(config) => config,)*
                }
            }
        }
    };
}

step_types! {
    Approval(approval::Approval) = "approval", "Approval";
    Task(task::Work) = "task", "Task";
    GroupAdd(membership::GroupAdd) = "group_add", "Add to group";
    GroupRemove(membership::GroupRemove) = "group_remove", "Remove from group";
    PackageGrant(package::PackageGrant) = "package_grant", "Grant package";
    PackageRevoke(package::PackageRevoke) = "package_revoke", "End package";
    EmergencyAccess(emergency::EmergencyAccess) = "emergency_access", "Emergency access";
    Consent(consent::Consent) = "consent", "Consent";
    DocumentSubmission(document::DocumentSubmission) = "document_submission", "Document";
    Notification(notification::Notification) = "notification", "Notification";
    Condition(condition::Condition) = "condition", "Condition";
    Switch(switch::Switch) = "switch", "Switch";
    Fork(fork::Fork) = "fork", "Fork";
    Join(fork::Join) = "join", "Join";
    Wait(wait::Wait) = "wait", "Wait";
    Transform(transform::Transform) = "transform", "Script";
    UserCreate(user_create::UserCreate) = "user_create", "Create person";
    ProfileUpdate(profile_update::ProfileUpdate) = "profile_update", "Update profile";
    UserOffboard(user_offboard::UserOffboard) = "user_offboard", "Offboard person";
    Callback(callback::Callback) = "callback", "Outside service";
    Connector(connector::Call) = "connector", "Connector";
    Subworkflow(subworkflow::Subworkflow) = "subworkflow", "Sub-workflow";
    End(end::End) = "end", "End";
}

impl Config {
    /// A switch's cases, or a fork's branches.
    pub fn ways(&self) -> &[String] {
        match self {
            Self::Switch(switch) => &switch.cases,
            Self::Fork(fork) => &fork.branches,
            _ => &[],
        }
    }

    /// What an outcome is called in `transitions`.
    pub fn word_for(&self, outcome: Outcome) -> String {
        match outcome {
            Outcome::Way(place) => self.ways().get(usize::from(place)).cloned().unwrap_or_default(),
            _ => outcome.to_string(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub id: String,
    pub name: Option<String>,
    pub config: Config,
    pub output_key: Option<String>,
    /// Whether the step's outputs are personal data, which is stored encrypted and shown masked.
    pub pii: bool,
    pub transitions: BTreeMap<Outcome, String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct WrittenStep<'a> {
    id: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(flatten)]
    config: &'a Config,
    #[serde(skip_serializing_if = "Option::is_none")]
    output_key: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pii: bool,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    transitions: BTreeMap<String, &'a String>,
}

impl Serialize for Step {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { id, name, config, output_key, pii, transitions } = self;
        let transitions = transitions.iter().map(|(outcome, target)| (config.word_for(*outcome), target)).collect();
        WrittenStep { id, name: name.as_deref(), config, output_key: output_key.as_deref(), pii: *pii, transitions }
            .serialize(serializer)
    }
}

impl Step {
    pub(super) fn new(id: &str, config: Config) -> Self {
        Self { id: id.to_owned(), name: None, config, output_key: None, pii: false, transitions: BTreeMap::new() }
    }

    /// Whether people can fill in fields here.
    pub fn waits(&self) -> bool {
        self.config.behaviour().waits()
    }

    /// Whether a run is sure to stop here for a while.
    pub(crate) fn always_pauses(&self) -> bool {
        self.waits() || matches!(&self.config, Config::Wait(wait) if wait.duration.is_some())
    }

    /// Whether the step's config contains the variable's name anywhere. This errs towards yes, because a script can
    /// reach a variable in many ways.
    pub(crate) fn may_read(&self, variable: &str) -> bool {
        self.config.clone().behaviour_mut().texts().iter().any(|(_, text)| text.contains(variable))
    }

    /// Whether the step uses the variable. Unlike [`Self::may_read`], this ignores the name in an author's prose.
    pub(crate) fn reads(&self, variable: &str) -> bool {
        self.config.clone().behaviour_mut().texts().iter().any(|(syntax, text)| names(*syntax, text, variable))
    }

    /// Whether the variable has a part in who is asked here, or by when.
    pub(crate) fn assignees_depend_on(&self, variable: &str) -> bool {
        self.asking().is_some_and(|asking| {
            let references = asking.people.iter().chain(asking.fallback).map(String::as_str);
            references
                .chain(asking.due_in)
                .chain(asking.due.due_at.as_deref())
                .any(|text| names(Syntax::Reference, text, variable))
        })
    }

    /// The authentication that whoever decides at this step must have.
    pub fn sign_in(&self) -> Option<&super::SignInRequirement> {
        if let Config::Approval(approval) = &self.config {
            Some(&approval.sign_in).filter(|requirement| !requirement.is_none())
        } else {
            None
        }
    }

    pub fn requires_code(&self) -> bool {
        self.asking().is_some_and(|asking| asking.require_code)
    }

    pub fn asks_people(&self) -> bool {
        self.asking().is_some()
    }

    pub(crate) fn asking(&self) -> Option<AssignmentConfig<'_>> {
        match &self.config {
            Config::Approval(approval) => Some(approval.asking()),
            Config::Task(work) => Some(work.asking()),
            Config::Consent(consent) => Some(consent.asking()),
            Config::DocumentSubmission(document) => Some(document.reviewing()),
            Config::EmergencyAccess(emergency) => Some(emergency.reviewing()),
            _ => None,
        }
    }

    /// The Markdown template that those who are asked here are shown.
    pub fn instructions(&self) -> Option<&str> {
        match &self.config {
            Config::Task(work) => Some(&work.instructions),
            Config::Consent(consent) => Some(&consent.text),
            Config::DocumentSubmission(document) => Some(&document.instructions),
            _ => None,
        }
    }

    /// The variables that it can set.
    pub(crate) fn output_names(&self) -> impl Iterator<Item = String> {
        self.config.behaviour().outputs().into_iter().map(|(name, _)| name).chain(self.output_key.clone())
    }

    pub fn title(&self) -> &str {
        self.name.as_deref().filter(|name| !name.trim().is_empty()).unwrap_or(self.config.kind().title())
    }

    pub fn outcomes(&self) -> Vec<Outcome> {
        self.config.behaviour().outcomes()
    }

    pub(super) fn read(reader: &mut Reader<'_>) -> Option<Self> {
        let id = reader.required_text("id");
        let kind = reader.required_keyword("type", StepType::WORDS);
        let (name, output_key) = (reader.text("name"), reader.text("outputKey"));
        let (config, transitions) = (reader.value("config"), reader.value("transitions"));
        let pii = reader.flag("pii").unwrap_or(false);
        let kind = kind?;
        let empty = Value::Object(Map::new());
        let config = reader.nested("config", config.unwrap_or(&empty), |config| Some(Config::read(kind, config)))?;
        let transitions = read_transitions(reader, transitions.unwrap_or(&empty), &config);
        Some(Self { id, name, config, output_key, pii, transitions })
    }
}

fn names(syntax: Syntax, text: &str, variable: &str) -> bool {
    match syntax {
        Syntax::Script => text.contains(variable),
        Syntax::Condition => !uses_in_condition(text, variable).is_empty(),
        _ => {
            text.strip_prefix("manager:").map(|path| crate::runs::managers::split_levels(path).0) == Some(variable)
                || !uses_in_template(text, variable).is_empty()
        }
    }
}

fn read_transitions(reader: &mut Reader<'_>, value: &Value, config: &Config) -> BTreeMap<Outcome, String> {
    let Some(routes) = value.as_object() else {
        reader.error("transitions", "Expected an object, like { \"rejected\": \"<step id>\" }.");
        return BTreeMap::new();
    };
    // A draft keeps its route for `expired` while its `dueIn` is being retyped.
    let may_expire = config.behaviour().waits().then_some(Outcome::Expired);
    let outcomes: BTreeSet<Outcome> = config.behaviour().outcomes().into_iter().chain(may_expire).collect();
    let words: Vec<String> = outcomes.iter().map(|outcome| config.word_for(*outcome)).collect();
    let read = |(word, target): (&String, &Value)| {
        let key = format!("transitions.{word}");
        let outcome = outcomes.iter().find(|outcome| config.word_for(**outcome) == *word);
        if outcome.is_none() {
            let hint = suggestion(word, words.iter().map(String::as_str));
            reader.error(&key, format!("A step of type \"{}\" has no outcome \"{word}\".{hint}", config.kind()));
        }
        Some((*outcome?, reader.as_text(&key, target)?))
    };
    routes.iter().filter_map(read).collect()
}
