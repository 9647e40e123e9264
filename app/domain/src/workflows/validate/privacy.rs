//! Checks that nothing shows a field, or a confidential request, to those who may not see it.

use std::collections::BTreeSet;

use super::Validation;
use crate::{
    problem::suggestion,
    templates,
    workflows::{
        Definition, SUBMITTER, TextKey, Variable,
        audiences::{NOBODY, TARGET},
        steps::{Config, Step},
    },
};

const MAX_SUMMARY_FIELDS: usize = 6;

pub(super) fn check(definition: &Definition, validation: &mut Validation) {
    check_readers(definition, validation);
    check_title_and_summary(definition, validation);
    for (index, step) in definition.steps.iter().enumerate() {
        check_step(definition, (index, step), validation);
    }
}

fn check_readers(definition: &Definition, validation: &mut Validation) {
    let asking = definition.steps.iter().filter(|step| step.asking().is_some()).map(|step| step.id.as_str());
    let (known, all) = (asking.chain([SUBMITTER, TARGET]).collect::<Vec<_>>(), definition.all_variables());
    for (index, field) in definition.variables.iter().enumerate() {
        let (path, findings) = (format!("variables[{index}].visibleTo"), &mut validation.findings);
        for name in field.visible_to.iter().filter(|name| !known.contains(&name.as_str())) {
            let hint = suggestion(name, known.iter().copied());
            findings.error(&path, format!("\"{name}\" is not submitter, target, or a step that asks people.{hint}"));
        }
        if field.is_restricted() && (field.self_service || definition.subject_variable.as_ref() == Some(&field.name)) {
            findings.error(
                &path,
                "Whoever sees a request sees who asked and whom it is for. Make it confidential instead.",
            );
        }
        if all.iter().any(|spread| spread.name == field.name && spread.visible_to == [NOBODY]) {
            findings.error(&path, "Nobody could read this: what it is calculated from has no reader in common.");
        }
        if definition.confidential && field.visible_to.iter().any(|name| name == TARGET) {
            findings
                .warning(&path, "The target does not see a confidential request, unless they submit it themselves.");
        }
        for (column, _) in field.columns().iter().enumerate().filter(|(_, column)| column.is_restricted()) {
            let path = format!("variables[{index}].fields[{column}].visibleTo");
            findings.error(path, "A column cannot have this. It goes by its table.");
        }
    }
}

/// Everybody who sees a request reads these, and so does whoever is mailed about it.
fn check_title_and_summary(definition: &Definition, validation: &mut Validation) {
    let of_steps = definition.steps.iter().filter(|step| step.pii).flat_map(Step::output_names);
    let protected: BTreeSet<String> =
        definition.restrictions().into_keys().chain(definition.pii_fields()).chain(of_steps).collect();
    let refusal = |name: &str| format!("Not everybody who sees a request may read \"{name}\".");
    let titles = definition.translations.of(&TextKey::Title, definition.run_title.as_deref().unwrap_or_default());
    let translated =
        titles.translations.into_iter().map(|(language, text)| (format!("translations.{language}.title"), text));
    for (path, template) in translated.chain([("title".to_owned(), titles.original)]) {
        let errors = validation.scopes.first().map(|scope| templates::check_template(&template, scope));
        errors.into_iter().flatten().for_each(|message| validation.findings.error(&path, message));
        for name in protected.iter().filter(|name| reads(&template, name)) {
            validation.findings.error(&path, refusal(name));
        }
    }
    if definition.summary.len() > MAX_SUMMARY_FIELDS {
        validation.findings.error("summary", format!("A list has room for {MAX_SUMMARY_FIELDS} fields."));
    }
    let names = || definition.variables.iter().map(|field: &Variable| field.name.as_str());
    for (index, name) in definition.summary.iter().enumerate() {
        let path = format!("summary[{index}]");
        if protected.contains(name) {
            validation.findings.error(path, refusal(name));
        } else if names().all(|known| known != name) {
            validation.findings.error(path, format!("There is no field \"{name}\".{}", suggestion(name, names())));
        }
    }
}

fn reads(template: &str, name: &str) -> bool {
    !templates::uses_in_template(template, name).is_empty()
}

fn check_step(definition: &Definition, (index, step): (usize, &Step), validation: &mut Validation) {
    let (path, findings) = (format!("steps[{index}]"), &mut validation.findings);
    if definition.confidential
        && definition.subject_variable.as_ref().is_some_and(|target| step.names_person_in(target))
    {
        let consequence = match step.config {
            Config::Notification(_) => "this step writes to them",
            _ => "they cannot be asked at this step",
        };
        findings.warning(&path, format!("The request is confidential from its target, but {consequence}."));
    }
    for (name, restriction) in definition.restrictions() {
        let texts =
            definition.translations.0.values().flatten().filter(|(key, _)| key.template_step() == Some(&step.id));
        let is_translated = texts.into_iter().any(|(_, template)| reads(template, &name));
        let shows = |template: &str| is_translated || reads(template, &name);
        let is_shared = step.asking().is_some_and(|asking| asking.share.contains(&name));
        let is_reader = restriction.readers.contains(&step.id);
        match &step.config {
            Config::End(end) if shows(&end.message) => {
                findings.error(&path, format!("Not everybody who reads this message may read \"{name}\"."));
            }
            Config::Notification(mail) if shows(&mail.subject) || shows(&mail.body) => {
                findings.warning(&path, format!("Only some may read \"{name}\", but this step puts it into a mail."));
            }
            _ if !is_reader && step.instructions().is_some_and(&shows) => {
                findings.error(&path, format!("This step shows \"{name}\". Name the step in that field's visibleTo."));
            }
            _ if is_shared && !is_reader => {
                findings.error(&path, format!("This step shares \"{name}\". Name the step in that field's visibleTo."));
            }
            _ => {}
        }
    }
}
