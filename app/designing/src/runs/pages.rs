//! Everybody's runs, for operators.

use std::sync::Arc;

#[cfg(feature = "ssr")]
use countersign_core::{
    runs::{self, Order},
    workflows::drafts,
};
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{
    Timestamp,
    choices::{ChoiceList, MAX_LISTED},
    ids::{RunId, WorkflowId},
    paging::Listing,
    people::{Permission, views::PersonCard},
    runs::{
        RunStatus,
        views::{RunDetail, RunFilter, RunSummary, Trace},
    },
    workflows::Definition,
};
use countersign_requesting::{
    catalog,
    runs::{OLDEST_FIRST, sections, table},
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, ChoicePicker, DialogButton, Filters, Icon, PageTitle, PersonPicker, SearchScope,
    call::{CallError, JsonCall},
};
use leptos::{attr::any_attribute::IntoAnyAttribute, prelude::*};
use leptos_router::hooks::{use_navigate, use_query_map};

use crate::workflows::graph::Graph;

const PATH: &str = "/runs";
/// A person's name travels beside their id, so that the box can show it.
const FILTERS: [&str; 10] = ["sort", "q", "status", "workflow", "by", "byName", "for", "forName", "from", "to"];

/// The first of the workflows to filter by, and what the caller may do.
#[server(prefix = "/fn", endpoint = "run_filters", protocol = JsonCall)]
async fn run_filters() -> Result<(Vec<(WorkflowId, String)>, Vec<Permission>), CallError> {
    serve(async |core, actor| Ok((drafts::names(&core, &actor).await?, actor.rights().permissions()))).await
}

#[server(prefix = "/fn", endpoint = "all_runs", protocol = JsonCall)]
async fn all_runs(
    filter: RunFilter,
    cursor: Option<String>,
    #[server(default)] oldest_first: bool,
) -> Result<(Listing<RunSummary>, Timestamp), CallError> {
    let order = if oldest_first { Order::OldestFirst } else { Order::NewestFirst };
    let paging = Paging { limit: Some(25), cursor };
    serve(async |core, actor| Ok((runs::listing(&core, &actor, &filter, order, &paging).await?, core.now()))).await
}

#[server(prefix = "/fn", endpoint = "run_on_graph", protocol = JsonCall)]
async fn run_on_graph(run: RunId) -> Result<(RunDetail, (Definition, Trace), Timestamp), CallError> {
    serve(async |core, actor| {
        Ok((runs::detail(&core, &actor, run).await?, runs::graph(&core, &actor, run).await?, core.now()))
    })
    .await
}

#[component]
pub fn RunsPage() -> impl IntoView {
    let query = use_query_map();
    let key = move || {
        let query = query.read();
        let filter = RunFilter {
            status: query.get_str("status").and_then(RunStatus::from_word),
            definition_id: query.get_str("workflow").and_then(|id| id.parse().ok()),
            initiator_id: query.get_str("by").and_then(|id| id.parse().ok()),
            subject_id: query.get_str("for").and_then(|id| id.parse().ok()),
            involvement: None,
            batch_id: None,
            overdue: None,
            among: Vec::new(),
            q: query.get("q"),
            from: query.get_str("from").and_then(|day| day.parse().ok()),
            to: query.get_str("to").and_then(|day| day.parse().ok()),
        };
        (filter, query.get("cursor"), query.get_str("sort") == Some(OLDEST_FIRST))
    };
    let rows = |(listing, now)| {
        let empty = ui::empty_state("No runs match", "Clear a filter, or start a run.");
        table("Runs".to_owned(), PATH, listing, now, false).empty(empty).view()
    };
    // Two resources, so that new rows do not disturb someone who is typing the next filter. The outer one says
    // whether the viewer may open the page.
    let content = move |filters| {
        (
            filter_bar(filters),
            ui::page(key, |(filter, cursor, oldest_first)| all_runs(filter, cursor, oldest_first), rows),
        )
            .into_any()
    };
    view! {
        <PageTitle text="Runs" />
        <div class="page wide">{ui::page(|| (), |()| run_filters(), content)}</div>
    }
}

/// A text that names no workflow is taken back, so that the box never shows a filter which is not applied.
fn workflow_search(value: Signal<String>, on_change: impl Fn(String) + Send + Sync + 'static) -> AnyView {
    let attributes = view! { <{..} aria-label="Workflow" placeholder="Any workflow" /> }.into_any_attr();
    let list = ChoiceList::Workflows;
    view! { <ChoicePicker id="workflow".to_owned() attributes list value on_change strict=true /> }.into_any()
}

