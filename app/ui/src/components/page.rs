//! Loading a page's data, and what to show when there is none.

use std::{pin::Pin, str::FromStr, sync::Arc};

use countersign_domain::problem::{Affected, ErrorCode, Failure};
use leptos::prelude::*;
use leptos_router::hooks::{use_location, use_params_map, use_query_map};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Serialize, de::DeserializeOwned};

use super::{
    PageTitle, PressGuard, Refresh,
    page_data::{AnyData, AnyKey},
};
use crate::{
    call::{CallError, set_status},
    tr,
};

/// Loads whenever `key` changes, and keeps showing the old content until the new has arrived.
pub fn page<Key, Data, Loading>(
    key: impl Fn() -> Key + Send + Sync + 'static,
    load: impl Fn(Key) -> Loading + Send + Sync + 'static,
    render: impl Fn(Data) -> AnyView + Copy + Send + Sync + 'static,
) -> AnyView
where
    Key: Clone + PartialEq + Send + Sync + 'static,
    Data: Clone + Serialize + DeserializeOwned + Send + Sync + 'static,
    Loading: Future<Output = Result<Data, CallError>> + Send + 'static,
{
    let load = move |key: AnyKey| -> Loader {
        let loading = load(key.get());
        Box::pin(async move { AnyData::new(loading.await) })
    };
    any_page(Box::new(move || AnyKey::new(key())), Box::new(load), Arc::new(move |data| data.get().map(render)))
}

type Loader = Pin<Box<dyn Future<Output = AnyData> + Send>>;

fn any_page(
    key: Box<dyn Fn() -> AnyKey + Send + Sync>,
    load: Box<dyn Fn(AnyKey) -> Loader + Send + Sync>,
    render: Arc<dyn Fn(AnyData) -> Result<AnyView, CallError> + Send + Sync>,
) -> AnyView {
    let refresh = Refresh::get();
    let data =
        Resource::<_, AnyData>::new_with_options(move || (key(), refresh.count()), move |(key, _)| load(key), false);
    let (guard, shown) = (PressGuard::get(), StoredValue::new(None));
    let content = move || {
        let render = Arc::clone(&render);
        Suspend::new(async move {
            let data = data.await;
            let count = untrack(|| refresh.count());
            if shown.try_update_value(|shown| shown.replace(count)) != Some(Some(count)) {
                guard.note_reload();
            }
            render(data).unwrap_or_else(|CallError(failure)| failed(&failure))
        })
    };
    let fallback = || view! { <p class="loading" role="status">{tr!("page-loading")}</p> };
    view! { <Transition fallback>{content}</Transition> }.into_any()
}

/// The route's `:id`. A malformed one is a page that does not exist.
pub fn path_id<Id: FromStr>() -> impl Fn() -> Result<Id, CallError> + Copy + Send + Sync + 'static {
    path_part("id")
}

