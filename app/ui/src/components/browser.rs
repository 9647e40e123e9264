//! For the parts of a page that only the browser renders.

use leptos::{prelude::*, task::spawn_local};

use super::problem_list;
use crate::{call::CallError, tr};

fn placeholder() -> AnyView {
    view! { <p class="loading" role="status">{tr!("page-loading")}</p> }.into_any()
}

pub fn in_browser(content: impl Fn() -> AnyView + Send + Sync + 'static) -> AnyView {
    let is_hydrated = RwSignal::new(false);
    Effect::new(move || is_hydrated.set(true));
    (move || if is_hydrated.get() { untrack(&content) } else { placeholder() }).into_any()
}

/// Shows the answer to one call, once it has come.
pub fn loading<Data: Clone + Send + Sync + 'static>(
    call: impl Future<Output = Result<Data, CallError>> + 'static,
    render: impl Fn(Data) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let answer = RwSignal::new(None);
    spawn_local(async move { drop(answer.try_set(Some(call.await))) });
    (move || match answer.get() {
        None => placeholder(),
        Some(Ok(data)) => untrack(|| render(data)),
        Some(Err(refused)) => problem_list(refused.messages()).into_any(),
    })
    .into_any()
}
