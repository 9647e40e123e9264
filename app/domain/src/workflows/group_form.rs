//! Forms that a group owns: the default form for joining it, and the limits on what its managers may publish.

use super::{
    Definition, Reference, ReferenceKind, SUBMITTER, Variable, VariableType,
    definition::MAX_NAME_CHARS,
    editing::Syntax,
    steps::{
        Config, Step,
        approval::Approval,
        membership::{GroupAdd, Membership},
    },
};
use crate::{groups::Group, people::Role, problem::Problem, templates, text};

impl Step {
    /// A step that adds the target to a group.
    pub(super) fn joining(id: &str, group: &str) -> Self {
        let membership = Membership { group: group.to_owned(), user: "{{targetUser.id}}".into() };
        Self::new(id, Config::GroupAdd(GroupAdd { membership, expires_in: None }))
    }
}

impl Definition {
    /// The default form for joining a group: its managers approve, and then the person is added.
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
            // Leave room for a numeric suffix, in case the name is taken.
            ..Self::blank(&text::one_line(&format!("Join {}", group.name), MAX_NAME_CHARS - 10))
        }
    }

    /// Lists the parts that need `workflow:publish`, and that a group's manager therefore may not publish. They reach
    /// beyond the group: into the directory, scripts or external services.
    pub fn problems_for_group_manager(&self) -> Vec<Problem> {
        let refuse = |path: String, what: &str| {
            Problem::new(path, format!("Publishing {what} needs the permission \"Publish workflows\"."))
        };
        let steps = self
            .steps
            .iter()
            .enumerate()
            .filter_map(|(index, step)| Some(refuse(format!("steps[{index}]"), self.required_privilege(step)?)));
        let fields = self
            .variables
            .iter()
            .enumerate()
            .filter(|(_, field)| field.has(|part| part.kind.tag() == VariableType::User) && !field.self_service);
        let fields = fields.map(|(index, _)| refuse(format!("variables[{index}].type"), "a field that names a person"));
        let sourced =
            self.variables.iter().enumerate().filter(|(_, field)| field.has(|part| part.kind.options_from().is_some()));
        let fields = fields.chain(
            sourced.map(|(index, _)| refuse(format!("variables[{index}]"), "options from a list or a connector")),
        );
        let trigger = self.triggers.first().map(|_| refuse("triggers".into(), "a trigger"));
        let public = self.public_form.then(|| refuse("publicForm".into(), "a public form"));
        steps.chain(fields).chain(trigger).chain(public).collect()
    }

    fn required_privilege(&self, step: &Step) -> Option<&'static str> {
        let bound = self.all_variables().into_iter().filter(|field| field.self_service).map(|field| field.name);
        let parties: Vec<String> = bound.chain([SUBMITTER.to_owned()]).collect();
        let is_party = |template: &str| {
            let bare: String = template.split_whitespace().collect();
            parties.iter().any(|name| bare == *name || bare == format!("{{{{{name}.id}}}}"))
        };
        let is_mail = match &step.config {
            Config::Transform(_)
            | Config::Callback(_)
            | Config::Subworkflow(_)
            | Config::Connector(_)
            | Config::PackageGrant(_)
            | Config::PackageRevoke(_)
            | Config::EmergencyAccess(_)
            | Config::UserCreate(_)
            | Config::UserOffboard(_)
            | Config::ProfileUpdate(_) => {
                return Some("a step of this type");
            }
            Config::GroupAdd(add) if !is_party(&add.membership.user) => {
                return Some("a grant to someone who is not the target");
            }
            Config::Notification(_) => true,
            Config::Approval(_)
            | Config::Task(_)
            | Config::Consent(_)
            | Config::DocumentSubmission(_)
            | Config::GroupAdd(_)
            | Config::GroupRemove(_)
            | Config::Condition(_)
            | Config::Switch(_)
            | Config::Fork(_)
            | Config::Join(_)
            | Config::Wait(_)
            | Config::End(_) => false,
        };
        let mut config = step.config.clone();
        let texts = config.behaviour_mut().texts().into_iter().filter(|(syntax, _)| *syntax == Syntax::Reference);
        texts.filter_map(|(_, text)| Reference::parse(text).ok()).find_map(|Reference { kind, template }| match kind {
            ReferenceKind::User | ReferenceKind::Manager if is_party(template) => None,
            ReferenceKind::Owners => Some("a step that names a package's owners"),
            ReferenceKind::Email => Some("a step that writes to an outside address"),
            _ if !templates::is_literal(template) => Some("a step whose people depend on the answers"),
            ReferenceKind::Role if template != Role::ADMIN => Some("a step that names a role other than admin"),
            ReferenceKind::Group | ReferenceKind::Managers
                if is_mail && Some(template) != self.owner_group.as_deref() =>
            {
                Some("mail to another group")
            }
            _ => None,
        })
    }
}
