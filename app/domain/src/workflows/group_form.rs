//! A group's own forms.

use super::{
    Definition, Variable, VariableType,
    definition::MAX_NAME_CHARS,
    steps::{
        Config, Step, StepType,
        approval::Approval,
        membership::{GroupAdd, Membership},
    },
};
use crate::{groups::Group, problem::Problem, text};

impl Step {
    /// Adds the target to a group.
    pub(super) fn joining(id: &str, group: &str) -> Self {
        let membership = Membership { group: group.to_owned(), user: "{{targetUser.id}}".into() };
        Self::new(id, Config::GroupAdd(GroupAdd { membership, expires_in: None }))
    }
}

impl Definition {
    /// The group's managers approve, and then the person is added.
    pub fn for_joining(group: &Group) -> Self {
        const APPROVAL: &str = "groupManager";
        let approval =
            Config::Approval(Approval { approvers: vec![format!("managers:{}", group.key)], ..Approval::default() });
        let notes = Variable::new("notes", VariableType::Text);
        let for_approvers =
            Variable { editable_in: vec![APPROVAL.into()], ..Variable::new("notesForApprovers", VariableType::Text) };
        Self {
            description: Some(format!("Ask to become a member of {}. One of its managers decides.", group.name)),
            owner_group: Some(group.key.clone()),
            variables: vec![notes, for_approvers],
            steps: vec![
                Step { name: Some("Group manager".into()), ..Step::new(APPROVAL, approval) },
                Step::joining("add", &group.key),
            ],
            // With room for a number, should the name be taken.
            ..Self::blank(&text::one_line(&format!("Join {}", group.name), MAX_NAME_CHARS - 10))
        }
    }

    /// What only an author may publish, because it reaches beyond a group: the directory, scripts and outside services.
    pub fn beyond_a_group_manager(&self) -> Vec<Problem> {
        let refuse = |path: String, what: &str| {
            Problem::new(path, format!("Publishing {what} needs the permission workflow:publish."))
        };
        let reaches_out = |step: &Step| {
            matches!(
                step.config.kind(),
                StepType::Transform | StepType::Callback | StepType::UserCreate | StepType::ProfileUpdate
            )
        };
        let steps = self.steps.iter().enumerate().filter(|(_, step)| reaches_out(step));
        let fields = self
            .variables
            .iter()
            .enumerate()
            .filter(|(_, field)| field.kind == VariableType::User && !field.self_service);
        let steps = steps.map(|(index, _)| refuse(format!("steps[{index}]"), "a step of this type"));
        let fields = fields.map(|(index, _)| refuse(format!("variables[{index}].type"), "a field that names a person"));
        steps.chain(fields).chain(self.triggers.first().map(|_| refuse("triggers".into(), "a trigger"))).collect()
    }
}
