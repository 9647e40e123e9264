//! How each step type is pictured and summed up.

use countersign_domain::{
    external::Contact,
    groups::Group,
    workflows::{
        Reference, ReferenceKind,
        steps::{Config, Step, StepType},
    },
};
use countersign_ui::Icon;

pub fn icon_of(kind: StepType) -> Icon {
    match kind {
        StepType::Approval => Icon::Approve,
        StepType::Task => Icon::Task,
        StepType::Callback => Icon::Outside,
        StepType::GroupAdd => Icon::PersonAdd,
        StepType::GroupRemove => Icon::PersonRemove,
        StepType::PackageGrant => Icon::Key,
        StepType::PackageRevoke => Icon::PersonRemove,
        StepType::EmergencyAccess => Icon::Alert,
        StepType::Consent => Icon::Shield,
        StepType::DocumentSubmission => Icon::Card,
        StepType::UserCreate => Icon::Person,
        StepType::ProfileUpdate => Icon::Card,
        StepType::UserOffboard => Icon::PersonRemove,
        StepType::Notification => Icon::Mail,
        StepType::Condition => Icon::Branch,
        StepType::Switch => Icon::Switch,
        StepType::Fork => Icon::Fork,
        StepType::Join => Icon::Join,
        StepType::Wait => Icon::Clock,
        StepType::Connector => Icon::Plug,
        StepType::Subworkflow => Icon::Flow,
        StepType::Transform => Icon::Code,
        StepType::End => Icon::Stop,
    }
}

pub fn purpose_of(kind: StepType) -> &'static str {
    match kind {
        StepType::Approval => "Asks people to decide.",
        StepType::Task => "Asks people to do something.",
        StepType::Callback => "Asks an outside service to decide.",
        StepType::GroupAdd => "Grants access by adding a person to a group.",
        StepType::GroupRemove => "Takes a person out of a group.",
        StepType::PackageGrant => "Gives a person all the groups of a package.",
        StepType::PackageRevoke => "Ends a person's package.",
        StepType::EmergencyAccess => "Grants a group at once and briefly, and has that reviewed.",
        StepType::Consent => "Asks the person themselves to agree to a text.",
        StepType::DocumentSubmission => "Has the person hand in a document, which is reviewed and may expire.",
        StepType::UserCreate => "Creates a person ahead of their first sign-in.",
        StepType::ProfileUpdate => "Writes to a person's profile.",
        StepType::UserOffboard => "Ends a person's account and access, and hands their work over.",
        StepType::Notification => "Sends an e-mail.",
        StepType::Condition => "Goes one of two ways, depending on the answers.",
        StepType::Switch => "Goes one of several ways, by a value.",
        StepType::Fork => "Starts branches that run side by side.",
        StepType::Join => "Goes on when all of a fork's branches have arrived.",
        StepType::Wait => "Lets time pass.",
        StepType::Connector => "Calls an outside system.",
        StepType::Subworkflow => "Starts another workflow, once or for each row, and waits.",
        StepType::Transform => "Computes values with JavaScript.",
        StepType::End => "Finishes the request.",
    }
}

pub(super) fn summary(step: &Step) -> String {
    let people = |references: &[String]| {
        references.iter().filter_map(|reference| describe_reference(reference, &[])).collect::<Vec<_>>().join(", ")
    };
    let summary = match &step.config {
        Config::Approval(approval) => people(&approval.approvers),
        Config::Task(work) => people(&work.assignees),
        Config::Callback(callback) => callback.webhook.clone(),
        Config::GroupAdd(add) => {
            [&add.membership.group].into_iter().chain(&add.expires_in).cloned().collect::<Vec<_>>().join(" for ")
        }
        Config::GroupRemove(remove) => remove.membership.group.clone(),
        Config::PackageGrant(grant) => {
            [&grant.holding.package].into_iter().chain(&grant.expires_in).cloned().collect::<Vec<_>>().join(" for ")
        }
        Config::PackageRevoke(revoke) => revoke.holding.package.clone(),
        Config::EmergencyAccess(emergency) => format!("{} for {}", emergency.group, emergency.expires_in),
        Config::Consent(consent) => consent.text.lines().next().unwrap_or_default().to_owned(),
        Config::DocumentSubmission(document) => document.document.clone(),
        Config::UserCreate(create) => create.email.clone(),
        Config::ProfileUpdate(update) => {
            update.attributes.keys().chain(&update.attributes_from).cloned().collect::<Vec<_>>().join(", ")
        }
        Config::UserOffboard(offboard) => people(&[format!("user:{}", offboard.user)]),
        Config::Notification(notification) => people(&notification.to),
        Config::Condition(condition) => condition.expression.clone(),
        Config::Switch(switch) => switch.expression.clone(),
        Config::Fork(fork) => fork.branches.join(", "),
        Config::Join(_) => "When all have arrived".into(),
        Config::Wait(wait) => {
            wait.duration.clone().or(wait.until.as_ref().map(|until| format!("Until {until}"))).unwrap_or_default()
        }
        Config::Connector(call) => format!("{} {}", call.connector, call.command).trim().to_owned(),
        Config::Subworkflow(child) => child
            .for_each
            .as_ref()
            .map_or_else(|| child.workflow.clone(), |list| format!("{} for each of {list}", child.workflow)),
        Config::Transform(transform) => transform.outputs.join(", "),
        Config::End(end) => format!("As {}", end.status),
    };
    if summary.is_empty() { "Not set up yet".into() } else { summary }
}

/// "Members of Buyers", for `group:buyers`. A group that is not among `groups` goes by its key.
pub fn describe_reference(reference: &str, groups: &[Group]) -> Option<String> {
    let Reference { kind, template } = Reference::parse(reference).ok()?;
    let (template, levels) = template.strip_suffix(".manager").map_or((template, ""), |person| (person, "'s manager"));
    let name = match template.trim_matches(['{', '}', ' ']).trim_end_matches(".id") {
        "targetUser" => "the target",
        "submitter" => "the submitter",
        other => other,
    };
    let group = groups.iter().find(|group| group.key == template).map_or(name, |group| group.name.as_str());
    Some(match kind {
        ReferenceKind::User => name.replacen("the ", "The ", 1),
        ReferenceKind::Manager => format!("Manager of {name}{levels}"),
        ReferenceKind::Group => format!("Members of {group}"),
        ReferenceKind::Managers => format!("Managers of {group}"),
        ReferenceKind::Owners => format!("Owners of {name}"),
        ReferenceKind::Email => format!("E-mail to {}", Contact::split(template).1.trim_matches(['{', '}', ' '])),
        ReferenceKind::Role => format!("Role {name}"),
    })
}
