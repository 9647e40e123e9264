//! Sending a file to import. That uses the REST routes, which take bytes.

use countersign_ui::call::{CallError, decode};
use leptos::server_fn::request::browser::Request;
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
