//! Published versions: looking at one, and making it the draft again.

use std::sync::Arc;

use countersign_domain::{
    Timestamp,
    paging::Page,
    workflows::{Definition, editing, views::VersionSummary},
};
use countersign_ui as ui;
use leptos::prelude::*;

use super::{Editor, Tab, changes, saving::load_theirs};
use crate::workflows::{
    graph::Graph,
    server::{list_versions, load_version},
};

pub fn tab(editor: Editor) -> AnyView {
    let cursor = RwSignal::new(None);
    (move || {
        editor.version.track();
        ui::loading(list_versions(editor.id, cursor.get()), move |(page, now)| browser(editor, page, now, cursor))
    })
    .into_any()
}

fn browser(editor: Editor, page: Page<VersionSummary>, now: Timestamp, cursor: RwSignal<Option<String>>) -> AnyView {
    let Some(newest) = page.items.first() else {
        return ui::empty_state("Not published yet", "Each time you publish, that version is kept here.");
    };
    let shown = RwSignal::new(newest.version);
    let entry = move |summary: VersionSummary| {
        let version = summary.version;
        let under_way = (summary.runs_under_way > 0)
            .then(|| format!(" · {} under way", ui::counted(summary.runs_under_way as usize, "request")));
        view! {
            <li>
                <button
                    type="button"
                    aria-pressed=move || (shown.get() == version).to_string()
                    on:click=move |_| shown.set(version)
                >
                    <strong>{format!("Version {version}")}</strong> " "
                    <span>{summary.published_by} {under_way}</span> " "
                    {ui::ago(summary.published_at, now)}
                </button>
            </li>
        }
    };
    let older = page.next_cursor.map(|next| {
        view! {
            <button type="button" class="button" on:click=move |_| cursor.set(Some(next.clone()))>
                "Older versions"
            </button>
        }
    });
    let newer = cursor.get_untracked().map(|_| {
        view! { <button type="button" class="button" on:click=move |_| cursor.set(None)>"Newest versions"</button> }
    });
    let detail = move || {
        let version = shown.get();
        ui::loading(load_version(editor.id, version), move |definition| detail(editor, version, definition))
    };
    view! {
        <div class="workbench">
            <div class="side">
                {newer} <ul class="choices">{page.items.into_iter().map(entry).collect_view()}</ul> {older}
                {editor.read_only.is_none().then(|| view! { <p><a href=format!("/workflows/{}/publishers", editor.id)>"Whose rights they act with"</a></p> })}
            </div>
            {detail}
        </div>
    }
    .into_any()
}

/// `name` is what is restored, such as "version 2".
pub(super) fn restore_button(editor: Editor, earlier: Signal<Arc<Definition>>, name: String) -> Option<AnyView> {
    let restore = move |_| {
        // On a page that is out of date, the author was shown how it differs from the newer draft.
        let saver = editor.saver.get_value();
        if let Some(theirs) = untrack(|| saver.conflict.get().filter(|_| saver.is_delivered())) {
            load_theirs(editor, &theirs);
        }
        editor.replace(Definition::clone(&earlier.get_untracked()).restored_over(&editor.definition.get_untracked()));
        editor
            .notices
            .set(vec![format!("This page is now as {name} was. Once it is saved, publish it to use it, or undo.")]);
        editor.tab.set(Tab::Flow);
    };
    let button = view! { <button type="button" class="button" on:click=restore>"Restore as the draft"</button> };
    editor.read_only.is_none().then(|| button.into_any())
}

fn detail(editor: Editor, version: i32, definition: Definition) -> AnyView {
    let definition = Signal::stored(Arc::new(definition));
    view! {
        <Graph definition />
        <div class="inspector stack">
            <div class="heading">
                <h2>{format!("Version {version}")}</h2>
                {restore_button(editor, definition, format!("version {version}"))}
            </div>
            <section>
                <h3 class="section-title">"How the draft differs from it"</h3>
                {move || changes::list(editor, editing::changes(&definition.read(), &editor.latest_draft()))}
            </section>
            <details>
                <summary>"Its JSON"</summary>
                <pre class="code">{definition.read_untracked().to_file()}</pre>
            </details>
        </div>
    }
    .into_any()
}
