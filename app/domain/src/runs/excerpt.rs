//! The answers that tell a request from its neighbours in a list.

use countersign_i18n::{Locale, t};

use super::answered;
use crate::{Values, text, workflows::Workflow};

const MAX_ANSWERS: usize = 3;
const MAX_CHARS: usize = 60;

/// The first few answers in one line. It leaves out personal data, and the subject, whom a row names anyway.
pub fn excerpt(workflow: &Workflow, values: &Values, locale: &Locale) -> String {
    let is_subject = |name: &str| workflow.subject().is_some_and(|subject| subject.name == name);
    let mut answers = answered(workflow, values);
    // A total says more than a line does.
    answers.sort_by_key(|(field, _)| field.formula.is_none());
    let answers = answers
        .into_iter()
        .filter(|(field, _)| !field.pii && !is_subject(&field.name))
        .map(|(field, answer)| match values[&field.name].as_array().filter(|_| !field.columns().is_empty()) {
            Some(rows) => (field, t!("answer-rows", count = rows.len())),
            None => (field, answer),
        })
        .map(|(field, answer)| (field, text::one_line(&locale.text(&answer), MAX_CHARS)))
        .filter(|(_, answer)| !answer.is_empty());
    let labelled = answers.take(MAX_ANSWERS).map(|(field, answer)| {
        let label = text::one_line(&locale.text(&workflow.definition().field_title(&field)), MAX_CHARS);
        let is_question = label.ends_with(['?', '？', ':']);
        if is_question { format!("{label} {answer}") } else { locale.text(&t!("requests-answer", label, answer)) }
    });
    labelled.collect::<Vec<_>>().join(" · ")
}
