//! A list beside the open item.

use std::time::Duration;

#[cfg(feature = "ssr")]
use countersign_core::{approvals, runs};
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{
    Timestamp,
    approvals::{ApprovalItem, InboxFilter, InboxOrder, InboxPart},
    ids::{RunId, TaskId},
    paging::Listing,
    runs::views::{RunDetail, RunSummary},
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Icon, PageTitle, Refresh, Selection,
    call::{self, CallError, JsonCall},
    forms::{FailedPost, LastPost},
    tr,
};
use leptos::{prelude::*, task::spawn_local};
use leptos_router::{
    hooks::{use_params_map, use_query_map},
    params::ParamsMap,
};
use serde::{Deserialize, Serialize};

use super::{
    bulk,
    confirmation::{confirmation, mentioned_runs},
    deciding::DecideApproval,
    item::open_item,
    list::{PARAMETERS, keeping_list, waiting_list},
};

#[derive(Clone, Serialize, Deserialize)]
pub struct Inbox {
    waiting: Listing<ApprovalItem>,
    cursor: Option<String>,
    open: Option<(TaskId, RunDetail)>,
    /// Whether the address names the open item. If not, a phone shows only the list.
    chosen: bool,
    decided: Vec<RunSummary>,
    now: Timestamp,
}

#[server(prefix = "/fn", endpoint = "inbox", protocol = JsonCall)]
async fn load_inbox(
    chosen: Option<TaskId>,
    cursor: Option<String>,
    #[server(default)] decided: Vec<RunId>,
    #[server(default)] filter: InboxFilter,
) -> Result<Inbox, CallError> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| {
        let waiting = approvals::entries(&core, &actor, &filter, &paging).await?;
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
        load_inbox(chosen?, cursor, mentioned_runs(&query), filter_in(&query)).await
    };
    let (selection, last_post) = (Selection::new(bulk::IDS), LastPost::get());
    let list = Memo::new(move |_| query.with(|query| PARAMETERS.map(|name| query.get(name))));
    Effect::watch(move || list.track(), move |_, _, _| selection.clear(), false);
    let render = move |inbox: Inbox| {
        let (query, decided) = (query.get_untracked(), inbox.decided.clone());
        let content = content(inbox, &filter_in(&query), selection);
        view! {
            <div role="status" class="saved">
                {move || confirmation(&query, &decided).filter(|_| !last_post.has_failed())}
            </div>
            {content}
        }
        .into_any()
    };
    view! { <div class="page wide">{ui::page(move || (chosen(), cursor.get(), query.get()), load, render)}</div> }
}

fn filter_in(query: &ParamsMap) -> InboxFilter {
    InboxFilter {
        q: query.get("q").filter(|words| !words.is_empty()),
        only: query.get_str("only").and_then(InboxPart::from_word),
        sort: query.get_str("sort").and_then(InboxOrder::from_word),
    }
}

fn content(inbox: Inbox, filter: &InboxFilter, selection: Selection) -> AnyView {
    let Inbox { waiting, cursor, open, chosen, now, .. } = inbox;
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
    let refusal = ui::problem_list(refusal.map(not_recorded).into_iter().collect());
    if open.is_none() && filter.q.is_none() && filter.only.is_none() {
        let refresh = Refresh::get();
        refresh.on_news(Callback::new(move |()| refresh.unasked()));
        return view! {
            {refusal}
            {heading}
            {ui::empty_state(tr!("inbox-empty"), tr!("inbox-empty-advice"))}
        }
        .into_any();
    }
    let open_id = open.as_ref().map(|(_, id, _)| *id);
    let article = open.map(|(asked, id, detail)| {
        let next_step_notice = (asked != id).then(|| view! { <p class="notice">{tr!("inbox-moved-on")}</p> });
        view! {
            <article class="inbox-item">
                <a class="back" href=keeping_list("/inbox")>{Icon::Back.view()} {tr!("nav-inbox")}</a>
                {next_step_notice}
                {open_item(id, detail, next_after(id, &waiting.items, filter), now)}
            </article>
        }
    });
    let list = kept_current(waiting, now, cursor, filter.clone());
    view! {
        {refusal}
        {heading}
        <div class="inbox" class:chosen=chosen>
            <nav class="inbox-list" aria-label=tr!("inbox-list")>{waiting_list(list, open_id, selection)}</nav>
            {article}
        </div>
    }
    .into_any()
}

fn not_recorded(FailedPost { fields, failure }: FailedPost) -> String {
    tr!("inbox-not-recorded", request = fields.get(DecideApproval::NUMBER).unwrap_or_default(), cause = failure.message)
}

/// The list follows what arrives and leaves. The open item never does, since its reader may be about to decide it.
fn kept_current(
    waiting: Listing<ApprovalItem>,
    now: Timestamp,
    cursor: Option<String>,
    filter: InboxFilter,
) -> ReadSignal<(Listing<ApprovalItem>, Timestamp)> {
    let (list, set_list) = signal((waiting, now));
    let is_in_use = || !matches!(document().query_selector(".inbox-list input:is(:checked, :focus)"), Ok(None));
    let is_stale = StoredValue::new(false);
    let reload = Callback::new(move |()| {
        let (cursor, filter) = (cursor.clone(), filter.clone());
        call::in_background();
        spawn_local(async move {
            let loaded = load_inbox(None, cursor, Vec::new(), filter).await.ok().filter(|_| !is_in_use());
            is_stale.try_set_value(loaded.is_none());
            loaded.map(|inbox| set_list.try_set((inbox.waiting, inbox.now)));
        });
    });
    Refresh::get().on_news(reload);
    let catch_up = move |()| {
        if is_stale.get_value() && !is_in_use() && call::is_online() {
            reload.run(());
        }
    };
    ui::every(Duration::from_secs(2), Callback::new(catch_up));
    list
}

/// What to open once `open` is decided: the row below it, or else the first.
fn next_after(open: TaskId, items: &[ApprovalItem], filter: &InboxFilter) -> Option<TaskId> {
    let ids = || items.iter().map(|item| item.id);
    let below = match filter.sort.unwrap_or_default() {
        InboxOrder::Oldest => ids().find(|id| *id > open),
        InboxOrder::Newest | InboxOrder::Due => ids().skip_while(|id| *id != open).nth(1),
    };
    below.or_else(|| ids().find(|id| *id != open))
}
