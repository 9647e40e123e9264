//! The table of access reviews.

use countersign_domain::{
    Timestamp,
    paging::{Listing, TimeOrder},
    reviews::{Review, ReviewStatus},
};
use countersign_ui::{self as ui, Column, Filters, Row, Table, tr};
use leptos::prelude::*;

use super::pages::{PATH, progress, state};

pub(super) fn list(listing: Listing<Review>, now: Timestamp) -> AnyView {
    let statuses = [
        (ReviewStatus::Open, tr!("table-review-open")),
        (ReviewStatus::Scheduled, tr!("table-review-scheduled")),
        (ReviewStatus::Closed, tr!("review-closed")),
        (ReviewStatus::Cancelled, tr!("review-cancelled")),
    ];
    let statuses = statuses.into_iter().map(|(status, label)| (status.as_str().to_owned(), label)).collect();
    let filters = Filters::new(PATH).search(tr!("table-review-search")).select(
        "status",
        tr!("requests-status"),
        tr!("requests-any-status"),
        statuses,
    );
    let columns = vec![
        Column::title(tr!("review-group")),
        Column::new(tr!("table-review-creator")),
        Column::new(tr!("table-review-start")).sort(TimeOrder::Newest.as_str()),
        Column::brief(tr!("requests-status")),
    ];
    let row = |review: Review| {
        Row::new()
            .title(Some(format!("{PATH}/{}", review.id)), review.group.name.clone(), progress(&review))
            .text(&review.created_by_name)
            .cell(ui::in_full(review.opens_at))
            .cell(state(&review, now))
    };
    let empty = ui::empty_state(tr!("review-none"), tr!("review-none-advice"));
    let table = Table::of(tr!("nav-reviews"), columns, listing, row)
        .sorted_by(TimeOrder::Newest.as_str())
        .empty_unless(&["q", "status"], empty);
    (filters.view(), table.view()).into_any()
}
