//! The table of roles.

use std::collections::BTreeMap;

use countersign_domain::{
    directory::{ListQuery, Listed},
    ids::RoleId,
    organizations::Organization,
    people::{Permission, Role},
};
use countersign_ui::{
    self as ui, Column, Filters, Row,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        organizations,
        people::{role_holders, roles},
    },
    countersign_ui::call::{serve, whole_list},
};

use super::{
    permissions,
    role_form::{PATH, form, reach},
};
use crate::lists::{self, Organizations};

#[derive(Clone, Serialize, Deserialize)]
pub struct RoleList {
    roles: Listed<Role>,
    /// Empty unless the viewer may see people.
    holders: BTreeMap<RoleId, i64>,
    held: Vec<Permission>,
    organizations: Organizations,
    /// The organizations to offer for a new role.
    places: Vec<Organization>,
}

#[server(prefix = "/fn", endpoint = "list_roles", protocol = JsonCall)]
async fn list_roles(#[server(flatten)] list: ListQuery) -> Result<RoleList, CallError> {
    serve(async |core, actor| {
        actor.require(Permission::RoleManage)?;
        let mut all = whole_list(async |paging| roles::list(&core, &actor, &paging).await).await?;
        let wanted = list.state.as_deref().and_then(|name| name.parse::<Permission>().ok());
        all.retain(|role| {
            wanted.is_none_or(|wanted| role.permissions.contains(&wanted))
                && list.organization.is_none_or(|wanted| role.organization_id == Some(wanted))
        });
        let roles = lists::page_of(all, &list, |role| role.name.clone(), |role| role.name.clone());
        let holders = match actor.has(Permission::UserRead) {
            true => role_holders::counts(&core, &actor, &roles.page.items).await?,
            false => BTreeMap::new(),
        };
        Ok(RoleList {
            roles,
            holders,
            held: actor.rights().permissions(),
            organizations: Organizations::load(&core, &actor).await?,
            places: organizations::choices(&core, &actor, Permission::RoleManage).await?,
        })
    })
    .await
}

#[component]
pub fn RolesPage() -> impl IntoView {
    let list = lists::list_query();
    ui::page(move || list.get(), list_roles, content)
}

fn content(RoleList { roles, holders, held, organizations, places }: RoleList) -> AnyView {
    let offered = Permission::ALL.iter().map(|one| (one.to_string(), permissions::name(*one))).collect();
    let filters =
        Filters::new(PATH).search("Search roles").select("state", "Filter by permission", "Any permission", offered);
    let columns = vec![
        Some(Column::title("Role").sort("name")),
        Some(Column::new("Submits for")),
        organizations.column(),
        (!holders.is_empty()).then(|| Column::new("Holders")),
        Some(Column::brief("Kind")),
    ];
    let row = |role: Role| {
        let row = Row::new()
            .title(Some(format!("{PATH}/{}", role.name)), role.name.clone(), permissions::summary(&role.permissions))
            .text(reach(&role).unwrap_or_default());
        let mut row = organizations.cell(row, role.organization_id);
        if let Some(count) = holders.get(&role.id) {
            row = row.text(lists::capped(*count));
        }
        row.text(if role.built_in { "Built in" } else { "Custom" })
    };
    let table = lists::table("Roles", columns, roles, row, ("No roles", "")).sorted_by("name");
    ui::settings("Roles", &held, (form(None, &places), organizations.filter(filters).view(), table.view()))
}
