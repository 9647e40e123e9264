use countersign_domain::workflows::editing::{Change, ChangeKind};
use leptos::prelude::*;

use crate::ui;

pub fn list(changes: Vec<Change>) -> AnyView {
    if changes.is_empty() {
        return ui::hint("There are no differences.");
    }
    let detail = |(setting, before, after): (String, String, String)| {
        view! { <div><dt>{setting}</dt><dd>{(!before.is_empty()).then(|| view! { <del>{before}</del> })}{(!after.is_empty()).then(|| view! { <ins>{after}</ins> })}</dd></div> }
    };
    let change = move |Change { kind, what, details }| {
        let pill = match kind {
            ChangeKind::Added => ui::pill("Added", "good"),
            ChangeKind::Changed => ui::pill("Changed", "active"),
            ChangeKind::Removed => ui::pill("Removed", "bad"),
        };
        view! { <li><p>{pill} " " <strong>{what}</strong></p>{(!details.is_empty()).then(|| view! { <dl>{details.into_iter().map(detail).collect_view()}</dl> })}</li> }
    };
    view! { <ul class="changes">{changes.into_iter().map(change).collect_view()}</ul> }.into_any()
}
