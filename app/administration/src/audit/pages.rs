//! The audit log: searching it, exporting it, and checking it.

#[cfg(feature = "ssr")]
use countersign_core::audit::{self, verifying};
use countersign_domain::{
    Timestamp,
    audit::{AuditFilter, AuditRow, Verification},
    ids::RunId,
    paging::{Listing, TimeOrder},
};
#[cfg(feature = "ssr")]
use countersign_domain::{audit::Checkpoint, paging::Paging, people::Permission};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Column, DialogButton, Filters, PageTitle, Row, Table,
    call::{CallError, JsonCall},
};
use leptos::{prelude::*, task::spawn_local};
use leptos_router::hooks::use_query_map;
use serde::{Deserialize, Serialize};

const PATH: &str = "/audit";
const FILTERS: [&str; 7] = ["type", "person", "group", "workflow", "request", "from", "to"];

/// The filter by run has no control of its own; a link in a row sets it.
const RUN: &str = "runId";

#[derive(Clone, Serialize, Deserialize)]
pub struct Log {
    page: Listing<AuditRow>,
    may_verify: bool,
    may_open_runs: bool,
    now: Timestamp,
}

#[server(prefix = "/fn", endpoint = "list_events", protocol = JsonCall)]
async fn list_events(
    filter: AuditFilter,
    cursor: Option<String>,
    #[server(default)] order: TimeOrder,
) -> Result<Log, CallError> {
    serve(async |core, actor| {
        Ok(Log {
            page: audit::listing(&core, &actor, &filter, order, &Paging { limit: None, cursor }).await?,
            may_verify: actor.organization().is_none(),
            may_open_runs: actor.has(Permission::RunRead),
            now: core.now(),
        })
    })
    .await
}

/// `checkpoint` is a file's text, or blank.
#[server(prefix = "/fn", endpoint = "verify_log", protocol = JsonCall)]
async fn verify_log(checkpoint: String) -> Result<Verification, CallError> {
    use countersign_core::Error;
    let checkpoint = (!checkpoint.trim().is_empty()).then(|| Checkpoint::read(checkpoint.as_bytes())).transpose();
    serve(async |core, actor| {
        let checkpoint = checkpoint.map_err(|message| Error::invalid("checkpoint", message))?;
        verifying::verify(&core, &actor, checkpoint.as_ref()).await
    })
    .await
}

#[component]
pub fn AuditPage() -> impl IntoView {
    let query = use_query_map();
    let given = move |name: &str| query.read().get(name).filter(|value| !value.is_empty());
    let run = move || given(RUN).and_then(|id| id.parse::<RunId>().ok());
    let zone = StoredValue::new(ui::language::locale().time_zone().to_owned());
    let key = move || {
        let day = |name| given(name).and_then(|day| day.parse().ok());
        (
            AuditFilter {
                kind: given("type"),
                person: given("person"),
                group: given("group"),
                workflow: given("workflow"),
                run_id: run(),
                request: given("request"),
                from: day("from"),
                to: day("to"),
                time_zone: Some(zone.get_value()),
                ..AuditFilter::default()
            },
            given("cursor"),
            given("sort").and_then(|word| TimeOrder::from_word(&word)).unwrap_or_default(),
        )
    };
    let content = move |Log { page, may_verify, may_open_runs, .. }| {
        let names = FILTERS.into_iter().chain([RUN]);
        let values: Vec<_> = names.map(|name| (name, untrack(|| given(name)))).collect();
        let filters: Vec<_> = values.iter().map(|(name, value)| (*name, value.as_deref())).collect();
        let narrowed = untrack(run).map(|_| {
            view! { <p class="help">"These are one request's events. " <a href=PATH>"Show all"</a></p> }
        });
        let export = |format, label| {
            view! {
                <a
                    class="button"
                    rel="external"
                    href=ui::with_query("/api/audit/export", &[&filters[..], &[("timeZone", Some(&zone.get_value())), ("format", Some(format))]].concat())
                >
                    {label}
                </a>
            }
        };
        let checking = may_verify.then(|| {
            view! {
                <DialogButton
                    label="Verify"
                    class="button primary"
                    title="Verify the log"
                    content=|_| verify_dialog()
                />
            }
        });
        let form = Filters::new(PATH)
            .on_submit()
            .keep(RUN)
            .text("type", "What happened")
            .text("person", "Name or address")
            .text("group", "Group")
            .text("workflow", "Workflow")
            .text("request", "Request number")
            .day("from", "From")
            .day("to", "To");
        let columns = vec![
            Column::brief("Time").sort(TimeOrder::Newest.as_str()),
            Column::whole_title("What"),
            Column::new("By"),
            Column::new("About"),
            Column::new("Request"),
            Column::brief("Event"),
        ];
        let table = Table::of("Events", columns, page, |event| row(event, may_open_runs))
            .sorted_by(TimeOrder::Newest.as_str())
            .empty(ui::empty_state("No events match", "Clear a filter, or choose other days."));
        view! {
            <div class="heading">
                <h1>"Audit"</h1>
                <div class="actions">{export("csv", "Export CSV")}{export("jsonl", "Export JSON Lines")}{checking}</div>
            </div>
            {form.view()}
            {narrowed}
            {table.view()}
        }
        .into_any()
    };
    view! {
        <PageTitle text="Audit" />
        <div class="page wide">{ui::page(key, |(filter, cursor, order)| list_events(filter, cursor, order), content)}</div>
    }
}

