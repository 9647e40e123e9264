//! What makes two open runs of one workflow, for one person, the same request.

use serde_json::{Value, json};

use super::Run;
use crate::{
    Values,
    workflows::{INITIATE, Workflow},
};

impl Run {
    /// The answers that a duplicate must share. With a target, those are the ones that say what is granted; with none,
    /// all. `None` if they are not given yet, or are protected, so that no run can be called a duplicate.
    pub fn identifying_answers(&self, workflow: &Workflow) -> Option<Values> {
        let on_form =
            workflow.variables().iter().filter(|field| field.is_editable_in(INITIATE) && field.takes_answer());
        let mut names: Vec<&String> = on_form.map(|field| &field.name).collect();
        if self.target.is_some() {
            let granting = workflow.definition().granting_fields();
            names.retain(|name| granting.contains(name));
        } else if self.state.outside.target.is_some() {
            names.extend(workflow.target_variable().map(|target| &target.name));
        }
        let is_unanswered = !names.is_empty() && names.iter().all(|name| !self.variables.contains_key(*name));
        if is_unanswered || names.iter().any(|name| workflow.is_protected(name)) || self.parent().is_some() {
            return None;
        }
        let identity = |answer: &Value| answer.get("id").map_or_else(|| answer.clone(), |id| json!({ "id": id }));
        Some(names.into_iter().filter_map(|name| Some((name.clone(), identity(self.variables.get(name)?)))).collect())
    }
}
