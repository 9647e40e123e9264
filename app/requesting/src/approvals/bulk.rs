//! Approving several requests at once, or completing identical tasks, after a look at each.

use countersign_domain::{
    Values,
    approvals::MAX_BULK_APPROVALS,
    forms::Completeness,
    ids::{RunId, TaskId, WorkflowId},
    runs::{
        TaskKind,
        views::{RunDetail, StageState},
    },
};
use countersign_ui::{
    self as ui, Icon, PageTitle,
    call::{CallError, JsonCall},
    forms::{PostForm, action},
    tr,
};
use leptos::prelude::*;
use leptos_router::hooks::use_query_map;
#[cfg(feature = "ssr")]
use {
    countersign_core::{Error, approvals, notifications},
    countersign_domain::{
        approvals::{BulkApproval, BulkResult},
        i18n::t,
        runs::Decision,
    },
    countersign_ui::{call::serve, forms::handler::*},
    std::collections::BTreeMap,
};

use super::{
    describe_parties,
    list::{keeping_list, list_inputs},
};

pub(super) const PATH: &str = "/inbox/selected";
pub(super) const IDS: &str = "ids";

/// Loads the selected approvals, leaving out those that the caller can no longer see.
#[server(prefix = "/fn", endpoint = "selected_approvals", protocol = JsonCall)]
async fn selected_approvals(ids: Vec<TaskId>) -> Result<Vec<(TaskId, RunDetail)>, CallError> {
    serve(async |core, actor| approvals::details(&core, &actor, &ids).await).await
}

/// The three lists have one item for each approval, in the same order. The rest says how the inbox is shown.
#[action(approve_selected)]
struct ApproveSelected {
    ids: Vec<TaskId>,
    answers_revisions: Vec<u32>,
    requests: Vec<RunId>,
    /// Whether they are tasks, to be marked as done.
    are_tasks: bool,
    q: Option<String>,
    only: Option<String>,
    sort: Option<String>,
}

#[cfg(feature = "ssr")]
async fn approve_selected(core: &Core, actor: &Actor, form: Form<ApproveSelected>) -> ActionResult {
    let ApproveSelected { ids, answers_revisions, requests, are_tasks, q, only, sort } = form.into_input();
    if answers_revisions.len() != ids.len() || requests.len() != ids.len() {
        return Err(Error::invalid("", t!("form-incomplete")));
    }
    let answers_revisions = ids.iter().copied().zip(answers_revisions).collect();
    let runs: BTreeMap<TaskId, RunId> = ids.iter().copied().zip(requests.iter().copied()).collect();
    let requests: BTreeMap<TaskId, String> = ids.iter().copied().zip(requests.iter().map(RunId::to_string)).collect();
    let bulk = BulkApproval { ids, comment: None, answers_revisions };
    let results = if are_tasks {
        approvals::complete_all(core, actor, &bulk).await?
    } else {
        approvals::approve_all(core, actor, &bulk).await?
    };
    // The inbox confirms what was approved, and lists what was not, from these parameters.
    let (mut query, mut approved) = (Vec::new(), Vec::new());
    for BulkResult { id, error } in results {
        let is_approved =
            error.is_none() || approvals::just_decided(core, actor, id, Decision::Approve).await?.is_some();
        query.push((if is_approved { "request" } else { "undecided" }, requests.get(&id).map(String::as_str)));
        approved.extend(runs.get(&id).filter(|_| is_approved));
    }
    query.extend([
        ("decided", are_tasks.then_some("done")),
        (ApproveSelected::Q, q.as_deref()),
        (ApproveSelected::ONLY, only.as_deref()),
        (ApproveSelected::SORT, sort.as_deref()),
    ]);
    notifications::mark_read_about(core, actor, &approved).await;
    Ok(Outcome::Redirect(ui::with_query("/inbox", &query)))
}

#[component]
pub fn BulkApprovalPage() -> impl IntoView {
    let query = use_query_map();
    let ids = move || -> Vec<TaskId> {
        query.read().get_all(IDS).into_iter().flatten().filter_map(|id| id.parse().ok()).collect()
    };
    view! {
        <div class="page narrow">
            <a class="back" href=keeping_list("/inbox")>{Icon::Back.view()} {tr!("nav-inbox")}</a>
            {ui::page(ids, selected_approvals, content)}
        </div>
    }
}

/// A task's workflow and step, which those that are completed together share. `None` for an approval.
type Work = Option<(WorkflowId, String)>;

fn work_of((id, detail): &(TaskId, RunDetail)) -> Work {
    let task = detail.run.tasks.iter().find(|task| task.id == *id && task.kind == TaskKind::Work)?;
    Some((detail.run.definition_id, task.step_id.clone()))
}

