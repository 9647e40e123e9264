//! A list beside the open item.

use countersign_domain::{
    Timestamp,
    approvals::ApprovalItem,
    ids::{RunId, TaskId},
    page::Page,
    runs::{Decision, TaskKind, views::RunDetail},
};
use leptos::{prelude::*, server_fn::codec::Json};
use leptos_router::hooks::use_params_map;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {crate::call::serve, countersign_core::approvals, countersign_domain::page::Paging};

use super::item::open_item;
use crate::{
    call::Refused,
    errands::Errand,
    forms::{Inputs, PostingForm},
    ui::{self, Icon, PageTitle},
};

#[derive(Clone, Serialize, Deserialize)]
pub struct Inbox {
    waiting: Page<ApprovalItem>,
    cursor: Option<String>,
    open: Option<(TaskId, RunDetail)>,
    /// Whether the address names the open item. If not, a phone shows only the list.
    chosen: bool,
    now: Timestamp,
}

#[server(prefix = "/fn", endpoint = "inbox", input = Json)]
async fn load_inbox(chosen: Option<TaskId>, cursor: Option<String>) -> Result<Inbox, Refused> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| {
        let waiting = approvals::list(&core, &actor, &paging).await?;
        let open = match chosen.or(waiting.items.first().map(|item| item.id)) {
            Some(task) => Some((task, approvals::detail(&core, &actor, task).await?)),
            None => None,
        };
        Ok(Inbox { waiting, cursor: paging.cursor.clone(), open, chosen: chosen.is_some(), now: core.now() })
    })
    .await
}

#[component]
pub fn InboxPage() -> impl IntoView {
    let (params, id, cursor) = (use_params_map(), ui::path_id(), ui::query_value("cursor"));
    let chosen = move || params.read().get_str("id").map(|_| id()).transpose();
    let load = async |(chosen, cursor): (Result<Option<TaskId>, Refused>, _)| load_inbox(chosen?, cursor).await;
    let (decided, request) = (ui::query_value("decided"), ui::query_value("request"));
    let confirmation = move || Some(confirmation(&decided.get()?, request.get()?.parse().ok()?));
    let (approved, left) = (ui::query_value("approved"), ui::query_value("left"));
    let tally = move || Some(tally(approved.get()?.parse().ok()?, left.get()?.parse().ok()?));
    view! {
        <div class="page wide">
            <div role="status" class="saved">{confirmation}{tally}</div>
            {ui::page(move || (chosen(), cursor.get()), load, content)}
        </div>
    }
}

fn tally(approved: usize, left: usize) -> impl IntoView {
    let rest = (left > 0).then(|| format!(" {left} could not be approved unseen: open what is left to find out why."));
    let class = if left > 0 { "notice warning" } else { "notice good" };
    view! { <div class=class><p>{format!("You approved {}.", ui::counted(approved, "request"))}{rest}</p></div> }
}

fn confirmation(decided: &str, run: RunId) -> impl IntoView + use<> {
    let done = match Decision::from_word(decided) {
        Some(Decision::Approve) => "You approved the request.",
        Some(Decision::Reject) => "You rejected the request.",
        Some(Decision::SendBack) => "You sent the request back.",
        None => "You marked the task as done.",
    };
    view! { <div class="notice good"><p>{done} " " <a href=format!("/requests/{run}")>"View it"</a></p></div> }
}

fn content(Inbox { waiting, cursor, open, chosen, now }: Inbox) -> AnyView {
    let heading = view! {
        <PageTitle text="Inbox" />
        <div class="heading inbox-heading"><h1>"Inbox"</h1><a href="/away">"Going away?"</a></div>
    };
    let offers_bulk = waiting.items.iter().filter(|item| item.kind == TaskKind::Approval).count() > 1;
    let Some((open_id, detail)) = open else {
        return view! {
            {heading}
            {ui::empty_state("Nothing is waiting for you", "When a request needs your decision, it appears here.")}
        }
        .into_any();
    };
    let ids = || waiting.items.iter().map(|item| item.id);
    let next = ids().find(|id| *id > open_id).or_else(|| ids().find(|id| *id != open_id));
    let entry = |item: &ApprovalItem| {
        let href = ui::with_query(&format!("/inbox/{}", item.id), &[("cursor", cursor.as_deref())]);
        let who = item.subject_name.as_ref().map_or_else(
            || item.initiator_name.clone(),
            |subject| format!("For {subject}, by {}", item.initiator_name),
        );
        let tick = (offers_bulk && item.kind == TaskKind::Approval).then(|| {
            view! {
                <input
                    type="checkbox"
                    name="ids"
                    value=item.id.to_string()
                    aria-label=format!("Select {}, {who}", item.name)
                />
            }
        });
        let due = item.due_at.map(|at| view! { <span class="due">" · due " {ui::when(at, now)}</span> });
        view! {
            <li>
                <a href=href aria-current=(item.id == open_id).then_some("true")>
                    <strong>{(item.kind == TaskKind::Work).then_some("Task: ")}{item.name.clone()}</strong> " "
                    <span>{who}</span> " "
                    <span>{ui::ago(item.opened_at, now)}{due}</span>
                </a>
                {tick}
            </li>
        }
    };
    let (entries, bulk) = (waiting.items.iter().map(entry).collect_view(), Inputs::new(Errand::ApproveAll, ""));
    view! {
        {heading}
        <div class="inbox" class:chosen=chosen>
            <nav class="inbox-list" aria-label="Waiting for you">
                <PostingForm posting=bulk.0>
                    <ul>{entries}</ul>
                    {offers_bulk.then(|| {
                        view! {
                            <div class="bulk"><button class="button primary">"Approve selected"</button></div>
                        }
                    })}
                </PostingForm>
                {waiting.items.is_empty().then(|| view! { <p class="help">"Nothing else is waiting for you."</p> })}
                {ui::pager("/inbox", &[], waiting.next_cursor.as_deref())}
            </nav>
            <article class="inbox-item">
                <a class="back" href="/inbox">{Icon::Back.view()} "Inbox"</a>
                {open_item(open_id, detail, next, now)}
            </article>
        </div>
    }
    .into_any()
}