fn row(AuditRow { entry, run_number, actor_deactivated, subject_deactivated }: AuditRow, may_open_runs: bool) -> Row {
    let mut what = entry.kind.replace(['_', '.'], " ").replace("pii", "PII");
    what.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    let person = |name: Option<String>, is_deactivated: bool| name.map(|name| ui::person_name(name, !is_deactivated));
    let aside = |text: Option<String>| text.map(|text| view! { <p>{text}</p> });
    let standing_in = entry.delegator_name.map(|name| format!("Standing in for {name}"));
    let whom = entry.requested_for_name.filter(|name| entry.subject_name.as_ref() != Some(name));
    let whom = whom.map(|name| format!(" for {name}")).unwrap_or_default();
    let request = (run_number.map(String::from), aside(entry.run_name.map(|name| format!("{name}{whom}"))));
    let link = |run| if may_open_runs { format!("/requests/{run}") } else { format!("{PATH}?{RUN}={run}") };
    Row::new()
        .cell(ui::in_full(entry.at))
        .title(entry.run_id.map(link), what, entry.summary)
        .cell((person(entry.actor_name, actor_deactivated), aside(standing_in)).into_any())
        .cell(person(entry.subject_name, subject_deactivated).into_any())
        .cell(request.into_any())
        .text(format!("No. {}", entry.id))
}

fn verify_dialog() -> AnyView {
    let (checkpoint, outcome) = (RwSignal::new(String::new()), RwSignal::new(None));
    let verify = move |_| {
        outcome.set(Some(("notice", "Checking every event…".to_owned())));
        spawn_local(async move {
            let verification = verify_log(checkpoint.get_untracked())
                .await
                .unwrap_or_else(|refused| Verification { intact: false, message: refused.0.cause().into() });
            outcome
                .try_set(Some((if verification.intact { "notice good" } else { "notice bad" }, verification.message)));
        });
    };
    view! {
        <p>
            "This finds any event that was edited, removed or moved. To find a cut-off end as well, "
            <a href="/api/audit/checkpoint" download="checkpoint.json" rel="external">"save a checkpoint"</a>
            " now and then, and keep it elsewhere."
        </p>
        <div class="field">
            <label for="checkpoint">"An earlier checkpoint " <span class="optional">"(optional)"</span></label>
            <textarea
                id="checkpoint"
                class="code"
                on:input=move |event| checkpoint.set(event_target_value(&event))
            ></textarea>
        </div>
        <div class="actions"><button type="button" class="button primary" on:click=verify>"Check now"</button></div>
        <div role="status">{move || outcome.get().map(|(class, message)| view! { <p class=class>{message}</p> })}</div>
    }
    .into_any()
}
