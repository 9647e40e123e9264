//! Sends the browser's calls. Each names the build that the page came from, so that an outdated tab can be told.

use std::{
    pin::Pin,
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

use http::Method;
use leptos::server_fn::{
    Http, Protocol,
    client::Client,
    codec::{FromReq, FromRes, IntoReq, IntoRes, Json},
    request::browser::Request,
    server::Server,
};
use send_wrapper::SendWrapper;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;
use web_sys::AbortController;

use super::{CallError, decoding};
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

/// Every `#[server]` function names this as its `protocol`. It is Leptos's JSON over `POST`, with a client whose code
/// all functions share.
pub struct JsonCall;

impl<Input, Output, C, S> Protocol<Input, Output, C, S, CallError> for JsonCall
where
    Input: Serialize + IntoReq<Json, C::Request, CallError> + FromReq<Json, S::Request, CallError> + Send,
    Output: DeserializeOwned + IntoRes<Json, S::Response, CallError> + FromRes<Json, C::Response, CallError> + Send,
    C: Client<CallError>,
    S: Server<CallError>,
{
    const METHOD: Method = Method::POST;

    fn run_server<F, Work>(
        request: S::Request,
        function: F,
    ) -> impl Future<Output = Result<S::Response, CallError>> + Send
    where
        F: Fn(Input) -> Work + Send,
        Work: Future<Output = Result<Output, CallError>> + Send,
    {
        <Http<Json, Json> as Protocol<Input, Output, C, S, CallError>>::run_server(request, function)
    }

    fn run_client(path: &str, input: Input) -> impl Future<Output = Result<Output, CallError>> + Send {
        read(post(path, "application/json", serde_json::to_string(&input).unwrap_or_default()))
    }
}

/// Sends a form's fields to its action's endpoint.
pub async fn post_form<Answer: DeserializeOwned>(
    action: &str,
    fields: &[(String, String)],
) -> Result<Answer, CallError> {
    let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
    read(post(&format!("/fn/{action}"), "application/x-www-form-urlencoded", body)).await
}

type Answering = Pin<Box<dyn Future<Output = Result<Value, CallError>> + Send>>;

async fn read<Answer: DeserializeOwned>(answering: Answering) -> Result<Answer, CallError> {
    decoding::from_value(&answering.await?).ok_or_else(unreadable)
}

fn unreadable() -> CallError {
    if builds_differ() { CallError::updated() } else { CallError::unreachable() }
}

fn post(path: &str, content_type: &'static str, body: String) -> Answering {
    let path = path.to_owned();
    Box::pin(SendWrapper::new(async move {
        let (build, abort) = (page_build(), AbortOnDrop(AbortController::new().ok()));
        let mut request = Request::post(&path)
            .header("content-type", content_type)
            .header("accept", "application/json")
            .header("accept-language", locale().tag())
            .header(BUILD_HEADER, &build)
            .abort_signal(abort.0.as_ref().map(AbortController::signal).as_ref());
        if IS_IN_BACKGROUND.load(Ordering::Relaxed) {
            request = request.header(BACKGROUND_HEADER, "1");
        }
        let response = async { request.body(body)?.send().await }.await.map_err(|_| CallError::unreachable())?;
        let differs = response.headers().get(BUILD_HEADER).is_some_and(|theirs| theirs != build);
        SERVER_BUILD_DIFFERS.store(differs, Ordering::Relaxed);
        let text = response.text().await.map_err(|_| CallError::unreachable())?;
        let answer = decoding::parse(&text).ok_or_else(unreadable)?;
        if response.ok() { Ok(answer) } else { Err(decoding::from_value(&answer).unwrap_or_else(unreadable)) }
    }))
}

/// Ends a call that nobody waits for any more, such as a search for what was typed before.
struct AbortOnDrop(Option<AbortController>);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.iter().for_each(AbortController::abort);
    }
}
