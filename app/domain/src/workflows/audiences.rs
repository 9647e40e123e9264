//! Who may read the fields that have `visibleTo`, and whatever is worked out from them.

use std::collections::BTreeMap;

use countersign_i18n::{Joint, Locale, Message, t};

use super::{Definition, SUBMITTER, Variable, dependencies::sources};

/// In `visibleTo`: the person whom the run is about.
pub const TARGET: &str = "target";
/// All that is left of `visibleTo` when a result's sources have no reader in common. No step can have this id.
pub(crate) const NOBODY: &str = "";

/// The readers whom all of the lists name. An empty list names everybody.
fn in_common<'a>(lists: impl Iterator<Item = &'a Vec<String>>) -> Vec<String> {
    let lists: Vec<&Vec<String>> = lists.filter(|list| !list.is_empty()).collect();
    let Some(first) = lists.first() else { return Vec::new() };
    let common: Vec<String> =
        first.iter().filter(|name| lists.iter().all(|list| list.contains(name))).cloned().collect();
    if common.is_empty() { vec![NOBODY.into()] } else { common }
}

/// Limits each calculated field to the readers of what it is calculated from.
pub(super) fn spread(fields: &mut [Variable]) {
    if !fields.iter().any(Variable::is_restricted) {
        return;
    }
    let own = fields.to_vec();
    for field in fields {
        field.visible_to = in_common(sources(&own, vec![&field.name]).into_iter().map(|source| &source.visible_to));
    }
}

/// A variable that only some may read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Restriction {
    pub readers: Vec<String>,
    pub is_pii: bool,
}

impl Definition {
    /// By name, for the fields and for the outputs of the steps that may read one.
    pub(crate) fn restrictions(&self) -> BTreeMap<String, Restriction> {
        let mut all = BTreeMap::new();
        if !self.variables.iter().any(Variable::is_restricted) {
            return all;
        }
        for field in self.all_variables().into_iter().filter(Variable::is_restricted) {
            all.insert(field.name.clone(), Restriction { is_pii: field.holds_pii(), readers: field.visible_to });
        }
        // A step may read the output of a later one, through a loop. Each round can only take readers away.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for step in &self.steps {
                for output in step.output_names() {
                    let read =
                        || all.iter().filter(|(name, _)| **name == output || step.may_read(name)).map(|(_, it)| it);
                    let mut readers = in_common(read().map(|it| &it.readers));
                    readers.sort();
                    let derived = Restriction { readers, is_pii: read().any(|it| it.is_pii) };
                    if !derived.readers.is_empty() && all.get(&output) != Some(&derived) {
                        has_changed = true;
                        all.insert(output, derived);
                    }
                }
            }
        }
        all
    }

    /// Adds to each restricted field's help text who will read its answer.
    pub fn explain_readers(&self, fields: &mut [Variable], locale: &Locale) {
        let reader = |name: &String| match (name.as_str(), self.step_index(name)) {
            (SUBMITTER, _) => Some(t!("readers-submitter")),
            (TARGET, _) => Some(t!("readers-target")),
            (_, step) => Some(t!("readers-at-step", step = self.step_title(&self.steps[step?]))),
        };
        for field in fields.iter_mut().filter(|field| field.is_restricted()) {
            let readers = Message::list(Joint::And, field.visible_to.iter().filter_map(reader));
            let help = field.description.take().into_iter().chain([locale.text(&t!("readers-only", readers))]);
            field.description = Some(help.collect::<Vec<_>>().join(" "));
        }
    }
}
