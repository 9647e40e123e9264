//! The Translations tab: the workflow's texts beside those of one other language.

mod languages;
mod rows;

use countersign_domain::workflows::{Definition, TextKey};
use countersign_ui as ui;
use leptos::prelude::*;

use super::Editor;

const PATH_PREFIX: &str = "translations.";

/// What the tab shows. It outlives the tab, so that an author can look at a field and come back.
#[derive(Clone, Copy, Default)]
pub struct Selection {
    language: RwSignal<Option<String>>,
    only_missing: RwSignal<bool>,
}

/// Each text that can be translated, with its original.
type Originals = Memo<Vec<(TextKey, String)>>;

pub fn tab(editor: Editor) -> AnyView {
    let originals = Memo::new(move |_| editor.definition.read().translatable_texts());
    // Undo can take the chosen language away.
    let language = Memo::new(move |_| {
        let languages = &editor.definition.read().translations.0;
        let chosen = editor.translating.language.get().filter(|chosen| languages.contains_key(chosen));
        chosen.or_else(|| languages.keys().next().cloned())
    });
    let content = move || match language.get() {
        Some(language) => untrack(|| of_language(editor, language, originals)),
        None => ui::empty_state("No translations yet", "Add a language, and its readers get your texts in it."),
    };
    view! {
        <div class="designer-sheet translations stack">{languages::bar(editor, language, originals)}{content}</div>
    }
    .into_any()
}

fn of_language(editor: Editor, tag: String, originals: Originals) -> AnyView {
    let (name, tag, only_missing) = (languages::name_of(&tag), StoredValue::new(tag), editor.translating.only_missing);
    let remove = {
        let notice = format!("{name} is removed, with its translations. Undo brings them back.");
        move |_| {
            // The next language's button takes this one's place.
            ui::ignore_second_click();
            editor.edit(|draft| draft.translations.0.remove(&tag.get_value()));
            editor.notices.set(vec![notice.clone()]);
            ui::focus_soon("#new-language".into());
        }
    };
    let unused = Memo::new(move |_| {
        let (draft, originals) = (editor.definition.read(), originals.read());
        let Some(texts) = draft.translations.0.get(&*tag.read_value()) else { return 0 };
        let used: std::collections::BTreeSet<&TextKey> = originals.iter().map(|(key, _)| key).collect();
        texts.keys().filter(|key| !used.contains(key)).count()
    });
    let tidy = move |_| {
        editor.edit(|draft| draft.remove_unused_translations(&tag.get_value()));
    };
    let unused_notice = move || {
        (unused.get() > 0).then(|| {
            view! {
                <div class="notice warning">
                    <p>{ui::counted(unused.get(), "translation")} " of text that the workflow no longer has."</p>
                    <button type="button" class="button" id="remove-unused" disabled=editor.read_only.is_some() on:click=tidy>
                        "Remove unused"
                    </button>
                </div>
            }
        })
    };
    view! {
        <div class="heading">
            <label class="choice">
                <input
                    type="checkbox"
                    prop:checked=move || only_missing.get()
                    on:change=move |event| only_missing.set(event_target_checked(&event))
                />
                <span>"Show only what is missing"</span>
            </label>
            <button type="button" class="button danger" disabled=editor.read_only.is_some() on:click=remove>
                {format!("Remove {name}")}
            </button>
        </div>
        {unused_notice}
        {rows::list(editor, tag, name, originals)}
    }
    .into_any()
}

/// The path under which a translation's problems are reported.
fn path_of(language: &str, key: &TextKey) -> String {
    format!("{PATH_PREFIX}{language}.{}", key.path().join("."))
}

fn language_in(path: &str) -> Option<&str> {
    path.strip_prefix(PATH_PREFIX)?.split('.').next()
}

/// Names the place of a problem, if it is in a translation.
pub fn place(definition: &Definition, path: &str) -> Option<String> {
    let language = language_in(path)?;
    let key = definition.translations.0.get(language)?.keys().find(|key| path_of(language, key) == path)?;
    Some(format!("{}, in {}", definition.owner_of(key), languages::name_of(language)))
}

/// Shows the translation that a problem is about, and gives it the focus. Returns false for any other problem.
pub fn go_to(editor: Editor, path: &str) -> bool {
    let Some(language) = language_in(path) else { return false };
    editor.translating.language.set(Some(language.to_owned()));
    editor.translating.only_missing.set(false);
    let texts = editor.definition.read_untracked().translatable_texts();
    let index = texts.iter().position(|(key, _)| path_of(language, key) == path);
    ui::focus_soon(format!("#{}", index.map_or_else(|| "remove-unused".into(), rows::input_id)));
    true
}

/// A topic never is, since it is usually translated under Settings, once for all of its workflows.
fn is_missing(draft: &Definition, tag: &str, key: &TextKey) -> bool {
    *key != TextKey::Topic && draft.translations.get(tag, key).is_none()
}
