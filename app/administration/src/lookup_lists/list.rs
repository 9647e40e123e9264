use countersign_domain::{
    directory::{ListQuery, Listed},
    lists::LookupList,
    organizations::Organization,
    people::Permission,
};
use countersign_ui::{
    self as ui, Column, Filters, Row,
    call::{CallError, JsonCall},
    settings,
};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {
    countersign_core::organizations,
    countersign_ui::call::{serve, whole_list},
};

use super::{PATH, actions::CreateList};
use crate::lists;

/// The lists, the caller's permissions, and the organizations that a new list can belong to.
type Listing = (Listed<LookupList>, Vec<Permission>, Vec<Organization>);

#[server(prefix = "/fn", endpoint = "list_lookup_lists", protocol = JsonCall)]
async fn list_lookup_lists(#[server(flatten)] list: ListQuery) -> Result<Listing, CallError> {
    serve(async |core, actor| {
        actor.require(Permission::SettingsManage)?;
        let all = whole_list(async |paging| countersign_core::lists::list(&core, &actor, &paging).await).await?;
        let text = |one: &LookupList| format!("{} {}", one.name.to_lowercase(), one.key);
        Ok((
            lists::page_of(all, &list, text, text),
            actor.rights().permissions(),
            organizations::choices(&core, &actor, Permission::SettingsManage).await?,
        ))
    })
    .await
}

#[component]
pub fn ListsPage() -> impl IntoView {
    let list = lists::list_query();
    ui::page(move || list.get(), list_lookup_lists, table)
}

fn table((all, permissions, organizations): Listing) -> AnyView {
    let row = |LookupList { key, name, columns, size, .. }| {
        Row::new().title(Some(format!("{PATH}/{key}")), name, key).text(columns.join(", ")).text(size.to_string())
    };
    let columns =
        vec![Some(Column::title("List").sort("name")), Some(Column::new("Columns")), Some(Column::new("Entries"))];
    let none = ("No lists", "Add one for your cost centres, applications or sites, and import its entries.");
    let inputs = CreateList::form();
    let fields = vec![
        inputs.required(CreateList::NAME, "Name", "", ""),
        inputs.required(CreateList::KEY, "Key", "", "What workflows name it by, like cost-centres. It cannot change."),
        inputs.optional(
            CreateList::COLUMNS,
            "Columns",
            "",
            "Beside value and label, like owner, company. An import sets them too.",
        ),
        inputs.organization(CreateList::ORGANIZATION_ID, &organizations, None),
    ];
    let content = view! {
        <p class="help">
            "A form's field can take its options from a list. Whoever may fill that field in can read the list."
        </p>
        {inputs.folded("Add a list", inputs.form("Add", fields))}
        {Filters::new(PATH).search("Search lists").view()}
        {lists::table("Lists", columns, all, row, none).sorted_by("name").view()}
    };
    settings("Lists", &permissions, content)
}
