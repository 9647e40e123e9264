//! Renaming a step or a variable, together with what refers to it.

use std::ops::Range;

use serde_json::Value;

use crate::{
    templates,
    workflows::{Definition, Reference, ReferenceKind, TextKey, script_scan, validate::name_error},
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
        let stages = self.variables.iter_mut().flat_map(|variable| &mut variable.editable_in);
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
        let declarations =
            self.variables.iter_mut().map(|variable| &mut variable.name).chain(&mut self.subject_variable);
        let keys = self.steps.iter_mut().filter_map(|step| step.output_key.as_mut());
        declarations.chain(keys).filter(|name| *name == old).for_each(|name| new.clone_into(name));

        for variable in &mut self.variables {
            if let Some(condition) = &mut variable.visible_when {
                rewrite(Syntax::Condition, condition, old, new);
            }
            if let Some(Value::String(template)) = &mut variable.default_value {
                rewrite(Syntax::Template, template, old, new);
            }
        }
        self.move_translations(TextKey::field, old, new);
        for (key, text) in self.translations.0.values_mut().flatten() {
            if key.template_step().is_some() {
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
}

/// Renames a variable in a text. Returns false, leaving the text unchanged, if it cannot be sure to find every use.
fn rewrite(syntax: Syntax, text: &mut String, old: &str, new: &str) -> bool {
    let uses: Vec<Range<usize>> = match syntax {
        Syntax::Reference
            if Reference::parse(text) == Ok(Reference { kind: ReferenceKind::Manager, template: old }) =>
        {
            text.rfind(old).map(|start| start..start + old.len()).into_iter().collect()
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
