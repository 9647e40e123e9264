//! Sending a file to import. That uses the REST routes, which take bytes.

use countersign_ui::{
    self as ui, FileButton,
    call::{CallError, decode},
};
use leptos::{prelude::*, server_fn::request::browser::Request, task::spawn_local};
use serde::de::DeserializeOwned;

/// Gives the route's answer, or what to tell the user.
pub(crate) fn post_file<Report: DeserializeOwned>(
    address: &str,
    file: &[u8],
) -> impl Future<Output = Result<Report, Vec<String>>> + use<Report> {
    let request = Request::post(address).body(js_sys::Uint8Array::from(file));
    async move {
        let text = async { request?.send().await?.text().await }.await.unwrap_or_default();
        let lost =
            || vec!["The server did not answer. Choose the file again: importing it twice does no harm.".to_owned()];
        decode(&text).ok_or_else(|| decode(&text).map_or_else(lost, CallError::messages))
    }
}

/// A route that takes a file, and with `dryRun=true` only says what it would do.
pub(crate) struct PreviewedImport<Report> {
    pub address: &'static str,
    pub accept: &'static str,
    pub max_bytes: usize,
    /// Says what would change, in a sentence and in detail. `None` in place of the details if nothing would.
    pub describe: fn(Report) -> (String, Option<AnyView>),
    /// Where to go once it is stored.
    pub done: &'static str,
}

impl<Report: DeserializeOwned + Clone + Send + Sync + 'static> PreviewedImport<Report> {
    pub fn view(self) -> AnyView {
        let Self { address, accept, max_bytes, describe, done } = self;
        let (file, navigate, refresh) =
            (StoredValue::new(Vec::new()), leptos_router::hooks::use_navigate(), ui::Refresh::get());
        let (outcome, is_sending) = (RwSignal::new(None::<Result<Report, Vec<String>>>), RwSignal::new(false));
        // Counts the files, so that a slow answer about an earlier one is ignored.
        let turn = StoredValue::new(0_u32);
        let send = Callback::new(move |is_dry_run: bool| {
            let (navigate, own) = (navigate.clone(), turn.get_value());
            let sending = post_file(&format!("{address}?dryRun={is_dry_run}"), &file.read_value());
            outcome.set(None);
            is_sending.set(true);
            spawn_local(async move {
                let answer = sending.await;
                if turn.try_get_value() == Some(own) {
                    is_sending.set(false);
                    match answer {
                        Ok(_) if !is_dry_run => {
                            _ = (navigate(&format!("{done}?saved=1"), Default::default()), refresh.unasked())
                        }
                        answer => outcome.set(Some(answer)),
                    }
                }
            });
        });
        let on_file = move |bytes: Option<Vec<u8>>| {
            turn.update_value(|turn| *turn += 1);
            is_sending.set(false);
            match bytes {
                Some(bytes) => _ = (file.set_value(bytes), send.run(true)),
                None => outcome.set(Some(Err(vec![format!("A file may have at most {} MB.", max_bytes >> 20)]))),
            }
        };
        let preview = move |report| {
            let (summary, details) = describe(report);
            view! {
                <div class="notice" role="status">
                    <p><strong>"Nothing is stored yet. "</strong>{summary}</p>
                    <button class="button primary" disabled=details.is_none() on:click=move |_| send.run(false)>"Import now"</button>
                </div>
                {details}
            }
            .into_any()
        };
        view! {
            <div class="actions"><FileButton label="Choose a file" accept max_bytes on_file /></div>
            {move || is_sending.get().then(|| view! { <progress aria-label="Reading the file"></progress> })}
            {move || outcome.get().map(|outcome| outcome.map_or_else(|messages| ui::problem_list(messages).into_any(), preview))}
        }
        .into_any()
    }
}
