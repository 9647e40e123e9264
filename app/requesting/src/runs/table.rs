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

/// `path` is where the runs' pages are.
pub fn table(label: String, path: &'static str, listing: Listing<RunSummary>, now: Timestamp) -> Table {
    let columns = vec![
        Column::brief(tr!("requests-number")),
        Column::title(tr!("requests-request")),
        Column::new(tr!("request-for")),
        Column::new(tr!("requests-holder")),
        Column::brief(tr!("requests-status")),
        Column::brief(tr!("request-submitted")).sort("-submitted"),
    ];
    let row = |run: RunSummary| {
        let holders = holders(&run, now);
        Row::new()
            .text(run.number)
            .title(Some(format!("{path}/{}", run.id)), run.name, run.excerpt)
            .cell(for_whom(
                (run.initiator_name, run.initiator_deactivated),
                (run.other_subject, run.subject_deactivated),
            ))
            .cell(holders)
            .cell(ui::run_pill(run.status, run.sent_back))
            .cell(ui::ago(run.created_at, now))
    };
    Table::of(label, columns, listing, row).sorted_by("-submitted")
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
