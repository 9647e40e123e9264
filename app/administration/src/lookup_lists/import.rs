//! Replacing a list's entries with a file's: a preview first, and then the same file for real.

use countersign_domain::lists::{ListImport, LookupList, MAX_LIST_BYTES};
use countersign_ui::{self as ui, FileButton};
use leptos::{prelude::*, task::spawn_local};
use leptos_router::hooks::use_navigate;

use super::PATH;
use crate::upload::post_file;

pub(super) fn view(list: &LookupList) -> AnyView {
    let (key, file, navigate) = (StoredValue::new(list.key.clone()), StoredValue::new(Vec::new()), use_navigate());
    let (outcome, is_sending) = (RwSignal::new(None::<Result<ListImport, Vec<String>>>), RwSignal::new(false));
    // Counts the files, so that a slow answer about an earlier one is ignored.
    let turn = StoredValue::new(0_u32);
    let send = Callback::new(move |previewed: Option<String>| {
        let is_dry_run = previewed.is_none();
        let query = previewed.map_or_else(|| "dryRun=true".into(), |revision| format!("basedOn={revision}"));
        let (key, navigate, own) = (key.get_value(), navigate.clone(), turn.get_value());
        let sending = post_file(&format!("/api/lists/{key}/import?{query}"), &file.read_value());
        outcome.set(None);
        is_sending.set(true);
        spawn_local(async move {
            let answer = sending.await;
            match answer {
                _ if turn.try_get_value() != Some(own) => {}
                Ok(_) if !is_dry_run => navigate(&format!("{PATH}/{key}?saved=1"), Default::default()),
                answer => _ = (outcome.set(Some(answer)), is_sending.set(false)),
            }
        });
    });
    let on_file = move |bytes: Option<Vec<u8>>| {
        turn.update_value(|turn| *turn += 1);
        is_sending.set(false);
        let Some(bytes) = bytes else {
            return outcome.set(Some(Err(vec![format!("A file may have at most {} MB.", MAX_LIST_BYTES >> 20)])));
        };
        file.set_value(bytes);
        send.run(None);
    };
    let preview = move |ListImport { columns, added, changed, removed, unchanged, revision }| {
        let columns = if columns.is_empty() { "none".into() } else { columns.join(", ") };
        view! {
            <div class="notice" class:warning={removed > 0} role="status">
                <p>
                    <strong>"Nothing is stored yet. "</strong>
                    {format!("{added} new, {changed} changed, {removed} removed, {unchanged} unchanged. ")}
                    {format!("Further columns: {columns}.")}
                </p>
                <button class="button primary" on:click=move |_| send.run(Some(revision.clone()))>"Import now"</button>
            </div>
        }
        .into_any()
    };
    view! {
        <p>
            "A CSV or xlsx file replaces all entries. It needs a column \"value\", and may have \"label\" and any others. \
             You see what would change first."
        </p>
        <div class="actions">
            <FileButton label="Choose a file" accept=".csv,.tsv,.txt,.xlsx" max_bytes=MAX_LIST_BYTES on_file />
        </div>
        {move || is_sending.get().then(|| view! { <progress aria-label="Reading the file"></progress> })}
        {move || {
            outcome.get().map(|outcome| outcome.map_or_else(|messages| ui::problem_list(messages).into_any(), preview))
        }}
    }
    .into_any()
}
