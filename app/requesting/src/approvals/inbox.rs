//! A list beside the open item.

#[cfg(feature = "ssr")]
use countersign_core::{approvals, runs};
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{
    Timestamp,
    approvals::ApprovalItem,
    ids::{RunId, TaskId},
    paging::Page,
    runs::views::{RunDetail, RunSummary},
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Icon, PageTitle,
    call::{CallError, Client},
    forms::LastPost,
    tr,
};
use leptos::{prelude::*, server_fn::codec::Json};
use leptos_router::{
    hooks::{use_params_map, use_query_map},
    params::ParamsMap,
};
use serde::{Deserialize, Serialize};

use super::{
    confirmation::{confirmation, mentioned_runs},
    deciding::DecideApproval,
    item::open_item,
    list::{Selection, waiting_list},
};

#[derive(Clone, Serialize, Deserialize)]
pub struct Inbox {
    waiting: Page<ApprovalItem>,
    cursor: Option<String>,
    open: Option<(TaskId, RunDetail)>,
    /// Whether the address names the open item. If not, a phone shows only the list.
    chosen: bool,
    decided: Vec<RunSummary>,
    now: Timestamp,
}

#[server(prefix = "/fn", endpoint = "inbox", input = Json, client = Client)]
async fn load_inbox(
    chosen: Option<TaskId>,
    cursor: Option<String>,
    #[server(default)] decided: Vec<RunId>,
) -> Result<Inbox, CallError> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| {
        let waiting = approvals::list(&core, &actor, &paging).await?;
        let open = match chosen.or(waiting.items.first().map(|item| item.id)) {
            Some(task) => Some((task, approvals::detail(&core, &actor, task).await?)),
            None => None,
        };
        let decided = runs::summaries_of(&core, &actor, &decided).await?;
        Ok(Inbox { waiting, cursor: paging.cursor.clone(), open, chosen: chosen.is_some(), decided, now: core.now() })
    })
    .await
}

#[component]
pub fn InboxPage() -> impl IntoView {
    let (params, id, cursor, query) = (use_params_map(), ui::path_id(), ui::query_value("cursor"), use_query_map());
    let chosen = move || params.read().get_str("id").map(|_| id()).transpose();
    let load = async |(chosen, cursor, query): (Result<Option<TaskId>, CallError>, _, ParamsMap)| {
        load_inbox(chosen?, cursor, mentioned_runs(&query)).await
    };
    let (selection, last_post) = (Selection::new(), LastPost::get());
    Effect::watch(move || cursor.get(), move |_, _, _| selection.clear(), false);
    let render = move |inbox: Inbox| {
        let (query, decided) = (query.get_untracked(), inbox.decided.clone());
        view! {
            <div role="status" class="saved">
                {move || confirmation(&query, &decided).filter(|_| !last_post.has_failed())}
            </div>
            {content(inbox, selection)}
        }
        .into_any()
    };
    view! { <div class="page wide">{ui::page(move || (chosen(), cursor.get(), query.get()), load, render)}</div> }
}

fn content(Inbox { waiting, cursor, open, chosen, now, .. }: Inbox, selection: Selection) -> AnyView {
    // A link to an earlier round of a request leads to whatever now waits for its reader there.
    let open = open.map(|(asked, detail)| (asked, detail.turn.as_ref().map_or(asked, |turn| turn.task), detail));
    let with_form = open.as_ref().filter(|(.., detail)| detail.turn.is_some()).map(|(_, id, _)| id.to_string());
    let heading = view! {
        <PageTitle text=tr!("nav-inbox") />
        <div class="heading inbox-heading">
            <h1>{tr!("nav-inbox")}</h1>
            <a href="/away">{tr!("inbox-going-away")}</a>
        </div>
    };
    let refusal = LastPost::get().failure_of_another(DecideApproval::ACTION, with_form.as_deref());
    let refusal = ui::problem_list(refusal.map(|cause| tr!("inbox-not-recorded", cause)).into_iter().collect());
    let Some((asked, open_id, detail)) = open else {
        return view! {
            {refusal}
            {heading}
            {ui::empty_state(tr!("inbox-empty"), tr!("inbox-empty-advice"))}
        }
        .into_any();
    };
    let ids = || waiting.items.iter().map(|item| item.id);
    let next = ids().find(|id| *id > open_id).or_else(|| ids().find(|id| *id != open_id));
    let next_step_notice = (asked != open_id).then(|| {
        view! { <p class="notice">{tr!("inbox-moved-on")}</p> }
    });
    view! {
        {refusal}
        {heading}
        <div class="inbox" class:chosen=chosen>
            <nav class="inbox-list" aria-label=tr!("inbox-list")>
                {waiting_list(&waiting.items, open_id, cursor.as_deref(), selection, now)}
                {waiting.items.is_empty().then(|| view! { <p class="help">{tr!("inbox-nothing-else")}</p> })}
                {ui::pager("/inbox", &[], waiting.next_cursor.as_deref())}
            </nav>
            <article class="inbox-item">
                <a class="back" href="/inbox">{Icon::Back.view()} {tr!("nav-inbox")}</a>
                {next_step_notice}
                {open_item(open_id, detail, next, now)}
            </article>
        </div>
    }
    .into_any()
}
