//! Renaming a step or a variable, together with what refers to it.

use crate::runs::managers::split_levels;
use std::ops::Range;

use serde_json::Value;

use crate::{
    templates,
    workflows::{
        Definition, FieldKind, Reference, ReferenceKind, TextKey, Variable, script_scan, validate::name_error,
    },
};

/// How a text in a step's config refers to variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Template,
    Condition,
    Reference,
    Script,
}

/// Derives a variable's name from its label: "Why is it needed?" becomes `whyIsItNeeded`.
pub fn name_for_label(label: &str) -> Option<String> {
    let words = label
        .split(|letter: char| letter.is_whitespace() || letter == '-')
        .map(|word| word.replace(|letter: char| !letter.is_ascii_alphanumeric(), ""));
    let capitalize = |(index, word): (usize, String)| {
        let word = word.to_ascii_lowercase();
        if index == 0 { word } else { word[..1].to_ascii_uppercase() + &word[1..] }
    };
    Some(words.filter(|word| !word.is_empty()).take(4).enumerate().map(capitalize).collect::<String>())
        .filter(|name| name_error(name).is_none())
}

impl Definition {
    pub fn rename_step(&mut self, index: usize, new: &str) -> Result<(), String> {
        let new = crate::text::key(new)?;
        if new == crate::workflows::INITIATE || self.step_index(&new).is_some_and(|other| other != index) {
            return Err(format!("\"{new}\" is already in use."));
        }
        let is_first_of_its_id = self.step_index(&self.steps[index].id) == Some(index);
        let old = std::mem::replace(&mut self.steps[index].id, new.clone());
        let routes = self.steps.iter_mut().flat_map(|step| step.transitions.values_mut());
        let stages = self
            .variables
            .iter_mut()
            .flat_map(|variable| variable.editable_in.iter_mut().chain(&mut variable.visible_to));
        routes.chain(stages).filter(|id| is_first_of_its_id && **id == old).for_each(|id| id.clone_from(&new));
        if is_first_of_its_id {
            self.move_translations(TextKey::step, &old, &new);
        }
        Ok(())
    }

    pub fn uses_name(&self, name: &str) -> bool {
        let is_output = self.steps.iter().flat_map(|step| step.output_names()).any(|output| output == name);
        is_output || self.all_variables().iter().any(|variable| variable.name == name)
    }

    /// Renames a field or an `outputKey`. Returns a sentence for each script that someone must check by hand.
    pub fn rename_variable(&mut self, old: &str, new: &str) -> Result<Vec<String>, String> {
        if old == new {
            return Ok(Vec::new());
        }
        if let Some(reason) =
            name_error(new).or_else(|| self.uses_name(new).then(|| format!("\"{new}\" is already in use.")))
        {
            return Err(reason);
        }
        let declarations = self
            .variables
            .iter_mut()
            .map(|variable| &mut variable.name)
            .chain(&mut self.subject_variable)
            .chain(&mut self.summary);
        let keys = self.steps.iter_mut().filter_map(|step| step.output_key.as_mut());
        declarations.chain(keys).filter(|name| *name == old).for_each(|name| new.clone_into(name));

        for field in &mut self.variables {
            rewrite_field(field, old, new);
            // A column of the same name hides the variable from the other columns.
            if field.columns().iter().all(|column| column.name != old) {
                field.columns_mut().iter_mut().for_each(|column| rewrite_field(column, old, new));
            }
        }
        for section in &mut self.sections {
            section.fields.iter_mut().filter(|name| *name == old).for_each(|name| new.clone_into(name));
            section.visible_when.iter_mut().for_each(|condition| _ = rewrite(Syntax::Condition, condition, old, new));
        }
        for check in &mut self.checks {
            let table = check.column().and_then(|(table, _)| self.variables.iter().find(|field| field.name == table));
            if table.is_none_or(|table| table.columns().iter().all(|column| column.name != old)) {
                rewrite(Syntax::Condition, &mut check.expression, old, new);
            }
            let is_ours = |field: &&mut String| field.split('.').next() == Some(old);
            check.field.iter_mut().filter(is_ours).for_each(|field| field.replace_range(..old.len(), new));
        }
        let conditions = self.triggers.iter_mut().filter_map(|trigger| trigger.when.as_mut());
        conditions.for_each(|when| _ = rewrite(Syntax::Condition, when, old, new));
        self.run_title.iter_mut().for_each(|title| _ = rewrite(Syntax::Template, title, old, new));
        let translated = self.translations.0.values_mut().filter_map(|texts| texts.get_mut(&TextKey::Layout));
        self.layout.iter_mut().chain(translated).for_each(|html| rename_input(html, old, new));
        self.move_translations(TextKey::field, old, new);
        for (key, text) in self.translations.0.values_mut().flatten() {
            if key.template_step().is_some() || *key == TextKey::Title {
                rewrite(Syntax::Template, text, old, new);
            }
        }
        let mut doubts = Vec::new();
        for step in &mut self.steps {
            let id = step.id.clone();
            for (syntax, text) in step.config.behaviour_mut().texts() {
                if !rewrite(syntax, text, old, new) {
                    doubts.push(format!("The script in \"{id}\" uses vars in a way that cannot be rewritten safely. Change {old} to {new} there by hand."));
                }
            }
        }
        Ok(doubts)
    }

