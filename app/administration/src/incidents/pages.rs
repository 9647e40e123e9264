//! Needs attention: background work that has failed, and the runs that are blocked or have failed.

#[cfg(feature = "ssr")]
use countersign_core::{incidents, runs};
use countersign_domain::{
    Timestamp,
    incidents::{Incident, StuckRun},
    paging::Page,
};
#[cfg(feature = "ssr")]
use countersign_domain::{incidents::IncidentSelection, paging::Paging};
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, JsonCall},
    forms::action,
};
#[cfg(feature = "ssr")]
use countersign_ui::{call::serve, forms::handler::*};
use leptos::prelude::*;
use uuid::Uuid;

const PATH: &str = "/attention";
/// The query parameter that pages the incidents. `cursor` pages the runs.
const INCIDENT_CURSOR: &str = "incidents";

#[server(prefix = "/fn", endpoint = "stuck_runs", protocol = JsonCall)]
async fn stuck_runs(cursor: Option<String>) -> Result<(Page<StuckRun>, Timestamp), CallError> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| Ok((runs::stuck(&core, &actor, &paging).await?, core.now()))).await
}

#[server(prefix = "/fn", endpoint = "list_incidents", protocol = JsonCall)]
async fn list_incidents(cursor: Option<String>) -> Result<Page<Incident>, CallError> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| incidents::list(&core, &actor, &paging).await).await
}

/// With `earlier`, it also applies to the earlier incidents of the same kind.
#[action(retry_incident)]
struct RetryIncident {
    #[hidden]
    id: Uuid,
    #[hidden]
    earlier: bool,
}

#[cfg(feature = "ssr")]
async fn retry_incident(core: &Core, actor: &Actor, form: Form<RetryIncident>) -> ActionResult {
    incidents::retry(core, actor, form.id, IncidentSelection { earlier: form.earlier }).await?;
    Ok(Outcome::saved(PATH))
}

/// With `earlier`, it also applies to the earlier incidents of the same kind.
#[action(dismiss_incident)]
struct DismissIncident {
    #[hidden]
    id: Uuid,
    #[hidden]
    earlier: bool,
}

#[cfg(feature = "ssr")]
async fn dismiss_incident(core: &Core, actor: &Actor, form: Form<DismissIncident>) -> ActionResult {
    incidents::dismiss(core, actor, form.id, IncidentSelection { earlier: form.earlier }).await?;
    Ok(Outcome::saved(PATH))
}

#[component]
pub fn AttentionPage() -> impl IntoView {
    let (incident_cursor, run_cursor) = (ui::query_value(INCIDENT_CURSOR), ui::query_value("cursor"));
    let load = async |(incidents, runs)| Ok((list_incidents(incidents).await?, stuck_runs(runs).await?));
    view! {
        <PageTitle text="Needs attention" />
        <div class="page">
            <h1>"Needs attention"</h1>
            {ui::page(move || (incident_cursor.get(), run_cursor.get()), load, content)}
        </div>
    }
}

fn content((incidents, (runs, now)): (Page<Incident>, (Page<StuckRun>, Timestamp))) -> AnyView {
    if incidents.items.is_empty() && runs.items.is_empty() {
        let advice = "Requests that are blocked or have failed appear here, and so does background work that fails.";
        return ui::empty_state("Nothing is stuck", advice);
    }
    let older = incidents.next_cursor.map(|cursor| {
        let href = ui::with_query(PATH, &[(INCIDENT_CURSOR, Some(&cursor))]);
        view! { <p class="pager"><a class="button" href=href>"Older failures"</a></p> }
    });
    let failures = ui::rows(incidents.items.into_iter().map(|incident| incident_row(incident, now)))
        .map(|rows| ui::section("Background work", (rows, older)));
    let stuck = ui::rows(runs.items.into_iter().map(|run| run_row(run, now))).map(|rows| {
        let advice = ui::hint(
            "A blocked request goes on by itself once its cause is mended. \
             An operator can also reassign it, try a failed step again, or cancel.",
        );
        ui::section("Requests", (advice, rows, ui::pager(PATH, &[], runs.next_cursor.as_deref())))
    });
    (failures, stuck).into_any()
}

fn run_row(run: StuckRun, now: Timestamp) -> AnyView {
    let title = [run.number.to_string(), run.title]
        .into_iter()
        .filter(|part| !part.is_empty())
        .chain(run.step)
        .collect::<Vec<_>>()
        .join(" · ");
    let whose = match run.subject_name {
        Some(subject) => format!("For {subject}, requested by {}", run.initiator_name),
        None => format!("Requested by {}", run.initiator_name),
    };
    ui::row(
        run.visible.then(|| format!("/requests/{}", run.id)),
        title,
        [whose].into_iter().chain(run.error).collect::<Vec<_>>().join(" · "),
        (ui::run_pill(run.status, false), ui::ago(run.since, now)),
    )
}

fn incident_row(incident: Incident, now: Timestamp) -> AnyView {
    let actions =
        incident.may_dismiss.then(|| view! { <div class="folds incident-actions">{actions(&incident)}</div> });
    let request = incident.run_name.map(|workflow| match incident.initiator_name {
        Some(submitter) => format!("{workflow}, requested by {submitter}"),
        None => workflow,
    });
    let detail = [incident.subject_name.map(|name| format!("For {name}")), request, Some(incident.cause)];
    ui::row(
        incident.path,
        incident.title,
        detail.into_iter().flatten().collect::<Vec<_>>().join(" · "),
        (incident.retrying.then(|| ui::pill("Trying again", "active")), ui::ago(incident.since, now), actions),
    )
}

fn actions(incident: &Incident) -> AnyView {
    const CONSEQUENCE: &str = "Dismiss only what was done by hand or is no longer needed. \
        Mail that was waiting for it to succeed is not sent.";
    let Incident { id, title, may_retry, earlier, .. } = incident;
    let retry = may_retry.then(|| RetryIncident::form(*id, false).button("Try again", title));
    let dismiss = DismissIncident::form(*id, false).confirmed_in_row("Dismiss", title, CONSEQUENCE, "Yes, dismiss it");
    let together = (*earlier > 0).then(|| {
        let choices = view! {
            <div class="folds">
                {may_retry.then(|| RetryIncident::form(*id, true).button("Try them all again", ""))}
                {DismissIncident::form(*id, true).confirmed("Dismiss them all", CONSEQUENCE, "Yes, dismiss them")}
            </div>
        };
        DismissIncident::form(*id, true).folded(format!("This and {earlier} earlier like it"), choices.into_any())
    });
    (retry, dismiss, together).into_any()
}
