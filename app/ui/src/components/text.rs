//! Leptos's server-side rendering does not escape a `<title>` or a `<textarea>`, so those are
//! only ever written through these two components.

use countersign_domain::webhooks::Attempt;
use leptos::prelude::*;
use leptos_meta::Title;

use super::PageBrand;

#[component]
pub fn PageTitle(#[prop(into)] text: String) -> impl IntoView {
    let brand = PageBrand::get();
    let text = move || {
        let text = format!("{text} · {}", brand.name());
        // The browser sets the title as text, where escapes would show.
        if cfg!(feature = "ssr") { html_escape::encode_text(&text).into_owned() } else { text }
    };
    view! { <Title text /> }
}

/// `initial` is what it shows until someone types.
#[component]
pub fn TextArea(#[prop(into)] initial: Signal<String>) -> impl IntoView {
    view! { <textarea inner_html=move || html_escape::encode_text(&initial.get()).into_owned()></textarea> }
}

pub fn initials(name: &str) -> String {
    name.split_whitespace().filter_map(|word| word.chars().next()).take(2).flat_map(char::to_uppercase).collect()
}

/// "1 field", "2 fields". Only for the pages that are always in English.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn describe_attempts(attempts: &[Attempt]) -> String {
    let last_error = attempts.last().and_then(|attempt| attempt.error.clone());
    [counted(attempts.len(), "attempt")].into_iter().chain(last_error).collect::<Vec<_>>().join(" · ")
}
