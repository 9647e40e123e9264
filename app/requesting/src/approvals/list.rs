//! The list of what waits, with a tick for each item that can be dealt with along with others.

use countersign_domain::{
    Timestamp,
    approvals::{ApprovalItem, InboxOrder, InboxPart},
    ids::TaskId,
    paging::Listing,
    runs::TaskKind,
};
use countersign_ui::{self as ui, Column, Filters, Row, Selection, Table, forms::Fields, tr};
use leptos::{ev::SubmitEvent, prelude::*};
use leptos_router::hooks::{use_location, use_navigate};

use super::{bulk, describe_parties};
use crate::runs::{due_date, for_whom, hold_pill};

/// The query parameters that say what the list shows.
pub(super) const PARAMETERS: [&str; 4] = ["q", "only", "sort", "cursor"];

/// A link to a page of the inbox that keeps the list as it is.
pub(super) fn keeping_list(path: &str) -> String {
    let values = use_location().query.with_untracked(|query| PARAMETERS.map(|name| query.get(name)));
    let values = values.iter().map(|value| value.as_deref().filter(|value| !value.is_empty()));
    ui::with_query(path, &PARAMETERS.into_iter().zip(values).collect::<Vec<_>>())
}

/// Hidden controls that carry the list's search, filter and order through a form.
pub(super) fn list_inputs() -> AnyView {
    let input = |name| view! { <input type="hidden" name=name value=ui::query_value(name).get_untracked() /> };
    ["q", "only", "sort"].map(input).into_any()
}

pub(super) fn waiting_list(
    list: ReadSignal<(Listing<ApprovalItem>, Timestamp)>,
    open: Option<TaskId>,
    selection: Selection,
) -> AnyView {
    // Searching leaves an item that was chosen open.
    let path = use_location().pathname.get_untracked();
    let parts = [
        (InboxPart::Approvals, tr!("inbox-only-approvals")),
        (InboxPart::Tasks, tr!("inbox-only-tasks")),
        (InboxPart::Overdue, tr!("inbox-only-overdue")),
    ];
    let parts = parts.into_iter().map(|(part, label)| (part.as_str().to_owned(), label)).collect();
    let filters =
        Filters::new(&path).search(tr!("inbox-search")).select("only", tr!("inbox-show"), tr!("requests-all"), parts);

    let navigate = use_navigate();
    let review = move |event: SubmitEvent| {
        event.prevent_default();
        let fields = Fields::of(&event_target(&event));
        let mut query: Vec<_> = fields.all(bulk::IDS).map(|id| (bulk::IDS, Some(id))).collect();
        query.extend(PARAMETERS.map(|name| (name, fields.get(name).filter(|value| !value.is_empty()))));
        navigate(&ui::with_query(bulk::PATH, &query), Default::default());
    };
    let button = move || {
        let (waiting, _) = &*list.read();
        let is_chosen =
            |kind| waiting.items.iter().any(|item| item.kind == kind && selection.has(&item.id.to_string()));
        let are_tasks = is_chosen(TaskKind::Work) && !is_chosen(TaskKind::Approval);
        if are_tasks { tr!("inbox-complete-selected") } else { tr!("inbox-approve-selected") }
    };
    view! {
        {filters.view()}
        // Some browsers would restore ticks by their position after a reload.
        <form method="get" action=bulk::PATH autocomplete="off" on:submit=review>
            // A closure's view is replaced whole when the page reloads, so the search box must stay outside it.
            {move || {
                let (waiting, now) = list.get();
                untrack(|| table(waiting, &path, open, selection, now))
            }}
            {list_inputs()}
            <div class="bulk"><button class="button primary">{button}</button></div>
        </form>
    }
    .into_any()
}

fn table(
    waiting: Listing<ApprovalItem>,
    path: &str,
    open: Option<TaskId>,
    selection: Selection,
    now: Timestamp,
) -> AnyView {
    let offers_bulk = waiting.items.iter().any(|item| item.count == 1) && waiting.count > 1;
    let columns = vec![
        Column::brief(tr!("requests-number")),
        Column::title(tr!("requests-request")),
        Column::new(tr!("request-for")),
        Column::brief(tr!("inbox-received")).sort(InboxOrder::Oldest.as_str()),
        Column::brief(tr!("request-due")).sort_one_way(InboxOrder::Due.as_str()),
    ];
    let table = Table::of(tr!("inbox-list"), columns, waiting, |item| row(item, open, now))
        .sorted_by(InboxOrder::Oldest.as_str())
        .at(path, &PARAMETERS)
        .empty_unless(&["q", "only"], ui::hint(tr!("inbox-nothing-else")));
    if offers_bulk { table.selection(selection) } else { table }.view()
}

fn row(item: ApprovalItem, open: Option<TaskId>, now: Timestamp) -> Row {
    let mut row = Row::new().current(Some(item.id) == open);
    let due = if item.on_hold { hold_pill() } else { due_date(item.due_at, now) };
    if let Some(batch) = item.batch_id.filter(|_| item.count > 1) {
        let title = tr!("batch-title", name = item.name, count = item.count);
        return (row.text(tr!("requests-batch")).title(Some(format!("/batches/{batch}")), title, String::new()))
            .text(tr!("request-by", name = item.initiator_name))
            .cell(ui::ago(item.opened_at, now))
            .cell(due);
    }
    let who = describe_parties(&item.initiator_name, item.subject_name.as_deref());
    let name = if item.kind == TaskKind::Work { tr!("inbox-task", name = item.title) } else { item.title };
    row = row.tick(item.id.to_string(), tr!("inbox-select", request = &name, who = &who));
    // Someone who moves from link to link would otherwise hear the same name many times.
    let title = view! {
        <a href=keeping_list(&format!("/inbox/{}", item.id))>
            {name}<span class="visually-hidden">{format!(", {who}")}</span>
        </a>
        <p>{item.excerpt}</p>
    };
    row.text(item.number)
        .cell(title.into_any())
        .cell(for_whom(
            (item.initiator_name, item.initiator_deactivated),
            (item.subject_name, item.subject_deactivated),
        ))
        .cell(ui::ago(item.opened_at, now))
        .cell(due)
}
