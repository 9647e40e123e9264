//! A table of rows that the browser has already.

use countersign_ui as ui;
use leptos::prelude::*;

/// Shows any number of rows, a page at a time.
pub(crate) fn paged_table<T: Send + Sync + 'static>(
    label: &'static str,
    columns: fn() -> Vec<ui::Column>,
    items: Vec<T>,
    row: impl Fn(&T) -> ui::Row + Send + Sync + 'static,
) -> AnyView {
    const PER_PAGE: usize = 100;
    let (start, count) = (RwSignal::new(0), items.len());
    let table = move || {
        ui::Table::new(label, columns(), items.iter().skip(start.get()).take(PER_PAGE).map(&row).collect()).view()
    };
    let pager = (count > PER_PAGE).then(|| {
        view! {
            <p class="pager">
                <button class="button" disabled=move || start.get() == 0 on:click=move |_| start.update(|start| *start = start.saturating_sub(PER_PAGE))>"Previous"</button>
                <span role="status">{move || format!(" {} to {} of {count} ", start.get() + 1, count.min(start.get() + PER_PAGE))}</span>
                <button class="button" disabled={move || start.get() + PER_PAGE >= count} on:click=move |_| *start.write() += PER_PAGE>"Next"</button>
            </p>
        }
    });
    (table, pager).into_any()
}
