//! Saying which requests have just been decided. The address carries their ids, so it works without scripts.

use countersign_domain::{
    ids::RunId,
    runs::{Decision, views::RunSummary},
};
use countersign_ui::{
    language::{VIEW, t, with_views},
    tr,
};
use leptos::prelude::*;
use leptos_router::params::ParamsMap;

fn runs_in(query: &ParamsMap, name: &str) -> Vec<RunId> {
    query.get_all(name).into_iter().flatten().filter_map(|id| id.parse().ok()).collect()
}

/// The requests that [`confirmation`] needs to know about.
pub(super) fn mentioned_runs(query: &ParamsMap) -> Vec<RunId> {
    [runs_in(query, "request"), runs_in(query, "undecided")].concat()
}

pub(super) fn confirmation(query: &ParamsMap, known: &[RunSummary]) -> Option<AnyView> {
    let named = |name: &str| -> Vec<&RunSummary> {
        runs_in(query, name).into_iter().filter_map(|id| known.iter().find(|run| run.id == id)).collect()
    };
    let (decided, undecided) = (named("request"), named("undecided"));
    let sentence = match query.get_str("decided").map(Decision::from_word) {
        _ if decided.is_empty() && undecided.is_empty() => return None,
        None => tr!("decided-approved-several", count = decided.len()),
        Some(Some(Decision::Approve)) => tr!("decided-approved"),
        Some(Some(Decision::Reject)) => tr!("decided-rejected"),
        Some(Some(Decision::SendBack)) => tr!("decided-sent-back"),
        Some(None) => tr!("decided-done"),
    };
    let class = if undecided.is_empty() { "notice good decided" } else { "notice warning decided" };
    let rest = (!undecided.is_empty()).then(|| {
        view! {
            <p>{tr!("decided-not-approved")}</p>
            {list(undecided)}
        }
    });
    Some(view! { <div class=class><p>{sentence}</p>{list(decided)}{rest}</div> }.into_any())
}

fn list(runs: Vec<&RunSummary>) -> Option<AnyView> {
    let item = |run: &RunSummary| {
        let (name, submitter) = (view! { <strong>{run.title.clone()}</strong> }, &run.initiator_name);
        let sentence = match &run.other_subject {
            Some(subject) => t!("decided-request-for", request = VIEW, subject, submitter),
            None => t!("decided-request", request = VIEW, submitter),
        };
        let sentence = with_views(sentence, vec![name.into_any()]);
        view! { <li>{run.number.to_string()} " " {sentence} " " <a href=format!("/requests/{}", run.id)>{tr!("decided-view")}</a></li> }
    };
    (!runs.is_empty()).then(|| view! { <ul>{runs.into_iter().map(item).collect_view()}</ul> }.into_any())
}
