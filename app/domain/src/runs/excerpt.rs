//! The answers that tell a request from its neighbours in a list.

use countersign_i18n::{Locale, t};

use super::answered;
use crate::{Values, text, workflows::Workflow};

const MAX_ANSWERS: usize = 3;
const MAX_CHARS: usize = 60;

/// The first few answers in one line. It leaves out personal data, and the subject, whom a row names anyway.
pub fn excerpt(workflow: &Workflow, values: &Values, locale: &Locale) -> String {
    let is_subject = |name: &str| workflow.subject().is_some_and(|subject| subject.name == name);
    let answers = answered(workflow, values)
        .into_iter()
        .filter(|(field, _)| !workflow.is_pii(&field.name) && !is_subject(&field.name))
        .map(|(field, answer)| (field, text::one_line(&locale.text(&answer), MAX_CHARS)))
        .filter(|(_, answer)| !answer.is_empty());
    let labelled = answers.take(MAX_ANSWERS).map(|(field, answer)| {
        let label = text::one_line(&locale.text(&workflow.definition().field_title(&field)), MAX_CHARS);
        let is_question = label.ends_with(['?', '？', ':']);
        if is_question { format!("{label} {answer}") } else { locale.text(&t!("requests-answer", label, answer)) }
    });
    labelled.collect::<Vec<_>>().join(" · ")
}
