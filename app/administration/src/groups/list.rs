//! The table of groups.

#[cfg(feature = "ssr")]
use countersign_core::{groups::listing, organizations};
use countersign_domain::{
    directory::{GroupRow, ListQuery, Listed},
    organizations::Organization,
    people::Permission,
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Column, Filters, PageTitle, Row,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::{PATH, actions::CreateGroup, header::managers};
use crate::lists::{self, Organizations};

#[derive(Clone, Serialize, Deserialize)]
pub struct GroupList {
    groups: Listed<GroupRow>,
    permissions: Vec<Permission>,
    organizations: Organizations,
    /// The organizations to offer for a new group.
    places: Vec<Organization>,
}

#[server(prefix = "/fn", endpoint = "list_groups", protocol = JsonCall)]
async fn list_groups(#[server(flatten)] list: ListQuery) -> Result<GroupList, CallError> {
    serve(async |core, actor| {
        Ok(GroupList {
            groups: listing::all(&core, &actor, &list).await?,
            permissions: actor.rights().permissions(),
            organizations: Organizations::load(&core, &actor).await?,
            places: organizations::choices(&core, &actor, Permission::GroupManage).await?,
        })
    })
    .await
}

#[component]
pub fn GroupsPage() -> impl IntoView {
    let list = lists::list_query();
    view! {
        <PageTitle text="Groups" />
        <div class="page"><h1>"Groups"</h1>{ui::saved_notice()}{ui::page(move || list.get(), list_groups, content)}</div>
    }
}

fn content(GroupList { groups, permissions, organizations, places }: GroupList) -> AnyView {
    let may_create = permissions.contains(&Permission::GroupManage);
    let sees_ties = may_create || permissions.contains(&Permission::ConnectorManage);
    let mut states = lists::options(&[("unmanaged", "With no active manager")]);
    states.extend(sees_ties.then(|| ("tied".into(), "Tied to an outside system".into())));
    let filters = Filters::new(PATH).search("Search groups").select("state", "Filter by kind", "All groups", states);
    let columns = vec![
        Some(Column::title("Name").sort("name")),
        Some(Column::new("Key").sort("key")),
        Some(Column::new("Members")),
        Some(Column::new("Managers")),
        organizations.column(),
        sees_ties.then(|| Column::new("Outside system")),
    ];
    let row = |listed: GroupRow| {
        let row = Row::new()
            .title(Some(format!("{PATH}/{}", listed.group.key)), listed.group.name.clone(), String::new())
            .text(&listed.group.key)
            .text(lists::capped(listed.members))
            .cell(managers(&listed));
        organizations.cell(row, listed.group.organization_id).text(listed.outside_system.unwrap_or_default())
    };
    let table =
        lists::table("Groups", columns, groups, row, ("No groups yet", "A group is access that workflows can grant."));
    let files = permissions.contains(&Permission::UserRead).then(|| {
        view! {
            <p class="actions">
                {may_create.then(|| view! { <a class="button" href="/people/import/groups">"Import"</a> })}
                <a class="button" href="/api/memberships/export" rel="external" download>"Export"</a>
            </p>
        }
    });
    (files, may_create.then(|| adding(&places)), organizations.filter(filters).view(), table.sorted_by("name").view())
        .into_any()
}

fn adding(places: &[Organization]) -> AnyView {
    let inputs = CreateGroup::form();
    let fields = vec![
        inputs.required(CreateGroup::KEY, "Key", "", "How workflows name it, like finance-reports. It never changes."),
        inputs.optional(CreateGroup::NAME, "Name", "", ""),
        inputs.organization(CreateGroup::ORGANIZATION_ID, places, None),
    ];
    inputs.folded("Add a group", inputs.form("Add", fields))
}
