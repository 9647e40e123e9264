//! Approving several requests at once, after a look at each.

use countersign_domain::{
    Values,
    approvals::MAX_BULK_APPROVALS,
    forms::Completeness,
    ids::TaskId,
    runs::{
        TaskKind,
        views::{RunDetail, StageState},
    },
};
use leptos::{prelude::*, server_fn::codec::Json};
use leptos_router::hooks::use_query_map;
#[cfg(feature = "ssr")]
use {
    crate::{
        call::{parse, serve},
        forms::Fields,
    },
    countersign_core::{Actor, Core, Error, approvals},
    countersign_domain::{
        approvals::{BulkApproval, BulkResult},
        runs::Decision,
    },
};

use super::describe_parties;
use crate::{
    call::Refused,
    errands::Errand,
    forms::{Inputs, PostingForm, check_answers},
    ui::{self, Icon, PageTitle},
};

pub(super) const PATH: &str = "/inbox/selected";
pub(super) const IDS: &str = "ids";

/// The fields that go with each approval's id.
fn revision_field(id: TaskId) -> String {
    format!("answersRevision.{id}")
}

fn run_field(id: TaskId) -> String {
    format!("request.{id}")
}

/// Those that the caller can no longer see are left out.
#[server(prefix = "/fn", endpoint = "selected_approvals", input = Json)]
async fn selected_approvals(ids: Vec<TaskId>) -> Result<Vec<(TaskId, RunDetail)>, Refused> {
    serve(async |core, actor| approvals::details(&core, &actor, &ids).await).await
}

/// Returns the path of the inbox, with what to confirm there.
#[cfg(feature = "ssr")]
pub async fn approve_listed(core: &Core, actor: &Actor, fields: &Fields) -> countersign_core::Result<String> {
    let ids: Vec<TaskId> = fields.all(IDS).map(parse).collect::<Result<_, _>>()?;
    let shown =
        |id: &TaskId| Ok((*id, fields.required(&revision_field(*id)).map_err(|refused| Error::Refused(refused.0))?));
    let answers_revisions = ids.iter().map(shown).collect::<Result<_, Error>>()?;
    let results = approvals::approve_all(core, actor, &BulkApproval { ids, comment: None, answers_revisions }).await?;
    let mut query = Vec::new();
    for BulkResult { id, error } in results {
        let is_approved =
            error.is_none() || approvals::just_decided(core, actor, id, Decision::Approve).await?.is_some();
        query.push((if is_approved { "request" } else { "undecided" }, fields.get(&run_field(id))));
    }
    Ok(ui::with_query("/inbox", &query))
}

#[component]
pub fn BulkApprovalPage() -> impl IntoView {
    let query = use_query_map();
    let ids = move || -> Vec<TaskId> {
        query.read().get_all(IDS).into_iter().flatten().filter_map(|id| id.parse().ok()).collect()
    };
    view! {
        <PageTitle text="Approve selected" />
        <div class="page narrow">
            <a class="back" href="/inbox">{Icon::Back.view()} "Inbox"</a>
            <h1>"Check what you approve"</h1>
            {ui::page(ids, selected_approvals, content)}
        </div>
    }
}

/// Why a request cannot be approved from this list.
fn obstacle(id: TaskId, detail: &RunDetail) -> Option<&'static str> {
    let is_approval = detail.run.tasks.iter().any(|task| task.id == id && task.kind == TaskKind::Approval);
    let Some(turn) = detail.turn.as_ref().filter(|turn| turn.task == id && is_approval) else {
        return Some("It no longer waits for your approval.");
    };
    let checked = check_answers(&turn.form, &Values::new(), Completeness::Complete);
    // A default would be stored as this approver's answer, although the list does not show it.
    let has_default = checked.values.keys().any(|name| !turn.form.known.contains_key(name));
    (has_default || !checked.problems.is_empty()).then_some("You have something to fill in. Open it to approve it.")
}

fn content(selected: Vec<(TaskId, RunDetail)>) -> AnyView {
    let (ready, others): (Vec<_>, Vec<_>) =
        selected.into_iter().partition(|(id, detail)| obstacle(*id, detail).is_none());
    let left_out = ui::rows(others.into_iter().map(|(id, detail)| {
        let run = &detail.run;
        let who = describe_parties(&run.initiator_name, run.other_subject());
        let why = obstacle(id, &detail).unwrap_or_default();
        ui::row(Some(format!("/inbox/{id}")), run.name.clone(), format!("{who}. {why}"), ())
    }));
    let left_out = left_out.map(|rows| ui::section("Left out", rows));
    if ready.is_empty() {
        let advice = format!("Tick up to {MAX_BULK_APPROVALS} requests in your inbox.");
        return (ui::empty_state("Nothing here can be approved", advice), left_out).into_any();
    }
    let button = format!("Approve {}", ui::counted(ready.len(), "request"));
    view! {
        <PostingForm posting=Inputs::new(Errand::ApproveAll, "").0 class="stack">
            {ready.into_iter().map(entry).collect_view()}
            {left_out}
            <div class="actions decision-bar">
                <button class="button primary">{button}</button>
                <a class="button" href="/inbox">"Cancel"</a>
            </div>
        </PostingForm>
    }
    .into_any()
}

fn entry((id, RunDetail { run, answers, stages, turn, .. }): (TaskId, RunDetail)) -> AnyView {
    let who = describe_parties(&run.initiator_name, run.other_subject());
    let standing_in = turn.and_then(|turn| turn.in_place_of).map(|name| format!(". You stand in for {name}."));
    let ahead = stages.into_iter().filter(|stage| stage.state == StageState::Upcoming);
    let ahead: Vec<String> = ahead
        .map(|stage| stage.detail.map_or(stage.title.clone(), |detail| format!("{}: {detail}", stage.title)))
        .collect();
    view! {
        <section class="entry" aria-label=format!("{}, {who}", run.name)>
            <input type="hidden" name=IDS value=id.to_string() />
            <input type="hidden" name=revision_field(id) value=run.answers_revision.to_string() />
            <input type="hidden" name=run_field(id) value=run.id.to_string() />
            <div class="heading"><h2>{run.name.clone()}</h2><a href=format!("/inbox/{id}")>"Open"</a></div>
            <p>{who.clone()}{standing_in}</p>
            {crate::runs::answer_list(answers)}
            {(!ahead.is_empty()).then(|| view! { <p class="help">{format!("Next. {}.", ahead.join(". "))}</p> })}
        </section>
    }
    .into_any()
}
