//! The requests that a person made or looks after, those made for them, and their drafts.

use countersign_domain::{
    Timestamp,
    ids::DraftId,
    paging::Listing,
    runs::{
        RunStatus,
        views::{Involvement, RunFacets, RunSummary},
    },
};
use countersign_ui::{
    self as ui, Filters, PageTitle,
    call::{CallError, JsonCall},
    forms::action,
    language::{Joint, Message, VIEW, t, with_views},
    tr,
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        drafts,
        runs::{self, Order},
    },
    countersign_domain::{paging::Paging, runs::views::RunFilter},
    countersign_ui::{call::serve, forms::handler::*},
};

use super::following::handover_all_form;

const PATH: &str = "/requests";
/// The query parameters that narrow the list.
const FILTERS: [&str; 5] = ["q", "status", "workflow", "person", "batch"];
/// Offered among the statuses.
const OVERDUE: &str = "overdue";

#[derive(Clone, Serialize, Deserialize)]
pub struct Desk {
    listing: Listing<RunSummary>,
    facets: RunFacets,
    /// Each one's id, address and name.
    drafts: Vec<(DraftId, String, String)>,
    /// The address of these requests as CSV.
    export: String,
    now: Timestamp,
}

/// `among` is the id of a workflow, of a person and of a batch.
#[server(prefix = "/fn", endpoint = "my_requests", protocol = JsonCall)]
async fn my_requests(
    involvement: Involvement,
    cursor: Option<String>,
    q: Option<String>,
    status: Option<String>,
    sort: Option<String>,
    #[server(default)] among: [Option<String>; 3],
) -> Result<Desk, CallError> {
    // An id that is malformed matches nothing.
    let [workflow, person, batch] = among.map(|id| id.map(|id| id.parse::<uuid::Uuid>().unwrap_or_default()));
    let filter = RunFilter {
        involvement: Some(involvement),
        q,
        status: status.as_deref().and_then(RunStatus::from_word),
        overdue: (status.as_deref() == Some(OVERDUE)).then_some(true),
        definition_id: workflow.map(Into::into),
        subject_id: person.map(Into::into),
        batch_id: batch.map(Into::into),
        ..Default::default()
    };
    let order = match sort.as_deref() {
        Some(super::OLDEST_FIRST) => Order::OldestFirst,
        Some(super::table::DUE_FIRST) => Order::DueFirst,
        _ => Order::NewestFirst,
    };
    let paging = Paging { limit: Some(25), cursor };
    serve(async |core, actor| {
        Ok(Desk {
            listing: runs::listing(&core, &actor, &filter, order, &paging).await?,
            facets: runs::facets(&core, &actor).await?,
            drafts: drafts::all(&core, &actor).await?,
            export: export_path(&filter),
            now: core.now(),
        })
    })
    .await
}

#[cfg(feature = "ssr")]
fn export_path(filter: &RunFilter) -> String {
    let given = serde_json::json!(filter);
    let pairs = given.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    let pairs: Vec<_> =
        pairs.map(|(name, value)| (name.as_str(), countersign_domain::forms::as_input(value))).collect();
    ui::with_query(
        "/api/runs/export",
        &pairs.iter().map(|(name, value)| (*name, Some(value.as_str()))).collect::<Vec<_>>(),
    )
}

#[action(discard_draft)]
struct DiscardDraft {
    #[hidden]
    draft: DraftId,
}

#[cfg(feature = "ssr")]
async fn discard_draft(core: &Core, actor: &Actor, form: Form<DiscardDraft>) -> ActionResult {
    drafts::delete(core, actor, form.draft).await?;
    Ok(Outcome::Refresh)
}

