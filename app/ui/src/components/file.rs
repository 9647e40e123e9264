use leptos::{prelude::*, task::spawn_local};
use wasm_bindgen_futures::JsFuture;
use web_sys::HtmlInputElement;

/// `on_file` gets the bytes, or `None` for a file above `max_bytes`, which is never read.
#[component]
pub fn FileButton(
    label: &'static str,
    accept: &'static str,
    max_bytes: usize,
    #[prop(into)] on_file: Callback<Option<Vec<u8>>>,
) -> impl IntoView {
    let on_change = move |event| {
        let input = event_target::<HtmlInputElement>(&event);
        let Some(file) = input.files().and_then(|files| files.get(0)) else { return };
        // Clearing the input makes choosing the same file again, after fixing it, fire `change`.
        input.set_value("");
        if file.size() > max_bytes as f64 {
            return on_file.run(None);
        }
        spawn_local(async move {
            let content =
                JsFuture::from(file.array_buffer()).await.map(|buffer| js_sys::Uint8Array::new(&buffer).to_vec());
            on_file.try_run(Some(content.unwrap_or_default()));
        });
    };
    view! {
        <label class="button file-button">
            {label}
            <input type="file" class="visually-hidden" accept=accept on:change=on_change />
        </label>
    }
}