fn filter_bar((workflows, permissions): (Vec<(WorkflowId, String)>, Vec<Permission>)) -> AnyView {
    let (query, navigate) = (use_query_map(), use_navigate());
    let current = move |name: &str| query.read().get(name).unwrap_or_default();
    let change = Callback::new(move |changed: Vec<(&'static str, String)>| {
        let values = FILTERS.map(|name| {
            changed
                .iter()
                .find(|(known, _)| *known == name)
                .map_or_else(|| untrack(|| current(name)), |(_, value)| value.clone())
        });
        navigate(&ui::with_query(PATH, &pairs(&values)), Default::default());
    });
    let person = move |id: &'static str, name: &'static str, label: &'static str| {
        let clear = move |event| {
            if event_target_value(&event).is_empty() {
                change.run(vec![(id, String::new()), (name, String::new())]);
            }
        };
        let on_change = move |person: Option<PersonCard>| {
            person
                .into_iter()
                .for_each(|person| change.run(vec![(id, person.id.to_string()), (name, person.display_name)]))
        };
        let attributes =
            view! { <{..} name=name aria-label=label placeholder=label on:change={clear} /> }.into_any_attr();
        view! {
            <PersonPicker
                id=id.to_owned()
                attributes
                among=SearchScope::Directory
                initial=Signal::derive(move || current(name))
                text_for=|person| person.display_name.clone()
                on_change
            />
        }
        .into_any()
    };
    let export = move || {
        let values = [
            ("q", "q"),
            ("status", "status"),
            ("definitionId", "workflow"),
            ("initiatorId", "by"),
            ("subjectId", "for"),
            ("from", "from"),
            ("to", "to"),
        ]
        .map(|(theirs, ours)| (theirs, current(ours)));
        ui::with_query(
            "/api/runs/export",
            &values.each_ref().map(|(name, value)| (*name, Some(value.as_str()).filter(|value| !value.is_empty()))),
        )
    };
    let statuses = RunStatus::WORDS.iter().map(|(word, status)| ((*word).to_owned(), ui::status_label(*status)));
    let mut filters =
        Filters::new(PATH).search("Search runs").select("status", "Status", "Any status", statuses.collect());
    filters = if workflows.len() > MAX_LISTED {
        let chosen = Signal::derive(move || current("workflow"));
        filters.keep("workflow").control(workflow_search(chosen, move |id| change.run(vec![("workflow", id)])))
    } else {
        let options = workflows.into_iter().map(|(id, name)| (id.to_string(), name)).collect();
        filters.select("workflow", "Workflow", "Any workflow", options)
    };
    filters = filters.keep("by").keep("for");
    if permissions.contains(&Permission::UserRead) {
        filters =
            filters.control(person("by", "byName", "Submitted by")).control(person("for", "forName", "Requested for"));
    }
    view! {
        <div class="heading">
            <h1>"Runs"</h1>
            <div class="actions">
                <a class="button" href=export rel="external">"Export CSV"</a>
                {permissions.contains(&Permission::WorkflowStart).then(|| {
                    view! {
                        <DialogButton
                            label="Start run"
                            class="button primary"
                            title="Start a run"
                            content=|_| catalog::start_dialog()
                        />
                    }
                })}
            </div>
        </div>
        {filters.day("from", "From").day("to", "To").view()}
    }
    .into_any()
}

fn pairs(values: &[String; 10]) -> Vec<(&'static str, Option<&str>)> {
    FILTERS
        .into_iter()
        .zip(values)
        .map(|(name, value)| (name, Some(value.as_str()).filter(|value| !value.is_empty())))
        .collect()
}

#[component]
pub fn RunPage() -> impl IntoView {
    ui::page(
        ui::path_id(),
        async |id: Result<RunId, CallError>| run_on_graph(id?).await,
        |(detail, (definition, trace), now)| {
            let version = format!("Version {} of the workflow", detail.run.version);
            view! {
                <div class="page wide">
                    <a class="back" href=PATH>{Icon::Back.view()} "Runs"</a>
                    <div class="run-on-graph">
                        <div class="stack">{sections(detail, now)}</div>
                        <section>
                            <h2 class="section-title">{version}</h2>
                            <Graph definition=Arc::new(definition) trace />
                        </section>
                    </div>
                </div>
            }
            .into_any()
        },
    )
}
