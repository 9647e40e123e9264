use countersign_domain::runs::{RunStatus, views::RunView};
use leptos::prelude::*;

pub fn status_pill(run: &RunView) -> AnyView {
    let (label, tone) = match run.status {
        RunStatus::Waiting if run.sent_back => ("Sent back", "warning"),
        RunStatus::Waiting => ("Waiting", "active"),
        RunStatus::Running => ("Running", "active"),
        RunStatus::Blocked => ("Blocked", "warning"),
        RunStatus::Completed => ("Completed", "good"),
        RunStatus::Rejected => ("Rejected", "bad"),
        RunStatus::Failed => ("Failed", "bad"),
        RunStatus::Cancelled => ("Cancelled", "neutral"),
    };
    view! { <span class=format!("pill {tone}")>{label}</span> }.into_any()
}
