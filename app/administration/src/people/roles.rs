use countersign_domain::{
    ids::OrganizationId,
    organizations::Organization,
    people::{OnBehalfOfScope, Permission, Role},
};
use countersign_ui::{
    self as ui,
    call::{CallError, Client},
    forms::action,
    settings,
};
use leptos::{prelude::*, server_fn::codec::Json};
#[cfg(feature = "ssr")]
use {
    countersign_core::{organizations, people::roles},
    countersign_domain::people::views::NewRole,
    countersign_ui::{
        call::{serve, whole_list},
        forms::handler::*,
    },
    serde_json::json,
};

#[server(prefix = "/fn", endpoint = "list_roles", input = Json, client = Client)]
async fn list_roles() -> Result<(Vec<Role>, Vec<Permission>, Vec<Organization>), CallError> {
    serve(async |core, actor| {
        actor.require(Permission::RoleManage)?;
        Ok((
            whole_list(async |paging| roles::list(&core, &actor, &paging).await).await?,
            actor.rights().permissions(),
            organizations::choices(&core, &actor, Permission::RoleManage).await?,
        ))
    })
    .await
}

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
            let all = whole_list(async |paging| roles::list(core, actor, &paging).await).await?;
            let stored = all.into_iter().find(|role| role.name == *name);
            form.over(&json!(stored))?
        }
        None => form,
    };
    let SaveRole { existing, name, organization_id, on_behalf_of_scope, permissions } = form.into_input();
    let name = name.or(existing.clone()).unwrap_or_default();
    let role = NewRole { name, permissions, on_behalf_of_scope: Some(on_behalf_of_scope), organization_id };
    match existing {
        Some(name) => roles::update(core, actor, &name, role).await?,
        None => roles::create(core, actor, role).await?,
    };
    Ok(Outcome::saved("/settings/roles"))
}

#[action(delete_role)]
struct DeleteRole {
    #[hidden]
    name: String,
}

#[cfg(feature = "ssr")]
async fn delete_role(core: &Core, actor: &Actor, form: Form<DeleteRole>) -> ActionResult {
    roles::delete(core, actor, &form.name).await?;
    Ok(Outcome::saved("/settings/roles"))
}

#[component]
pub fn RolesPage() -> impl IntoView {
    ui::page(
        || (),
        |()| list_roles(),
        |(roles, permissions, organizations)| {
            settings("Roles", &permissions, (form(None, &organizations), roles.iter().map(card).collect_view()))
        },
    )
}

fn card(role: &Role) -> AnyView {
    let held = role.permissions.iter().map(|permission| permission.as_str()).collect::<Vec<_>>().join(", ");
    let changes = (!role.built_in).then(|| {
        (
            form(Some(role), &[]),
            DeleteRole::form(&role.name).confirmed("Delete", "Everyone who holds it loses it.", "Yes, delete it"),
        )
    });
    view! {
        <section class="entry" aria-label=role.name.clone()>
            <div class="heading">
                <h2>{role.name.clone()}</h2>
                {role.built_in.then(|| ui::pill("Built in", "neutral"))}
            </div>
            <p class="help">{held}</p>
            <div class="folds">{changes}</div>
        </section>
    }
    .into_any()
}

fn form(role: Option<&Role>, organizations: &[Organization]) -> AnyView {
    let inputs = SaveRole::form(role.map(|role| role.name.as_str()));
    let scopes = [("any", "Anyone"), ("department", "Their own department"), ("reports", "Their direct reports")];
    let scope = inputs.control(
        SaveRole::ON_BEHALF_OF_SCOPE,
        "Whom holders may submit for",
        true,
        "Counts only with workflow:submit_on_behalf_of.",
    );
    let fields = role
        .is_none()
        .then(|| inputs.required(SaveRole::NAME, "Name", "", "Like hr-partner. It never changes."))
        .into_iter()
        .chain([
            inputs.organization(SaveRole::ORGANIZATION_ID, organizations, None),
            inputs.select(&scope, &scopes, role.map_or("any", |role| role.on_behalf_of_scope.as_str())),
            inputs.permissions(
                SaveRole::PERMISSIONS,
                "Permissions",
                Permission::ALL,
                role.map_or(&[], |role| &role.permissions),
            ),
        ]);
    inputs.folded(if role.is_some() { "Edit" } else { "Add a role" }, inputs.form("Save role", fields.collect()))
}