#[component]
pub fn MyRequestsPage() -> impl IntoView {
    let ([show, cursor, sort], filters) =
        (["show", "cursor", "sort"].map(ui::query_value), FILTERS.map(ui::query_value));
    let involvement =
        Memo::new(move |_| show.get().and_then(|word| Involvement::from_word(&word)).unwrap_or(Involvement::Mine));
    let tab = move |(tab, label): (Involvement, String)| {
        view! {
            <a
                href=ui::with_query(PATH, &filter(tab))
                aria-current=move || (involvement.get() == tab).then_some("true")
            >
                {label}
            </a>
        }
    };
    let tabs = [
        (Involvement::Mine, tr!("requests-all")),
        (Involvement::ByMe, tr!("requests-by-me")),
        (Involvement::ForMe, tr!("requests-for-me")),
        (Involvement::Watched, tr!("requests-watched")),
    ];
    view! {
        <PageTitle text=tr!("nav-requests") />
        <div class="page wide">
            <h1>{tr!("nav-requests")}</h1>
            {ui::saved_notice()}
            <nav class="tabs" aria-label=tr!("requests-tabs")>{tabs.map(tab)}</nav>
            {ui::page(
                move || (involvement.get(), cursor.get(), sort.get(), filters.map(|value| value.get())),
                |(involvement, cursor, sort, [words, status, among @ ..])| my_requests(involvement, cursor, words, status, sort, among),
                move |found| content(found, involvement.get_untracked()),
            )}
        </div>
    }
}

fn content(Desk { listing, facets, drafts, export, now }: Desk, involvement: Involvement) -> AnyView {
    let statuses = RunStatus::WORDS.iter().map(|(word, status)| ((*word).to_owned(), ui::status_label(*status)));
    let statuses = statuses.chain([(OVERDUE.to_owned(), tr!("inbox-only-overdue"))]).collect();
    let mut filters = Filters::new(PATH).keep("show").search(tr!("requests-search"));
    filters = filters.select("status", tr!("requests-status"), tr!("requests-any-status"), statuses);
    for (name, label, any, options, fewest) in [
        ("workflow", tr!("requests-workflow"), tr!("requests-any-workflow"), facets.workflows, 2),
        ("person", tr!("requests-person"), tr!("requests-any-person"), facets.people, 2),
        ("batch", tr!("requests-batch"), tr!("requests-any-batch"), facets.batches, 1),
    ] {
        if options.len() >= fewest || ui::query_value(name).get_untracked().is_some() {
            filters = filters.select(name, label, any, options);
        }
    }
    let draft = |(id, path, name): (DraftId, String, String)| {
        let discarding = DiscardDraft::form(id).button(tr!("draft-discard"), &name);
        ui::row(Some(path), name, String::new(), discarding)
    };
    let export = (!listing.items.is_empty())
        .then(|| view! { <a class="button" href=export rel="external" download>{tr!("requests-export")}</a> });
    let table = super::table(tr!("nav-requests"), PATH, listing, now, true).empty_unless(&FILTERS, empty(involvement));
    view! {
        {filters.view()}
        {table.view()}
        <div class="folds">{export}{facets.owns_open_runs.then(handover_all_form)}</div>
        {ui::rows(drafts.into_iter().map(draft)).map(|rows| ui::section(tr!("drafts"), rows))}
    }
    .into_any()
}

fn filter(involvement: Involvement) -> [(&'static str, Option<&'static str>); 1] {
    [("show", (involvement != Involvement::Mine).then(|| involvement.as_str()))]
}

fn empty(involvement: Involvement) -> AnyView {
    if involvement == Involvement::ForMe {
        return ui::empty_state(tr!("requests-none-for-me"), tr!("requests-none-for-me-advice"));
    }
    if involvement == Involvement::Watched {
        return ui::empty_state(tr!("requests-none-watched"), tr!("requests-none-watched-advice"));
    }
    let link = view! { <a href="/catalog">{tr!("requests-catalog-link")}</a> }.into_any();
    ui::empty_state(tr!("requests-none"), with_views(t!("requests-none-advice", link = VIEW), vec![link]))
}

/// A request in an app's short list. `path` is where the runs' pages are.
pub fn row(path: &str, run: &RunSummary, now: Timestamp) -> AnyView {
    let by_whom = (path != PATH).then(|| tr!("request-by", name = &run.initiator_name));
    let who = run
        .other_subject
        .as_ref()
        .map(|subject| tr!("request-for-by", subject, submitter = &run.initiator_name))
        .or(by_whom);
    let holder =
        (!run.holders.is_empty()).then(|| tr!("requests-with", names = Message::list(Joint::And, &run.holders)));
    view! {
        <li>
            <div>
                <a href=format!("{path}/{}", run.id)>{run.title.clone()}</a>
                <p>{who.into_iter().chain(holder).collect::<Vec<_>>().join(" · ")}</p>
            </div>
            {ui::run_pill(run.status, run.sent_back)}
            {ui::ago(run.created_at, now)}
        </li>
    }
    .into_any()
}
