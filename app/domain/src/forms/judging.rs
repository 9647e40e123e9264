//! Limits and checks, which are judged once every answer is settled, since they may read any of them.
//!
//! After the request form they are judged only where something has changed. Otherwise a start date that was in the
//! future when it was asked for would stop its approver a week later.

use countersign_i18n::{Message, t};
use serde_json::Value;

use super::{
    Completeness, as_message,
    checking::{Checker, Row},
    path_of,
};
use crate::{
    people::attributes::MASK,
    problem::Problem,
    templates::{self, Fault},
    workflows::{Check, FieldKind, INITIATE, TextKey, Translations, Variable, dependencies::sources, fields::Range},
};

impl Checker<'_, '_> {
    pub(super) fn judge(&mut self) {
        let (values, mut problems) = (&self.checked.values, Vec::new());
        for field in self.form.variables {
            problems.extend(
                self.out_of_range(field, field, values.get(&field.name), None)
                    .map(|message| Problem::new(path_of(&field.name), message)),
            );
        }
        for (table, path, row) in self.settled_rows() {
            for column in table.columns() {
                let message = self.out_of_range(table, column, row.and_then(|(_, cells)| cells.get(&column.name)), row);
                problems.extend(message.map(|message| Problem::new(format!("{path}.{}", column.name), message)));
            }
        }
        for check in self.form.checks.iter().filter(|check| self.is_due(check)) {
            let message = || match self.form.translations {
                Some(all) => all.of(&TextKey::CheckMessage(check.message.clone()), &check.message).into(),
                None => Message::from(&check.message),
            };
            let places: Vec<(String, Row<'_>)> = match check.column() {
                Some((name, column)) => {
                    let rows = self.settled_rows().filter(|(table, ..)| table.name == name);
                    rows.map(|(_, path, row)| (format!("{path}.{column}"), row)).collect()
                }
                None => vec![(check.field.as_deref().map_or_else(|| "variables".into(), path_of), None)],
            };
            for (path, row) in places.into_iter().filter(|(path, _)| !self.checked.hidden.contains(path)) {
                // What is unanswered or masked cannot be judged here. Any other fault refuses the form.
                if !self
                    .context(row)
                    .holds(&check.expression)
                    .unwrap_or_else(|fault| matches!(fault, Fault::Empty | Fault::Masked))
                {
                    problems.push(Problem::new(path, message()));
                }
            }
        }
        self.checked.problems.extend(problems);
    }

    fn settled_rows(&self) -> impl Iterator<Item = (&Variable, &str, Row<'_>)> {
        self.rows.iter().filter_map(|(table, index, path)| {
            let cells = self.checked.values.get(&table.name)?.get(index)?.as_object()?;
            Some((*table, path.as_str(), Some((table.columns(), cells))))
        })
    }

    fn out_of_range(&self, root: &Variable, field: &Variable, answer: Option<&Value>, row: Row<'_>) -> Option<Message> {
        let (range, answer) = (field.kind.range()?, answer.filter(|answer| **answer != MASK)?);
        let read = range.templates().flat_map(templates::names_in_template).chain([root.name.as_str()]);
        if self.form.stage != INITIATE && !self.has_changed(read.collect()) {
            return None;
        }
        let is_date = matches!(field.kind, FieldKind::Date(_));
        [(&range.min, true), (&range.max, false)].into_iter().find_map(|(end, is_least)| {
            let (limit, is_secret) = match end.as_ref()? {
                Value::String(template) => match self.context(row).try_reference(template) {
                    Ok(text) if text.is_empty() => return None,
                    Ok(text) => (limit_of(field, text, is_least), self.reads_pii(root, template)),
                    Err(Fault::Empty | Fault::Masked) => return None,
                    Err(_) => (None, false),
                },
                number => (Some(number.clone()), false),
            };
            let Some(limit) = limit else { return Some(t!("answer-cannot-be-calculated")) };
            let is_beyond = if is_least { Range::is_below(answer, &limit) } else { Range::is_below(&limit, answer) };
            let limit = if is_secret { MASK.into() } else { as_message(field, &limit, &Translations::default()) };
            is_beyond.then(|| match (is_least, is_date) {
                (true, false) => t!("answer-too-low", limit),
                (false, false) => t!("answer-too-high", limit),
                (true, true) => t!("answer-too-early", limit),
                (false, true) => t!("answer-too-late", limit),
            })
        })
    }

    /// A message must not tell a later stage what a masked answer is.
    fn reads_pii(&self, root: &Variable, template: &str) -> bool {
        let names = templates::names_in_template(template);
        let mut fields = self.form.variables.iter().chain(root.columns());
        fields.any(|field| field.holds_pii() && names.contains(&field.name.as_str()))
    }

    /// A check waits until its fields have been asked for, and until those have answers that can be read.
    fn is_due(&self, check: &Check) -> bool {
        let (stage, mut names) = (self.form.stage, templates::names_in_condition(&check.expression));
        let is_unreadable = |name: &&str| self.checked.problems.iter().any(|problem| problem.path == path_of(name));
        if self.completeness == Completeness::Partial || names.iter().any(is_unreadable) {
            return false;
        }
        names.extend(check.column().map(|(table, _)| table));
        let mut asked = sources(self.form.variables, names).into_iter().filter(|field| field.takes_answer());
        match stage {
            INITIATE => asked.all(|field| field.is_editable_in(INITIATE)),
            _ => asked.any(|field| {
                field.is_editable_in(stage) && (self.changed.contains(&*field.name) || !field.is_editable_in(INITIATE))
            }),
        }
    }
}

/// A limit need not be an answer itself: a third of a budget has more decimals, and a day can limit a moment.
fn limit_of(field: &Variable, text: String, is_least: bool) -> Option<Value> {
    match &field.kind {
        FieldKind::Date(date) if date.has_time && templates::is_date(&text) => {
            Some(format!("{text}T{}Z", if is_least { "00:00:00" } else { "23:59:59" }).into())
        }
        FieldKind::Date(_) => field.kind.parse(&text.into()).ok(),
        _ => Some(templates::Number::parse(&text)?.to_json()).filter(Value::is_number),
    }
}
