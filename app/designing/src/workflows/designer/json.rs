//! The definition as text: editing, import, export, and the upgrade from older names.

use countersign_domain::workflows::editing::{self, Upgrade};
use countersign_ui::{self as ui, DialogButton};
use leptos::prelude::*;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::{Editor, changes};
use crate::workflows::import::{self, ImportButton, Imported};

pub fn tab(editor: Editor) -> AnyView {
    let file = Memo::new(move |_| editor.definition.read().to_file());
    let (typed, errors) = (editor.typed_json, RwSignal::new(Vec::new()));
    let take = Callback::new(move |imported: Imported| match imported {
        Ok((definition, mut warnings)) => {
            let organization = editor.definition.read_untracked().organization_id;
            if definition.organization_id.is_some_and(|named| Some(named) != organization) {
                warnings.push("The workflow stays in its organization. Move it under Settings.".into());
            }
            editor.replace(definition);
            editor.notices.set(warnings);
            typed.set(None);
            errors.set(Vec::new());
        }
        Err(messages) => errors.set(messages),
    });
    let apply = move |_| take.run(import::read(typed.get_untracked().unwrap_or_default().as_bytes()));
    let upgrade = move || {
        editing::upgrade(&editor.definition.read())
            .ok()
            .filter(|_| editor.read_only.is_none())
            .map(|upgrade| offer(editor, upgrade))
    };
    view! {
        <div class="designer-sheet json stack">
            {upgrade}
            <div class="actions">
                <button type="button" class="button primary" disabled=move || typed.read().is_none() on:click=apply>
                    "Apply changes"
                </button>
                <button
                    type="button"
                    class="button"
                    disabled=move || typed.read().is_none()
                    on:click=move |_| { typed.set(None); errors.set(Vec::new()); }
                >
                    "Discard"
                </button>
                <ImportButton on_read=take />
                <a
                    class="button"
                    download=move || format!("{}.json", editor.definition.read().name)
                    href=move || {
                        format!("data:application/json,{}", utf8_percent_encode(&file.read(), NON_ALPHANUMERIC))
                    }
                >
                    "Export"
                </a>
            </div>
            {move || ui::problem_list(errors.get())}
            <textarea
                class="code"
                aria-label="The definition as JSON"
                spellcheck="false"
                data-own-undo=""
                readonly=editor.read_only.is_some()
                prop:value=move || typed.get().unwrap_or_else(|| file.get())
                on:input=move |event| typed.set(Some(event_target_value(&event)))
            ></textarea>
        </div>
    }
    .into_any()
}

fn offer(editor: Editor, upgrade: Upgrade) -> AnyView {
    let upgrade = StoredValue::new(upgrade);
    let preview = move |close: Callback<()>| {
        let Upgrade { changes, doubts, .. } = upgrade.get_value();
        let accept = move |_| {
            let Upgrade { definition, doubts, .. } = upgrade.get_value();
            close.run(());
            editor.notices.set(doubts);
            editor.replace(definition);
        };
        view! {
            <p>"Programs that read this workflow's runs will find the person under targetUser in new ones."</p>
            {doubts.into_iter().map(|doubt| view! { <div class="notice warning"><p>{doubt}</p></div> }).collect_view()}
            {changes::list(editor, changes)}
            <div class="actions dialog-actions">
                <button type="button" class="button primary" on:click=accept>"Upgrade the draft"</button>
            </div>
        }
        .into_any()
    };
    view! {
        <div class="notice">
            <p>"This can become a self-service workflow, with targetUser for the person it is about."</p>
            <DialogButton label="Preview the upgrade" class="button" title="Upgrade to self-service" content=preview />
        </div>
    }
    .into_any()
}
