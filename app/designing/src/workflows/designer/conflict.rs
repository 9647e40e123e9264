//! The notice that someone else has saved the draft, and the choice of whose to keep.

use std::sync::Arc;

use countersign_domain::workflows::editing::{self, DraftUpdate};
use leptos::prelude::*;

use super::{
    Editor, changes,
    saving::{DraftSaver, keep_mine, load_theirs},
};

pub fn notice(editor: Editor, theirs: Arc<DraftUpdate>) -> AnyView {
    let ask = move |question: fn(&DraftSaver) -> bool| editor.saver.with_value(question);
    let heading = format!("{} {} this draft. ", theirs.authors, if theirs.replaced { "replaced" } else { "changed" });
    let loaded = editor.saver.with_value(|saver| saver.saved.get_untracked().0);
    let their_changes = changes::list(editor, editing::changes(&loaded, &theirs.definition));
    let theirs = StoredValue::new(theirs);
    let consequence = move || match ask(DraftSaver::has_own_changes) {
        true => "Your changes are not in it. Whichever version you keep, the other stays under History.",
        false => "This page shows it as it was before. Every saved version stays under History.",
    };
    // Loading waits until the author's own version is safe in the history.
    let cannot_load = move || !ask(DraftSaver::is_delivered);
    let has_edited = move || ask(DraftSaver::has_own_changes) || !editor.past.read().is_empty();
    view! {
        <div class="notice warning conflict">
            <p><strong>{heading}</strong>{consequence}</p>
            <div class="actions">
                <button
                    type="button"
                    class="button"
                    disabled=cannot_load
                    on:click=move |_| load_theirs(editor, &theirs.get_value())
                >
                    "Load their version"
                </button>
                <Show when=has_edited>
                    <button
                        type="button"
                        class="button danger"
                        disabled=move || ask(DraftSaver::is_busy)
                        on:click=move |_| keep_mine(editor, &theirs.get_value())
                    >
                        "Replace theirs with mine"
                    </button>
                </Show>
            </div>
            <details>
                <summary>"What they changed"</summary>
                <div role="group" aria-label="Their changes" tabindex="0">{their_changes}</div>
            </details>
        </div>
    }
    .into_any()
}
