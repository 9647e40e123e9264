use countersign_ui::{self as ui, Icon, version_pill};
use leptos::{ev::KeyboardEvent, prelude::*};

use super::{Editor, Tab, conflict, publish};

pub fn toolbar(editor: Editor) -> AnyView {
    let theirs = Memo::new(move |_| editor.saver.with_value(|saver| saver.conflict.get()));
    let state = move || {
        editor.saver.with_value(|saver| match (saver.conflict.read().is_some(), saver.has_own_changes()) {
            _ if editor.typed_json.read().is_some() => "Unapplied changes",
            _ if saver.failure.read().is_some() => "Not saved",
            (true, true) => "Not saved",
            (true, false) => "Out of date",
            _ if saver.is_saved() => "Saved",
            _ => "Saving…",
        })
    };
    view! {
        <header class="designer-bar">
            <a class="tool" href=move || editor.home() aria-label="Leave the designer">{Icon::Back.view()}</a>
            <h1>{move || editor.definition.read().name.clone()}</h1>
            {move || version_pill(editor.version.get(), editor.availability.get())}
            <span class="save-state" role="status">{state}</span>
            <button
                type="button"
                class="tool"
                aria-label="Undo"
                title="Undo (Ctrl+Z)"
                disabled=move || editor.past.read().is_empty()
                on:click=move |_| editor.undo()
            >
                {Icon::Undo.view()}
            </button>
            <button
                type="button"
                class="tool"
                aria-label="Redo"
                title="Redo (Ctrl+Shift+Z)"
                disabled=move || editor.future.read().is_empty()
                on:click=move |_| editor.redo()
            >
                {Icon::Redo.view()}
            </button>
            {publish::button(editor)}
        </header>
        <div
            class="tabs"
            role="tablist"
            aria-label="Parts of the workflow"
            on:keydown=move |event| switch_tab(editor, &event)
        >
            {Tab::ALL.map(|tab| tab_button(editor, tab))}
        </div>
        <div class="designer-notices" role="alert">
            {editor.read_only.map(|reason| view! { <div class="notice"><p>{reason}</p></div> })}
            {move || theirs.get().map(|theirs| untrack(|| conflict::notice(editor, theirs)))}
            {move || {
                editor.saver.with_value(|saver| saver.failure.get()).map(|cause| failure_notice(editor, cause))
            }}
            {move || notices(editor)}
        </div>
    }
    .into_any()
}

fn tab_button(editor: Editor, tab: Tab) -> impl IntoView {
    let is_open = move || editor.tab.get() == tab;
    view! {
        <button
            type="button"
            role="tab"
            id=format!("tab-{}", tab.title())
            aria-controls="designer-panel"
            aria-selected=move || is_open().to_string()
            tabindex=move || if is_open() { "0" } else { "-1" }
            on:click=move |_| editor.tab.set(tab)
        >
            {tab.title()}
        </button>
    }
}

fn switch_tab(editor: Editor, event: &KeyboardEvent) {
    let step = match event.key().as_str() {
        "ArrowRight" => 1,
        "ArrowLeft" => Tab::ALL.len() - 1,
        _ => return,
    };
    let tab = Tab::ALL[(editor.tab.get_untracked() as usize + step) % Tab::ALL.len()];
    editor.tab.set(tab);
    ui::focus_soon(format!("#tab-{}", tab.title()));
}

fn failure_notice(editor: Editor, cause: String) -> AnyView {
    view! {
        <div class="notice bad">
            <p><strong>"Not saved. "</strong>{cause}</p>
            <button type="button" class="button" on:click=move |_| editor.saver.get_value().save()>
                "Try again"
            </button>
        </div>
    }
    .into_any()
}

fn notices(editor: Editor) -> Option<AnyView> {
    let messages = Some(editor.notices.get()).filter(|messages| !messages.is_empty())?;
    let dismiss = view! {
        <button type="button" class="tool" aria-label="Dismiss" on:click=move |_| editor.notices.set(Vec::new())>
            {Icon::Cross.view()}
        </button>
    };
    Some(
        view! {
            <div class="notice">
                <div>{messages.into_iter().map(|message| view! { <p>{message}</p> }).collect_view()}</div>
                {dismiss}
            </div>
        }
        .into_any(),
    )
}
