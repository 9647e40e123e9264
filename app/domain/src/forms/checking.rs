//! Settles each answer: hides it, calculates it, keeps it or reads it. A table's cells go the same way as any other.

use std::collections::BTreeSet;

use countersign_i18n::{Message, t};
use serde_json::Value;

use super::{Checked, Completeness, Form, Lookup, MAX_ITEMS, is_blank, parse_answer, path_of};
use crate::{
    Values,
    people::attributes::MASK,
    problem::Problem,
    templates::{Context, Fault},
    workflows::{FieldKind, INITIATE, Variable, dependencies::evaluation_order},
};

pub(super) type Resolver<'r> = &'r mut dyn FnMut(Lookup<'_>) -> Result<Value, Message>;
pub(super) type Row<'r> = Option<(&'r [Variable], &'r Values)>;

pub(super) struct Checker<'a, 'r> {
    pub form: Form<'a>,
    pub completeness: Completeness,
    pub resolve: Resolver<'r>,
    pub checked: Checked,
    /// The fields whose values differ from the known ones.
    pub changed: BTreeSet<&'a str>,
    /// The path of each row that was kept, with its table. Blank rows are left out, so its index can be lower.
    pub rows: Vec<(&'a Variable, usize, String)>,
}

/// One place for an answer.
#[derive(Clone, Copy)]
pub(super) struct Slot<'a, 's> {
    pub field: &'a Variable,
    /// The field itself, or its table.
    pub root: &'a Variable,
    pub path: &'s str,
    pub given: Option<&'s Value>,
    pub earlier: Option<&'s Value>,
    pub row: Row<'s>,
}

impl<'a> Checker<'a, '_> {
    /// This also visits the fields of earlier stages, because an answer given here may hide or change one of them.
    pub fn settle_all(&mut self, given: &Values) {
        let Form { variables, known, stage, .. } = self.form;
        for field in evaluation_order(variables).0.into_iter().map(|index| &variables[index]) {
            if field.self_service {
                continue;
            }
            let (path, earlier) = (&path_of(&field.name), known.get(&field.name));
            let value =
                self.settle(Slot { field, root: field, path, given: given.get(&field.name), earlier, row: None });
            if !field.is_same(value.as_ref(), earlier) {
                self.changed.insert(&field.name);
            }
            match value {
                Some(value) => self.checked.values.insert(field.name.clone(), value),
                None => self.checked.values.remove(&field.name),
            };
        }
        let is_visible =
            |field: &&Variable| field.is_editable_in(stage) && !self.checked.hidden.contains(&path_of(&field.name));
        self.checked.visible = variables.iter().filter(is_visible).map(|field| field.name.clone()).collect();
    }

    pub fn context<'c>(&'c self, row: Row<'c>) -> Context<'c> {
        Context { row, ..Context::new(self.form.variables, &self.checked.values, self.form.calendar) }
    }

    pub fn refuse(&mut self, path: &str, message: Message) {
        self.checked.problems.push(Problem::new(path, message));
    }

    pub fn has_changed(&self, names: Vec<&str>) -> bool {
        names.iter().any(|name| self.changed.contains(name))
    }

    pub fn settle(&mut self, slot: Slot<'a, '_>) -> Option<Value> {
        let Slot { field, root, path, earlier, row, .. } = slot;
        if field.visible_when.as_ref().is_some_and(|condition| !self.context(row).shows(condition)) {
            self.checked.hidden.insert(path.to_owned());
            return None;
        }
        let answer = match (&field.kind, &field.formula) {
            (FieldKind::Note(_), _) => return None,
            (_, Some(formula)) => return self.calculate(slot, formula),
            (FieldKind::Table(table), _) => self.settle_table(slot, table),
            _ if !root.is_editable_in(self.form.stage) => return earlier.cloned(),
            _ => self.read(slot),
        };
        let is_needed =
            field.required && self.completeness == Completeness::Complete && root.is_editable_in(self.form.stage);
        match answer {
            Ok(None | Some(Value::Bool(false))) if is_needed => self.refuse(path, field.kind.when_missing()),
            Ok(answer) => return answer,
            Err(message) => message.into_iter().for_each(|message| self.refuse(path, message)),
        }
        None
    }

    /// An error without a message has been reported at a deeper path.
    fn read(&mut self, slot: Slot<'a, '_>) -> Result<Option<Value>, Option<Message>> {
        let Slot { field, given, earlier, .. } = slot;
        // The form showed the earlier answer masked, and it came back untouched.
        let is_untouched =
            (field.pii || (field.is_restricted() && earlier.is_some())) && given.is_none_or(|answer| answer == MASK);
        let value = match (given.filter(|_| !is_untouched), earlier) {
            (Some(given), _) => given.clone(),
            (None, Some(earlier)) if is_untouched => return Ok(Some(earlier.clone())),
            (None, Some(earlier)) => earlier.clone(),
            (None, None) => self.form.default_of(field).map_err(Message::from)?,
        };
        if !field.kind.is_multiple() {
            return Ok(self.read_one(slot, &value)?);
        }
        let items = value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice);
        if items.iter().filter(|item| !is_blank(item)).count() > MAX_ITEMS {
            return Err(Some(t!("answer-too-many", count = MAX_ITEMS)));
        }
        let (mut answers, problems) = (Vec::new(), self.checked.problems.len());
        for (index, item) in items.iter().enumerate() {
            let path = &format!("{}[{index}]", slot.path);
            match self.read_one(Slot { path, ..slot }, item) {
                Ok(answer) => answers.extend(answer.filter(|answer| !answers.contains(answer))),
                Err(message) => self.refuse(path, message),
            }
        }
        if self.checked.problems.len() > problems {
            Err(None)
        } else {
            Ok((!answers.is_empty()).then(|| answers.into()))
        }
    }

    fn read_one(&mut self, slot: Slot<'a, '_>, value: &Value) -> Result<Option<Value>, Message> {
        let Slot { field, root, path, row, .. } = slot;
        if is_blank(value) {
            return Ok(None);
        }
        let answer = field.kind.parse(value)?;
        let Some(named) = answer.as_str().filter(|_| field.kind.is_looked_up()) else { return Ok(Some(answer)) };
        let earlier =
            slot.earlier.into_iter().flat_map(|earlier| field.answers_in(earlier)).map(|(_, earlier)| earlier);
        let is_named = |earlier: &&Value| super::as_input(earlier) == named || earlier["id"] == named;
        let is_as_narrow = self.form.stage != INITIATE && !self.has_changed(root.needs()) && field.needs().is_empty();
        let kept = earlier.into_iter().find(is_named);
        let context = Context { row, ..Context::new(self.form.variables, &self.checked.values, self.form.calendar) };
        (self.resolve)(Lookup { field, root, path, named, kept, is_settled: is_as_narrow && kept.is_some(), context })
            .map(Some)
    }

    /// A result stands until what it reads changes, so that a later day does not change what was approved.
    fn calculate(&mut self, slot: Slot<'a, '_>, formula: &str) -> Option<Value> {
        let Slot { field, path, earlier, row, .. } = slot;
        let is_current = row.is_none() && earlier.is_some() && !self.has_changed(field.needs());
        let result = match self.context(row).compute(formula) {
            _ if is_current => Ok(earlier.cloned()),
            Ok(result) => parse_answer(
                field,
                &match (&field.kind, result.number) {
                    (FieldKind::Money(money), Some(amount)) => {
                        amount.rounded(money.decimal_places().into()).to_string().into()
                    }
                    (FieldKind::Number(_), Some(number)) => number.to_string().into(),
                    (FieldKind::Flag(_), _) => result.is_true.into(),
                    (FieldKind::Text(_), _) => result.text.into(),
                    _ => result.json,
                },
            )
            .map_err(|_| t!("answer-cannot-be-calculated")),
            Err(Fault::Empty) => Ok(None),
            Err(Fault::Masked) => Ok(field.pii.then(|| MASK.into())),
            Err(_) => Err(t!("answer-cannot-be-calculated")),
        };
        let value = result.map_err(|message| self.refuse(path, message)).ok()??;
        self.checked.computed.insert(path.to_owned(), value.clone());
        Some(value)
    }
}
