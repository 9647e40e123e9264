//! Finds everything that is wrong with a definition, as far as that is possible with no directory.
//! What only the server can check is returned as [`Dependency`]s.

mod access;
mod catalog;
mod comparisons;
mod field_check;
mod flow;
mod forks;
mod form_parts;
mod lints;
mod outsiders;
mod privacy;
mod step_check;
mod translations;
mod triggers;
mod variables;

use std::sync::Arc;

pub use catalog::submitter;
pub use comparisons::compared_options;
pub(crate) use field_check::FieldCheck;
pub(crate) use step_check::StepCheck;
pub use variables::with_fields;

use super::{Definition, INITIATE, Outcome, SUBMITTER, TextKey, Variable, VariableType, definition::MAX_NAME_CHARS};
use crate::{
    email::Email,
    people::{Permission, PersonKey},
    problem::{Findings, suggestion},
    templates::TypeScope,
    text,
};

#[derive(Clone, Debug, Default)]
pub struct Validation {
    pub findings: Findings,
    pub dependencies: Vec<Dependency>,
    /// What templates may use at each step.
    pub scopes: Vec<Arc<TypeScope>>,
    /// What defaults may use.
    pub default_scope: TypeScope,
    /// What each field's `visibleWhen` may use.
    pub field_scopes: Vec<TypeScope>,
    /// What formulas, limits, checks and sections may use.
    pub form_scope: TypeScope,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependency {
    pub path: String,
    pub need: Requirement,
}

/// Something that a definition relies on, and that only the server can check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Requirement {
    Person(PersonKey),
    /// An external address, whose domain the installation must allow.
    OutsideAddress(Email),
    Role(String),
    Group(String),
    /// A group whose members the publisher may change.
    ManagedGroup(String),
    /// The publisher must manage at least one group, for a step whose group is not known until the run.
    SomeManagedGroup,
    Package(String),
    /// A package that the publisher may grant.
    ManagedPackage(String),
    /// A permission that the publisher must hold.
    Permission(Permission),
    /// A custom attribute that templates may read.
    ReadableAttribute(String),
    /// A custom attribute that is compared with something that is not a date, and so must not be one itself.
    NonDateAttribute(String),
    /// An attribute, and the value for it unless that is a template.
    WritableAttribute(String, Option<serde_json::Value>),
    /// A script that compiles.
    Script(String),
    Webhook(String),
    /// A connector and its command, which must change nothing, since it runs before anybody has approved.
    ReadingCommand(String, String),
    /// A connector that the publisher may use, with a command that needs no values other than those `known`.
    Command {
        connector: String,
        command: String,
        known: Vec<String>,
    },
    /// A published workflow that can be a child, and that takes these answers.
    Workflow(ChildCall),
    /// A lookup list that has these columns.
    List(String, Vec<String>),
    /// A person's field or attribute that a `person_changed` trigger can watch.
    PersonField(String),
    /// A date attribute that a `person_date` trigger can follow.
    DateAttribute(String),
    /// HTML with exactly one input for each of these fields.
    Layout(String, Vec<(String, VariableType)>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChildCall {
    /// A name or an id.
    pub workflow: String,
    /// The name of each answer, and whether it is made from personal data.
    pub answers: Vec<(String, bool)>,
    /// The names of those that are made from a field with `visibleTo`.
    pub restricted: Vec<String>,
    pub has_target: bool,
}

pub fn validate(definition: &Definition) -> Validation {
    let mut validation = Validation::default();
    if let Err(message) = text::name(&definition.name, MAX_NAME_CHARS) {
        validation.findings.error("name", message);
    }
    for (key, group) in [
        ("allowedGroup", &definition.allowed_group),
        ("viewersGroup", &definition.viewers_group),
        ("ownerGroup", &definition.owner_group),
    ] {
        match group.as_deref().map(text::key) {
            Some(Ok(group)) => validation.depend(key, Requirement::Group(group)),
            Some(Err(message)) => validation.findings.error(key, format!("Expected a group's key. {message}")),
            None => {}
        }
    }
    catalog::check(definition, &mut validation);
    variables::check(definition, &mut validation);
    form_parts::check(definition, &mut validation);
    triggers::check(definition, &mut validation);
    outsiders::check(definition, &mut validation);
    definition.sign_in.check("signIn", definition.public_form, &mut validation.findings);
    for (index, step) in definition.steps.iter().enumerate() {
        if let Some(requirement) = step.sign_in() {
            requirement.check(
                &format!("steps[{index}].config.signIn"),
                !step.outside_references().is_empty(),
                &mut validation.findings,
            );
        }
    }
    if let Some(html) = &definition.layout {
        let is_target =
            |field: &&Variable| field.is_person() && definition.subject_variable.as_ref() == Some(&field.name);
        let fields = definition.variables.iter().filter(|field| !field.self_service && !is_target(field));
        let fields: Vec<_> = fields.map(|field| (field.name.clone(), field.kind.tag())).collect();
        validation.depend("layout", Requirement::Layout(html.clone(), fields.clone()));
        // Each must have every field too, or its readers would approve answers that they have not seen.
        for (language, html) in definition.translations.of(&TextKey::Layout, "").translations {
            validation.depend(format!("translations.{language}.layout"), Requirement::Layout(html, fields.clone()));
        }
    }
    check_step_ids(definition, &mut validation.findings);

    let graph = flow::Graph::of(definition);
    graph.check(definition, &mut validation.findings);
    forks::check(definition, &graph.spans, &mut validation.findings);
    let scopes = graph.scopes(definition);
    for (index, (step, scope)) in definition.steps.iter().zip(&scopes).enumerate() {
        let mut check = StepCheck::new(definition, index, scope, &mut validation);
        step.config.behaviour().check(&mut check);
        check.output_key();
        let mut config = step.config.clone();
        validation.depend_on_attributes(
            &format!("steps[{index}]"),
            config.behaviour_mut().texts().into_iter().map(|(_, text)| text.as_str()),
        );
    }
    validation.scopes = scopes;
    privacy::check(definition, &mut validation);
    access::check(definition, &graph.spans, &mut validation);
    translations::check(definition, &mut validation);
    comparisons::check(definition, &mut validation);
    lints::check(definition, &graph, &mut validation);
    validation
}

impl Validation {
    fn depend_on_attributes<'a>(&mut self, path: &str, texts: impl Iterator<Item = &'a str>) {
        for name in texts.flat_map(crate::templates::custom_attributes_in).collect::<std::collections::BTreeSet<_>>() {
            self.depend(path, Requirement::ReadableAttribute(name.to_owned()));
        }
    }

    fn depend(&mut self, path: impl Into<String>, need: Requirement) {
        self.dependencies.push(Dependency { path: path.into(), need });
    }
}

fn check_step_ids(definition: &Definition, findings: &mut Findings) {
    if definition.steps.is_empty() {
        findings.error("steps", "Add at least one step.");
    }
    for (index, step) in definition.steps.iter().enumerate() {
        let path = format!("steps[{index}].id");
        match text::key(&step.id) {
            Err(message) => findings.error(path, message),
            Ok(id) if id != step.id => findings.error(path, "Remove the spaces around the id."),
            Ok(id) if id == INITIATE => {
                findings.error(path, format!("\"{INITIATE}\" is reserved for the request form."))
            }
            Ok(id) if definition.step_index(&id) != Some(index) => {
                findings.error(path, format!("Two steps have the id \"{id}\"."))
            }
            Ok(_) => {}
        }
        if step.transitions.contains_key(&Outcome::Expired) && !step.outcomes().contains(&Outcome::Expired) {
            findings.warning(
                format!("steps[{index}].config.dueIn"),
                "With no time limit, the route for \"expired\" is never taken.",
            );
        }
        for (outcome, target) in step.transitions.iter().filter(|(_, target)| definition.step_index(target).is_none()) {
            let hint = suggestion(target, definition.steps.iter().map(|step| step.id.as_str()));
            findings.error(
                format!("steps[{index}].transitions.{}", step.config.word_for(*outcome)),
                format!("There is no step \"{target}\".{hint}"),
            );
        }
    }
}

/// What stops `name` from being a variable or an output, if anything.
pub(crate) fn name_error(name: &str) -> Option<String> {
    const TEMPLATE_WORDS: &[&str] = &[
        "and", "else", "false", "False", "for", "if", "in", "is", "loop", "none", "None", "not", "or", "self", "true",
        "True",
    ];
    if name == SUBMITTER {
        Some(format!("\"{SUBMITTER}\" is reserved: it is always the person who filed the request."))
    } else if TEMPLATE_WORDS.contains(&name) {
        Some(format!("\"{name}\" is reserved: it has a meaning in templates."))
    } else if !text::is_identifier(name) {
        Some("Use up to 64 letters, digits and \"_\", starting with a letter.".into())
    } else {
        None
    }
}
