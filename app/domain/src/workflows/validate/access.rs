//! What consent, documents, emergency access and `member_of` need from the rest of a definition.

use super::{Requirement, Validation};
use crate::{
    problem::Findings,
    templates::{self, TODAY},
    workflows::{
        Definition, ForkSpan, OnBehalfOf, TextKey, VariableType,
        steps::{Config, StepType, document::DocumentSubmission},
    },
};

pub(super) fn check(definition: &Definition, spans: &[ForkSpan], validation: &mut Validation) {
    for key in definition.tested_groups() {
        validation.depend("", Requirement::Group(key));
    }
    for (index, trigger) in definition.triggers.iter().enumerate() {
        if trigger.when.as_deref().is_some_and(|when| !templates::tested_groups(when).is_empty()) {
            let message = "A trigger's condition cannot use member_of. Use it in a condition step.";
            validation.findings.error(format!("triggers[{index}].when"), message);
        }
    }
    let findings = &mut validation.findings;
    for (index, step) in definition.steps.iter().enumerate() {
        let path = format!("steps[{index}]");
        match &step.config {
            Config::Consent(consent) => check_wording(definition, (&step.id, &consent.text), &path, findings),
            Config::DocumentSubmission(document) => check_document(definition, (&step.id, document), &path, findings),
            Config::EmergencyAccess(_) => {
                check_emergency(definition, spans.iter().any(|span| span.contains(index)), &path, findings)
            }
            _ => {}
        }
        if definition.confidential
            && matches!(
                step.config.kind(),
                StepType::Consent | StepType::DocumentSubmission | StepType::EmergencyAccess
            )
        {
            findings.error(path, "A confidential workflow cannot have this step, which would give the request away.");
        }
    }
}

/// The wording is kept on the timeline, which every viewer reads, and must be the same when agreed to as when shown.
fn check_wording(definition: &Definition, (step, text): (&str, &str), path: &str, findings: &mut Findings) {
    let texts = definition.translations.of(&TextKey::Instructions(step.into()), text);
    let protected = definition.pii_fields().into_iter().chain(definition.restrictions().into_keys());
    let outputs = definition.steps.iter().filter(|step| step.pii).flat_map(|step| step.output_names());
    for name in protected.chain(outputs).chain([TODAY.to_owned()]) {
        let mut all = texts.translations.values().chain([&texts.original]);
        if all.any(|text| !templates::uses_in_template(text, &name).is_empty()) {
            let why = if name == TODAY { "it may change before they agree" } else { "all who see the request read it" };
            findings.error(format!("{path}.config.text"), format!("The wording cannot use \"{name}\": {why}."));
        }
    }
}

fn check_document(
    definition: &Definition,
    (step, config): (&str, &DocumentSubmission),
    path: &str,
    findings: &mut Findings,
) {
    let expiry = config.expiry.as_ref().map(|name| ("expiry", name, VariableType::Date));
    for (key, name, kind) in [("document", &config.document, VariableType::File)].into_iter().chain(expiry) {
        let message = match definition.variables.iter().find(|field| field.name == *name && field.kind.tag() == kind) {
            None => format!("Choose a field of the type {kind}."),
            Some(field) if field.editable_in != [step] => {
                format!("\"{}\" must be filled in at this step, and nowhere else.", field.title())
            }
            Some(field) if !field.required || field.visible_when.is_some() => {
                format!("Make \"{}\" required, and always shown.", field.title())
            }
            Some(_) => continue,
        };
        findings.error(format!("{path}.config.{key}"), message);
    }
}

fn check_emergency(definition: &Definition, is_in_fork: bool, path: &str, findings: &mut Findings) {
    if definition.submitters.is_empty() || definition.public_form || !definition.triggers.is_empty() {
        findings.error("submitters", "Emergency access is for named people. Say who may submit this workflow.");
    }
    if definition.on_behalf_of != OnBehalfOf::Never {
        findings.error("onBehalfOf", "People take emergency access for themselves. Allow no requests for others.");
    }
    if is_in_fork {
        findings.error(path, "Emergency access cannot be inside a fork, where another branch could end its review.");
    }
}
