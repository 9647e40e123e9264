use countersign_domain::{
    Timestamp,
    runs::{RunStatus, views::RunView},
};
use leptos::prelude::*;

use super::when;

/// `tone` is `active`, `good`, `warning`, `bad` or `neutral`.
pub fn pill(label: impl Into<String>, tone: &str) -> AnyView {
    view! { <span class=format!("pill {tone}")>{label.into()}</span> }.into_any()
}

pub fn ending_pill(at: Timestamp, now: Timestamp) -> AnyView {
    view! { <span class="pill warning">"Ends " {when(at, now)}</span> }.into_any()
}

pub fn status_pill(run: &RunView) -> AnyView {
    run_pill(run.status, run.sent_back)
}

pub fn run_pill(status: RunStatus, sent_back: bool) -> AnyView {
    let (label, tone) = match status {
        RunStatus::Waiting if sent_back => ("Sent back", "warning"),
        RunStatus::Waiting => ("Waiting", "active"),
        RunStatus::Running => ("Running", "active"),
        RunStatus::Blocked => ("Blocked", "warning"),
        RunStatus::Completed => ("Completed", "good"),
        RunStatus::Rejected => ("Rejected", "bad"),
        RunStatus::Failed => ("Failed", "bad"),
        RunStatus::Cancelled => ("Cancelled", "neutral"),
    };
    pill(label, tone)
}
