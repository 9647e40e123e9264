//! An answer, for reading.

use countersign_domain::forms::{Cell, TableView};
use leptos::prelude::*;

/// An entry of a `<dl class="answers">`.
pub fn answer(label: String, parts: Cell, table: Option<TableView>) -> AnyView {
    view! { <div><dt>{label.clone()}</dt><dd>{answer_value(label, parts, table)}</dd></div> }.into_any()
}

pub fn answer_value(label: String, parts: Cell, table: Option<TableView>) -> AnyView {
    let Some(TableView { columns, rows }) = table else { return answer_text(parts) };
    let heading =
        |(title, is_number): &(String, bool)| view! { <th scope="col" class:number=*is_number>{title.clone()}</th> };
    let cell = |(parts, (title, is_number)): (Cell, &(String, bool))| {
        view! { <td class:number=*is_number data-label=title.clone()>{answer_text(parts)}</td> }
    };
    let row = |cells: Vec<Cell>| view! { <tr>{cells.into_iter().zip(&columns).map(cell).collect_view()}</tr> };
    view! {
        // It may scroll sideways, so the keyboard must reach it.
        <div class="answer-table" tabindex="0" role="group" aria-label=label>
            <table>
                <thead><tr>{columns.iter().map(heading).collect_view()}</tr></thead>
                <tbody>{rows.into_iter().map(row).collect_view()}</tbody>
            </table>
        </div>
    }
    .into_any()
}

fn answer_text(parts: Cell) -> AnyView {
    let part = |(text, file)| match file {
        Some(id) => view! { <a class="file" href=format!("/api/files/{id}") rel="external">{text}</a> }.into_any(),
        None => String::into_any(text),
    };
    parts.into_iter().map(part).collect_view().into_any()
}
