//! The designer. It runs only in the browser, where the `domain` validator checks every edit.

mod catalog;
mod changes;
mod conflict;
mod controls;
mod editor;
mod flow;
mod form;
mod history;
mod json;
mod leaving;
mod privacy;
mod problems;
mod publish;
mod saving;
mod settings;
mod simulate;
mod toolbar;
mod translations;
mod triggers;
mod versions;

use countersign_domain::{
    ids::WorkflowId,
    workflows::views::{Choices, WorkflowView},
};
use countersign_ui::{self as ui, PageTitle, call::CallError};
use editor::{Editor, Tab};
use leptos::{ev, prelude::*};

use super::server::open_workflow;

#[component]
pub fn DesignerPage() -> impl IntoView {
    ui::page(
        ui::path_id(),
        async |id: Result<WorkflowId, CallError>| open_workflow(id?).await,
        |(view, surroundings)| {
            let title = view.definition.name.clone();
            view! { <PageTitle text=title /> {ui::in_browser(move || designer(view.clone(), surroundings.clone()))} }
                .into_any()
        },
    )
}

fn designer(view: WorkflowView, surroundings: Choices) -> AnyView {
    let editor = Editor::new(view, surroundings);
    leaving::guard(editor);
    let linked_entry = ui::query_value("history").get_untracked().and_then(|number| number.parse().ok());
    if linked_entry.is_some() {
        editor.tab.set(Tab::History);
    }
    let shortcuts = window_event_listener(ev::keydown, move |event| {
        // An input whose text is not yet in the draft needs the browser's undo, and not the designer's.
        let is_own =
            event_target::<web_sys::Element>(&event).closest("[data-own-undo], dialog").ok().flatten().is_some();
        match event.key().to_lowercase().as_str() {
            _ if is_own || !(event.ctrl_key() || event.meta_key()) => return,
            "z" if !event.shift_key() => editor.undo(),
            "z" | "y" => editor.redo(),
            _ => return,
        }
        event.prevent_default();
    });
    on_cleanup(move || shortcuts.remove());

    let (tab, setup) = (Memo::new(move |_| editor.tab.get()), simulate::Setup::default());
    let panel = move || {
        let tab = tab.get();
        untrack(|| match tab {
            Tab::Flow => flow::tab(editor),
            Tab::Form => form::tab(editor),
            Tab::Settings => settings::tab(editor),
            Tab::Translations => translations::tab(editor),
            Tab::Simulate => simulate::tab(editor, setup),
            Tab::Versions => versions::tab(editor),
            Tab::History => history::tab(editor, linked_entry),
            Tab::Json => json::tab(editor),
        })
    };
    view! {
        <div class="designer">
            {toolbar::toolbar(editor)}
            <div class="designer-panel" id="designer-panel" role="tabpanel" aria-label=move || tab.get().title()>
                {panel}
            </div>
            {problems::list(editor)}
        </div>
    }
    .into_any()
}
