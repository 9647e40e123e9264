//! One list: its entries, importing them, and its settings.

use countersign_domain::{
    Values,
    directory::ListQuery,
    forms::as_input,
    lists::{LABEL, LookupList, VALUE},
    paging::Page,
    problem::Affected,
    workflows::{Variable, VariableType},
};
use countersign_ui::{
    self as ui, Column, Filters, Row, Table,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::lists,
    countersign_domain::{paging::Paging, people::Permission},
    countersign_ui::call::serve,
};

use super::{
    PATH,
    actions::{DeleteList, DeleteListEntry, SaveListEntry, UpdateList},
    import,
};
use crate::thing_page::{ThingPage, current_tab};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Details {
    list: LookupList,
    entries: Page<Values>,
    /// The entry that is being changed.
    open: Option<Values>,
    used_by: Vec<Affected>,
    may_change: bool,
}

#[server(prefix = "/fn", endpoint = "load_lookup_list", protocol = JsonCall)]
async fn load_lookup_list(
    key: String,
    tab: Option<String>,
    entry: Option<String>,
    #[server(flatten)] search: ListQuery,
) -> Result<Details, CallError> {
    serve(async |core, actor| {
        actor.require(Permission::SettingsManage)?;
        let (list, paging) =
            (lists::get(&core, &actor, &key).await?, Paging { limit: None, cursor: search.cursor.clone() });
        Ok(Details {
            entries: lists::entries(&core, &actor, &key, search.text(), &paging).await?,
            open: lists::entry(&core, &actor, &key, &entry.unwrap_or_default()).await?,
            used_by: if tab.as_deref() == Some("settings") {
                lists::used_by(&core, &actor, &key).await?
            } else {
                Vec::new()
            },
            may_change: actor.require_writable(list.organization_id).is_ok(),
            list,
        })
    })
    .await
}

#[component]
pub fn ListPage() -> impl IntoView {
    let (key, tab, entry, search) =
        (ui::path_id(), current_tab(), ui::query_value("entry"), crate::lists::list_query());
    let load = async |(key, tab, entry, search): (Result<String, CallError>, Option<String>, _, _)| {
        Ok((load_lookup_list(key?, tab.clone(), entry, search).await?, tab.unwrap_or_default()))
    };
    ui::page(move || (key(), tab(), entry.get(), search.get()), load, content)
}

fn content((details, tab): (Details, String)) -> AnyView {
    let Details { list, may_change, .. } = details.clone();
    let body = match tab.as_str() {
        "" => entries(details),
        "import" if may_change => import::view(&list),
        "settings" => settings(details),
        _ => return ui::not_found().into_any(),
    };
    let export =
        view! { <a class="button" href=format!("/api/lists/{}/export", list.key) rel="external">"Export CSV"</a> };
    ThingPage::new(&list.name, format!("{PATH}/{}", list.key))
        .back(Some((PATH, "Lists")))
        .action(Some(export.into_any()))
        .fact("Key", Some(list.key.clone()))
        .fact("Entries", Some(list.size.to_string()))
        .tab("", "Entries", true)
        .tab("import", "Import", may_change)
        .tab("settings", "Settings", true)
        .view(&tab, body)
}

fn heading(column: &str) -> String {
    Variable::new(column, VariableType::String).title()
}

fn cell(entry: &Values, column: &str) -> String {
    entry.get(column).map(as_input).unwrap_or_default()
}

fn entries(Details { list, entries, open, may_change, .. }: Details) -> AnyView {
    let path = format!("{PATH}/{}", list.key);
    let row = |entry: &Values| {
        let value = cell(entry, VALUE);
        let href = may_change.then(|| ui::with_query(&path, &[("entry", Some(&value))]));
        let row = Row::new().title(href, cell(entry, LABEL), String::new()).text(value);
        list.columns.iter().fold(row, |row, column| row.text(cell(entry, column)))
    };
    let others = list.columns.iter().map(|column| Column::new(heading(column)));
    let columns = [Column::title("Label"), Column::new("Value")].into_iter().chain(others).collect();
    let table = Table::new("Entries", columns, entries.items.iter().map(row).collect())
        .next(entries.next_cursor)
        .empty_unless(&["q"], ui::empty_state("No entries", "Add them one by one, or import a file."));
    (
        may_change.then(|| entry_form(&list, open)),
        Filters::new(path.clone()).search("Search entries").view(),
        table.view(),
    )
        .into_any()
}

fn entry_form(list: &LookupList, stored: Option<Values>) -> AnyView {
    let value = stored.as_ref().map(|entry| cell(entry, VALUE));
    let inputs = SaveListEntry::form(&list.key, value.as_deref());
    let input = |column: &str, name: String, help: &str| {
        let mut control = inputs.control(&format!("entry.{column}"), &heading(column), column == VALUE, help);
        control.name = name;
        inputs.typed(&control, "text", &stored.as_ref().map(|entry| cell(entry, column)).unwrap_or_default())
    };
    let mut fields = Vec::from_iter(
        value.is_none().then(|| input(VALUE, SaveListEntry::VALUE.into(), "What requests store, and programs send.")),
    );
    let columns = [LABEL].into_iter().chain(list.columns.iter().map(String::as_str));
    fields.extend(columns.map(|column| input(column, format!("answer.{column}"), "")));
    let form = inputs.form("Save", fields);
    let Some(value) = value else { return inputs.folded("Add an entry", form) };
    let deleting = DeleteListEntry::form(&list.key, &value).confirmed(
        "Delete",
        "Requests that have chosen it keep it.",
        "Yes, delete it",
    );
    view! { <section class="panel stack"><h2>"Entry " {value}</h2>{form}{deleting}</section> }.into_any()
}

fn settings(Details { list, used_by, may_change, .. }: Details) -> AnyView {
    let inputs = UpdateList::form(&list.key);
    let fields = vec![
        inputs.required(UpdateList::NAME, "Name", &list.name, ""),
        inputs.optional(
            UpdateList::COLUMNS,
            "Columns",
            &list.columns.join(", "),
            "Taking one out deletes it from every entry.",
        ),
    ];
    let deleting = DeleteList::form(&list.key).confirmed(
        "Delete",
        "That is possible only while no workflow uses it.",
        "Yes, delete it",
    );
    let users =
        if used_by.is_empty() { ui::hint("No published workflow.") } else { ui::affected_list(used_by).into_any() };
    (may_change.then(|| inputs.form("Save", fields)), ui::section("Used by", users), may_change.then_some(deleting))
        .into_any()
}
