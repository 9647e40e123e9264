#[cfg(feature = "ssr")]
use countersign_core::workflows::drafts;
use countersign_domain::{
    ids::WorkflowId,
    paging::Page,
    workflows::{Category, views::Availability},
};
#[cfg(feature = "ssr")]
use countersign_domain::{paging::Paging, people::Permission};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, Client},
    version_pill,
};
use leptos::{prelude::*, server_fn::codec::Json};
use serde::{Deserialize, Serialize};

const PATH: &str = "/workflows";

#[derive(Clone, Serialize, Deserialize)]
pub struct Entry {
    id: WorkflowId,
    name: String,
    category: Category,
    version: i32,
    availability: Availability,
    unpublished_changes: bool,
}

/// Returns the workflows, and whether the caller may create one.
#[server(prefix = "/fn", endpoint = "list_workflows", input = Json, client = Client)]
async fn list_workflows(query: Option<String>, cursor: Option<String>) -> Result<(Page<Entry>, bool), CallError> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| {
        let page = drafts::list(&core, &actor, &query.unwrap_or_default(), &paging).await?;
        let entries = page.map(|view| Entry {
            id: view.id,
            name: view.definition.name,
            category: view.definition.category,
            version: view.version,
            availability: view.enabled,
            unpublished_changes: view.unpublished_changes,
        });
        Ok((entries, actor.has(Permission::WorkflowCreate)))
    })
    .await
}

#[component]
pub fn WorkflowsPage() -> impl IntoView {
    let (query, cursor) = (ui::query_value("q"), ui::query_value("cursor"));
    view! {
        <PageTitle text="Workflows" />
        <div class="page">
            <h1>"Workflows"</h1>
            {ui::search_box(PATH, "Search workflows")}
            {ui::page(
                move || (query.get(), cursor.get()),
                |(query, cursor)| list_workflows(query, cursor),
                move |loaded| rows(loaded, query.get_untracked()),
            )}
        </div>
    }
}

fn rows((page, may_create): (Page<Entry>, bool), query: Option<String>) -> AnyView {
    let list = match (page.items.is_empty(), &query) {
        (true, Some(_)) => ui::empty_state("Nothing matches", "Try another part of the name."),
        (true, None) => ui::empty_state("No workflows yet", "Start from an example, or from a blank page."),
        (false, _) => view! { <ul class="rows">{page.items.into_iter().map(row).collect_view()}</ul> }.into_any(),
    };
    view! {
        {may_create.then(|| view! { <a class="button primary page-action" href="/workflows/new">"New workflow"</a> })}
        {list}
        {ui::pager(PATH, &[("q", query.as_deref())], page.next_cursor.as_deref())}
    }
    .into_any()
}

fn row(entry: Entry) -> impl IntoView {
    let unpublished = (entry.version > 0 && entry.unpublished_changes).then_some(" · Has unpublished changes");
    view! {
        <li>
            <div>
                <a href=format!("{PATH}/{}", entry.id)>{entry.name}</a>
                <p>{entry.category.title()} {unpublished}</p>
            </div>
            {(entry.version > 0).then(|| {
                view! {
                    <span class="row-action">
                        <a class="button" href=format!("{PATH}/{}/dashboard", entry.id)>"Dashboard"</a>
                    </span>
                }
            })}
            {version_pill(entry.version, entry.availability)}
        </li>
    }
}
