//! The requests that a person made, and those made for them.

#[cfg(feature = "ssr")]
use countersign_core::runs::{self, Order};
use countersign_domain::{
    Timestamp,
    paging::Listing,
    runs::{
        RunStatus,
        views::{Involvement, RunSummary},
    },
};
#[cfg(feature = "ssr")]
use countersign_domain::{paging::Paging, runs::views::RunFilter};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Filters, PageTitle,
    call::{CallError, JsonCall},
    language::{Joint, Message, VIEW, t, with_views},
    tr,
};
use leptos::prelude::*;

const PATH: &str = "/requests";

#[server(prefix = "/fn", endpoint = "my_requests", protocol = JsonCall)]
async fn my_requests(
    involvement: Involvement,
    cursor: Option<String>,
    q: Option<String>,
    status: Option<String>,
    sort: Option<String>,
) -> Result<(Listing<RunSummary>, Timestamp), CallError> {
    let status = status.as_deref().and_then(RunStatus::from_word);
    let filter = RunFilter { involvement: Some(involvement), q, status, ..Default::default() };
    let order = if sort.as_deref() == Some(super::OLDEST_FIRST) { Order::OldestFirst } else { Order::NewestFirst };
    let paging = Paging { limit: Some(25), cursor };
    serve(async |core, actor| Ok((runs::listing(&core, &actor, &filter, order, &paging).await?, core.now()))).await
}

#[component]
pub fn MyRequestsPage() -> impl IntoView {
    let [show, cursor, words, status, sort] = ["show", "cursor", "q", "status", "sort"].map(ui::query_value);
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
    ];
    let statuses = RunStatus::WORDS.iter().map(|(word, status)| ((*word).to_owned(), ui::status_label(*status)));
    let filters = Filters::new(PATH).keep("show").search(tr!("requests-search")).select(
        "status",
        tr!("requests-status"),
        tr!("requests-any-status"),
        statuses.collect(),
    );
    view! {
        <PageTitle text=tr!("nav-requests") />
        <div class="page wide">
            <h1>{tr!("nav-requests")}</h1>
            <nav class="tabs" aria-label=tr!("requests-tabs")>{tabs.map(tab)}</nav>
            {filters.view()}
            {ui::page(
                move || (involvement.get(), [cursor, words, status, sort].map(|value| value.get())),
                |(involvement, [cursor, words, status, sort])| my_requests(involvement, cursor, words, status, sort),
                move |(listing, now)| {
                    let table = super::table(tr!("nav-requests"), PATH, listing, now);
                    table.empty_unless(&["q", "status"], empty(involvement.get_untracked())).view()
                },
            )}
        </div>
    }
}

fn filter(involvement: Involvement) -> [(&'static str, Option<&'static str>); 1] {
    [("show", (involvement != Involvement::Mine).then(|| involvement.as_str()))]
}

fn empty(involvement: Involvement) -> AnyView {
    if involvement == Involvement::ForMe {
        return ui::empty_state(tr!("requests-none-for-me"), tr!("requests-none-for-me-advice"));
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
                <a href=format!("{path}/{}", run.id)>{run.name.clone()}</a>
                <p>{who.into_iter().chain(holder).collect::<Vec<_>>().join(" · ")}</p>
            </div>
            {ui::run_pill(run.status, run.sent_back)}
            {ui::ago(run.created_at, now)}
        </li>
    }
    .into_any()
}
