//! Adding, changing and deleting a role.

use countersign_domain::{
    ids::OrganizationId,
    organizations::Organization,
    people::{OnBehalfOfScope, Permission, Role},
};
use countersign_ui::forms::action;
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {
    countersign_core::people::roles, countersign_domain::people::views::NewRole, countersign_ui::forms::handler::*,
    serde_json::json,
};

use super::permissions;

pub(super) const PATH: &str = "/settings/roles";
const SCOPES: [(&str, &str); 3] =
    [("any", "Anyone"), ("department", "Their own department"), ("reports", "Their direct reports")];

/// Adds a role, or changes the `existing` one, whose name stays.
#[action(save_role)]
struct SaveRole {
    #[hidden]
    existing: Option<String>,
    name: Option<String>,
    organization_id: Option<OrganizationId>,
    on_behalf_of_scope: OnBehalfOfScope,
    permissions: Vec<String>,
}

#[cfg(feature = "ssr")]
async fn save_role(core: &Core, actor: &Actor, form: Form<SaveRole>) -> ActionResult {
    let form = match &form.existing {
        Some(name) => {
            let stored = roles::get(core, actor, name).await?;
            form.over(&json!(stored))?
        }
        None => form,
    };
    let SaveRole { existing, name, organization_id, on_behalf_of_scope, permissions } = form.into_input();
    let name = name.or(existing.clone()).unwrap_or_default();
    let role = NewRole { name, permissions, on_behalf_of_scope: Some(on_behalf_of_scope), organization_id };
    let saved = match existing {
        Some(name) => roles::update(core, actor, &name, role).await?,
        None => roles::create(core, actor, role).await?,
    };
    Ok(Outcome::saved(format!("{PATH}/{}", saved.name)))
}

#[action(delete_role)]
pub(super) struct DeleteRole {
    #[hidden]
    name: String,
}

#[cfg(feature = "ssr")]
async fn delete_role(core: &Core, actor: &Actor, form: Form<DeleteRole>) -> ActionResult {
    roles::delete(core, actor, &form.name).await?;
    Ok(Outcome::saved(PATH))
}

/// Whom its holders may submit for, besides themselves.
pub(super) fn reach(role: &Role) -> Option<&'static str> {
    let (_, words) = SCOPES.iter().find(|(scope, _)| *scope == role.on_behalf_of_scope.as_str())?;
    role.permissions.contains(&Permission::SubmitOnBehalfOf).then_some(words)
}

/// With no `role` it adds one, and is folded.
pub(super) fn form(role: Option<&Role>, places: &[Organization]) -> AnyView {
    let inputs = SaveRole::form(role.map(|role| role.name.as_str()));
    let scope = inputs.control(
        SaveRole::ON_BEHALF_OF_SCOPE,
        "Whom holders may submit for",
        true,
        "Counts only with the permission to submit for others.",
    );
    let fields = role
        .is_none()
        .then(|| inputs.required(SaveRole::NAME, "Name", "", "Like hr-partner. It never changes."))
        .into_iter()
        .chain([
            inputs.organization(SaveRole::ORGANIZATION_ID, places, None),
            inputs.select(&scope, &SCOPES, role.map_or("any", |role| role.on_behalf_of_scope.as_str())),
            inputs.checkboxes(
                SaveRole::PERMISSIONS,
                ("Permissions", ""),
                Permission::ALL.iter().map(|permission| (*permission, permissions::name(*permission))),
                role.map_or(&[], |role| &role.permissions),
            ),
        ]);
    let form = inputs.form("Save role", fields.collect());
    if role.is_some() { form } else { inputs.folded("Add a role", form) }
}
