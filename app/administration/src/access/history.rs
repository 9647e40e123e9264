//! A group's members or a person's access on some day, and what differs from an earlier day.

use chrono::NaiveDate;
use countersign_domain::{
    access::history::{AccessHistory, Difference, HistoryQuery, PastMembership},
    choices::Choice,
    groups::Grant,
};
use countersign_ui::{
    self as ui, Column, Filters, PageTitle, Row, Table,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{Error, access::history, groups},
    countersign_domain::{choices::MAX_LISTED, paging::Paging},
    countersign_ui::call::serve,
};

const PATH: &str = "/access-history";

#[derive(Clone, Serialize, Deserialize)]
pub struct HistoryView {
    query: HistoryQuery,
    /// `None` until a group or a person is named. The error says what is wrong with the filters.
    report: Option<Result<AccessHistory, String>>,
    /// Suggestions.
    groups: Vec<Choice>,
}

/// Each day stands for its end, in the caller's time zone.
#[server(prefix = "/fn", endpoint = "load_access_history", protocol = JsonCall)]
async fn load_access_history(
    group: Option<String>,
    person: Option<String>,
    on: Option<NaiveDate>,
    since: Option<NaiveDate>,
    cursor: Option<String>,
) -> Result<HistoryView, CallError> {
    serve(async |core, actor| {
        let [at, since] = [on, since].map(|day| day.map(|day| super::end_of(&actor, day).min(core.now())));
        let (at, since) = if at.is_some() && since > at { (since, at) } else { (at, since) };
        let query = HistoryQuery { group, person, at, since };
        let report = match query.group.is_some() || query.person.is_some() {
            false => None,
            true => Some(match history::report(&core, &actor, &query, &Paging { limit: None, cursor }).await {
                Err(Error::Refused(failure)) if failure.status == 404 => {
                    Err("There is no such group or person.".into())
                }
                Err(Error::Refused(failure)) if failure.status == 400 => Err(failure.cause().to_string()),
                report => Ok(report?),
            }),
        };
        let first = groups::list(&core, &actor, "", &Paging { limit: Some(MAX_LISTED as u32), cursor: None }).await;
        let groups = first.map(|page| page.items.into_iter().map(Choice::from).collect()).unwrap_or_default();
        Ok(HistoryView { query, report, groups })
    })
    .await
}

#[component]
pub fn HistoryPage() -> impl IntoView {
    let [group, person, on, since, cursor] = ["group", "person", "on", "since", "cursor"].map(ui::query_value);
    let day = |text: Option<String>| text?.parse::<NaiveDate>().ok();
    let page = ui::page(
        move || (group.get(), person.get(), day(on.get()), day(since.get()), cursor.get()),
        |(group, person, on, since, cursor)| load_access_history(group, person, on, since, cursor),
        content,
    );
    view! {
        <PageTitle text="Access history" />
        <div class="page wide">{page}</div>
    }
}

fn content(HistoryView { query, report, groups }: HistoryView) -> AnyView {
    let suggestions =
        groups.into_iter().map(|group| view! { <option value=group.value>{group.label}</option> }).collect_view();
    let group = view! {
        <input type="text" name="group" list="group-keys" aria-label="Group" placeholder="Group" autocomplete="off" value=query.group.clone() />
        <datalist id="group-keys">{suggestions}</datalist>
    };
    let filters = Filters::new(PATH)
        .on_submit()
        .control(group.into_any())
        .text("person", "Or a person's address")
        .day("on", "On")
        .day("since", "Compared with");
    let [at, since] = [query.at, query.since].map(|time| time.map(|time| time.to_rfc3339()));
    let asked = [
        ("group", query.group.as_deref()),
        ("person", query.person.as_deref()),
        ("at", at.as_deref()),
        ("since", since.as_deref()),
    ];
    let export = matches!(report, Some(Ok(_))).then(|| {
        view! { <a class="button" rel="external" href=ui::with_query("/api/access-history/export", &asked)>"Export CSV"</a> }
    });
    let result = match report {
        None => ui::empty_state(
            "Who had what, and when?",
            "Name a group or a person, and a day. Add an earlier day to see what has changed.",
        ),
        Some(Err(cause)) => view! { <p class="notice bad" role="alert">{cause}</p> }.into_any(),
        Some(Ok(report)) => result(&query, report),
    };
    view! {
        <div class="heading"><h1>"Access history"</h1><div class="actions">{export}</div></div>
        {filters.view()}
        {result}
    }
    .into_any()
}

fn result(
    query: &HistoryQuery,
    AccessHistory { name, items, next_cursor, count, rebuilt_until }: AccessHistory,
) -> AnyView {
    let (is_of_group, compares) = (query.group.is_some(), query.since.is_some());
    let row = |held: PastMembership| {
        let (title, detail) =
            if is_of_group { (held.display_name, held.email) } else { (held.group.name, held.group.key) };
        let mut row = Row::new().title(None, title, detail);
        if let Some(change) = held.change {
            row = row.cell(if change == Difference::Gained {
                ui::pill("Gained", "good")
            } else {
                ui::pill("Lost", "bad")
            });
        }
        row.cell(held.grants.into_iter().map(grant).collect_view().into_any())
    };
    let first = Column::title(if is_of_group { "Member" } else { "Group" });
    let columns =
        [Some(first), compares.then(|| Column::brief("Change")), Some(Column::new("Why, approved by whom, and when"))];
    let none = if compares {
        "No difference"
    } else if is_of_group {
        "No members"
    } else {
        "No access"
    };
    let table =
        Table::new("Memberships", columns.into_iter().flatten().collect(), items.into_iter().map(row).collect());
    let when = query.at.map_or_else(|| "now".into_any(), ui::in_full);
    let rebuilt = rebuilt_until.map(|until| {
        view! {
            <p class="notice">
                "Up to " {ui::in_full(until)} ", this is rebuilt from the event log. That does not tell a manual grant from a directory's, "
                "and does not always say when one of several grants began or ended. Those are marked as uncertain."
            </p>
        }
    });
    view! {
        <h2 class="section-title">{name} ", " {query.since.map(|since| ("from ", ui::in_full(since), " to "))} {when}</h2>
        {rebuilt}
        {table.count(count).next(next_cursor).empty(ui::empty_state(none, "")).view()}
    }
    .into_any()
}

fn grant(grant: Grant) -> AnyView {
    let approvers =
        (!grant.approved_by.is_empty()).then(|| format!(", approved by {}", grant.approved_by.join(" and ")));
    let end = match (grant.ended_at, grant.expires_at) {
        (Some(ended), _) => (" to ", ui::in_full(ended)).into_any(),
        (None, Some(expiry)) => (", until ", ui::in_full(expiry)).into_any(),
        (None, None) => ", with no end".into_any(),
    };
    view! {
        <div>
            {grant.why()} {approvers} {grant.reason.clone().map(|reason| format!(": {reason}"))} " "
            {grant.uncertain.then(|| ui::pill("Uncertain", "warning"))}
            <p>"From " {ui::in_full(grant.granted_at)} {end}</p>
        </div>
    }
    .into_any()
}
