//! The open item of the inbox.

use countersign_domain::{
    Timestamp,
    ids::TaskId,
    runs::{
        TaskKind,
        views::{RunDetail, StageState, TaskView},
    },
};
use countersign_ui::{self as ui, forms::action, tr};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {countersign_core::approvals, countersign_ui::forms::handler::*};

use super::deciding::decision_form;
use crate::runs;

#[action(claim_task)]
struct ClaimTask {
    #[hidden]
    task: TaskId,
}

#[cfg(feature = "ssr")]
async fn claim_task(core: &Core, actor: &Actor, form: Form<ClaimTask>) -> ActionResult {
    approvals::claim(core, actor, form.task).await?;
    Ok(Outcome::Refresh)
}

#[action(release_task)]
pub struct ReleaseTask {
    #[hidden]
    task: TaskId,
}

#[cfg(feature = "ssr")]
async fn release_task(core: &Core, actor: &Actor, form: Form<ReleaseTask>) -> ActionResult {
    approvals::release(core, actor, form.task).await?;
    Ok(Outcome::Refresh)
}

#[action(hold_task)]
struct HoldTask {
    #[hidden]
    task: TaskId,
    reason: String,
}

#[cfg(feature = "ssr")]
async fn hold_task(core: &Core, actor: &Actor, form: Form<HoldTask>) -> ActionResult {
    approvals::hold(core, actor, form.task, Some(&form.reason)).await?;
    Ok(Outcome::Refresh)
}

#[action(resume_task)]
struct ResumeTask {
    #[hidden]
    task: TaskId,
}

#[cfg(feature = "ssr")]
async fn resume_task(core: &Core, actor: &Actor, form: Form<ResumeTask>) -> ActionResult {
    approvals::hold(core, actor, form.task, None).await?;
    Ok(Outcome::Refresh)
}

pub(super) fn open_item(id: TaskId, detail: RunDetail, next: Option<TaskId>, now: Timestamp) -> AnyView {
    let RunDetail { run, mut stages, answers, turn, .. } = detail;
    let summary = view! {
        <div class="heading">
            <h2>{run.title.clone()}</h2>
            <a href=format!("/requests/{}", run.id)>{tr!("inbox-full-request")}</a>
        </div>
        {runs::parties(&run, now)}
        {runs::circumstances(&run)}
    };
    let Some((turn, task)) = turn.filter(|turn| turn.task == id).zip(run.tasks.iter().find(|task| task.id == id))
    else {
        return view! {
            {summary}
            <div class="notice"><p>{tr!("inbox-not-yours")}</p>{ui::status_pill(&run)}</div>
            {runs::timeline(tr!("request-timeline"), run.timeline.clone())}
        }
        .into_any();
    };

    let waits_elsewhere = stages.iter().filter(|stage| stage.state == StageState::Current).count() > 1;
    stages.retain(|stage| matches!(stage.state, StageState::Upcoming | StageState::Possible));
    let (is_work, others) =
        (task.kind == TaskKind::Work, (task.required as usize).saturating_sub(task.decided_by.len() + 1));
    let consequences = if stages.is_empty() {
        view! { <p>{tr!("inbox-then-finished")}</p> }.into_any()
    } else {
        runs::stepper(stages, None)
    };
    let said: Vec<_> = run.timeline.iter().filter(|entry| entry.comment.is_some()).cloned().collect();
    let changes: Vec<_> = run.timeline.iter().filter(|entry| entry.kind == "answers_changed").cloned().collect();
    let request = view! {
        // The server made this HTML from Markdown, with all raw HTML and all values escaped.
        {turn.instructions.map(|html| {
            view! {
                <section>
                    <h3 class="section-title">{turn.title}</h3>
                    <div class="layout" inner_html=html></div>
                </section>
            }
        })}
        {turn.form.layout.is_none().then(|| runs::answers(answers))}
        {(!changes.is_empty()).then(|| runs::timeline(tr!("inbox-changes"), changes))}
        {(!said.is_empty()).then(|| runs::timeline(tr!("inbox-comments"), said))}
        {(!turn.memberships.is_empty()).then(|| {
            view! {
                <section>
                    <h3 class="section-title">{tr!("inbox-has-now")}</h3>
                    {turn.memberships.into_iter().map(|sentence| view! { <p>{sentence}</p> }).collect_view()}
                </section>
            }
        })}
        <section>
            <h3 class="section-title">{if turn.is_consent { tr!("inbox-if-you-agree") } else if is_work { tr!("inbox-when-done") } else { tr!("inbox-if-you-approve") }}</h3>
            {(others > 0).then(|| view! { <p>{tr!("inbox-more-must-approve", count = others)}</p> })}
            {waits_elsewhere.then(|| view! { <p>{tr!("inbox-other-steps")}</p> })}
            {consequences}
        </section>
    };
    view! {
        {summary}
        {turn.in_place_of
            .map(|name| view! { <div class="notice"><p>{tr!("inbox-standing-in", name)}</p></div> })}
        {runs::notices(&run.notices)}
        {(is_work && turn.needs_opening.is_none()).then(|| claiming(task))}
        {decision_form(id, (task.kind, turn.is_consent, turn.may_send_back), &run, turn.form, next, request.into_any())}
    }
    .into_any()
}

fn claiming(task: &TaskView) -> AnyView {
    let (state, button) = match task.claimed_by {
        Some(_) => (tr!("inbox-claimed"), ReleaseTask::form(task.id).button(tr!("inbox-release"), "")),
        None => (tr!("inbox-claim-advice"), ClaimTask::form(task.id).button(tr!("inbox-claim"), "")),
    };
    let inputs = HoldTask::form(task.id);
    let holding = match task.on_hold {
        true => ResumeTask::form(task.id).button(tr!("hold-end"), ""),
        false => {
            let reason = inputs.control(HoldTask::REASON, &tr!("hold-reason"), true, &tr!("hold-help"));
            inputs.folded(tr!("hold"), inputs.form(tr!("form-confirm"), vec![inputs.paragraph(&reason)]))
        }
    };
    view! { <div class="notice"><p>{state}</p>{button}</div><div class="folds">{holding}</div> }.into_any()
}
