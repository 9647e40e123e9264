//! Pages outside the app, with its look and no scripts: sign-in trouble, external links, and the demo's own pages.

use axum::{
    http::StatusCode,
    response::{Html, IntoResponse, Response},
};
use countersign_domain::problem::Failure;
use html_escape::encode_text;

use super::assets;

/// `body` is HTML, which the caller has escaped.
pub fn page(title: &str, body: &str) -> Html<String> {
    document(
        &format!("{title} · Countersign"),
        &format!(r#"<main class="page"><h1>{}</h1>{body}</main>"#, encode_text(title)),
    )
}

pub fn document(title: &str, body: &str) -> Html<String> {
    Html(format!(
        r#"<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><meta name="robots" content="noindex"><title>{title}</title><link rel="icon" href="/favicon.svg"><link rel="stylesheet" href="{stylesheet}"></head><body>{body}</body></html>"#,
        title = encode_text(title),
        stylesheet = assets::stylesheet(),
    ))
}

pub fn failure(title: &str, failure: &Failure) -> Response {
    let body = format!(
        r#"<div class="notice bad"><p>{}</p></div><p><a class="button" href="/">Start again</a></p>"#,
        encode_text(&failure.message)
    );
    (StatusCode::from_u16(failure.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR), page(title, &body))
        .into_response()
}
