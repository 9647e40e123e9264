//! Autosave, and noticing what others save meanwhile.

use std::{sync::Arc, time::Duration};

use countersign_domain::{
    ids::WorkflowId,
    problem::{ErrorCode, Problem},
    workflows::{
        Definition,
        editing::{Autosave, DraftUpdate},
    },
};
use countersign_ui::call::CallError;
use leptos::{prelude::*, task::spawn_local};
use serde_json::json;
use uuid::Uuid;

use super::Editor;
use crate::workflows::server::{SaveDraft, check_draft, poll_draft, save_draft};

const PAUSE: Duration = Duration::from_millis(500);
const POLL_INTERVAL: Duration = Duration::from_secs(2);

/// Its signals are reference-counted, so a save can finish after the author has left the page.
#[derive(Clone)]
pub struct DraftSaver {
    id: WorkflowId,
    pub session: Uuid,
    draft: ArcRwSignal<Arc<Definition>>,
    /// The draft that this page last loaded or saved, and its revision.
    pub saved: ArcRwSignal<(Arc<Definition>, i32)>,
    /// What the server is known to hold, as the draft or in its history. `None` while a save is unanswered.
    delivered: ArcRwSignal<Option<Arc<Definition>>>,
    /// What someone else has saved. Until the author chooses, this page's saves go only to the history.
    pub conflict: ArcRwSignal<Option<Arc<DraftUpdate>>>,
    /// Why the last save failed, other than by a conflict.
    pub failure: ArcRwSignal<Option<String>>,
    /// Why the draft was saved under its earlier name.
    pub name_error: ArcRwSignal<Option<String>>,
    /// The sequence number of the last request.
    sent: ArcRwSignal<i32>,
    /// The sequence number of the first unanswered request that replaces the whole draft.
    replacing_from: ArcRwSignal<Option<i32>>,
    busy: ArcRwSignal<bool>,
}

impl DraftSaver {
    pub fn new(id: WorkflowId, draft: ArcRwSignal<Arc<Definition>>, revision: i32) -> Self {
        // A session's id is no secret: it only tells one author's pages apart.
        let random = || js_sys::Math::random().to_bits();
        Self {
            id,
            session: Uuid::from_u64_pair(random(), random()),
            saved: ArcRwSignal::new((draft.get_untracked(), revision)),
            delivered: ArcRwSignal::new(Some(draft.get_untracked())),
            draft,
            conflict: ArcRwSignal::default(),
            failure: ArcRwSignal::default(),
            name_error: ArcRwSignal::default(),
            sent: ArcRwSignal::default(),
            replacing_from: ArcRwSignal::default(),
            busy: ArcRwSignal::default(),
        }
    }

    /// Whether the page has changes that never became the draft.
    pub fn has_own_changes(&self) -> bool {
        !Arc::ptr_eq(&self.draft.read(), &self.saved.read().0)
    }

    /// Whether leaving the page would lose nothing.
    pub fn is_delivered(&self) -> bool {
        self.delivered.read().as_ref().is_some_and(|delivered| Arc::ptr_eq(delivered, &self.draft.read()))
    }

    /// Whether the page shows the draft that the server has.
    pub fn is_saved(&self) -> bool {
        self.is_delivered() && !self.has_own_changes() && self.conflict.read().is_none()
    }

    pub fn is_busy(&self) -> bool {
        self.busy.get()
    }

    /// The next save starts an entry of its own in the history, and those whose work it replaces are told.
    pub fn mark_as_replacement(&self) {
        self.replacing_from.set(Some(self.sent.get_untracked() + 1));
    }

    /// The draft as it is now, numbered after every request before it.
    pub fn next_request(&self) -> SaveDraft {
        self.sent.update(|sent| *sent += 1);
        let (sequence, replaces) = (self.sent.get_untracked(), self.replacing_from.read_untracked().is_some());
        SaveDraft {
            workflow: self.id,
            definition: json!(*self.draft.get_untracked()),
            based_on: self.saved.read_untracked().1,
            autosave: Some(Autosave { session: self.session, sequence, replaces }),
        }
    }

    pub fn save(self) {
        if self.busy.get_untracked() || untrack(|| self.is_delivered()) {
            return;
        }
        self.busy.set(true);
        spawn_local(async move {
            self.failure.set(self.catch_up().await.err().map(|refused| refused.to_string()));
            self.busy.set(false);
        });
    }

