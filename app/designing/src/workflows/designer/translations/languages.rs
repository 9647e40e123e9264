//! Choosing and adding a language.

use countersign_domain::workflows::{MAX_LANGUAGES, is_language_tag};
use countersign_ui as ui;
use js_sys::{Array, Function, JSON, Reflect};
use leptos::{ev::SubmitEvent, prelude::*};
use wasm_bindgen::{JsCast, JsValue};

use super::{Editor, Originals};

/// These can be added by name. Any other is added by its tag.
const SUGGESTED: &str =
    "de fr en es it nl pl pt pt-BR sv da nb fi cs sk hu ro bg el tr uk ru ar he hi id th vi ja ko zh";

pub fn bar(editor: Editor, current: Memo<Option<String>>, originals: Originals) -> AnyView {
    let tags = Memo::new(move |_| editor.definition.read().translations.0.keys().cloned().collect::<Vec<_>>());
    let button = move |tag: String| {
        let (name, tag) = (name_of(&tag), StoredValue::new(tag));
        let missing = Memo::new(move |_| {
            let (draft, tag) = (editor.definition.read(), tag.read_value());
            originals.read().iter().filter(|(key, _)| super::is_missing(&draft, &tag, key)).count()
        });
        let progress = move || match missing.get() {
            0 => ui::pill("Complete", "good"),
            count => view! { <span class="pill warning">{format!("{count} missing")}</span> }.into_any(),
        };
        view! {
            <button
                type="button"
                class="button"
                aria-pressed=move || (current.read().as_ref() == Some(&*tag.read_value())).to_string()
                on:click=move |_| editor.translating.language.set(Some(tag.get_value()))
            >
                {name} " " {progress}
            </button>
        }
    };
    view! {
        <div class="languages">
            <div class="actions" role="group" aria-label="Languages">
                <For each=move || tags.get() key=String::clone children=button />
            </div>
            {editor.read_only.is_none().then(|| adder(editor))}
        </div>
    }
    .into_any()
}

fn adder(editor: Editor) -> AnyView {
    let (typed, refusal) = (RwSignal::new(String::new()), RwSignal::new(None));
    let on_submit = move |event: SubmitEvent| {
        event.prevent_default();
        let added = add(editor, typed.get_untracked().trim());
        if added.is_ok() {
            typed.set(String::new());
        }
        refusal.set(added.err());
    };
    let options = SUGGESTED.split(' ').map(|tag| view! { <option value=name_of(tag)></option> }).collect_view();
    view! {
        <form on:submit=on_submit>
            <div class="actions">
                <input
                    type="text"
                    id="new-language"
                    list="suggested-languages"
                    autocomplete="off"
                    aria-label="Language to add"
                    aria-describedby="new-language-notes"
                    aria-invalid=move || refusal.read().is_some().then_some("true")
                    placeholder="German, or de"
                    data-own-undo=""
                    prop:value=move || typed.get()
                    on:input=move |event| typed.set(event_target_value(&event))
                />
                <button class="button">"Add language"</button>
            </div>
            <datalist id="suggested-languages">{options}</datalist>
            <div id="new-language-notes">
                {move || refusal.get().map(|message| view! { <p class="problem" role="alert">{message}</p> })}
            </div>
        </form>
    }
    .into_any()
}

/// Adds a language and shows it. One that the workflow has already is only shown.
fn add(editor: Editor, typed: &str) -> Result<(), String> {
    let named = SUGGESTED.split(' ').find(|tag| name_of(tag).eq_ignore_ascii_case(typed)).map(str::to_owned);
    let tag = named.or_else(|| canonical(typed)).filter(|tag| is_language_tag(tag) && name_of(tag) != *tag);
    let tag = tag.ok_or("Choose a language from the list, or type its tag, like de or pt-BR.")?;
    let draft = editor.definition.get_untracked();
    if !draft.translations.0.contains_key(&tag) && draft.translations.0.len() >= MAX_LANGUAGES {
        return Err(format!("A workflow may have at most {MAX_LANGUAGES} languages."));
    }
    editor.edit(|draft| {
        draft.translations.0.entry(tag.clone()).or_default();
    });
    editor.translating.language.set(Some(tag));
    Ok(())
}

fn function(object: &JsValue, name: &str) -> Option<Function> {
    Reflect::get(object, &name.into()).ok()?.dyn_into().ok()
}

/// `Intl` is called by reflection, because it throws on a malformed tag and js-sys's bindings do not catch that.
fn intl(name: &str) -> Option<Function> {
    function(&Reflect::get(&js_sys::global(), &"Intl".into()).ok()?, name)
}

/// A tag in its usual spelling: `pt-BR` for `pt_br`.
fn canonical(tag: &str) -> Option<String> {
    let tags = intl("getCanonicalLocales")?.call1(&JsValue::NULL, &tag.replace('_', "-").into()).ok()?;
    Array::from(&tags).get(0).as_string()
}

/// A language's English name, or its tag if the browser knows none.
pub fn name_of(tag: &str) -> String {
    let name = || {
        let arguments = Array::of2(&"en".into(), &JSON::parse(r#"{"type": "language"}"#).ok()?);
        let names = Reflect::construct(&intl("DisplayNames")?, &arguments).ok()?;
        function(&names, "of")?.call1(&names, &tag.into()).ok()?.as_string()
    };
    name().unwrap_or_else(|| tag.to_owned())
}
