//! One request: where it is and who has it, then its answers, then its history.

use std::time::Duration;

#[cfg(feature = "ssr")]
use countersign_core::runs;
use countersign_domain::{
    Timestamp,
    approvals::ViewerTask,
    copies::CopyView,
    ids::RunId,
    runs::{
        RunStatus,
        views::{RunDetail, RunView, Stage, StageState},
    },
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Icon, PageTitle, Refresh,
    call::{CallError, JsonCall},
    tr,
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    action_forms, answers, circumstances, following, parties, personal_data::reveal_button, related, stepper, timeline,
};

/// Pages poll this endpoint, so calls to it do not keep an idle session alive.
pub const BACKGROUND_ENDPOINT: &str = "/fn/request_revision";

/// `run` is an id or a number.
#[server(prefix = "/fn", endpoint = "request", protocol = JsonCall)]
async fn request(run: String) -> Result<(RunDetail, Timestamp), CallError> {
    serve(async |core, actor| {
        let run = runs::resolve(&core, &actor, &run).await?;
        Ok((runs::detail(&core, &actor, run).await?, core.now()))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "request_revision", protocol = JsonCall)]
async fn request_revision(run: RunId) -> Result<i32, CallError> {
    serve(async |core, actor| runs::revision(&core, &actor, run).await).await
}

#[component]
pub fn RequestPage() -> impl IntoView {
    ui::page(ui::path_id(), async |id: Result<String, CallError>| request(id?).await, content)
}

fn content((detail, now): (RunDetail, Timestamp)) -> AnyView {
    view! {
        <div class="page narrow">
            <a class="back" href="/requests">{Icon::Back.view()} {tr!("nav-requests")}</a>
            {sections(detail, now)}
        </div>
    }
    .into_any()
}

pub fn sections(detail: RunDetail, now: Timestamp) -> AnyView {
    let RunDetail {
        run,
        stages,
        answers: given,
        may_cancel,
        may_retry,
        may_remind,
        may_hand_over,
        may_choose_watchers,
        viewer,
        again,
        may_reveal,
        may_comment,
        undeliverable,
        may_readdress,
        to_reassign,
        may_search_people,
        copies,
        turn,
        resubmission,
        closing_message,
        parent,
        children,
        children_progress,
        awaits_children,
    } = detail;
    // What becomes of a child does not change this run's revision.
    if awaits_children {
        Refresh::get().while_pending();
    }
    poll_for_changes(&run);
    let reveal = may_reveal.then(|| reveal_button(run.id));
    // The form for submitting again shows its own answers. Those that approvers gave are listed below it.
    let in_form = |name: &str| resubmission.iter().any(|form| form.as_form().fields().any(|field| field.name == name));
    let given = given.into_iter().filter(|answer| !in_form(&answer.name)).collect();
    let cause = run.error.clone().map(|cause| {
        let (tone, heading) = if run.status == RunStatus::Blocked {
            ("warning", tr!("request-blocked"))
        } else {
            ("bad", tr!("request-failed"))
        };
        view! {
            <div class=format!("notice {tone}")>
                <p><strong>{heading + " "}</strong>{cause}</p>
                {may_retry.then(|| action_forms::retry_form(run.id))}
            </div>
        }
    });
    let review = turn.map(|ViewerTask { task, .. }| {
        view! {
            <div class="notice">
                <p>{tr!("request-waits-for-you")}</p>
                <a class="button primary" href=format!("/inbox/{task}")>{tr!("request-review")}</a>
            </div>
        }
    });
    view! {
        <PageTitle text=run.title.clone() />
        <div class="heading"><h1>{run.title.clone()}</h1><span role="status">{ui::status_pill(&run)}</span></div>
        {parties(&run, now)}
        {parent.map(related::parent_link)}
        {circumstances(&run)}
        {super::notices(&run.notices)}
        {closing_message.map(|message| view! { <p class="notice closing-message">{message}</p> })}
        {cause}
        {undeliverable
            .into_iter()
            .map(|address| action_forms::undeliverable(run.id, address, may_readdress))
            .collect_view()}
        {review}
        <section class="panel" aria-label=tr!("request-progress")>
            {stepper(from_start_to_end(&run, stages), Some(now))}
            {run.tasks.iter().flat_map(|task| task.stand_ins.clone()).map(ui::hint).collect::<Vec<_>>()}
            {may_remind.then(|| following::remind_button(run.id))}
        </section>
        {related::children(children, children_progress)}
        {resubmission.map(|form| action_forms::resubmit_form(&run, form))}
        {answers(given)}
        {reveal}
        {timeline(tr!("request-timeline"), run.timeline.clone())}
        {following::watchers(&run, viewer, may_choose_watchers)}
        <div class="folds">
            {may_comment.then(|| action_forms::comment_form(run.id))}
            {to_reassign
                .into_iter()
                .map(|step| action_forms::reassign_form(&run, step, may_search_people))
                .collect_view()}
            {may_choose_watchers.then(|| following::watcher_form(run.id))}
            {may_hand_over.then(|| following::handover_form(run.id))}
            {again.map(|href| view! { <a class="button" href=href>{tr!("request-again")}</a> })}
            {run.status.is_finished().then(|| receipt_links(run.id))}
            {may_cancel.then(|| action_forms::cancel_form(&run))}
        </div>
        {(!copies.is_empty()).then(|| copy_list(run.id, copies))}
    }
    .into_any()
}

fn receipt_links(run: RunId) -> AnyView {
    let link = |label: String, download: Option<&'static str>| {
        view! { <a class="button" href=format!("/api/runs/{run}/receipt") target="_blank" rel="external" download=download>{label}</a> }
    };
    (link(tr!("receipt-open"), None), link(tr!("receipt-download"), Some(""))).into_any()
}

