use countersign_domain::{
    Timestamp,
    entitlements::ProvisionStatus,
    runs::{RunStatus, views::RunView},
    workflows::views::Availability,
};
use leptos::prelude::*;

use super::when;
use crate::{
    language::{VIEW, t, with_views},
    tr,
};

/// `tone` is `active`, `good`, `warning`, `bad` or `neutral`.
pub fn pill(label: impl Into<String>, tone: &str) -> AnyView {
    view! { <span class=format!("pill {tone}")>{label.into()}</span> }.into_any()
}

/// While it is shown, the page keeps itself up to date.
pub fn pending_pill(label: impl Into<String>) -> AnyView {
    super::Refresh::get().while_pending();
    pill(label, "active")
}

pub fn ending_pill(at: Timestamp, now: Timestamp) -> AnyView {
    let text = with_views(t!("pill-ends", when = VIEW), vec![when(at, now)]);
    view! { <span class="pill warning">{text}</span> }.into_any()
}

pub fn status_pill(run: &RunView) -> AnyView {
    run_pill(run.status, run.sent_back)
}

pub fn run_pill(status: RunStatus, sent_back: bool) -> AnyView {
    let tone = match status {
        RunStatus::Waiting if sent_back => return pill(tr!("pill-sent-back"), "warning"),
        RunStatus::Waiting | RunStatus::Running => "active",
        RunStatus::Blocked => "warning",
        RunStatus::Completed => "good",
        RunStatus::Rejected | RunStatus::Failed => "bad",
        RunStatus::Cancelled => "neutral",
    };
    pill(status_label(status), tone)
}

pub fn status_label(status: RunStatus) -> String {
    match status {
        RunStatus::Waiting => tr!("pill-waiting"),
        RunStatus::Running => tr!("pill-running"),
        RunStatus::Blocked => tr!("pill-blocked"),
        RunStatus::Completed => tr!("pill-completed"),
        RunStatus::Rejected => tr!("pill-rejected"),
        RunStatus::Failed => tr!("pill-failed"),
        RunStatus::Cancelled => tr!("pill-cancelled"),
    }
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
        ProvisionStatus::Pending => pending_pill(tr!("pill-pending-outside")),
        ProvisionStatus::Done => pill(tr!("pill-done-outside"), "good"),
        ProvisionStatus::Failed => pill(tr!("pill-failed-outside"), "bad"),
    }
}