    async fn catch_up(&self) -> Result<(), CallError> {
        while !untrack(|| self.is_delivered()) {
            let (draft, request) = (self.draft.get_untracked(), self.next_request());
            let sequence = self.sent.get_untracked();
            self.delivered.set(None);
            match save_draft(self.id, request.definition, request.based_on, request.autosave).await {
                Ok((revision, reason)) => {
                    self.name_error.set(reason);
                    self.saved.set((Arc::clone(&draft), revision));
                    self.conflict.set(None);
                }
                Err(refused) if refused.0.code == ErrorCode::DraftChanged => {
                    let update = poll_draft(self.id, request.based_on, self.session).await?;
                    self.conflict.set(Some(Arc::new(update.ok_or(refused)?)));
                }
                Err(refused) => return Err(refused),
            }
            self.replacing_from.write().take_if(|first| *first <= sequence);
            self.delivered.set(Some(draft));
        }
        Ok(())
    }

    async fn look_for_updates(self) {
        let based_on = self.saved.read_untracked().1;
        let update = match poll_draft(self.id, based_on, self.session).await {
            Ok(Some(update)) => update,
            Err(refused) if refused.0.status == 404 => {
                const GONE: &str =
                    "This workflow has been deleted or moved. To keep your version, copy it from the JSON tab.";
                return self.failure.set(Some(GONE.into()));
            }
            _ => return,
        };
        let known = self.conflict.read_untracked().as_ref().map_or(based_on, |known| known.revision);
        // If this page saved during the poll, that save's answer is newer than this one, so this one is dropped.
        if self.busy.get_untracked() || self.saved.read_untracked().1 != based_on || update.revision <= known {
            return;
        }
        let draft = self.draft.get_untracked();
        if update.definition == *draft {
            self.accept(draft, update.revision);
        } else {
            self.conflict.set(Some(Arc::new(update)));
        }
    }

    /// Records that the server holds this revision, which the next save is based on.
    fn accept(&self, definition: Arc<Definition>, revision: i32) {
        self.delivered.set(Some(Arc::clone(&definition)));
        self.saved.set((definition, revision));
        self.conflict.set(None);
        self.failure.set(None);
    }
}

/// Resolves a conflict by loading the other person's draft. The author's own version stays in the history.
pub fn load_theirs(editor: Editor, theirs: &DraftUpdate) {
    let (saver, definition) = (editor.saver.get_value(), Arc::new(theirs.definition.clone()));
    saver.accept(Arc::clone(&definition), theirs.revision);
    saver.name_error.set(None);
    editor.version.set(theirs.version);
    editor.load(definition);
}

/// Resolves a conflict by overwriting the other person's draft. It stays in the history, and they are told.
pub fn keep_mine(editor: Editor, theirs: &DraftUpdate) {
    let saver = editor.saver.get_value();
    saver.accept(Arc::new(theirs.definition.clone()), theirs.revision);
    editor.version.set(theirs.version);
    let organization_id = theirs.definition.organization_id;
    editor.definition.update(|draft| Arc::make_mut(draft).organization_id = organization_id);
    saver.mark_as_replacement();
    saver.save();
}

pub fn keep_saved_and_checked(editor: Editor) {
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
    let saver = editor.saver.get_value();
    let polling = set_interval_with_handle(move || spawn_local(saver.clone().look_for_updates()), POLL_INTERVAL).ok();
    on_cleanup(move || polling.iter().for_each(IntervalHandle::clear));
}

/// Asks for the findings that need the server.
fn check(editor: Editor) {
    let (definition, validation) = (editor.definition.get_untracked(), editor.validation.get_untracked());
    spawn_local(async move {
        let Ok(report) = check_draft(json!(*definition)).await else { return };
        let with_causes = |problem: Problem| {
            let causes: Vec<_> =
                validation.dependencies.iter().filter(|dependency| dependency.path == problem.path).cloned().collect();
            (!causes.is_empty() && !validation.findings.errors.contains(&problem)).then_some((causes, problem))
        };
        if editor.definition.try_get_untracked().is_some_and(|current| Arc::ptr_eq(&current, &definition)) {
            editor.server_errors.set(report.errors.into_iter().filter_map(with_causes).collect());
        }
    });
}
