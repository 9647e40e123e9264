//! The list of a table's columns. Each is set up like a field.

use countersign_domain::workflows::{FieldKind, Variable, VariableType, editing::unused_name, fields::MAX_COLUMNS};
use countersign_ui::{self as ui, Icon};
use leptos::prelude::*;

use super::{movers, title_of};
use crate::workflows::designer::controls::DraftPart;

/// The name of a new column, until it has a label.
pub(super) const UNNAMED: &str = "column";

pub(super) fn list(table: DraftPart<Variable>) -> AnyView {
    let DraftPart { editor, index, .. } = table;
    let columns = table.bind("fields", |field| {
        if let FieldKind::Table(table) = &mut field.kind { Some(&mut table.columns) } else { None }
    });
    let count = Memo::new(move |_| columns.get().len());
    let open = move |column: usize| {
        editor.selected_column.set(Some((index, column)));
        ui::focus_soon(".inspector input".into());
    };
    let add = move |_| {
        let column = count.get_untracked();
        columns.update(|all| {
            let name = unused_name(UNNAMED, |name| all.iter().any(|other| other.name == name));
            all.push(Variable::new(&name, VariableType::String));
        });
        open(column);
    };
    let row = move |column: usize| {
        let part = DraftPart::field(editor, index, Some(column));
        let title = move || part.get().map(|field| field.title()).unwrap_or_default();
        let about = move || part.get().map(|field| format!("{} · {}", field.name, title_of(field.kind.tag())));
        let has_errors = move || {
            let own = format!("{}.", part.own_path());
            columns.findings().iter().any(|finding| finding.is_error && finding.problem.path.starts_with(&own))
        };
        let swap = move |to| columns.update(|all| all.swap(column, to));
        view! {
            <li>
                <button type="button" id=format!("column-{column}") on:click=move |_| open(column)>
                    <strong>{title}</strong> " "
                    <span>
                        {about} {move || has_errors().then(|| view! { <span class="problem">" · Has a problem"</span> })}
                    </span>
                </button>
                {movers("column", (column, count), Signal::derive(title), swap)}
            </li>
        }
    };
    view! {
        <fieldset class="field" data-path=columns.path()>
            <legend>"Columns"</legend>
            <ul class="choices">{move || (0..count.get()).map(row).collect_view()}</ul>
            <button type="button" class="add" disabled=move || { count.get() >= MAX_COLUMNS } on:click=add>
                {Icon::Plus.view()} "Add column"
            </button>
        </fieldset>
    }
    .into_any()
}
