//! A box for a template or a condition, which completes the names in scope.

use countersign_domain::{
    templates::TypeScope,
    workflows::editing::{Completion, Typing, complete, with_entry_columns},
};
use countersign_ui as ui;
use leptos::{ev::KeyboardEvent, html::Textarea, prelude::*};

use super::{Binding, basic::attributes, frame};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lines {
    One,
    Many,
}

pub fn template(
    bound: Binding<String>,
    label: impl Into<String>,
    help: &'static str,
    scope: Signal<TypeScope>,
    lines: Lines,
) -> AnyView {
    frame(bound, label, help, autocomplete_input(bound, scope, Typing::Template, lines, None))
}

pub fn expression(
    bound: Binding<String>,
    label: &'static str,
    help: &'static str,
    scope: Signal<TypeScope>,
) -> AnyView {
    frame(bound, label, help, autocomplete_input(bound, scope, Typing::Condition, Lines::One, None))
}

/// `name` is the accessible name, for an input that has no visible label.
pub(super) fn autocomplete_input(
    bound: Binding<String>,
    scope: Signal<TypeScope>,
    typing: Typing,
    lines: Lines,
    name: Option<String>,
) -> AnyView {
    let (node, offered, active) =
        (NodeRef::<Textarea>::new(), RwSignal::new(Vec::<Completion>::new()), RwSignal::new(0));
    let option_id = move |index: usize| format!("{}-option-{index}", bound.id());
    let on_input = move |_| {
        let Some(area) = node.get_untracked() else { return };
        let text = area.value();
        // The browser counts in UTF-16.
        let units: Vec<u16> = text.encode_utf16().collect();
        let (before, after) =
            units.split_at((area.selection_start().ok().flatten().unwrap_or_default() as usize).min(units.len()));
        let (draft, choices) = (bound.editor.definition.get_untracked(), bound.editor.surroundings);
        offered.set(complete(
            &with_entry_columns(scope.get_untracked(), &draft.variables, &choices.read_value().lists),
            typing,
            &String::from_utf16_lossy(before),
            &String::from_utf16_lossy(after),
        ));
        active.set(0);
        request_animation_frame({
            let list = format!("{}-completions", bound.id());
            move || ui::scroll_to(&list)
        });
        bound.set(text);
    };
    let accept = move |index: usize| {
        let Some((area, Completion { before, after, .. })) =
            node.get_untracked().zip(offered.get_untracked().into_iter().nth(index))
        else {
            return;
        };
        let (caret, text) = (before.encode_utf16().count() as u32, before + &after);
        area.set_value(&text);
        let _ = area.set_selection_range(caret, caret);
        offered.set(Vec::new());
        bound.set(text);
    };
    let on_key = move |event: KeyboardEvent| {
        let (count, current) = (offered.read_untracked().len(), active.get_untracked());
        match event.key().as_str() {
            key @ ("ArrowDown" | "ArrowUp") if count > 0 => {
                active.set((current + if key == "ArrowDown" { 1 } else { count - 1 }) % count);
                ui::scroll_to(&option_id(active.get_untracked()));
            }
            "Enter" if count > 0 => accept(current),
            "Escape" if count > 0 => offered.set(Vec::new()),
            "Enter" if lines == Lines::One => {}
            _ => return,
        }
        event.prevent_default();
        event.stop_propagation();
    };
    let option = move |(index, completion): (usize, Completion)| {
        view! {
            <li
                id=option_id(index)
                role="option"
                aria-selected=move || (active.get() == index).to_string()
                on:click=move |_| {
                    ui::ignore_second_click();
                    accept(index);
                }
            >
                {completion.path}
            </li>
        }
    };
    let is_open = move || !offered.read().is_empty();
    view! {
        <div class="picker">
            <textarea
                class=if lines == Lines::One { "growing" } else { "growing tall" }
                rows="1"
                spellcheck="false"
                aria-label=name
                aria-autocomplete="list"
                aria-controls=format!("{}-options", bound.id())
                aria-activedescendant=move || is_open().then(|| option_id(active.get()))
                node_ref=node
                prop:value=move || bound.get()
                on:input=on_input
                on:keydown=on_key
                on:blur=move |_| drop(offered.try_set(Vec::new()))
                {..attributes(bound)}
            ></textarea>
            <div
                class="completions"
                id=format!("{}-completions", bound.id())
                hidden=move || !is_open()
                on:mousedown=|event| event.prevent_default()
            >
                <p><code>"submitter"</code> " is who filed it; " <code>"targetUser"</code> " is whom it is about."</p>
                <ul id=format!("{}-options", bound.id()) role="listbox" aria-label="Variables" tabindex="-1">
                    {move || offered.get().into_iter().enumerate().map(option).collect_view()}
                </ul>
            </div>
        </div>
    }
    .into_any()
}
