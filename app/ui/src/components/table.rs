//! The one way to list things that people work in: a table where there is room, and cards where there is not.

use countersign_domain::paging::{Listing, MAX_COUNTED};
use leptos::prelude::*;

use super::{Icon, Selection, empty_state, table_address::Address};
use crate::tr;

/// A column's heading, and how its cells are shown.
pub struct Column {
    label: String,
    class: &'static str,
    sort: Option<&'static str>,
    is_reversible: bool,
}

impl Column {
    /// On a card, its cells follow their label.
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), class: "fact", sort: None, is_reversible: true }
    }

    /// The column that names the row. It heads a card, and its link covers the row.
    pub fn title(label: impl Into<String>) -> Self {
        Self { class: "title", ..Self::new(label) }
    }

    /// Like [`Self::title`], for evidence: the line below is never cut short.
    pub fn whole_title(label: impl Into<String>) -> Self {
        Self { class: "title whole", ..Self::new(label) }
    }

    /// For what is short and explains itself, such as a number, a pill or a button. A card shows no label for it.
    pub fn brief(label: impl Into<String>) -> Self {
        Self { class: "brief", ..Self::new(label) }
    }

    /// Its heading sets `sort` in the address to this, and then to the reverse. `-name` is the reverse of `name`.
    pub fn sort(self, first: &'static str) -> Self {
        Self { sort: Some(first), ..self }
    }

    pub fn sort_one_way(self, only: &'static str) -> Self {
        Self { is_reversible: false, ..self.sort(only) }
    }

    fn heading(&self, address: &Address, order: &str) -> AnyView {
        let is_sorted = self.sort.is_some_and(|key| key.trim_start_matches('-') == order.trim_start_matches('-'));
        let (direction, icon) =
            if order.starts_with('-') { ("descending", Icon::Down) } else { ("ascending", Icon::Up) };
        let content = match self.sort {
            Some(first) => {
                let reverse = order.strip_prefix('-').map_or_else(|| format!("-{order}"), str::to_owned);
                let href = address.with("sort", Some(if is_sorted && self.is_reversible { &reverse } else { first }));
                view! { <a href=href>{self.label.clone()}{is_sorted.then(|| icon.view())}</a> }.into_any()
            }
            None => self.label.clone().into_any(),
        };
        view! {
            <th role="columnheader" scope="col" class=self.class aria-sort=is_sorted.then_some(direction)>{content}</th>
        }
        .into_any()
    }
}

/// One cell for each column. A card leaves out the cells that are empty.
#[derive(Default)]
pub struct Row {
    cells: Vec<AnyView>,
    tick: Option<(String, String)>,
    is_current: bool,
}

impl Row {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn cell(mut self, content: AnyView) -> Self {
        self.cells.push(content);
        self
    }

    pub fn text(self, text: impl Into<String>) -> Self {
        self.cell(text_cell(text.into()))
    }

    /// The cell of [`Column::title`], with a quieter line below it unless `detail` is empty.
    pub fn title(self, href: Option<String>, title: String, detail: String) -> Self {
        let title = match href {
            Some(href) => view! { <a href=href>{title}</a> }.into_any(),
            None => view! { <strong>{title}</strong> }.into_any(),
        };
        let detail = (!detail.is_empty()).then(|| view! { <p>{detail}</p> }.into_any());
        self.cell([title].into_iter().chain(detail).collect::<Vec<_>>().into_any())
    }

    /// Gives it a checkbox, if the table has a [`Selection`].
    pub fn tick(self, id: String, label: String) -> Self {
        Self { tick: Some((id, label)), ..self }
    }

    /// Marks the row whose thing is open beside the table.
    pub fn current(self, is_current: bool) -> Self {
        Self { is_current, ..self }
    }
}

/// One page of a list. The server searches, sorts and counts, by `q`, the filters, `sort` and `cursor` in the address,
/// so those must be in the key of the [`page`](super::page) that renders it.
///
/// ```text
/// let filters = Filters::new("/groups").search("Search groups").select("kind", "Kind", "Any kind", kinds).view();
/// let columns = vec![Column::title("Name").sort("name"), Column::new("Members").sort("-members")];
/// let row = |group: Group| Row::new().title(Some(group.path()), group.name, group.purpose).text(group.members);
/// let table = Table::new("Groups", columns, page.items.into_iter().map(row).collect())
///     .sorted_by("name")
///     .count(total)
///     .next(page.next_cursor)
///     .empty(ui::empty_state("No groups yet", "Add one above."))
///     .view();
/// ```
pub struct Table {
    label: String,
    columns: Vec<Column>,
    rows: Vec<Row>,
    default_order: &'static str,
    count: Option<String>,
    next_cursor: Option<String>,
    selection: Option<Selection>,
    empty: Option<AnyView>,
    address: Address,
}

impl Table {
    /// `label` names it for screen readers.
    pub fn new(label: impl Into<String>, columns: Vec<Column>, rows: Vec<Row>) -> Self {
        let (label, address) = (label.into(), Address::current());
        Self {
            label,
            columns,
            rows,
            default_order: "",
            count: None,
            next_cursor: None,
            selection: None,
            empty: None,
            address,
        }
    }

