//! The list of the draft's errors and warnings, each linked to its control.

use countersign_domain::workflows::Definition;
use countersign_ui::{self as ui, Icon};
use leptos::prelude::*;

use super::{Editor, Tab, editor::Finding, translations};
use crate::workflows::graph::Item;

const MAX_LISTED: usize = 50;

/// The number in a path such as `steps[2].config.to`.
pub fn index_in(path: &str, list: &str) -> Option<usize> {
    path.strip_prefix(list)?.strip_prefix('[')?.split_once(']')?.0.parse().ok()
}

pub fn place(definition: &Definition, path: &str) -> String {
    let step =
        index_in(path, "steps").and_then(|index| definition.steps.get(index)).map(|step| step.title().to_owned());
    let field =
        || index_in(path, "variables").and_then(|index| definition.variables.get(index)).map(|field| field.title());
    step.or_else(field)
        .or_else(|| translations::place(definition, path))
        .unwrap_or_else(|| tab_of(path).title().to_owned())
}

fn tab_of(path: &str) -> Tab {
    match path.split(['[', '.']).next() {
        Some("steps") => Tab::Flow,
        Some("variables" | "layout" | "sections" | "sectionBySection" | "checks") => Tab::Form,
        Some("translations") => Tab::Translations,
        Some("") => Tab::Json,
        _ => Tab::Settings,
    }
}

fn go_to(editor: Editor, path: &str) {
    let (step, field) = (index_in(path, "steps"), index_in(path, "variables"));
    editor.tab.set(tab_of(path));
    if translations::go_to(editor, path) {
        return;
    }
    step.into_iter().for_each(|step| editor.selected.set(Some(Item::Step(step))));
    field.into_iter().for_each(|field| editor.selected_field.set(Some(field)));
    let column = path.split_once("].").and_then(|(_, rest)| index_in(rest, "fields"));
    editor.selected_column.set(field.zip(column));
    // If no control has exactly this path, the nearest enclosing one is used.
    let enclosing = path.rmatch_indices(['.', '[']).map(|(end, _)| &path[..end]);
    ui::focus_first_soon(
        [path]
            .into_iter()
            .chain(enclosing)
            .map(|path| format!("[data-path='{path}'] :is(input, select, textarea, button)"))
            .collect(),
    );
}

pub fn list(editor: Editor) -> AnyView {
    let heading = move || {
        let (errors, warnings): (Vec<_>, Vec<_>) =
            editor.findings.get().into_iter().partition(|finding| finding.is_error);
        let counts =
            [(errors.len(), "problem"), (warnings.len(), "warning")].into_iter().filter(|(count, _)| *count > 0);
        Some(counts.map(|(count, noun)| ui::counted(count, noun)).collect::<Vec<_>>().join(", "))
            .filter(|text| !text.is_empty())
            .unwrap_or_else(|| "No problems".into())
    };
    let item = move |Finding { is_error, problem }| {
        let place = place(&editor.definition.read(), &problem.path);
        view! {
            <li>
                <button type="button" class:is-error=is_error on:click=move |_| go_to(editor, &problem.path)>
                    {Icon::Alert.view()}
                    <span><strong>{(!is_error).then_some("Warning: ")}{place}</strong> " " {problem.message}</span>
                </button>
            </li>
        }
    };
    view! {
        <section class="findings" aria-label="Problems">
            <h2 aria-live="polite">{heading}</h2>
            <ul>{move || editor.findings.get().into_iter().take(MAX_LISTED).map(item).collect_view()}</ul>
        </section>
    }
    .into_any()
}
