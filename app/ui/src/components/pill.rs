use countersign_domain::{
    Timestamp,
    entitlements::ProvisionStatus,
    runs::{RunStatus, views::RunView},
    workflows::views::Availability,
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

pub fn version_pill(version: i32, availability: Availability) -> AnyView {
    match (version, availability) {
        (0, _) => pill("Draft", "neutral"),
        (_, Availability::Enabled) => pill(format!("Version {version}"), "good"),
        (_, Availability::NoNewSubmissions) => pill("No new submissions", "warning"),
        (_, Availability::Disabled) => pill("Disabled", "bad"),
    }
}

pub fn provision_pill(status: ProvisionStatus) -> AnyView {
    match status {
        ProvisionStatus::Pending => pill("Pending outside", "active"),
        ProvisionStatus::Done => pill("Done outside", "good"),
        ProvisionStatus::Failed => pill("Failed outside", "bad"),
    }
}
