//! The directory.

use countersign_domain::{
    choices::MAX_LISTED,
    directory::{ListQuery, Listed, PersonRow},
    organizations::Organization,
};
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{organizations, people::listing},
    countersign_domain::people::Permission,
    countersign_ui::call::serve,
};

use super::{actions::CreatePerson, table};
use crate::lists::{self, Organizations};

#[derive(Clone, Serialize, Deserialize)]
pub struct Directory {
    people: Listed<PersonRow>,
    departments: Vec<String>,
    organizations: Organizations,
    may_manage: bool,
    /// The organizations to offer for a new person.
    places: Vec<Organization>,
}

#[server(prefix = "/fn", endpoint = "list_people", protocol = JsonCall)]
async fn list_people(#[server(flatten)] list: ListQuery) -> Result<Directory, CallError> {
    serve(async |core, actor| {
        Ok(Directory {
            people: listing::directory(&core, &actor, &list).await?,
            departments: listing::departments(&core, &actor).await?,
            organizations: Organizations::load(&core, &actor).await?,
            may_manage: actor.has(Permission::UserManage),
            places: organizations::choices(&core, &actor, Permission::UserManage).await?,
        })
    })
    .await
}

#[component]
pub fn PeoplePage() -> impl IntoView {
    let list = lists::list_query();
    view! {
        <PageTitle text="People" />
        <div class="page"><h1>"People"</h1>{ui::page(move || list.get(), list_people, content)}</div>
    }
}

fn content(Directory { people, departments, organizations, may_manage, places }: Directory) -> AnyView {
    let filters = table::filters("/people".into(), "Search people", &organizations);
    let filters = match departments.len() {
        0 => filters,
        1..=MAX_LISTED => {
            let options = departments.into_iter().map(|name| (name.clone(), name)).collect();
            filters.select("department", "Filter by department", "Any department", options)
        }
        _ => filters.text("department", "Department, in full"),
    };
    view! {
        {may_manage.then(|| view! { <a class="button page-action" href="/people/import">"Import"</a> {new_person(&places)} })}
        {filters.view()}
        {table::table("People", people, &organizations, None, |row, _| row).view()}
    }
    .into_any()
}

fn new_person(organizations: &[Organization]) -> AnyView {
    let inputs = CreatePerson::form();
    let fields = vec![
        inputs.required(CreatePerson::EMAIL, "E-mail address", "", "Their first sign-in is matched by it."),
        inputs.optional(CreatePerson::DISPLAY_NAME, "Name", "", ""),
        inputs.person(&inputs.control(CreatePerson::MANAGER, "Manager", false, ""), "", true),
        inputs.organization(CreatePerson::ORGANIZATION_ID, organizations, None),
    ];
    inputs.folded("Add a person", inputs.form("Add", fields))
}
