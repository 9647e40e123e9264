//! Checks a form's sections and its checks.

use std::collections::BTreeSet;

use super::{Validation, variables::with_fields};
use crate::{
    problem::suggestion,
    templates, text,
    workflows::{Check, Definition, Variable, definition::MAX_NAME_CHARS},
};

pub(super) fn check(definition: &Definition, validation: &mut Validation) {
    check_sections(definition, validation);
    for (index, check) in definition.checks.iter().enumerate() {
        check_check(definition, &format!("checks[{index}]"), check, validation);
    }
}

fn find<'f>(fields: &'f [Variable], name: &str) -> Result<&'f Variable, String> {
    let names = || fields.iter().map(|field| field.name.as_str());
    let found = fields.iter().find(|field| field.name == name);
    found.ok_or_else(|| format!("There is no field \"{name}\".{}", suggestion(name, names())))
}

fn check_sections(definition: &Definition, validation: &mut Validation) {
    let (findings, mut placed) = (&mut validation.findings, BTreeSet::new());
    if definition.layout.is_some() && !definition.sections.is_empty() {
        findings.error("sections", "A form has either sections or a layout of its own.");
    }
    if definition.section_by_section && definition.sections.is_empty() {
        findings.error("sectionBySection", "Add sections first.");
    }
    for (index, section) in definition.sections.iter().enumerate() {
        let path = |key: &str| format!("sections[{index}].{key}");
        if let Err(message) = text::name(&section.title, MAX_NAME_CHARS) {
            findings.error(path("title"), message);
        }
        if section.fields.is_empty() {
            findings.warning(path("fields"), "A section with no fields is not shown.");
        }
        for (place, name) in section.fields.iter().enumerate() {
            let twice = (!placed.insert(name)).then(|| format!("\"{name}\" is in a section already."));
            if let Some(message) = find(&definition.variables, name).err().or(twice) {
                findings.error(path(&format!("fields[{place}]")), message);
            }
        }
        let Some(condition) = &section.visible_when else { continue };
        let own = templates::names_in_condition(condition)
            .into_iter()
            .find(|name| section.fields.iter().any(|own| own == name));
        let circular =
            own.map(|name| format!("\"{name}\" is in this section, so it cannot decide whether that is shown."));
        for message in templates::check_condition(condition, &validation.form_scope).into_iter().chain(circular) {
            findings.error(path("visibleWhen"), message);
        }
    }
}

fn check_check(definition: &Definition, path: &str, check: &Check, validation: &mut Validation) {
    let columns = match (check.column(), &check.field) {
        (Some((table, column)), _) => {
            find(&definition.variables, table).and_then(|table| find(table.columns(), column).map(|_| table.columns()))
        }
        (None, Some(name)) => find(&definition.variables, name).map(|_| &[][..]),
        (None, None) => Ok(&[][..]),
    };
    let findings = &mut validation.findings;
    let columns = columns.map_err(|message| findings.error(format!("{path}.field"), message)).unwrap_or_default();
    let messages = match check.expression.trim() {
        "" => vec!["Write what must be true, like end >= start.".into()],
        expression => templates::check_condition(expression, &with_fields(&validation.form_scope, columns)),
    };
    messages.into_iter().for_each(|message| findings.error(format!("{path}.expression"), message));
    if check.message.trim().is_empty() {
        findings.error(format!("{path}.message"), "Say what people should correct.");
    }
    validation.depend_on_attributes(path, [check.expression.as_str()].into_iter());
}
