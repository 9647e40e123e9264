//! One role: what it allows, whom it reaches, and who holds it.

use countersign_domain::{
    directory::{ListQuery, Listed, PersonRow},
    people::{Permission, Role},
};
use countersign_ui::{
    self as ui,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        Error,
        people::{role_holders, roles},
    },
    countersign_ui::call::serve,
};

use super::{
    permissions,
    role_form::{DeleteRole, PATH, form, reach},
    table,
};
use crate::{
    lists::{self, Organizations},
    thing_page::{ThingPage, current_tab},
};

#[derive(Clone, Serialize, Deserialize)]
pub struct RoleDetails {
    role: Role,
    /// `None` unless the viewer may see people.
    holder_count: Option<i64>,
    organizations: Organizations,
    lists_roles: bool,
    may_change: bool,
    tab: RoleTab,
}

#[derive(Clone, Serialize, Deserialize)]
enum RoleTab {
    Permissions,
    Holders(Listed<PersonRow>),
    Settings,
}

#[server(prefix = "/fn", endpoint = "load_role", protocol = JsonCall)]
async fn load_role(
    name: String,
    tab: Option<String>,
    #[server(flatten)] list: ListQuery,
) -> Result<RoleDetails, CallError> {
    serve(async |core, actor| {
        let role = roles::get(&core, &actor, &name).await?;
        let may_change = !role.built_in
            && actor.has_for_organization(Permission::RoleManage, role.organization_id)
            && actor.rights().ungrantable_part(&role).is_none();
        let tab = match tab.as_deref() {
            None => RoleTab::Permissions,
            Some("holders") => RoleTab::Holders(role_holders::rows(&core, &actor, &name, &list).await?),
            Some("settings") if may_change => RoleTab::Settings,
            Some(_) => return Err(Error::not_found("page")),
        };
        let holder_count = match actor.has(Permission::UserRead) {
            true => role_holders::counts(&core, &actor, std::slice::from_ref(&role)).await?.remove(&role.id),
            false => None,
        };
        let (organizations, lists_roles) =
            (Organizations::load(&core, &actor).await?, actor.has(Permission::RoleManage));
        Ok(RoleDetails { role, holder_count, organizations, lists_roles, may_change, tab })
    })
    .await
}

#[component]
pub fn RolePage() -> impl IntoView {
    let (name, tab, list) = (ui::path_id(), current_tab(), lists::list_query());
    ui::page(
        move || (name(), tab(), list.get()),
        async |(name, tab, list): (Result<String, CallError>, _, _)| load_role(name?, tab, list).await,
        content,
    )
}

fn content(RoleDetails { role, holder_count, organizations, lists_roles, may_change, tab }: RoleDetails) -> AnyView {
    let path = format!("{PATH}/{}", role.name);
    let applies = match role.organization_id {
        Some(_) => "Within its organization",
        None => "Within each holder's organization, or everywhere if they have none",
    };
    let page = ThingPage::new(&role.name, path.clone())
        .back(lists_roles.then_some((PATH, "Roles")))
        .state(role.built_in.then(|| ui::pill("Built in", "neutral")))
        .fact("Holders", holder_count.map(lists::capped))
        .fact("Organization", organizations.name(role.organization_id))
        .fact("May submit for", Some(reach(&role).unwrap_or("Nobody else")))
        .fact("Applies", Some(applies))
        .tab("", "Permissions", true)
        .tab("holders", "Holders", holder_count.is_some())
        .tab("settings", "Settings", may_change);
    match tab {
        RoleTab::Permissions => {
            let row =
                |held: &Permission| ui::row(None, permissions::name(*held), permissions::explanation(*held).into(), ());
            page.view(
                "",
                ui::rows(role.permissions.iter().map(row)).unwrap_or_else(|| ui::hint("It has no permissions.")),
            )
        }
        RoleTab::Holders(holders) => {
            let filters = table::filters(format!("{path}/holders"), "Search holders", &organizations);
            let holders = table::table("Holders", holders, &organizations, None, |row, _| row);
            page.view("holders", (filters.view(), holders.view()).into_any())
        }
        RoleTab::Settings => {
            let deleting =
                DeleteRole::form(&role.name).confirmed("Delete", "Everyone who holds it loses it.", "Yes, delete it");
            page.view("settings", (form(Some(&role), &[]), deleting).into_any())
        }
    }
}
