//! The tab of a group's access reviews.

use countersign_domain::{
    paging::Page,
    reviews::{Review, ReviewStatus, Reviewers},
};
use countersign_ui::{self as ui, Column, Row, Table};
use leptos::prelude::*;

pub(super) fn list(key: &str, reviews: Page<Review>) -> AnyView {
    let columns = vec![Column::title("Review"), Column::new("Opens"), Column::new("Due"), Column::brief("State")];
    let table =
        Table::new("Reviews", columns, reviews.items.into_iter().map(row).collect()).next(reviews.next_cursor).empty(
            ui::empty_state("No reviews yet", "A review asks, for each member, whether they still need this access."),
        );
    let start = ui::with_query("/reviews", &[("group", Some(key))]);
    view! { <div class="actions"><a class="button" href=start>"Review access"</a></div> {table.view()} }.into_any()
}

fn row(review: Review) -> Row {
    let (state, tone) = match review.status {
        ReviewStatus::Scheduled => ("Scheduled", "neutral"),
        ReviewStatus::Open => ("Open", "active"),
        ReviewStatus::Closed => ("Closed", "good"),
        ReviewStatus::Cancelled => ("Cancelled", "neutral"),
    };
    let progress = match review.status {
        ReviewStatus::Scheduled => String::new(),
        _ => format!("{} in all, {} undecided, {} removed", review.members, review.undecided, review.removed),
    };
    let title =
        if review.reviewers == Reviewers::Manager { "By each member's manager" } else { "By the group's managers" };
    Row::new()
        .title(Some(format!("/reviews/{}", review.id)), title.into(), progress)
        .cell(ui::in_full(review.opens_at))
        .cell(ui::in_full(review.due_at))
        .cell(ui::pill(state, tone))
}
