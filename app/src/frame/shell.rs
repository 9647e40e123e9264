//! The document around the app.

use axum::http::{HeaderValue, header::CONTENT_SECURITY_POLICY};
use countersign_ui::{brand_head, call};
use leptos::{nonce::use_nonce, prelude::*};
use leptos_axum::ResponseOptions;
use leptos_meta::MetaTags;

use crate::{App, RequestingApp};

pub fn shell(options: LeptosOptions, stylesheet: String, messages: String, is_requesting: bool) -> impl IntoView {
    if let (Some(nonce), Some(response)) = (use_nonce(), use_context::<ResponseOptions>()) {
        let policy = format!(
            "default-src 'self'; script-src 'self' 'nonce-{nonce}' 'wasm-unsafe-eval'; img-src 'self' data:; \
             object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
        );
        if let Ok(policy) = HeaderValue::try_from(policy) {
            response.insert_header(CONTENT_SECURITY_POLICY, policy);
        }
    }
    let locale = countersign_ui::language::locale();
    let switches_language = with_context(|caller: &call::Caller| !caller.reads_english).unwrap_or(false);
    view! {
        <!DOCTYPE html>
        <html
            lang=locale.language().to_owned()
            data-locale=locale.tag().to_owned()
            data-time-zone=locale.time_zone().to_owned()
            data-switches-language=switches_language
        >
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <meta name=call::BUILD_HEADER content=call::page_build() />
                <link rel="icon" href="/favicon.svg" />
                <link rel="stylesheet" href=stylesheet />
                {brand_head()}
                <script defer src=messages></script>
                <HydrationScripts options />
                <MetaTags />
            </head>
            <body>
                {if is_requesting { RequestingApp().into_any() } else { App().into_any() }}
            </body>
        </html>
    }
}
