//! Converts Grouper's states to steps.

use super::{Converter, ForeignKind, source::GrouperObject};
use crate::{
    problem::Problem,
    workflows::{
        INITIATE, TARGET_USER,
        editing::unused_name,
        steps::{Config, Step, approval::Approval},
        variable::in_words,
    },
};

const COMPLETE: &str = "complete";

impl Converter<'_> {
    pub(super) fn states(&mut self, states: Vec<GrouperObject>) -> Result<(), Problem> {
        let mut named = Vec::new();
        for mut state in states {
            named.push((
                state.take("stateName").ok_or_else(|| Problem::new(&state.path, "A state needs a stateName."))?,
                state,
            ));
        }
        if let Some(missing) =
            [INITIATE, COMPLETE].into_iter().find(|needed| named.iter().all(|(name, _)| name != needed))
        {
            return Err(Problem::new("approvals", format!("There must be a state named \"{missing}\".")));
        }
        // Move the `complete` state last, wherever it is listed, so that nothing is granted before the approvals.
        named.sort_by_key(|(name, _)| name == COMPLETE);
        for (name, mut state) in named {
            match name.as_str() {
                INITIATE => {
                    let allowed = state.take("allowedGroupId");
                    self.done.definition.allowed_group =
                        allowed.map(|id| self.map(ForeignKind::Group, &id, "may request it".into()));
                }
                COMPLETE => self.actions(&mut state)?,
                _ => self.approval(&name, &mut state),
            }
            self.report_rest(state);
        }
        Ok(())
    }

    fn approval(&mut self, name: &str, state: &mut GrouperObject) {
        let mut approval = Approval::default();
        let sets = [
            ("approverGroupId", "group", "approves"),
            ("approverManagersOfGroupId", "managers", "its managers approve"),
        ];
        for (key, kind, purpose) in sets {
            let group = state.take(key).map(|id| self.map(ForeignKind::Group, &id, format!("{purpose} at {name}")));
            approval.approvers.extend(group.map(|group| format!("{kind}:{group}")));
        }
        let subject = state.take("approverSubjectId").and_then(|subject| self.subject(&subject, name, &state.path));
        approval.approvers.extend(subject);
        if let Some(source) = state.take("approverSubjectSourceId") {
            self.report(&state.path, format!("The subject source \"{source}\" is left out: there is one directory."));
        }
        let notified = state
            .take("approverNotifyGroupId")
            .map(|id| self.map(ForeignKind::Group, &id, format!("is notified at {name}")));
        approval.notify.extend(notified.map(|group| format!("group:{group}")));
        if approval.approvers.is_empty() {
            self.report(&state.path, format!("\"{name}\" has no approvers. Choose them before publishing."));
        }
        self.done
            .definition
            .steps
            .push(Step { name: Some(in_words(name)), ..Step::new(name, Config::Approval(approval)) });
    }

    fn subject(&mut self, subject: &str, state: &str, path: &str) -> Option<String> {
        if !subject.contains("${") {
            return Some(format!("user:{}", self.map(ForeignKind::Person, subject, format!("approves at {state}"))));
        }
        let lower = subject.to_lowercase();
        let is_manager =
            lower.contains("initiatorsubject") && ["supervisor", "manager"].iter().any(|word| lower.contains(word));
        let fate =
            if is_manager { "is taken to mean the person's manager" } else { "cannot be evaluated, and is left out" };
        self.report(path, format!("The expression {subject} {fate}."));
        is_manager.then(|| format!("manager:{TARGET_USER}"))
    }

    fn actions(&mut self, state: &mut GrouperObject) -> Result<(), Problem> {
        let (actions, mut groups) = (state.take_list("actions")?, Vec::new());
        if actions.is_empty() {
            groups.push(None);
        }
        for mut action in actions {
            match action.take("actionName").unwrap_or_default().as_str() {
                "assignToGroup" => {
                    groups.push(
                        action
                            .take("actionArg0")
                            .map(|id| self.map(ForeignKind::Group, &id, "the person is added to it".into())),
                    );
                    self.report_rest(action);
                }
                other => {
                    self.report(&action.path, format!("The action \"{other}\" has no counterpart, and is left out."))
                }
            }
        }
        // With none named, Grouper adds the person to the form's own group.
        for group in groups {
            let Some(group) = group.or_else(|| self.done.definition.owner_group.clone()) else {
                self.report(&state.path, "No group is named, and the form belongs to none, so nobody is added to one.");
                continue;
            };
            let definition = &mut self.done.definition;
            let id = unused_name(COMPLETE, |id| definition.step_index(id).is_some());
            definition.steps.push(Step::joining(&id, &group));
        }
        Ok(())
    }
}
