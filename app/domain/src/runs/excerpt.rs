//! The title and the answers that tell a request from its neighbours in a list.

use countersign_i18n::{Locale, Message, Translated, t};

use super::{answered, masked_values, render_in_all_languages};
use crate::{
    Values,
    templates::RichText,
    text,
    workflows::{TextKey, Workflow},
};

const MAX_ANSWERS: usize = 3;
const MAX_CHARS: usize = 60;
const MAX_TITLE_CHARS: usize = 150;

/// What the definition's `title` gives, if anything. It is made only from what all of the run's viewers may read.
pub fn title(workflow: &Workflow, values: &Values) -> Option<Message> {
    let template = workflow.definition().run_title.as_ref()?;
    let texts =
        render_in_all_languages(workflow, (&masked_values(workflow, values), None), &TextKey::Title, template).ok()?;
    let line = |text: RichText| text::one_line(&text.plain(), MAX_TITLE_CHARS);
    let translations = texts.translations.into_iter().map(|(language, text)| (language, line(text))).collect();
    let original = Some(line(texts.original)).filter(|title| !title.is_empty())?;
    Some(Translated { original, translations }.into())
}

/// The `summary`, or else the first few answers, in one line. It leaves out what is protected, and the subject, whom a row names anyway.
pub fn excerpt(workflow: &Workflow, values: &Values, locale: &Locale) -> String {
    let is_subject = |name: &str| workflow.subject().is_some_and(|subject| subject.name == name);
    let mut answers = answered(workflow, values);
    // A total says more than a line does.
    let summary = &workflow.definition().summary;
    let place = |name: &String| summary.iter().position(|listed| listed == name);
    answers.sort_by_key(|(field, _)| (place(&field.name), field.formula.is_none()));
    let answers = answers
        .into_iter()
        .filter(|(field, _)| !field.pii && !field.is_restricted() && !is_subject(&field.name))
        .filter(|(field, _)| summary.is_empty() || summary.contains(&field.name))
        .map(|(field, answer)| match values[&field.name].as_array().filter(|_| !field.columns().is_empty()) {
            Some(rows) => (field, t!("answer-rows", count = rows.len())),
            None => (field, answer),
        })
        .map(|(field, answer)| (field, text::one_line(&locale.text(&answer), MAX_CHARS)))
        .filter(|(_, answer)| !answer.is_empty());
    let labelled = answers.take(MAX_ANSWERS.max(summary.len())).map(|(field, answer)| {
        let label = text::one_line(&locale.text(&workflow.definition().field_title(&field)), MAX_CHARS);
        let is_question = label.ends_with(['?', '？', ':']);
        if is_question { format!("{label} {answer}") } else { locale.text(&t!("requests-answer", label, answer)) }
    });
    labelled.collect::<Vec<_>>().join(" · ")
}
