//! Permissions, in words.

use countersign_domain::people::Permission;
use countersign_ui::language::{self, Message};

/// A token keeps its scope as text, which may name a permission that this build does not know.
pub(super) fn in_words(permission: &str) -> Message {
    permission.parse().map_or_else(|_| permission.into(), Permission::name)
}

pub(super) fn name(permission: Permission) -> String {
    language::text(&permission.name())
}

/// The first few by name, and how many more there are.
pub(super) fn summary(permissions: &[Permission]) -> String {
    const NAMED: usize = 4;
    let named = permissions.iter().take(NAMED).map(|permission| name(*permission)).collect::<Vec<_>>().join(", ");
    match permissions.len() {
        0 => "No permissions".into(),
        1..=NAMED => named,
        count => format!("{named} and {} more", count - NAMED),
    }
}

pub(super) fn explanation(permission: Permission) -> &'static str {
    match permission {
        Permission::WorkflowRead => "Open workflows and their drafts in the designer.",
        Permission::WorkflowCreate => "Start a new workflow, from nothing, an example or a file.",
        Permission::WorkflowUpdate => "Change the draft of a workflow.",
        Permission::WorkflowPublish => "Make a draft the version that people request, and run workflows on a schedule.",
        Permission::WorkflowStart => "Use the catalog, and ask for things for themselves.",
        Permission::SubmitOnBehalfOf => "Ask for things for other people, as far as the role's scope reaches.",
        Permission::ProvisionUsers => "Submit and publish workflows that add people to the directory.",
        Permission::ApprovalDecide => "Approve or reject what they are asked about, and nothing else.",
        Permission::RunReadConfidential => {
            "Open confidential requests, except those about oneself. Each look is audited."
        }
        Permission::RunRead => "Open other people's requests, with their answers and timelines.",
        Permission::RunCancel => "Stop other people's requests while they are under way.",
        Permission::RunManage => {
            "Try stuck requests again, hand them to someone else, and choose who stands in for people who are away."
        }
        Permission::UserRead => "Read the directory: people's profiles, groups and roles. Personal data stays masked.",
        Permission::UserManage => "Add, import, change and deactivate people, and revoke their tokens.",
        Permission::UserReadPii => "Read masked data, such as phone numbers. Each time is in the audit log.",
        Permission::GroupManage => "Add and delete groups, change their members and managers, and review their access.",
        Permission::RoleManage => "Make and change roles, and grant and revoke them.",
        Permission::ConnectorManage => {
            "Set up calls to other systems. Webhooks also need the permission to see everybody's requests."
        }
        Permission::PortalManage => "Set up the forms, apps and agents through which workflows are requested.",
        Permission::AuditRead => "Read the record of who did what, and verify that it is intact.",
        Permission::SettingsManage => {
            "Change organizations, branding, the catalog's topics and the rules for external people."
        }
    }
}
