//! Sends the browser's calls. Each names the build that the page came from, so that an outdated tab can be told.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

use futures_util::{Sink, Stream};
use leptos::server_fn::{
    Bytes,
    client::{self, browser::BrowserClient},
    request::browser::{BrowserRequest, Request},
    response::browser::BrowserResponse,
};
use serde::de::DeserializeOwned;

use super::CallError;
use crate::language::locale;

/// The name of the HTTP header, and of the `<meta>` element, that hold a build's id.
pub const BUILD_HEADER: &str = "countersign-build";

/// Marks a call that a page makes by itself, which must not keep an idle session alive.
pub const BACKGROUND_HEADER: &str = "countersign-background";

static SERVER_BUILD_DIFFERS: AtomicBool = AtomicBool::new(false);
static IS_IN_BACKGROUND: AtomicBool = AtomicBool::new(false);

/// Marks the calls that are about to be sent as the page's own. Resources send theirs before any timer fires.
pub fn in_background() {
    IS_IN_BACKGROUND.store(true, Ordering::Relaxed);
    leptos::prelude::set_timeout(|| IS_IN_BACKGROUND.store(false, Ordering::Relaxed), Duration::from_millis(50));
}

/// False only if the browser knows that it has no network.
pub fn is_online() -> bool {
    let property =
        |object: &wasm_bindgen::JsValue, name: &str| js_sys::Reflect::get(object, &name.into()).unwrap_or_default();
    property(&property(&js_sys::global(), "navigator"), "onLine").as_bool() != Some(false)
}

/// The id of the build that rendered this page.
pub fn page_build() -> String {
    #[cfg(feature = "ssr")]
    let build = leptos::prelude::use_context::<super::Caller>().map(|caller| caller.server_build.to_owned());
    #[cfg(not(feature = "ssr"))]
    let build = leptos::prelude::document()
        .query_selector(&format!("meta[name={BUILD_HEADER}]"))
        .ok()
        .flatten()
        .and_then(|meta| meta.get_attribute("content"));
    build.unwrap_or_default()
}

/// Whether the other side of the latest call is known to be of another build.
pub(super) fn builds_differ() -> bool {
    #[cfg(feature = "ssr")]
    if let Some(caller) = leptos::prelude::use_context::<super::Caller>() {
        return caller.is_outdated;
    }
    SERVER_BUILD_DIFFERS.load(Ordering::Relaxed)
}

/// Every `#[server]` function names this as its `client`.
pub struct Client;

impl client::Client<CallError> for Client {
    type Request = BrowserRequest;
    type Response = BrowserResponse;

    async fn send(request: BrowserRequest) -> Result<BrowserResponse, CallError> {
        let build = page_build();
        request.headers().set(BUILD_HEADER, &build);
        request.headers().set("accept-language", locale().tag());
        if IS_IN_BACKGROUND.load(Ordering::Relaxed) {
            request.headers().set(BACKGROUND_HEADER, "1");
        }
        let response = <BrowserClient as client::Client<CallError>>::send(request).await?;
        let differs = response.generate_headers().get(BUILD_HEADER).is_some_and(|theirs| *theirs != *build);
        SERVER_BUILD_DIFFERS.store(differs, Ordering::Relaxed);
        Ok(response)
    }

    fn open_websocket(
        path: &str,
    ) -> impl Future<
        Output = Result<
            (impl Stream<Item = Result<Bytes, Bytes>> + Send + 'static, impl Sink<Bytes> + Send + 'static),
            CallError,
        >,
    > + Send {
        <BrowserClient as client::Client<CallError>>::open_websocket(path)
    }

    fn spawn(future: impl Future<Output = ()> + Send + 'static) {
        <BrowserClient as client::Client<CallError>>::spawn(future);
    }
}

/// Sends a form's fields to its action's endpoint.
pub async fn post_form<Answer: DeserializeOwned>(
    action: &str,
    fields: &[(String, String)],
) -> Result<Answer, CallError> {
    let request = Request::post(&format!("/fn/{action}"))
        .header("content-type", "application/x-www-form-urlencoded")
        .header("accept-language", locale().tag())
        .header(BUILD_HEADER, &page_build())
        .body(form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish());
    let response = async { request?.send().await }.await.map_err(|_| CallError::unreachable())?;
    let body = response.text().await.unwrap_or_default();
    let answer = if response.ok() { serde_json::from_str(&body).map(Ok) } else { serde_json::from_str(&body).map(Err) };
    answer.unwrap_or_else(|_| Err(CallError::unreachable()))
}
