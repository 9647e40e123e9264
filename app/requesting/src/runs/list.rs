//! The requests that a person made, and those made for them.

#[cfg(feature = "ssr")]
use countersign_core::runs;
use countersign_domain::{
    Timestamp,
    paging::Page,
    runs::views::{Involvement, RunSummary},
};
#[cfg(feature = "ssr")]
use countersign_domain::{paging::Paging, runs::views::RunFilter};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, Client},
    language::{Joint, Message, VIEW, t, with_views},
    tr,
};
use leptos::{prelude::*, server_fn::codec::Json};

const PATH: &str = "/requests";

#[server(prefix = "/fn", endpoint = "my_requests", input = Json, client = Client)]
async fn my_requests(
    involvement: Involvement,
    cursor: Option<String>,
) -> Result<(Page<RunSummary>, Timestamp), CallError> {
    let filter = RunFilter { involvement: Some(involvement), ..Default::default() };
    let paging = Paging { limit: Some(25), cursor };
    serve(async |core, actor| Ok((runs::summaries(&core, &actor, &filter, &paging).await?, core.now()))).await
}

#[component]
pub fn MyRequestsPage() -> impl IntoView {
    let (show, cursor) = (ui::query_value("show"), ui::query_value("cursor"));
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
    view! {
        <PageTitle text=tr!("nav-requests") />
        <div class="page">
            <h1>{tr!("nav-requests")}</h1>
            <nav class="tabs" aria-label=tr!("requests-tabs")>{tabs.map(tab)}</nav>
            {ui::page(
                move || (involvement.get(), cursor.get()),
                |(involvement, cursor)| my_requests(involvement, cursor),
                move |(page, now)| rows(&page, involvement.get_untracked(), now),
            )}
        </div>
    }
}

fn filter(involvement: Involvement) -> [(&'static str, Option<&'static str>); 1] {
    [("show", (involvement != Involvement::Mine).then(|| involvement.as_str()))]
}

fn rows(page: &Page<RunSummary>, involvement: Involvement, now: Timestamp) -> AnyView {
    match involvement {
        _ if !page.items.is_empty() => view! {
            <ul class="rows">{page.items.iter().map(|run| row(PATH, run, now)).collect_view()}</ul>
            {ui::pager(PATH, &filter(involvement), page.next_cursor.as_deref())}
        }
        .into_any(),
        Involvement::ForMe => ui::empty_state(tr!("requests-none-for-me"), tr!("requests-none-for-me-advice")),
        _ => ui::empty_state(
            tr!("requests-none"),
            with_views(
                t!("requests-none-advice", link = VIEW),
                vec![view! { <a href="/catalog">{tr!("requests-catalog-link")}</a> }.into_any()],
            ),
        ),
    }
}

/// `path` is where the runs' pages are.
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
