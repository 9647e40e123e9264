//! The request that started this one, and those that it has started.

use countersign_domain::runs::views::RunSummary;
use countersign_ui::{
    self as ui,
    language::{Joint, Message, VIEW, t, with_views},
    tr,
};
use leptos::prelude::*;

fn title(run: &RunSummary) -> String {
    format!("{} · {}", run.number, run.title)
}

pub(super) fn parent_link(parent: RunSummary) -> AnyView {
    let link = view! { <a href=format!("/requests/{}", parent.id)>{title(&parent)}</a> };
    view! { <p>{with_views(t!("request-part-of", request = VIEW), vec![link.into_any()])}</p> }.into_any()
}

/// The counts include those that the reader may not open.
pub(super) fn children(children: Vec<RunSummary>, (count, finished): (usize, usize)) -> Option<AnyView> {
    let row = |child: RunSummary| {
        let holders = (!child.holders.is_empty())
            .then(|| tr!("request-child-with", people = Message::list(Joint::Comma, &child.holders)));
        let about: Vec<String> = [child.other_subject.clone(), Some(child.excerpt.clone()), holders]
            .into_iter()
            .flatten()
            .filter(|part| !part.is_empty())
            .collect();
        ui::row(
            Some(format!("/requests/{}", child.id)),
            title(&child),
            about.join(" · "),
            ui::run_pill(child.status, child.sent_back),
        )
    };
    let progress = ui::hint(tr!("request-children-finished", finished, count));
    (count > 0).then(|| ui::section(tr!("request-children"), (progress, ui::rows(children.into_iter().map(row)))))
}