pub fn path_part<Id: FromStr>(name: &'static str) -> impl Fn() -> Result<Id, CallError> + Copy + Send + Sync + 'static {
    let params = use_params_map();
    move || params.with(|params| params.get_str(name)?.parse().ok()).ok_or_else(CallError::not_found)
}

pub fn query_value(name: &'static str) -> Memo<Option<String>> {
    let query = use_query_map();
    Memo::new(move |_| query.with(|query| query.get(name)).filter(|value| !value.is_empty()))
}

pub fn with_query(path: &str, pairs: &[(&str, Option<&str>)]) -> String {
    let encode = |(name, value): &(&str, Option<&str>)| {
        Some(format!("{name}={}", utf8_percent_encode((*value)?, NON_ALPHANUMERIC)))
    };
    let query: Vec<String> = pairs.iter().filter_map(encode).collect();
    if query.is_empty() { path.to_owned() } else { format!("{path}?{}", query.join("&")) }
}

pub fn pager(path: &str, filters: &[(&str, Option<&str>)], next_cursor: Option<&str>) -> Option<AnyView> {
    let href = with_query(path, &[filters, &[("cursor", Some(next_cursor?))]].concat());
    Some(view! { <p class="pager"><a class="button" href=href>{tr!("page-next")}</a></p> }.into_any())
}

pub fn empty_state(heading: impl Into<String>, advice: impl IntoView + 'static) -> AnyView {
    view! { <div class="empty"><h2>{heading.into()}</h2><p>{advice}</p></div> }.into_any()
}

pub fn problem_list(messages: Vec<String>) -> Option<AnyView> {
    let items = messages.into_iter().map(|message| view! { <li>{message}</li> }).collect_view();
    (!items.is_empty()).then(|| {
        view! { <div class="problems" role="alert"><h2>{tr!("page-problem")}</h2><ul>{items}</ul></div> }.into_any()
    })
}

pub fn not_found() -> AnyView {
    failed(&CallError::not_found().0)
}

fn failed(failure: &Failure) -> AnyView {
    set_status(failure);
    if failure.status >= 500 {
        let refresh = Refresh::get();
        return try_again(failure, Callback::new(move |()| refresh.now()));
    }
    let has_bad_cursor = failure.errors.iter().any(|problem| problem.path == "cursor");
    let (heading, label, href) = match failure.status {
        _ if has_bad_cursor => {
            (tr!("page-not-found"), tr!("table-first-page"), use_location().pathname.get_untracked())
        }
        401 => (
            tr!("page-session-ended"),
            tr!("page-sign-in-again"),
            sign_in_path(&use_location().pathname.get_untracked()),
        ),
        403 => (tr!("page-forbidden"), tr!("page-go-to-catalog"), "/catalog".to_owned()),
        404 => (tr!("page-not-found"), tr!("page-go-to-catalog"), "/catalog".to_owned()),
        _ => (tr!("page-cannot-be-shown"), tr!("page-go-to-catalog"), "/catalog".to_owned()),
    };
    let message = (failure.status != 401 && !has_bad_cursor).then(|| failure.message.clone());
    view! {
        <PageTitle text=heading.clone() />
        <div class="empty">
            <h1>{heading}</h1>
            <p>{message}</p>
            <a class="button" rel="external" href=href>{label}</a>
        </div>
    }
    .into_any()
}

/// For a page that cannot be reached while there is no connection.
pub fn offline(retry: Callback<()>) -> AnyView {
    try_again(&CallError::unreachable().0, retry)
}

/// Offers to retry, and does so unasked when the connection is back. Without scripts, the link loads the page anew.
fn try_again(failure: &Failure, retry: Callback<()>) -> AnyView {
    let heading =
        if failure.code == ErrorCode::Unreachable { tr!("page-offline") } else { tr!("page-cannot-be-shown") };
    Effect::new(move || {
        let listener = window_event_listener_untyped("online", move |_| _ = retry.try_run(()));
        on_cleanup(move || listener.remove());
    });
    let press = move |event: leptos::ev::MouseEvent| {
        event.prevent_default();
        retry.run(());
    };
    view! {
        <PageTitle text=heading.clone() />
        <div class="empty" role="alert">
            <h1>{heading}</h1>
            <p>{failure.message.clone()}</p>
            <a class="button primary" rel="external" href="" on:click=press>{tr!("page-try-again")}</a>
        </div>
    }
    .into_any()
}

/// Each links to where it is edited.
pub fn affected_list(affected: Vec<Affected>) -> AnyView {
    let item = |one: Affected| view! { <li><a href=one.path()>{one.name.clone()}</a>{format!(" ({})", one.kind)}</li> };
    view! { <ul>{affected.into_iter().map(item).collect_view()}</ul> }.into_any()
}

/// Starts signing in, and comes back to `next`.
pub fn sign_in_path(next: &str) -> String {
    with_query("/auth/sign-in", &[("next", Some(next).filter(|next| !next.is_empty()))])
}
