//! Checks where the catalog shows a workflow, and to whom.

use super::{Requirement, Validation};
use crate::{
    catalog::topic_name,
    templates, text,
    workflows::{Definition, Reference, ReferenceKind},
};

const MAX_KEYWORD_CHARS: usize = 60;

pub(super) fn check(definition: &Definition, validation: &mut Validation) {
    if let Some(Err(message)) = definition.topic.as_deref().map(topic_name) {
        validation.findings.error("topic", message);
    }
    for (index, keyword) in definition.keywords.iter().enumerate() {
        if let Err(message) = text::name(keyword, MAX_KEYWORD_CHARS) {
            validation.findings.error(format!("keywords[{index}]"), message);
        }
    }
    for (index, reference) in definition.submitters.iter().enumerate() {
        match submitter(reference) {
            Ok(need) => validation.depend(format!("submitters[{index}]"), need),
            Err(message) => validation.findings.error(format!("submitters[{index}]"), message),
        }
    }
    if definition.submitters.is_empty() {
        return;
    }
    if definition.public_form {
        validation.findings.error("submitters", "Anybody may submit a public form. Remove these, or the public form.");
    }
    if !definition.triggers.is_empty() {
        validation.findings.warning("submitters", "Events start this workflow, so nobody submits it.");
    }
}

/// The person, group or role that one of `submitters` names.
pub fn submitter(reference: &str) -> Result<Requirement, String> {
    const FORMS: &str = "Name submitters as group:<key>, role:<name> or user:<id or e-mail>.";
    if !templates::is_literal(reference) {
        return Err(format!("A template cannot be used here, because there are no answers yet. {FORMS}"));
    }
    let Reference { kind, template: name } =
        Reference::parse(reference).map_err(|message| if reference.contains(':') { message } else { FORMS.into() })?;
    match kind {
        ReferenceKind::Group => Ok(Requirement::Group(name.into())),
        ReferenceKind::Role => Ok(Requirement::Role(name.into())),
        ReferenceKind::User => name
            .parse()
            .map(Requirement::Person)
            .map_err(|_| format!("\"{name}\" is neither a person's id nor an e-mail address.")),
        ReferenceKind::Managers | ReferenceKind::Owners | ReferenceKind::Manager | ReferenceKind::Email => {
            Err(FORMS.into())
        }
    }
}