/// Why a request cannot be dealt with from this list, which is for approvals or for one kind of `work`.
fn why_excluded(selected @ (id, detail): &(TaskId, RunDetail), work: &Work) -> Option<String> {
    let Some(turn) = detail.turn.as_ref().filter(|turn| turn.task == *id) else {
        return Some(tr!("bulk-no-longer-waits"));
    };
    if turn.needs_opening.is_some() {
        return turn.needs_opening.clone();
    }
    if work_of(selected) != *work {
        return Some(if work.is_some() { tr!("refusal-not-the-same-task") } else { tr!("refusal-is-a-task") });
    }
    let checked = turn.form.as_form().check(&Values::new(), Completeness::Complete);
    // A default would be stored as this approver's answer, although the list does not show it.
    let has_default = checked.values.keys().any(|name| !turn.form.known.contains_key(name));
    (has_default || !checked.problems.is_empty()).then(|| tr!("bulk-needs-answers"))
}

fn content(selected: Vec<(TaskId, RunDetail)>) -> AnyView {
    let work = selected.first().and_then(work_of).filter(|_| selected.iter().all(|one| work_of(one).is_some()));
    let heading = if work.is_some() { tr!("bulk-tasks-heading") } else { tr!("bulk-heading") };
    let heading = view! { <PageTitle text=heading.clone() /><h1>{heading}</h1> };
    let (ready, others): (Vec<_>, Vec<_>) = selected.into_iter().partition(|one| why_excluded(one, &work).is_none());
    let left_out = ui::rows(others.iter().map(|one @ (id, detail)| {
        let run = &detail.run;
        let who = describe_parties(&run.initiator_name, run.other_subject());
        let why = why_excluded(one, &work).unwrap_or_default();
        ui::row(Some(format!("/inbox/{id}")), run.title.clone(), format!("{} · {who}. {why}", run.number), ())
    }));
    let left_out = left_out.map(|rows| ui::section(tr!("bulk-left-out"), rows));
    if ready.is_empty() {
        let advice = tr!("bulk-none-advice", count = MAX_BULK_APPROVALS);
        return (heading, ui::empty_state(tr!("bulk-none"), advice), left_out).into_any();
    }
    let count = ready.len();
    let button = if work.is_some() { tr!("bulk-complete", count) } else { tr!("bulk-approve", count) };
    view! {
        {heading}
        <PostForm form_state=ApproveSelected::form().0 class="stack">
            {ready.into_iter().map(entry).collect_view()}
            {left_out}
            {work.is_some().then(|| view! { <input type="hidden" name=ApproveSelected::ARE_TASKS value="true" /> })}
            {list_inputs()}
            <div class="actions decision-bar">
                <button class="button primary">{button}</button>
                <a class="button" href=keeping_list("/inbox")>{tr!("bulk-cancel")}</a>
            </div>
        </PostForm>
    }
    .into_any()
}

fn entry((id, RunDetail { run, answers, stages, turn, .. }): (TaskId, RunDetail)) -> AnyView {
    let who = describe_parties(&run.initiator_name, run.other_subject());
    // The server made this HTML from Markdown, with all raw HTML and all values escaped.
    let instructions = turn.as_ref().and_then(|turn| turn.instructions.clone());
    let instructions = instructions.map(|html| view! { <div class="layout" inner_html=html></div> });
    let standing_in = turn.and_then(|turn| turn.in_place_of).map(|name| tr!("bulk-standing-in", who = &who, name));
    let ahead = stages.into_iter().filter(|stage| stage.state == StageState::Upcoming);
    let ahead: Vec<String> = ahead
        .map(|stage| stage.detail.map_or(stage.title.clone(), |detail| tr!("bulk-step", step = &stage.title, detail)))
        .collect();
    view! {
        <section class="entry" aria-label=format!("{}, {who}", run.title)>
            <input type="hidden" name=ApproveSelected::IDS value=id.to_string() />
            <input type="hidden" name=ApproveSelected::ANSWERS_REVISIONS value=run.answers_revision.to_string() />
            <input type="hidden" name=ApproveSelected::REQUESTS value=run.id.to_string() />
            <div class="heading"><h2>{run.title.clone()}</h2><a href=format!("/inbox/{id}")>{tr!("bulk-open")}</a></div>
            <p>{run.number.to_string()} " · " {standing_in.unwrap_or_else(|| who.clone())}</p>
            {crate::runs::notices(&run.notices)}
            {instructions}
            {crate::runs::answer_list(answers)}
            {(!ahead.is_empty()).then(|| view! { <p class="help">{tr!("bulk-next", steps = ahead.join(". "))}</p> })}
        </section>
    }
    .into_any()
}
