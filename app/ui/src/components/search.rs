use leptos::prelude::*;
use leptos_router::{NavigateOptions, hooks::use_navigate};

use super::{Icon, query_value, with_query};

/// Keeps what is typed in the address, as `q`.
pub fn search_box(path: &'static str, label: impl Into<String>) -> AnyView {
    let label: String = label.into();
    let (query, navigate) = (query_value("q"), use_navigate());
    let search = move |event| {
        let path =
            with_query(path, &[("q", Some(event_target_value(&event).trim()).filter(|query| !query.is_empty()))]);
        navigate(&path, NavigateOptions { replace: true, scroll: false, ..Default::default() });
    };
    view! {
        <form class="search" role="search" on:submit=|event| event.prevent_default()>
            {Icon::Search.view()}
            <input
                type="search"
                name="q"
                aria-label=label.clone()
                placeholder=label
                value=move || query.get()
                on:input=search
            />
        </form>
    }
    .into_any()
}
