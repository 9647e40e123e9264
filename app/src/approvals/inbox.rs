//! A list beside the open item.

use countersign_domain::{
    Timestamp,
    ids::{RunId, TaskId},
    page::Page,
    runs::{
        Decision,
        views::{ApprovalItem, RunDetail, StageState},
    },
};
use leptos::{prelude::*, server_fn::codec::Json};
use leptos_router::hooks::use_params_map;
use serde::{Deserialize, Serialize};

use super::deciding::decision_form;
use crate::{
    call::Refused,
    runs,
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
    use countersign_core::approvals;
    let paging = countersign_domain::page::Paging { limit: None, cursor };
    crate::call::serve(async |core, actor| {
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
    let confirmation = move || Some(confirmation(Decision::from_word(&decided.get()?)?, request.get()?.parse().ok()?));
    view! {
        <div class="page wide">
            <div role="status">{confirmation}</div>
            {ui::page(move || (chosen(), cursor.get()), load, content)}
        </div>
    }
}

fn confirmation(decision: Decision, run: RunId) -> impl IntoView {
    let done = match decision {
        Decision::Approve => "You approved the request.",
        Decision::Reject => "You rejected the request.",
        Decision::SendBack => "You sent the request back.",
    };
    view! { <div class="notice good"><p>{done} " " <a href=format!("/requests/{run}")>"View it"</a></p></div> }
}

fn content(Inbox { waiting, cursor, open, chosen, now }: Inbox) -> AnyView {
    let heading = view! { <PageTitle text="Inbox" /><h1>"Inbox"</h1> };
    let Some((open_id, detail)) = open else {
        return view! { {heading} {ui::empty_state("Nothing is waiting for you", "When a request needs your decision, it appears here.")} }.into_any();
    };
    let ids = || waiting.items.iter().map(|item| item.id);
    let next = ids().find(|id| *id > open_id).or_else(|| ids().find(|id| *id != open_id));
    let entry = |item: &ApprovalItem| {
        let href = ui::with_query(&format!("/inbox/{}", item.id), &[("cursor", cursor.as_deref())]);
        let who = item.subject_name.as_ref().map_or_else(
            || item.initiator_name.clone(),
            |subject| format!("For {subject}, by {}", item.initiator_name),
        );
        view! {
            <li>
                <a href=href aria-current=(item.id == open_id).then_some("true")>
                    <strong>{item.name.clone()}</strong> " " <span>{who}</span> " " {ui::ago(item.opened_at, now)}
                </a>
            </li>
        }
    };
    view! {
        {heading}
        <div class="inbox" class:chosen=chosen>
            <nav class="inbox-list" aria-label="Waiting for you">
                <ul>{waiting.items.iter().map(entry).collect_view()}</ul>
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

fn open_item(id: TaskId, detail: RunDetail, next: Option<TaskId>, now: Timestamp) -> AnyView {
    let RunDetail { run, mut stages, answers, approval, .. } = detail;
    let summary = view! {
        <div class="heading"><h2>{run.name.clone()}</h2><a href=format!("/requests/{}", run.id)>"Full request"</a></div>
        {runs::parties(&run, now)}
    };
    let Some((_, form)) = approval.filter(|(waiting, _)| *waiting == id) else {
        return view! {
            {summary}
            <div class="notice"><p>"This is not waiting for your decision."</p>{ui::status_pill(&run)}</div>
            {runs::timeline(run.timeline.clone(), now)}
        }
        .into_any();
    };
    stages.retain(|stage| matches!(stage.state, StageState::Upcoming | StageState::Possible));
    let others = run
        .tasks
        .iter()
        .find(|task| task.id == id)
        .map_or(0, |task| task.required as usize - task.decided_by.len() - 1);
    let consequences = if stages.is_empty() {
        view! { <p>"The request is finished."</p> }.into_any()
    } else {
        runs::stepper(stages, None)
    };
    let request = view! {
        {summary}
        {runs::answers(answers)}
        <section>
            <h3 class="section-title">"If you approve"</h3>
            {(others > 0).then(|| view! { <p>{format!("{others} more must approve as well. Then:")}</p> })}
            {consequences}
        </section>
    };
    decision_form(id, form, next, request.into_any())
}
