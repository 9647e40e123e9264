//! The open item of the inbox.

use countersign_domain::{
    Timestamp,
    ids::TaskId,
    runs::{
        TaskKind,
        views::{RunDetail, StageState, TaskView},
    },
};
use countersign_ui::{self as ui, forms::action};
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

pub(super) fn open_item(id: TaskId, detail: RunDetail, next: Option<TaskId>, now: Timestamp) -> AnyView {
    let RunDetail { run, mut stages, answers, turn, .. } = detail;
    let summary = view! {
        <div class="heading"><h2>{run.name.clone()}</h2><a href=format!("/requests/{}", run.id)>"Full request"</a></div>
        {runs::parties(&run, now)}
    };
    let Some((turn, task)) = turn.filter(|turn| turn.task == id).zip(run.tasks.iter().find(|task| task.id == id))
    else {
        return view! {
            {summary}
            <div class="notice"><p>"This is not waiting for your decision."</p>{ui::status_pill(&run)}</div>
            {runs::timeline("Timeline", run.timeline.clone(), now)}
        }
        .into_any();
    };

    let waits_elsewhere = stages.iter().filter(|stage| stage.state == StageState::Current).count() > 1;
    stages.retain(|stage| matches!(stage.state, StageState::Upcoming | StageState::Possible));
    let (is_work, others) =
        (task.kind == TaskKind::Work, (task.required as usize).saturating_sub(task.decided_by.len() + 1));
    let consequences = if stages.is_empty() {
        view! { <p>"The request is finished."</p> }.into_any()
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
        {(!changes.is_empty()).then(|| runs::timeline("Changes so far", changes, now))}
        {(!said.is_empty()).then(|| runs::timeline("Comments so far", said, now))}
        <section>
            <h3 class="section-title">{if is_work { "When it is done" } else { "If you approve" }}</h3>
            {(others > 0).then(|| view! { <p>{format!("{others} more must approve as well. Then:")}</p> })}
            {waits_elsewhere.then(|| view! { <p>"Other steps are open too. Once they are done:"</p> })}
            {consequences}
        </section>
    };
    view! {
        {summary}
        {turn.in_place_of
            .map(|name| view! { <div class="notice"><p>{format!("You are standing in for {name}.")}</p></div> })}
        {is_work.then(|| claiming(task))}
        {decision_form(id, task.kind, run.answers_revision, turn.form, next, request.into_any())}
    }
    .into_any()
}

fn claiming(task: &TaskView) -> AnyView {
    let (state, button) = match task.claimed_by {
        Some(_) => (
            "You have claimed this task, so it has left the others' inboxes.",
            ReleaseTask::form(task.id).button("Release", ""),
        ),
        None => ("Claim this task to show others that you are on it.", ClaimTask::form(task.id).button("Claim", "")),
    };
    view! { <div class="notice"><p>{state}</p>{button}</div> }.into_any()
}
