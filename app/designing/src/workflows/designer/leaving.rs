//! Leaving the designer loses nothing. What the server does not have yet is sent, and is also kept in the browser
//! until the workflow is next opened, in case it does not arrive.

use countersign_domain::{problem::ErrorCode, workflows::Definition};
use leptos::{ev, prelude::*, server_fn::ServerFn, task::spawn_local};
use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

use super::{Editor, saving::DraftSaver};
use crate::workflows::server::{SaveDraft, save_draft};

// These storage functions throw where the browser's settings or quota forbid them.
#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_namespace = localStorage, js_name = getItem)]
    fn get_item(key: &str) -> Result<Option<String>, JsValue>;
    #[wasm_bindgen(catch, js_namespace = localStorage, js_name = setItem)]
    fn set_item(key: &str, value: &str) -> Result<(), JsValue>;
    #[wasm_bindgen(catch, js_namespace = localStorage, js_name = removeItem)]
    fn remove_item(key: &str) -> Result<(), JsValue>;
    #[wasm_bindgen(catch, js_namespace = navigator, js_name = sendBeacon)]
    fn send_beacon(url: &str, body: &str) -> Result<bool, JsValue>;
}

/// An unsaved draft in the browser's storage. Each tab keeps its own, since an author may have had several open.
#[derive(Serialize, Deserialize)]
struct Backup {
    session: Uuid,
    save: Option<SaveDraft>,
    /// Text that was typed on the JSON tab but not applied.
    typed_json: Option<String>,
}

/// The state needed to back up and send the draft after the page's own signals have been disposed.
#[derive(Clone)]
struct Unsaved {
    storage_key: String,
    saver: DraftSaver,
    typed_json: ArcRwSignal<Option<String>>,
}

impl Unsaved {
    fn exists(&self) -> bool {
        untrack(|| !self.saver.is_delivered() || self.typed_json.read().is_some())
    }

    /// Returns the save that is still to be sent.
    fn back_up(&self) -> Option<SaveDraft> {
        let save = untrack(|| !self.saver.is_delivered()).then(|| self.saver.next_request());
        if self.exists() {
            let mut backups = self.others_backups();
            let (session, typed_json) = (self.saver.session, self.typed_json.get_untracked());
            backups.push(Backup { session, save: save.clone(), typed_json });
            self.store(&backups);
        }
        save
    }

    fn others_backups(&self) -> Vec<Backup> {
        let stored = get_item(&self.storage_key).ok().flatten().unwrap_or_default();
        let mut backups: Vec<Backup> = serde_json::from_str(&stored).unwrap_or_default();
        backups.retain(|backup| backup.session != self.saver.session);
        backups
    }

    fn store(&self, backups: &[Backup]) {
        let _ = match serde_json::to_string(backups) {
            Ok(text) if !backups.is_empty() => set_item(&self.storage_key, &text),
            _ => remove_item(&self.storage_key),
        };
    }
}

pub fn guard(editor: Editor) {
    let author = editor.surroundings.with_value(|surroundings| surroundings.me.id);
    let unsaved = Unsaved {
        storage_key: format!("countersign-draft/{author}/{}", editor.id),
        saver: editor.saver.get_value(),
        typed_json: editor.typed_json.into(),
    };
    recover_all(editor, &unsaved);
    let asking = window_event_listener(ev::beforeunload, {
        let unsaved = unsaved.clone();
        move |event| {
            if unsaved.exists() {
                event.prevent_default();
            }
        }
    });
    // An ordinary request would be cancelled with the document.
    let unloading = window_event_listener(ev::pagehide, {
        let unsaved = unsaved.clone();
        move |_| {
            if let Some(body) = unsaved.back_up().and_then(|save| serde_json::to_string(&save).ok()) {
                let _ = send_beacon(SaveDraft::PATH, &body);
            }
        }
    });
    confirm_links_while_unsaved(editor);
    // The router has shown another page, for a link or for Back.
    on_cleanup(move || {
        asking.remove();
        unloading.remove();
        if let Some(save) = unsaved.back_up() {
            spawn_local(async move {
                if deliver(save).await && unsaved.typed_json.read_untracked().is_none() {
                    unsaved.store(&unsaved.others_backups());
                }
            });
        }
    });
}

/// Sends a save, and returns whether the server now holds it, as the draft or in the history.
async fn deliver(save: SaveDraft) -> bool {
    let answer = save_draft(save.workflow, save.definition, save.based_on, save.autosave).await;
    answer.err().is_none_or(|refused| refused.0.code == ErrorCode::DraftChanged)
}

/// Recovers the backups. The page shows the latest; the others go to the server, whose history keeps them.
fn recover_all(editor: Editor, unsaved: &Unsaved) {
    let mut earlier = unsaved.others_backups();
    let Some(latest) = earlier.pop() else { return };
    unsaved.store(&earlier);
    recover(editor, latest);
    for Backup { session, save, typed_json } in earlier {
        let (Some(save), unsaved) = (save, unsaved.clone()) else { continue };
        spawn_local(async move {
            if deliver(save).await {
                let mut left = unsaved.others_backups();
                left.retain(|backup| backup.session != session);
                left.extend(typed_json.is_some().then_some(Backup { session, save: None, typed_json }));
                unsaved.store(&left);
            }
        });
    }
}

fn recover(editor: Editor, Backup { save, typed_json, .. }: Backup) {
    const IN_JSON_TAB: &str = "Changes that were not saved when you left are on the JSON tab. Apply or discard them.";
    let offer = move |text: String| {
        editor.typed_json.try_update(|typed| *typed = typed.take().or(Some(text)));
        editor.notices.try_set(vec![IN_JSON_TAB.to_owned()]);
    };
    typed_json.into_iter().for_each(offer);
    let Some(save) = save else { return };
    let (draft, revision) = editor.saver.with_value(|saver| saver.saved.get_untracked());
    match Definition::read(&save.definition).0 {
        Some(unsaved) if unsaved == *draft => {}
        Some(unsaved) if save.based_on == revision && editor.read_only.is_none() => {
            editor.edit(|draft| *draft = unsaved);
            if save.autosave.is_some_and(|autosave| autosave.replaces) {
                editor.saver.with_value(DraftSaver::mark_as_replacement);
            }
            editor.notices.update(|notices| notices.push("Changes that were not saved when you left are back.".into()));
        }
        // The server ignores a save that it already has, and keeps a stale one in the history.
        _ => spawn_local(async move {
            let text = format!("{:#}", save.definition);
            if !deliver(save).await {
                offer(text);
            }
        }),
    }
}

/// The router follows links without unloading the page. It listens on the window, so the body hears a click first.
fn confirm_links_while_unsaved(editor: Editor) {
    const QUESTION: &str =
        "Some changes are not saved. They stay in this browser until you open the workflow again. Leave?";
    let Some(body) = document().body() else { return };
    let on_click = move |event: JsValue| {
        let event = web_sys::Event::from(event);
        let link = event_target::<web_sys::Element>(&event).closest("a[href]:not([download])").ok().flatten();
        let at_risk = || {
            untrack(|| {
                editor.saver.with_value(|saver| saver.failure.read().is_some()) || editor.typed_json.read().is_some()
            })
        };
        if link.is_some() && at_risk() && !window().confirm_with_message(QUESTION).unwrap_or(true) {
            event.prevent_default();
        }
    };
    // The handle is dropped with the page, which removes the listener.
    StoredValue::new_local(leptos::tachys::renderer::Rndr::add_event_listener(&body, "click", Box::new(on_click)));
}
