//! The Flow tab: palette, canvas and inspector.

pub(super) mod access;
pub(super) mod call;
mod child;
mod config;
mod inspector;

use countersign_domain::workflows::{MAX_STEPS, editing::Edge, steps::StepType};
use countersign_ui as ui;
use leptos::{
    ev::{self, KeyboardEvent},
    prelude::*,
};

use super::{Editor, Tab, problems::index_in};
use crate::workflows::graph::{self, Drag, Editing, Graph, Item, icon_of, purpose_of};

const FIRST_CONTROL: &str = ".inspector :is(input, select, textarea, .button)";

pub fn tab(editor: Editor) -> AnyView {
    let dragging = RwSignal::new(None);
    let released = window_event_listener(ev::pointerup, move |_| dragging.set(None));
    on_cleanup(move || released.remove());
    let editing = Editing {
        selected: editor.selected,
        dragging,
        with_errors: Memo::new(move |_| {
            editor
                .findings
                .read()
                .iter()
                .filter(|finding| finding.is_error)
                .filter_map(|finding| index_in(&finding.problem.path, "steps"))
                .collect()
        }),
        insert: Callback::new(move |(edge, kind)| editor.insert(edge, kind)),
        reconnect: Callback::new(move |(edge, target)| editor.reconnect(edge, target)),
    };
    let entry = move |(_, kind): &(&str, StepType)| {
        let kind = *kind;
        view! {
            <li>
                <button
                    type="button"
                    title=purpose_of(kind)
                    disabled=editor.read_only.is_some()
                    on:pointerdown=move |_| dragging.set(Some(Drag::New(kind)))
                    on:click=move |_| editor.insert(editor.insertion_point(), kind)
                >
                    {icon_of(kind).view()}
                    {kind.title()}
                </button>
            </li>
        }
    };
    let back_to_canvas = move |event: KeyboardEvent| {
        if event.key() == "Escape" && !event.default_prevented() {
            graph::focus(editor.selected.get_untracked().unwrap_or(Item::Form));
        }
    };
    view! {
        <div class="workbench">
            <section class="side palette" aria-label="Add a step" data-path="steps">
                <h2 class="section-title">"Add a step"</h2>
                <ul>{StepType::WORDS.iter().map(entry).collect_view()}</ul>
                <p class="help">"Click to add it after the selection, or drag it onto a line."</p>
            </section>
            <div class="canvas" on:keydown=move |event| on_key(editor, &event)>
                <Graph definition=editor.definition editing />
            </div>
            <section class="inspector" aria-label="Inspector" tabindex="-1" on:keydown=back_to_canvas>
                {inspector::inspector(editor)}
            </section>
        </div>
    }
    .into_any()
}

fn on_key(editor: Editor, event: &KeyboardEvent) {
    let is_on_item = event_target::<web_sys::Element>(event).has_attribute("data-item");
    match (event.key().as_str(), editor.selected.get_untracked().filter(|_| is_on_item)) {
        ("Enter" | " ", Some(Item::Form)) => editor.tab.set(Tab::Form),
        ("Enter" | " ", Some(_)) => ui::focus_soon(FIRST_CONTROL.into()),
        ("Delete" | "Backspace", Some(Item::Step(step))) => editor.delete(step),
        ("d", Some(Item::Step(step))) if event.ctrl_key() || event.meta_key() => editor.duplicate(step),
        _ => return,
    }
    event.prevent_default();
}

impl Editor {
    fn insertion_point(self) -> Edge {
        let draft = self.definition.read_untracked();
        let after = |step: usize| Some(Edge::From(step, *draft.steps.get(step)?.outcomes().first()?));
        match self.selected.get_untracked() {
            Some(Item::Edge(edge)) => edge,
            Some(Item::Form) => Edge::Start,
            Some(Item::Step(step)) => after(step).unwrap_or_else(|| draft.last_edge()),
            None => draft.last_edge(),
        }
    }

    fn has_room(self) -> bool {
        let has_room = self.definition.read_untracked().steps.len() < MAX_STEPS;
        if !has_room {
            self.notices.set(vec![format!("A workflow may have at most {MAX_STEPS} steps.")]);
        }
        has_room
    }

    fn insert(self, edge: Edge, kind: StepType) {
        if let Some(index) = self.has_room().then(|| self.edit(|draft| draft.insert_step(edge, kind))).flatten() {
            self.selected.set(Some(Item::Step(index)));
            ui::focus_soon(FIRST_CONTROL.into());
        }
    }

    fn duplicate(self, step: usize) {
        if let Some(index) = self.has_room().then(|| self.edit(|draft| draft.duplicate_step(step))).flatten() {
            self.selected.set(Some(Item::Step(index)));
            graph::focus(Item::Step(index));
        }
    }

    fn delete(self, step: usize) {
        if self.edit(|draft| draft.delete_step(step)).is_some() {
            let before = step.checked_sub(1).map_or(Item::Form, Item::Step);
            self.selected.set(Some(before));
            graph::focus(before);
        }
    }

    fn reconnect(self, edge: Edge, target: Option<usize>) {
        let renumbered = self.edit(|draft| draft.reconnect(edge, target));
        if let (Some(edge), Some(Item::Edge(_))) = (renumbered, self.selected.get_untracked()) {
            self.selected.set(Some(Item::Edge(edge)));
        }
    }
}
