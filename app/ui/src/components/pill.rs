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
    let (label, tone) = match status {
        RunStatus::Waiting if sent_back => (tr!("pill-sent-back"), "warning"),
        RunStatus::Waiting => (tr!("pill-waiting"), "active"),
        RunStatus::Running => (tr!("pill-running"), "active"),
        RunStatus::Blocked => (tr!("pill-blocked"), "warning"),
        RunStatus::Completed => (tr!("pill-completed"), "good"),
        RunStatus::Rejected => (tr!("pill-rejected"), "bad"),
        RunStatus::Failed => (tr!("pill-failed"), "bad"),
        RunStatus::Cancelled => (tr!("pill-cancelled"), "neutral"),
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
        ProvisionStatus::Pending => pending_pill(tr!("pill-pending-outside")),
        ProvisionStatus::Done => pill(tr!("pill-done-outside"), "good"),
        ProvisionStatus::Failed => pill(tr!("pill-failed-outside"), "bad"),
    }
}