    /// Renames a table's column, in its row's formulas and checks, and wherever it is read from the table. Returns a
    /// sentence for each script that someone must check by hand.
    pub fn rename_column(&mut self, index: usize, old: &str, new: &str) -> Result<Vec<String>, String> {
        let Some(table) = self.variables.get_mut(index).filter(|_| old != new) else { return Ok(Vec::new()) };
        let reads_it = |column: &Variable| column.name == new || column.needs().contains(&new);
        let is_taken = table.columns().iter().any(reads_it).then(|| format!("\"{new}\" is already in use."));
        if let Some(reason) = name_error(new).or(is_taken) {
            return Err(reason);
        }
        for column in table.columns_mut() {
            rewrite_field(column, old, new);
            column.name = if column.name == old { new } else { &column.name }.to_owned();
        }
        let table = table.name.clone();
        let (from, to) = (format!("{table}.{old}"), format!("{table}.{new}"));
        self.move_translations(TextKey::column, &from, &to);
        let follow = |syntax, text: &mut String| {
            let uses = templates::uses_of_column(text, syntax == Syntax::Condition, (&table, false), old);
            uses.into_iter().rev().for_each(|place| text.replace_range(place, new));
        };
        for check in &mut self.checks {
            if check.column().is_some_and(|(own, _)| own == table) {
                rewrite(Syntax::Condition, &mut check.expression, old, new);
            }
            check.field.iter_mut().filter(|field| **field == from).for_each(|field| field.clone_from(&to));
            follow(Syntax::Condition, &mut check.expression);
        }
        for field in &mut self.variables {
            texts_of(field).into_iter().for_each(|(syntax, text)| follow(syntax, text));
            field.columns_mut().iter_mut().flat_map(texts_of).for_each(|(syntax, text)| follow(syntax, text));
        }
        self.sections
            .iter_mut()
            .flat_map(|section| &mut section.visible_when)
            .for_each(|text| follow(Syntax::Condition, text));
        let translated = self.translations.0.values_mut().flatten().filter(|(key, _)| key.template_step().is_some());
        translated.for_each(|(_, text)| follow(Syntax::Template, text));
        let mut doubts = Vec::new();
        for step in &mut self.steps {
            let (id, is_for_each_row) = (step.id.clone(), step.repeats_for().is_some_and(|list| list.trim() == table));
            for (syntax, text) in step.config.behaviour_mut().texts() {
                if syntax != Syntax::Script {
                    let uses =
                        templates::uses_of_column(text, syntax == Syntax::Condition, (&table, is_for_each_row), old);
                    uses.into_iter().rev().for_each(|place| text.replace_range(place, new));
                } else if text.contains(&table) && text.contains(old) {
                    doubts.push(format!(
                        "The script in \"{id}\" may read this column. Change {old} to {new} there by hand."
                    ));
                }
            }
        }
        Ok(doubts)
    }
}

/// A field's own expressions and templates, without those of its columns.
fn texts_of(field: &mut Variable) -> Vec<(Syntax, &mut String)> {
    let (ends, filters) = match &mut field.kind {
        FieldKind::Choice(choice) => (None, choice.options_from.as_mut()),
        other => (other.range_mut(), None),
    };
    let values =
        ends.into_iter().flat_map(|range| range.min.iter_mut().chain(&mut range.max)).chain(&mut field.default_value);
    let templates = values.filter_map(|value| if let Value::String(template) = value { Some(template) } else { None });
    let templates = templates.chain(filters.into_iter().flat_map(|source| source.templates_mut().values_mut()));
    let expressions = field.visible_when.iter_mut().chain(&mut field.formula);
    expressions.map(|text| (Syntax::Condition, text)).chain(templates.map(|text| (Syntax::Template, text))).collect()
}

fn rewrite_field(field: &mut Variable, old: &str, new: &str) {
    for (syntax, text) in texts_of(field) {
        rewrite(syntax, text, old, new);
    }
}

/// Rewrites `name="old"` inside a layout's tags, with either kind of quotes or none.
fn rename_input(html: &mut String, old: &str, new: &str) {
    let pattern = format!(r#"(<[^<>]*\s(?i:name)\s*=\s*["']?){}(["'\s/>])"#, regex_lite::escape(old));
    if let Ok(attribute) = regex_lite::Regex::new(&pattern) {
        *html = attribute.replace_all(html, format!("${{1}}{new}${{2}}")).into_owned();
    }
}

/// Renames a variable in a text. Returns false, leaving the text unchanged, if it cannot be sure to find every use.
fn rewrite(syntax: Syntax, text: &mut String, old: &str, new: &str) -> bool {
    let uses: Vec<Range<usize>> = match syntax {
        Syntax::Reference
            if Reference::parse(text)
                .is_ok_and(|found| found.kind == ReferenceKind::Manager && split_levels(found.template).0 == old) =>
        {
            text.split_once(':')
                .and_then(|(kind, path)| Some(kind.len() + 1 + path.find(old)?))
                .map(|start| start..start + old.len())
                .into_iter()
                .collect()
        }
        Syntax::Template | Syntax::Reference => templates::uses_in_template(text, old),
        Syntax::Condition => templates::uses_in_condition(text, old),
        Syntax::Script => match script_scan::variables_read(text) {
            Some(reads) => reads.into_iter().filter(|read| text[read.clone()] == *old).collect(),
            None => return !text.contains(old),
        },
    };
    uses.into_iter().rev().for_each(|range| text.replace_range(range, new));
    true
}
