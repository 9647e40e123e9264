//! What the tables of people, groups and settings share.

mod calls;
mod organizations;
pub mod paged;
#[cfg(feature = "ssr")]
mod short;

pub(crate) use calls::{call_table, event_in_words};
use countersign_domain::{
    directory::{ListQuery, Listed, NamedPerson},
    paging::MAX_COUNTED,
};
use countersign_ui::{self as ui, Column, Row, Table};
use leptos::prelude::*;
use leptos_router::hooks::use_query_map;
pub(crate) use organizations::Organizations;
#[cfg(feature = "ssr")]
pub(crate) use short::page_of;

/// What the address asks of the page's list.
pub(crate) fn list_query() -> Memo<ListQuery> {
    let parameters = use_query_map();
    Memo::new(move |_| {
        let value = |name| parameters.with(|parameters| parameters.get(name)).filter(|value| !value.is_empty());
        ListQuery {
            query: value("q"),
            state: value("state"),
            organization: value("organization").and_then(|id| id.parse().ok()),
            department: value("department"),
            sort: value("sort"),
            cursor: value("cursor"),
        }
    })
}

/// Leaves out the columns that are `None`. `none` is the heading and the advice for a list that has no rows at all.
pub(crate) fn table<Item>(
    label: &str,
    columns: Vec<Option<Column>>,
    Listed { page, count }: Listed<Item>,
    row: impl FnMut(Item) -> Row,
    none: (&str, &'static str),
) -> Table {
    let table = Table::new(label, columns.into_iter().flatten().collect(), page.items.into_iter().map(row).collect())
        .capped_count(count as usize)
        .next(page.next_cursor);
    let is_whole = ListQuery { sort: None, ..list_query().get_untracked() } == ListQuery::default();
    if is_whole { table.empty(ui::empty_state(none.0, none.1)) } else { table }
}

pub(crate) fn options(pairs: &[(&str, &str)]) -> Vec<(String, String)> {
    pairs.iter().map(|(value, text)| ((*value).into(), (*text).into())).collect()
}

/// A count that may have been capped, like "12" or "1,000+".
pub(crate) fn capped(count: i64) -> String {
    match count as usize {
        count if count > MAX_COUNTED => "1,000+".into(),
        MAX_COUNTED => "1,000".into(),
        count => count.to_string(),
    }
}

/// Their name, marked if they are deactivated, and linked if the viewer may open their page.
pub(crate) fn person_link(NamedPerson { id, name, active, has_page }: NamedPerson) -> AnyView {
    let name = ui::person_name(name, active);
    if has_page { view! { <a href=format!("/people/{id}")>{name}</a> }.into_any() } else { name }
}
