use countersign_domain::{
    organizations::Organization,
    people::{Permission, Role},
};
use leptos::{prelude::*, server_fn::codec::Json};
#[cfg(feature = "ssr")]
use {
    crate::call::{LARGEST_PAGE, serve},
    countersign_core::{organizations, people::roles},
};

use super::{changes::Verb, settings};
use crate::{call::Refused, forms::Inputs, ui};

#[server(prefix = "/fn", endpoint = "list_roles", input = Json)]
async fn list_roles() -> Result<(Vec<Role>, Vec<Permission>, Vec<Organization>), Refused> {
    serve(async |core, actor| {
        actor.require(Permission::RoleManage)?;
        Ok((
            roles::list(&core, &actor, &LARGEST_PAGE).await?.items,
            actor.rights().permissions(),
            organizations::choices(&core, &actor, Permission::RoleManage).await?,
        ))
    })
    .await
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
            Inputs::new(Verb::DeleteRole, &role.name).confirmed(
                "Delete",
                "Everyone who holds it loses it.",
                "Yes, delete it",
            ),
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
    let inputs = Inputs::new(Verb::SaveRole, role.map_or("", |role| &role.name));
    let scopes = [("any", "Anyone"), ("department", "Their own department"), ("reports", "Their direct reports")];
    let scope = inputs.control(
        "onBehalfOfScope",
        "Whom holders may submit for",
        true,
        "Counts only with workflow:submit_on_behalf_of.",
    );
    let fields = role
        .is_none()
        .then(|| inputs.required("name", "Name", "", "Like hr-partner. It never changes."))
        .into_iter()
        .chain([
            inputs.organization(organizations, None),
            inputs.select(&scope, &scopes, role.map_or("any", |role| role.on_behalf_of_scope.as_str())),
            inputs.permissions("Permissions", Permission::ALL, role.map_or(&[], |role| &role.permissions)),
        ]);
    inputs.folded(if role.is_some() { "Edit" } else { "Add a role" }, inputs.form("Save role", fields.collect()))
}
