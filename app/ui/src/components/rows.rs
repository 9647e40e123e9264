//! The parts of a page that lists things.

use leptos::prelude::*;

pub fn section(title: impl Into<String>, content: impl IntoView + 'static) -> AnyView {
    view! { <section class="stack"><h2 class="section-title">{title.into()}</h2>{content}</section> }.into_any()
}

/// A quiet sentence, such as what stands in for an empty list.
pub fn hint(text: impl Into<String>) -> AnyView {
    view! { <p class="help">{text.into()}</p> }.into_any()
}

/// A list of rows, or `None` if there are none.
pub fn rows(items: impl IntoIterator<Item = AnyView>) -> Option<AnyView> {
    let items: Vec<AnyView> = items.into_iter().collect();
    (!items.is_empty()).then(|| view! { <ul class="rows">{items}</ul> }.into_any())
}

pub fn row(href: Option<String>, title: String, detail: String, end: impl IntoView + 'static) -> AnyView {
    let title = match href {
        Some(href) => view! { <a href=href>{title}</a> }.into_any(),
        None => view! { <strong>{title}</strong> }.into_any(),
    };
    view! { <li><div>{title}<p>{detail}</p></div>{end}</li> }.into_any()
}
