//! The table of what was sent to another system: a webhook's deliveries, or a connector's calls.

use countersign_domain::{
    Timestamp,
    directory::{CallRow, Listed},
    ids::WebhookId,
    webhooks::DeliveryStatus,
};
use countersign_ui::{self as ui, Column, Filters, Row};
use leptos::prelude::*;

use crate::webhooks::send_again;

/// "Run completed", for `run_completed`.
pub(crate) fn event_in_words(kind: &str) -> String {
    let mut letters = kind.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}

/// The calls are a connector's, unless there is a `webhook`.
pub(crate) fn call_table(path: String, webhook: Option<WebhookId>, calls: Listed<CallRow>, now: Timestamp) -> AnyView {
    let (label, title, done) =
        if webhook.is_some() { ("Deliveries", "Event", "Delivered") } else { ("Calls", "Command", "Done") };
    let states = super::options(&[("pending", "Pending"), ("delivered", done), ("failed", "Failed")]);
    let filters = Filters::new(path).search(format!("Search by {} or request number", title.to_lowercase())).select(
        "state",
        "Filter by state",
        "Any state",
        states,
    );
    let columns = vec![
        Some(Column::title(title)),
        Some(Column::brief("Request")),
        Some(Column::brief("State")),
        Some(Column::brief("Time").sort("-time")),
        webhook.map(|_| Column::brief("Action")),
    ];
    let row = |call: CallRow| {
        let state = match (call.status, call.next_attempt_at) {
            (DeliveryStatus::Delivered, _) => ui::pill(done, "good"),
            (DeliveryStatus::Failed, _) => ui::pill("Failed", "bad"),
            (_, Some(at)) if at > now => view! { <span class="pill">"Again " {ui::when(at, now)}</span> }.into_any(),
            _ => ui::pending_pill("Pending"),
        };
        let name = if webhook.is_some() { event_in_words(&call.name) } else { call.name };
        let again = webhook.map(|webhook| send_again(webhook, call.id, &name));
        Row::new()
            .title(call.run.map(|(run, _)| format!("/runs/{run}")), name, ui::describe_attempts(&call.attempts))
            .text(call.run.map(|(_, number)| number.to_string()).unwrap_or_default())
            .cell(state)
            .cell(ui::ago(call.created_at, now))
            .cell(again.into_any())
    };
    let table = super::table(label, columns, calls, row, ("Nothing sent", "The log covers the last 30 days."));
    (filters.view(), table.sorted_by("-time").view()).into_any()
}
