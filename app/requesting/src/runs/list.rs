//! The requests that a person made, and those made for them.

#[cfg(feature = "ssr")]
use countersign_core::runs;
use countersign_domain::{
    Timestamp,
    paging::Page,
    runs::views::{Involvement, RunSummary},
    text,
};
#[cfg(feature = "ssr")]
use countersign_domain::{paging::Paging, runs::views::RunFilter};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, Client},
};
use leptos::{prelude::*, server_fn::codec::Json};

const PATH: &str = "/requests";
const TABS: [(Involvement, &str); 3] =
    [(Involvement::Mine, "All"), (Involvement::ByMe, "By me"), (Involvement::ForMe, "For me")];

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
    let tab = move |(tab, label): (Involvement, &'static str)| {
        view! {
            <a
                href=ui::with_query(PATH, &filter(tab))
                aria-current=move || (involvement.get() == tab).then_some("true")
            >
                {label}
            </a>
        }
    };
    view! {
        <PageTitle text="My requests" />
        <div class="page">
            <h1>"My requests"</h1>
            <nav class="tabs" aria-label="Whose requests">{TABS.map(tab)}</nav>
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
        Involvement::ForMe => ui::empty_state(
            "Nothing has been requested for you",
            "When someone submits a request on your behalf, it appears here.",
        ),
        _ => ui::empty_state(
            "No requests yet",
            view! { "Find what you need in the " <a href="/catalog">"catalog"</a> "." },
        ),
    }
}

/// `path` is where the runs' pages are.
pub fn row(path: &str, run: &RunSummary, now: Timestamp) -> AnyView {
    let by_whom = (path != PATH).then(|| format!("By {}", run.initiator_name));
    let who = run.other_subject.as_ref().map(|subject| format!("For {subject}, by {}", run.initiator_name)).or(by_whom);
    let holder = (!run.holders.is_empty()).then(|| format!("With {}", text::list(&run.holders, "and")));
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
