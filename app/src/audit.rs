//! The audit log: searching it, exporting it, and checking it.

use countersign_domain::{
    Timestamp,
    audit::{AuditEntry, AuditFilter, Verification},
    page::Page,
};
use leptos::{prelude::*, server_fn::codec::Json, task::spawn_local};
use leptos_router::{components::Form, hooks::use_query_map};
#[cfg(feature = "ssr")]
use {
    crate::call::serve,
    countersign_core::audit::{reading, verifying},
    countersign_domain::{audit::Checkpoint, page::Paging},
};

use crate::{
    call::Refused,
    ui::{self, DialogButton, PageTitle},
};

const PATH: &str = "/audit";
const FILTERS: [(&str, &str, &str); 4] = [
    ("type", "What happened", "search"),
    ("person", "Person's address", "search"),
    ("from", "From", "date"),
    ("to", "To", "date"),
];

/// Also says whether the caller may check the chain.
#[server(prefix = "/fn", endpoint = "list_events", input = Json)]
async fn list_events(
    filter: AuditFilter,
    cursor: Option<String>,
) -> Result<(Page<AuditEntry>, bool, Timestamp), Refused> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| {
        Ok((reading::list(&core, &actor, &filter, &paging).await?, actor.organization().is_none(), core.now()))
    })
    .await
}

/// `checkpoint` is a file's text, or blank.
#[server(prefix = "/fn", endpoint = "verify_log", input = Json)]
async fn verify_log(checkpoint: String) -> Result<Verification, Refused> {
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
    let key = move || {
        let day = |name| given(name).and_then(|day| day.parse().ok());
        (
            AuditFilter {
                kind: given("type"),
                person: given("person"),
                from: day("from"),
                to: day("to"),
                ..AuditFilter::default()
            },
            given("cursor"),
        )
    };
    let content = move |(page, may_verify, now): (Page<AuditEntry>, bool, Timestamp)| {
        let values = FILTERS.map(|(name, ..)| (name, untrack(|| given(name))));
        let filters = values.each_ref().map(|(name, value)| (*name, value.as_deref()));
        let export = |format, label| {
            view! {
                <a
                    class="button"
                    rel="external"
                    href=ui::with_query("/api/audit/export", &[&filters[..], &[("format", Some(format))]].concat())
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
        let inputs = FILTERS.map(|(name, label, kind)| {
            view! {
                <label class="inline">{label}<input type=kind name=name value=untrack(|| given(name)) /></label>
            }
        });
        let rows = ui::rows(page.items.into_iter().map(|entry| row(entry, now)))
            .unwrap_or_else(|| ui::empty_state("No events match", "Clear a filter, or choose other days."));
        view! {
            <div class="heading">
                <h1>"Audit"</h1>
                <div class="actions">{export("csv", "Export CSV")}{export("jsonl", "Export JSON Lines")}{checking}</div>
            </div>
            <Form method="get" action=PATH attr:class="filters" attr:role="search">
                {inputs}
                <button class="button">"Filter"</button>
            </Form>
            {rows}
            {ui::pager(PATH, &filters, page.next_cursor.as_deref())}
        }
        .into_any()
    };
    view! {
        <PageTitle text="Audit" />
        <div class="page">{ui::page(key, |(filter, cursor)| list_events(filter, cursor), content)}</div>
    }
}

fn row(entry: AuditEntry, now: Timestamp) -> AnyView {
    let mut what = entry.kind.replace(['_', '.'], " ");
    what.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    let who =
        [entry.actor_name.map(|name| format!("By {name}")), entry.subject_name.map(|name| format!("About {name}"))];
    let detail: Vec<String> = who
        .into_iter()
        .flatten()
        .chain([entry.summary, format!("Event {}", entry.id)])
        .filter(|part| !part.is_empty())
        .collect();
    ui::row(entry.run_id.map(|run| format!("/requests/{run}")), what, detail.join(" · "), ui::ago(entry.at, now))
}

fn verify_dialog() -> AnyView {
    let (checkpoint, outcome) = (RwSignal::new(String::new()), RwSignal::new(None));
    let verify = move |_| {
        outcome.set(Some(("notice", "Checking every event…".to_owned())));
        spawn_local(async move {
            let verification = verify_log(checkpoint.get_untracked())
                .await
                .unwrap_or_else(|refused| Verification { intact: false, message: refused.0.cause() });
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
