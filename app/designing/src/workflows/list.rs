#[cfg(feature = "ssr")]
use countersign_core::workflows::drafts;
#[cfg(feature = "ssr")]
use countersign_domain::{paging::Paging, people::Permission};
use countersign_domain::{
    paging::{Listing, NameFilter},
    workflows::views::WorkflowSummary,
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Column, Filters, PageTitle, Row, Table,
    call::{CallError, JsonCall},
    version_pill,
};
use leptos::prelude::*;

const PATH: &str = "/workflows";
const STATES: [(&str, &str); 3] = [("published", "Published"), ("draft", "Draft"), ("closed", "Closed or disabled")];

/// Returns the workflows, and whether the caller may create one. `query` stands in for the filter's text.
#[server(prefix = "/fn", endpoint = "list_workflows", protocol = JsonCall)]
async fn list_workflows(
    query: Option<String>,
    cursor: Option<String>,
    #[server(default)] filter: NameFilter,
) -> Result<(Listing<WorkflowSummary>, bool), CallError> {
    let (filter, paging) =
        (NameFilter { text: query.unwrap_or(filter.text), ..filter }, Paging { limit: None, cursor });
    serve(async |core, actor| {
        Ok((drafts::listing(&core, &actor, &filter, &paging).await?, actor.has(Permission::WorkflowCreate)))
    })
    .await
}

#[component]
pub fn WorkflowsPage() -> impl IntoView {
    view! {
        <PageTitle text="Workflows" />
        <div class="page wide">
            <h1>"Workflows"</h1>
            {Filters::new(PATH).search("Search workflows").states("State", "Any state", &STATES).view()}
            {ui::page(ui::name_filter(), |(filter, cursor)| list_workflows(None, cursor, filter), table)}
        </div>
    }
}

fn table((listing, may_create): (Listing<WorkflowSummary>, bool)) -> AnyView {
    let columns = vec![
        Column::title("Name").sort("name"),
        Column::new("Topic"),
        Column::new("Category"),
        Column::brief("State"),
        Column::brief("Statistics"),
    ];
    let empty = ui::empty_state("No workflows yet", "Start from an example, or from a blank page.");
    view! {
        {Table::of("Workflows", columns, listing, row).sorted_by("name").empty_unless(&["q", "state"], empty).view()}
        {may_create.then(|| view! { <a class="button primary page-action" href="/workflows/new">"New workflow"</a> })}
    }
    .into_any()
}

fn row(workflow: WorkflowSummary) -> Row {
    let (path, is_published) = (format!("{PATH}/{}", workflow.id), workflow.version > 0);
    let changes = (is_published && workflow.unpublished_changes).then(|| view! { <p>"Has unpublished changes"</p> });
    let dashboard = is_published.then(|| view! { <a href=format!("{path}/dashboard")>"Dashboard"</a> });
    Row::new()
        .title(Some(path), workflow.name, workflow.description.unwrap_or_default())
        .text(workflow.topic.unwrap_or_default())
        .text(workflow.category.title())
        .cell((version_pill(workflow.version, workflow.availability), changes).into_any())
        .cell(dashboard.into_any())
}
