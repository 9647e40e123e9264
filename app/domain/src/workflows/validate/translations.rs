//! Checks translations as their originals are checked, and finds those that translate nothing.

use std::collections::BTreeSet;

use super::{StepCheck, Validation};
use crate::{
    text,
    workflows::{Definition, TextKey, definition::MAX_NAME_CHARS},
};

pub(super) fn check(definition: &Definition, validation: &mut Validation) {
    if definition.translations.is_empty() {
        return;
    }
    let known: BTreeSet<TextKey> = definition.translatable_texts().into_iter().map(|(key, _)| key).collect();
    for (language, texts) in &definition.translations.0 {
        for (key, text) in texts.iter().filter(|(_, text)| !text.trim().is_empty()) {
            let path = format!("translations.{language}.{}", key.path().join("."));
            if !known.contains(key) {
                validation.findings.warning(path, "This translates a text that the workflow does not have.");
            } else if let Some(index) = key.template_step().and_then(|step| definition.step_index(step)) {
                check_template(definition, (index, key, text), &path, validation);
            } else if let (TextKey::Name, Err(message)) = (key, text::name(text, MAX_NAME_CHARS)) {
                validation.findings.error(path, message);
            }
        }
    }
}

fn check_template(
    definition: &Definition,
    (index, key, template): (usize, &TextKey, &str),
    path: &str,
    validation: &mut Validation,
) {
    let mut found = Validation::default();
    let mut check = StepCheck::new(definition, index, &validation.scopes[index], &mut found);
    check.template("", template);
    if let (TextKey::Instructions(_), Some(asking)) = (key, definition.steps[index].asking()) {
        check.shown_to_assignees("", template, asking.share);
    }
    found.findings.errors.into_iter().for_each(|problem| validation.findings.error(path, problem.message));
    found.findings.warnings.into_iter().for_each(|problem| validation.findings.warning(path, problem.message));
    validation.depend_on_attributes(path, [template].into_iter());
}
