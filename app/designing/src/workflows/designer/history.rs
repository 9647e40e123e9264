//! The draft's history: who changed what, and bringing back what was overwritten or refused.

use std::sync::Arc;

use countersign_domain::{
    Timestamp,
    paging::Page,
    workflows::{
        Definition,
        editing::{self, DraftEntry, DraftOutcome},
    },
};
use countersign_ui as ui;
use leptos::prelude::*;

use super::{Editor, changes, saving::DraftSaver, versions::restore_button};
use crate::workflows::{
    graph::Graph,
    server::{list_draft_history, load_draft_history_entry},
};

/// `linked` is the entry that the page's address names.
pub fn tab(editor: Editor, linked: Option<i32>) -> AnyView {
    let (cursor, shown) = (RwSignal::new(None), RwSignal::new(linked));
    // The history reloads when this page's save has arrived, and when someone else's save is noticed.
    let state = Memo::new(move |_| {
        let theirs = |saver: &DraftSaver| saver.conflict.read().as_ref().map(|theirs| theirs.revision);
        editor.saver.with_value(|saver| (saver.is_delivered(), theirs(saver).unwrap_or(saver.saved.read().1)))
    });
    (move || {
        state.track();
        let page = list_draft_history(editor.id, cursor.get());
        ui::loading(page, move |(page, now)| browser(editor, page, now, cursor, shown))
    })
    .into_any()
}

fn browser(
    editor: Editor,
    page: Page<DraftEntry>,
    now: Timestamp,
    cursor: RwSignal<Option<String>>,
    chosen: RwSignal<Option<i32>>,
) -> AnyView {
    let newest = page.items.first().map_or(1, |entry| entry.number);
    let shown = Memo::new(move |_| chosen.get().unwrap_or(newest));
    let row = move |entry: &DraftEntry| {
        let number = entry.number;
        view! {
            <li>
                <button
                    type="button"
                    aria-pressed=move || (shown.get() == number).to_string()
                    on:click=move |_| chosen.set(Some(number))
                >
                    <strong>{author(entry)}</strong> " "
                    <span>{summary(entry)}</span> " "
                    <span>{status(entry)} " · " {ui::ago(entry.at, now)}</span>
                </button>
            </li>
        }
    };
    let rows = page.items.iter().map(row).collect_view();
    let turn_to = move |label: &'static str, page: Option<String>| {
        let turn = move |_| {
            chosen.set(None);
            cursor.set(page.clone());
        };
        view! { <button type="button" class="button" on:click=turn>{label}</button> }
    };
    let newer = cursor.get_untracked().map(|_| turn_to("Newest entries", None));
    let older = page.next_cursor.map(|next| turn_to("Older entries", Some(next)));
    let detail = move || {
        let number = shown.get();
        let entry = page.items.iter().find(|entry| entry.number == number).cloned();
        let definition = load_draft_history_entry(editor.id, number);
        ui::loading(definition, move |definition| detail(editor, number, entry.clone(), definition))
    };
    view! {
        <div class="workbench">
            <section class="side wide" aria-label="Entries">{newer} <ul class="choices">{rows}</ul> {older}</section>
            {detail}
        </div>
    }
    .into_any()
}

fn author(entry: &DraftEntry) -> String {
    entry.author.clone().unwrap_or_else(|| "Unknown author".into())
}

fn status(entry: &DraftEntry) -> &'static str {
    match entry.outcome {
        DraftOutcome::Saved if entry.current => "The draft now",
        DraftOutcome::Saved => "Earlier draft",
        DraftOutcome::Refused => "Refused in a conflict",
    }
}

fn summary(entry: &DraftEntry) -> String {
    match entry.changes.as_slice() {
        [] => "No differences".to_owned(),
        [only] => format!("{} {}", only.what, only.kind),
        [first, rest @ ..] => format!("{} {}, and {} more", first.what, first.kind, rest.len()),
    }
}

/// `entry` is `None` if a link names one that is on another page of the list.
fn detail(editor: Editor, number: i32, entry: Option<DraftEntry>, definition: Definition) -> AnyView {
    let definition = Signal::stored(Arc::new(definition));
    let own_changes = entry.map(|entry| {
        let verb = if entry.outcome == DraftOutcome::Saved { "changed" } else { "would have changed" };
        view! {
            <section>
                <h3 class="section-title">{format!("What {} {verb}", author(&entry))}</h3>
                {changes::list(editor, entry.changes)}
            </section>
        }
    });
    view! {
        <Graph definition />
        <section class="inspector stack" aria-label="Entry" tabindex="0">
            <div class="heading">
                <h2>{format!("Entry {number}")}</h2>
                {restore_button(editor, definition, format!("entry {number}"))}
            </div>
            {own_changes}
            <section>
                <h3 class="section-title">"What restoring it would change"</h3>
                {move || {
                    let draft = editor.latest_draft();
                    let restored = Definition::clone(&definition.get()).restored_over(&draft);
                    changes::list(editor, editing::changes(&draft, &restored))
                }}
            </section>
        </section>
    }
    .into_any()
}
