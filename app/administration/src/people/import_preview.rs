//! The parts of an import's preview: its columns, its warnings and its changes.

use countersign_domain::{
    people::import::{FieldChange, HeaderMapping, ImportError, PersonChanges},
    problem::Problem,
};
use countersign_ui::{self as ui, Column, Row};
use leptos::prelude::*;

use crate::lists::paged::paged_table;

/// One line for each, after one that says how many there are if some are left out.
pub(super) fn listed(first: &[ImportError], count: usize, lead: &str) -> Vec<String> {
    let line = |error: &ImportError| {
        if error.row.is_some() { Problem::new(&error.path, &error.message).to_string() } else { error.message.clone() }
    };
    let total =
        (count > first.len()).then(|| format!("{lead}These are the first {} of {count} problems.", first.len()));
    total.into_iter().chain(first.iter().map(line)).collect()
}

pub(super) fn warnings(first: &[ImportError], count: usize) -> Option<AnyView> {
    let lines = listed(first, count, "").into_iter().map(|line| {
        let line = line.replace("import with matchByEmployeeId=true", "tick the box below");
        view! { <li>{line}</li> }
    });
    (count > 0).then(|| view! { <details class="notice warning" open={count <= 5}><summary>{ui::counted(count, "warning")}</summary><ul>{lines.collect_view()}</ul></details> }.into_any())
}

/// `choose` is given a header and the key of its field, which is empty to ignore it.
pub(super) fn mapping(
    headers: &[HeaderMapping],
    fields: &[(String, String)],
    is_open: bool,
    choose: Callback<(String, String)>,
) -> Option<AnyView> {
    let ignored: Vec<&str> = headers.iter().filter(|it| it.field.is_none()).map(|it| it.header.as_str()).collect();
    let summary = match ignored.as_slice() {
        [] => "All columns are imported".to_owned(),
        _ => {
            format!("These columns are not imported: {}", countersign_domain::text::one_line(&ignored.join(", "), 300))
        }
    };
    let control = |(place, HeaderMapping { header, field }): (usize, &HeaderMapping)| {
        let option = |(key, label): &(String, String)| view! { <option value=key.clone() selected={field.as_ref() == Some(key)}>{label.clone()}</option> };
        let (id, chosen) = (format!("column-{place}"), header.clone());
        view! {
            <div class="field">
                <label for=id.clone()>{header.clone()}</label>
                <select id=id on:change=move |event| choose.run((chosen.clone(), event_target_value(&event)))>
                    <option value="" selected=field.is_none()>"Not imported"</option>
                    {fields.iter().map(option).collect_view()}
                </select>
            </div>
        }
    };
    (!headers.is_empty()).then(|| {
        view! {
            <details class="import-columns" open=is_open>
                <summary>{summary}</summary>
                <p class="help">"Say what each column holds. An import remembers your choices for the next one."</p>
                <div>{headers.iter().enumerate().map(control).collect_view()}</div>
            </details>
        }
        .into_any()
    })
}

pub(super) fn changes(all: Vec<PersonChanges>, fields: Vec<(String, String)>) -> Option<AnyView> {
    let row = move |PersonChanges { row, action, email, fields: changed }: &PersonChanges| {
        let change = |FieldChange { field, old, new }: &FieldChange| {
            let label = fields.iter().find(|(key, _)| key == field).map_or(field, |(_, label)| label).clone();
            let old = old.clone().map(|old| view! { <del>{old}</del> " → " });
            view! { <div><dt>{label}</dt><dd>{old}{new.clone()}</dd></div> }
        };
        let pill = match action.as_str() {
            "create" => ui::pill("New", "good"),
            "skip" => ui::pill("Skipped: has left", "neutral"),
            _ if changed.iter().any(|change| change.field == "active" && change.old.as_deref() == Some("Active")) => {
                ui::pill("Deactivated", "warning")
            }
            _ => ui::pill("Changed", "active"),
        };
        let changed = view! { <dl class="import-changes">{changed.iter().map(change).collect_view()}</dl> };
        Row::new()
            .text(format!("Row {row}"))
            .title(None, email.clone(), String::new())
            .cell(pill)
            .cell(changed.into_any())
    };
    let columns =
        || vec![Column::brief("Row"), Column::title("Person"), Column::brief("Action"), Column::new("Changes")];
    (!all.is_empty()).then(|| paged_table("Changes", columns, all, row))
}
