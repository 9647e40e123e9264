//! Pages outside the app, with its look and no scripts: sign-in trouble, external links, and the demo's own pages.

use axum::{
    Extension,
    extract::{Request, State},
    http::{StatusCode, header::CONTENT_LENGTH},
    middleware::Next,
    response::{Html, IntoResponse, Response},
};
use countersign_app::{brand_footer, brand_mark};
use countersign_core::{Core, branding};
use countersign_domain::{
    branding::Brand,
    i18n::{Locale, Message, t},
    problem::Failure,
};
use html_escape::encode_text;
use leptos::prelude::RenderHtml;

use super::assets;

/// A page that gets the installation's brand on its way out, unless it has one of its own.
#[derive(Clone)]
pub struct PlainPage {
    language: String,
    title: String,
    body: String,
    brand: Option<Brand>,
}

/// A page that is always in English.
pub fn page(title: &str, body: &str) -> PlainPage {
    page_in(&Locale::default(), title, body)
}

/// `body` is HTML, which the caller has escaped.
pub fn page_in(locale: &Locale, title: &str, body: &str) -> PlainPage {
    document(locale, title, &format!(r#"<main class="page"><h1>{}</h1>{body}</main>"#, encode_text(title)), None)
}

pub fn document(locale: &Locale, title: &str, body: &str, brand: Option<Brand>) -> PlainPage {
    PlainPage { language: locale.language().to_owned(), title: title.to_owned(), body: body.to_owned(), brand }
}

impl PlainPage {
    fn render(&self, brand: &Brand) -> String {
        let accent = brand.stylesheet().map(|path| format!(r#"<link rel="stylesheet" href="{path}">"#));
        format!(
            r#"<!DOCTYPE html><html lang="{language}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><meta name="robots" content="noindex"><title>{title}</title><link rel="icon" href="/favicon.svg"><link rel="stylesheet" href="{stylesheet}">{accent}</head><body><header class="page letterhead">{mark}</header>{body}{footer}</body></html>"#,
            language = self.language,
            title = encode_text(&format!("{} · {}", self.title, brand.name())),
            stylesheet = assets::stylesheet(),
            accent = accent.unwrap_or_default(),
            mark = brand_mark(brand).to_html(),
            body = self.body,
            footer = brand_footer(brand).map(RenderHtml::to_html).unwrap_or_default(),
        )
    }
}

impl IntoResponse for PlainPage {
    fn into_response(self) -> Response {
        let html = Html(self.render(&self.brand.clone().unwrap_or_default()));
        (self.brand.is_none().then_some(Extension(self)), html).into_response()
    }
}

/// This is middleware, because many of these pages are made from an error, where no `Core` is at hand.
pub async fn add_brand(State(core): State<Core>, request: Request, next: Next) -> Response {
    let mut response = next.run(request).await;
    if let Some(page) = response.extensions_mut().remove::<PlainPage>() {
        let must_not_wait = response.status().is_server_error() || response.status() == StatusCode::TOO_MANY_REQUESTS;
        let current = if must_not_wait { None } else { branding::for_caller(&core, None).await.ok() };
        response.headers_mut().remove(CONTENT_LENGTH);
        *response.body_mut() = page.render(&current.unwrap_or_else(|| branding::last_known(&core))).into();
    }
    response
}

pub fn failure(locale: &Locale, title: &Message, failure: &Failure) -> Response {
    let body = format!(
        r#"<div class="notice bad"><p>{}</p></div><p><a class="button" href="/">{}</a></p>"#,
        encode_text(&failure.clone().localized(locale).message),
        encode_text(&locale.text(&t!("plain-start-again")))
    );
    (
        StatusCode::from_u16(failure.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR),
        page_in(locale, &locale.text(title), &body),
    )
        .into_response()
}