    /// The table of a [`Listing`], with its count, its next page, and a column for any organizations.
    pub fn of<T>(label: impl Into<String>, columns: Vec<Column>, listing: Listing<T>, row: impl Fn(T) -> Row) -> Self {
        let Listing { items, next_cursor, count, has_more, organizations } = listing;
        let table = Self::new(label, columns, items.into_iter().map(row).collect()).next(next_cursor);
        if has_more { table.count_over(count) } else { table.count(count) }.organizations(organizations)
    }

    fn organizations(mut self, names: Vec<Option<String>>) -> Self {
        if names.iter().any(Option::is_some) {
            let place =
                self.columns.iter().position(|column| column.class.starts_with("title")).map_or(0, |title| title + 1);
            self.columns.insert(place, Column::new(tr!("table-organization")));
            for (row, name) in self.rows.iter_mut().zip(names) {
                row.cells.insert(place, text_cell(name.unwrap_or_default()));
            }
        }
        self
    }

    /// The order when the address names none.
    pub fn sorted_by(self, default_order: &'static str) -> Self {
        Self { default_order, ..self }
    }

    /// How many rows match, on all pages.
    pub fn count(self, count: usize) -> Self {
        Self { count: Some(tr!("table-count", count)), ..self }
    }

    /// For a count that stopped once it had passed [`MAX_COUNTED`].
    pub fn capped_count(self, count: usize) -> Self {
        if count > MAX_COUNTED { self.count_over(MAX_COUNTED) } else { self.count(count) }
    }

    fn count_over(self, count: usize) -> Self {
        Self { count: Some(tr!("table-count-over", count)), ..self }
    }

    pub fn next(self, next_cursor: Option<String>) -> Self {
        Self { next_cursor, ..self }
    }

    /// Adds checkboxes, and one for all. Put the table in the form that acts on them.
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection: Some(selection), ..self }
    }

    /// What stands in for no rows. Without it, the table says that nothing matches.
    pub fn empty(self, empty: AnyView) -> Self {
        Self { empty: Some(empty), ..self }
    }

    /// Like [`Self::empty`], unless the address has one of these filters.
    pub fn empty_unless(self, filters: &[&str], empty: AnyView) -> Self {
        if filters.iter().any(|name| self.address.get(name).is_some()) { self } else { self.empty(empty) }
    }

    /// Where its links lead, if not to this page with its whole query: to `path`, with only these parameters.
    pub fn at(self, path: &str, parameters: &[&str]) -> Self {
        Self { address: self.address.moved(path, parameters), ..self }
    }

    pub fn view(self) -> AnyView {
        let Self { label, columns, rows, default_order, count, next_cursor, selection, empty, address } = self;
        let link = |label: String, cursor: Option<&str>| {
            view! { <a class="button" href=address.with("cursor", cursor)>{label}</a> }.into_any()
        };
        let first = address.get("cursor").map(|_| link(tr!("table-first-page"), None));
        let next = next_cursor.map(|cursor| link(tr!("page-next"), Some(&cursor)));
        let pager: Vec<AnyView> = first.into_iter().chain(next).collect();
        let content = match rows.is_empty() {
            true => empty.unwrap_or_else(|| empty_state(tr!("table-no-match"), tr!("table-no-match-advice"))),
            false => {
                let order = address.get("sort").unwrap_or(default_order);
                let headings = columns.iter().map(|column| column.heading(&address, order)).collect();
                grid(label, &columns, headings, rows, selection)
            }
        };
        view! {
            <div class="listing">
                <p class="listing-count" aria-live="polite">{count}</p>
                {content}
                <p class="listing-pager">{pager}</p>
            </div>
        }
        .into_any()
    }
}

/// Leptos renders an empty string as a space, which a card would not take for an empty cell.
fn text_cell(text: String) -> AnyView {
    if text.is_empty() { ().into_any() } else { text.into_any() }
}

/// The roles are spelled out because some browsers drop a table's own once it is laid out as cards.
fn grid(
    label: String,
    columns: &[Column],
    mut headings: Vec<AnyView>,
    rows: Vec<Row>,
    selection: Option<Selection>,
) -> AnyView {
    let cell = |class: &'static str, label: String, content: AnyView| {
        view! { <td role="cell" class=class data-label=label>{content}</td> }.into_any()
    };
    if let Some(selection) = selection {
        let all = selection.tick_all(rows.iter().filter_map(|row| Some(row.tick.as_ref()?.0.clone())).collect());
        headings.insert(0, cell("tick", crate::tr!("table-select-all"), all));
    }
    let row = |Row { cells, tick, is_current }| {
        let tick = selection.map(|selection| {
            cell("tick", String::new(), tick.map_or_else(|| ().into_any(), |(id, label)| selection.tick(id, label)))
        });
        let cells =
            columns.iter().zip(cells).map(|(column, content)| cell(column.class, column.label.clone(), content));
        let cells: Vec<AnyView> = tick.into_iter().chain(cells).collect();
        view! { <tr role="row" aria-current=is_current.then_some("true")>{cells}</tr> }.into_any()
    };
    let rows: Vec<AnyView> = rows.into_iter().map(row).collect();
    view! {
        <table role="table" aria-label=label>
            <thead role="rowgroup"><tr role="row">{headings}</tr></thead>
            <tbody role="rowgroup">{rows}</tbody>
        </table>
    }
    .into_any()
}
