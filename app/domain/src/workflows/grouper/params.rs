//! Converts Grouper's params to form fields.

use super::{Converter, source::GrouperObject};
use crate::workflows::{INITIATE, Variable, VariableType};

impl Converter<'_> {
    pub(super) fn params(&mut self, params: Vec<GrouperObject>) {
        for mut param in params {
            let Some(name) = param.take("paramName") else {
                self.report(&param.path, "A param with no paramName is left out.");
                continue;
            };
            let kind = match param.take("type").unwrap_or_else(|| "text".into()).to_lowercase().as_str() {
                "text" => VariableType::String,
                "textarea" => VariableType::Text,
                "checkbox" => VariableType::Boolean,
                other => {
                    self.report(
                        &param.path,
                        format!("The type \"{other}\" has no counterpart, so \"{name}\" is short text."),
                    );
                    VariableType::String
                }
            };
            let field = Variable {
                label: param.take("label"),
                required: param.take("required").is_some_and(|word| word.eq_ignore_ascii_case("true")),
                editable_in: self.stages(&name, &mut param),
                ..Variable::new(&name, kind)
            };
            self.done.definition.variables.push(field);
            self.report_rest(param);
        }
    }

    /// Converts `editableInStates`. Grouper's default params name states that its default approvals lack. Such a field
    /// was meant for approvers, so it goes to all of them and not to the submitter.
    fn stages(&mut self, name: &str, param: &mut GrouperObject) -> Vec<String> {
        let approvals: Vec<String> =
            self.done.definition.steps.iter().filter(|step| step.waits()).map(|step| step.id.clone()).collect();
        let listed = param.take("editableInStates").unwrap_or_default();
        let listed = listed.split(',').map(|state| state.trim().to_owned()).filter(|state| !state.is_empty());
        let (known, unknown): (Vec<String>, Vec<String>) =
            listed.partition(|state| state == INITIATE || approvals.contains(state));
        if unknown.is_empty() {
            return known;
        }
        let fate =
            if known.is_empty() { format!(" Every approver may fill in \"{name}\" instead.") } else { String::new() };
        self.report(&param.path, format!("These states have no approval: {}.{fate}", unknown.join(", ")));
        if known.is_empty() { approvals } else { known }
    }
}
