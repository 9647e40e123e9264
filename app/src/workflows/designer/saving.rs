//! Autosave, and the checks that need the server.

use std::{sync::Arc, time::Duration};

use countersign_domain::{ids::WorkflowId, problem::Problem, workflows::Definition};
use leptos::{ev, prelude::*, task::spawn_local};
use serde_json::json;

use super::Editor;
use crate::{
    call::Refused,
    workflows::server::{check_draft, open_workflow, save_draft},
};

const PAUSE: Duration = Duration::from_millis(500);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// Someone else saved first. Nothing more is saved until the author has chosen.
    Conflict,
    Failed(String),
}

/// Its signals are reference-counted, so a save can finish after the author has left the page.
#[derive(Clone)]
pub struct Saver {
    id: WorkflowId,
    draft: ArcRwSignal<Arc<Definition>>,
    /// What the server has, and its revision.
    pub saved: ArcRwSignal<(Arc<Definition>, i32)>,
    pub trouble: ArcRwSignal<Option<Trouble>>,
    /// Why the draft was saved under its earlier name.
    pub name_objection: ArcRwSignal<Option<String>>,
    busy: ArcRwSignal<bool>,
}

impl Saver {
    pub fn new(id: WorkflowId, draft: ArcRwSignal<Arc<Definition>>, revision: i32) -> Self {
        Self {
            id,
            saved: ArcRwSignal::new((draft.get_untracked(), revision)),
            draft,
            trouble: ArcRwSignal::default(),
            name_objection: ArcRwSignal::default(),
            busy: ArcRwSignal::default(),
        }
    }

    pub fn is_saved(&self) -> bool {
        Arc::ptr_eq(&self.draft.read(), &self.saved.read().0)
    }

    pub fn save(self) {
        if self.busy.get_untracked() || self.trouble.get_untracked() == Some(Trouble::Conflict) {
            return;
        }
        self.busy.set(true);
        spawn_local(async move {
            self.trouble.set(self.catch_up().await.err().map(|refused| {
                if refused.0.code == "DRAFT_CHANGED" { Trouble::Conflict } else { Trouble::Failed(refused.to_string()) }
            }));
            self.busy.set(false);
        });
    }

    async fn catch_up(&self) -> Result<(), Refused> {
        while !untrack(|| self.is_saved()) {
            let (draft, based_on) = (self.draft.get_untracked(), self.saved.get_untracked().1);
            let (revision, objection) = save_draft(self.id, json!(*draft), based_on).await?;
            self.name_objection.set(objection);
            self.saved.set((draft, revision));
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    Mine,
    /// The author's own version is then one undo away.
    Theirs,
}

pub fn settle_conflict(editor: Editor, keep: Keep) {
    let saver = editor.saver.get_value();
    spawn_local(async move {
        match open_workflow(editor.id).await {
            Ok(_) if editor.definition.is_disposed() => {}
            Ok((theirs, _)) => {
                if keep == Keep::Theirs {
                    editor.replace(theirs.definition.clone());
                }
                editor.version.set(theirs.version);
                saver.saved.set((Arc::new(theirs.definition), theirs.revision));
                saver.trouble.set(None);
                saver.save();
            }
            Err(refused) => drop(editor.notices.try_set(refused.messages())),
        }
    });
}

pub fn keep_saved_and_checked(editor: Editor) {
    let saver = editor.saver.get_value();
    Effect::new(move |timer: Option<Option<TimeoutHandle>>| {
        editor.definition.track();
        timer.flatten().iter().for_each(TimeoutHandle::clear);
        let settle = move || {
            if let Some(saver) = editor.saver.try_get_value() {
                saver.save();
                check(editor);
            }
        };
        set_timeout_with_handle(settle, PAUSE).ok()
    });
    let leaving = window_event_listener(ev::beforeunload, move |event| {
        if !untrack(|| editor.saver.with_value(Saver::is_saved) && editor.typed_json.read().is_none()) {
            event.prevent_default();
        }
    });
    confirm_links_while_unsaved(editor);
    on_cleanup(move || {
        leaving.remove();
        saver.save();
    });
}

/// The router follows links without unloading the page. It listens on the window, so the body hears a click first.
fn confirm_links_while_unsaved(editor: Editor) {
    let Some(body) = document().body() else { return };
    let on_click = move |event: wasm_bindgen::JsValue| {
        let event = web_sys::Event::from(event);
        let link = event_target::<web_sys::Element>(&event).closest("a[href]:not([download])").ok().flatten();
        let at_risk = || {
            untrack(|| {
                editor.saver.with_value(|saver| saver.trouble.read().is_some()) || editor.typed_json.read().is_some()
            })
        };
        if link.is_some()
            && at_risk()
            && !window().confirm_with_message("Leave, and lose the changes that are not saved?").unwrap_or(true)
        {
            event.prevent_default();
        }
    };
    // Dropping it, with the page, removes the listener.
    StoredValue::new_local(leptos::tachys::renderer::Rndr::add_event_listener(&body, "click", Box::new(on_click)));
}

fn check(editor: Editor) {
    let (definition, validation) = (editor.definition.get_untracked(), editor.validation.get_untracked());
    spawn_local(async move {
        let Ok(verdict) = check_draft(json!(*definition)).await else { return };
        let with_causes = |problem: Problem| {
            let causes: Vec<_> =
                validation.dependencies.iter().filter(|dependency| dependency.path == problem.path).cloned().collect();
            (!causes.is_empty() && !validation.findings.errors.contains(&problem)).then_some((causes, problem))
        };
        if editor.definition.try_get_untracked().is_some_and(|current| Arc::ptr_eq(&current, &definition)) {
            editor.server_errors.set(verdict.errors.into_iter().filter_map(with_causes).collect());
        }
    });
}
