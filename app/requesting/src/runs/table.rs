//! Requests as the rows of a table, for their requestors and for operators.

use countersign_domain::{Timestamp, paging::Listing, runs::views::RunSummary};
use countersign_ui::{
    self as ui, Column, Row, Table,
    language::{VIEW, t, with_views},
    tr,
};
use leptos::prelude::*;

/// The value of `sort` that puts the oldest first.
pub const OLDEST_FIRST: &str = "submitted";

pub(super) const DUE_FIRST: &str = "due";

/// `path` is where the runs' pages are. Only a person's own can be sorted by when they are due.
pub fn table(label: String, path: &'static str, listing: Listing<RunSummary>, now: Timestamp, are_own: bool) -> Table {
    let due = Column::brief(tr!("request-due"));
    let columns = vec![
        Column::brief(tr!("requests-number")),
        Column::title(tr!("requests-request")),
        Column::new(tr!("request-for")),
        Column::new(tr!("requests-holder")),
        Column::brief(tr!("requests-status")),
        Column::brief(tr!("request-submitted")).sort("-submitted"),
        if are_own { due.sort_one_way(DUE_FIRST) } else { due },
    ];
    let row = |run: RunSummary| {
        let holders = holders(&run, now);
        let mut pills = vec![if run.is_on_hold { hold_pill() } else { ui::run_pill(run.status, run.sent_back) }];
        pills.extend(run.confidential.then(confidential_pill));
        let submitter = (run.initiator_name, run.initiator_deactivated);
        let mut people = vec![for_whom(submitter, (run.other_subject, run.subject_deactivated))];
        people.extend(run.owner_name.map(|name| aside(tr!("requests-owner", name).into_any())));
        Row::new()
            .text(run.number)
            .title(Some(format!("{path}/{}", run.id)), run.title, run.excerpt)
            .cell(people.into_any())
            .cell(holders)
            .cell(pills.into_any())
            .cell(ui::ago(run.created_at, now))
            .cell(due_date(run.due_at, now))
    };
    Table::of(label, columns, listing, row).sorted_by("-submitted")
}

pub fn confidential_pill() -> AnyView {
    ui::pill(tr!("pill-confidential"), "neutral")
}

pub fn hold_pill() -> AnyView {
    ui::pill(tr!("pill-on-hold"), "warning")
}

pub fn due_date(due_at: Option<Timestamp>, now: Timestamp) -> AnyView {
    match due_at {
        Some(at) if at <= now => ui::pill(tr!("inbox-only-overdue"), "bad"),
        Some(at) => with_views(t!("inbox-due", when = VIEW), vec![ui::when(at, now)]),
        None => ().into_any(),
    }
}

/// Each name comes with whether that person is deactivated. There is a subject if that is not the submitter.
pub fn for_whom(submitter: (String, bool), subject: (Option<String>, bool)) -> AnyView {
    let submitter = ui::person_name(submitter.0, !submitter.1);
    let Some(name) = subject.0 else { return submitter };
    vec![ui::person_name(name, !subject.1), aside(with_views(t!("request-by", name = VIEW), vec![submitter]))]
        .into_any()
}

fn holders(run: &RunSummary, now: Timestamp) -> AnyView {
    let mut parts = Vec::new();
    for name in &run.holders {
        if !parts.is_empty() {
            parts.push(", ".to_owned().into_any());
        }
        parts.push(ui::person_name(name.clone(), !run.deactivated_holders.contains(name)));
    }
    parts.extend(run.held_since.filter(|_| !parts.is_empty()).map(|at| aside(ui::waiting_since(at, now))));
    parts.into_any()
}

fn aside(content: AnyView) -> AnyView {
    view! { <p>{content}</p> }.into_any()
}