fn copy_list(run: RunId, copies: Vec<CopyView>) -> AnyView {
    let entry = |copy: CopyView| {
        view! {
            <li>
                <a href=format!("/api/runs/{run}/copies/{}", copy.id) target="_blank" rel="external">{copy.title}</a>
                " "
                {ui::in_full(copy.taken_at)}
            </li>
        }
    };
    view! {
        <section>
            <h2 class="section-title">{tr!("request-copies")}</h2>
            <ol class="timeline">{copies.into_iter().map(entry).collect_view()}</ol>
        </section>
    }
    .into_any()
}

fn from_start_to_end(run: &RunView, steps: Vec<Stage>) -> Vec<Stage> {
    let submitted = Stage {
        title: tr!("request-submitted"),
        state: StageState::Done,
        detail: Some(tr!("request-by", name = &run.initiator_name)),
        at: Some(run.created_at),
    };
    let end = match run.status {
        RunStatus::Completed => Some((tr!("pill-completed"), StageState::Done)),
        RunStatus::Cancelled => Some((tr!("pill-cancelled"), StageState::Stopped)),
        _ => None,
    };
    let ended_at = run.timeline.iter().rfind(|entry| entry.kind.starts_with("run_")).map(|entry| entry.at);
    let end = end.map(|(title, state)| Stage { title, state, detail: None, at: ended_at });
    [submitted].into_iter().chain(steps).chain(end).collect()
}

/// Polls the run's revision while it can still change, and reloads the page's data when it has.
fn poll_for_changes(run: &RunView) {
    if run.status.is_finished() {
        return;
    }
    let (id, shown, refresh) = (run.id, run.revision, Refresh::get());
    let interval = Duration::from_millis(if run.status == RunStatus::Running { 500 } else { 3_000 });
    let signed_out = StoredValue::new(false);
    let poll = move || {
        // Reloading would take away what someone is writing.
        let is_writing = document().query_selector(".folds > [open]").is_ok_and(|form| form.is_some());
        if is_writing || document().hidden() || signed_out.try_get_value() != Some(false) {
            return;
        }
        spawn_local(async move {
            match request_revision(id).await {
                Ok(revision) if revision != shown && !signed_out.is_disposed() => refresh.now(),
                Err(CallError(failure)) if failure.status == 401 => drop(signed_out.try_set_value(true)),
                _ => {}
            }
        });
    };
    Effect::new(move || {
        if let Ok(timer) = set_interval_with_handle(poll, interval) {
            on_cleanup(move || timer.clear());
        }
    });
}
