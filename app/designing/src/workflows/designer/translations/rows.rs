//! Each text with its translation, grouped by field and by step.

use countersign_domain::workflows::TextKey;
use countersign_ui as ui;
use leptos::{ev::KeyboardEvent, prelude::*};

use super::{Editor, Originals, path_of};
use crate::workflows::designer::{controls::Binding, editor::Finding};

/// `index` is the text's place among all of them, whichever are shown.
pub fn input_id(index: usize) -> String {
    format!("translation-{index}")
}

fn owner_of(key: &TextKey) -> (Option<&str>, Option<&str>, Option<&str>, bool) {
    (key.field(), key.step(), key.section(), key.check().is_some())
}

pub fn list(editor: Editor, tag: StoredValue<String>, language: String, originals: Originals) -> AnyView {
    let groups = move || {
        // The draft is not tracked: a row must stay while it is typed in, and a keystroke must not rebuild the list.
        let (draft, only_missing) = (editor.definition.get_untracked(), editor.translating.only_missing.get());
        let is_missing = |key: &TextKey| super::is_missing(&draft, &tag.read_value(), key);
        let mut shown: Vec<_> = originals.get().into_iter().enumerate().collect();
        shown.retain(|(_, (key, _))| !only_missing || is_missing(key));
        if shown.is_empty() {
            return ui::hint("Nothing is missing.");
        }
        let groups = shown.chunk_by(|(_, (one, _)), (_, (next, _))| owner_of(one) == owner_of(next));
        let group = |texts: &[(usize, (TextKey, String))]| {
            let owner = draft.owner_of(&texts[0].1.0);
            let rows = texts.iter().cloned().map(|(index, (key, original))| row(editor, tag, index, key, original));
            view! {
                <div class="translation-group" role="group" aria-label=owner.clone()>
                    <h2>{owner.clone()}</h2>
                    {rows.collect_view()}
                </div>
            }
        };
        untrack(|| groups.map(group).collect_view().into_any())
    };
    view! {
        <div>
            <p class="translation columns-heading">
                <span>"Original"</span>
                <span>{language} <span class="optional">" (what you leave empty is shown in the original)"</span></span>
            </p>
            {groups}
        </div>
    }
    .into_any()
}

fn row(editor: Editor, tag: StoredValue<String>, index: usize, key: TextKey, original: String) -> AnyView {
    let is_one_line = !matches!(
        key,
        TextKey::Description
            | TextKey::Layout
            | TextKey::Instructions(_)
            | TextKey::MailBody(_)
            | TextKey::EndMessage(_)
    ) && !original.contains('\n');
    let (id, caption, path) = (input_id(index), key.caption(), path_of(&tag.read_value(), &key));
    let placeholder = if key == TextKey::Topic { "As under Settings → Topics" } else { "Missing" };
    let key = StoredValue::new(key);
    let read = move || {
        let draft = editor.definition.read();
        draft.translations.0.get(&*tag.read_value()).and_then(|texts| texts.get(&key.read_value())).cloned()
    };
    let text = Binding::new(
        editor,
        &path,
        move || read().unwrap_or_default(),
        move |draft, text| {
            draft.set_translation(&tag.read_value(), key.get_value(), text);
        },
    );
    let findings = Memo::new(move |_| {
        editor.findings.read().iter().filter(|finding| finding.problem.path == path).cloned().collect::<Vec<_>>()
    });
    let note =
        |finding: Finding| view! { <p class="problem" class:mild=!finding.is_error>{finding.problem.message}</p> };
    let on_input = move |event| {
        let typed = event_target_value(&event);
        text.set(if is_one_line { typed.replace('\n', " ") } else { typed });
    };
    let on_key = move |event: KeyboardEvent| {
        if is_one_line && event.key() == "Enter" && !event.is_composing() {
            event.prevent_default();
        }
    };
    view! {
        <div class="translation">
            <label for=id.clone()><span class="help">{caption}</span> " " <span>{original}</span></label>
            <div>
                <textarea
                    id=id.clone()
                    class="growing"
                    rows="1"
                    lang=tag.get_value()
                    dir="auto"
                    placeholder=placeholder
                    aria-describedby=format!("{id}-notes")
                    aria-invalid=move || findings.read().iter().any(|finding| finding.is_error).then_some("true")
                    disabled=editor.read_only.is_some()
                    prop:value=move || text.get()
                    on:input=on_input
                    on:keydown=on_key
                ></textarea>
                <div id=format!("{id}-notes")>{move || findings.get().into_iter().map(note).collect_view()}</div>
            </div>
        </div>
    }
    .into_any()
}
