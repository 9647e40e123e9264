//! Shows the messages that the demo wrote to its mail folder.

use std::{fmt::Write, path::PathBuf};

use axum::{
    Router,
    extract::{Path, State},
    http::{StatusCode, header},
    response::{IntoResponse, Response},
    routing::get,
};
use base64::{Engine, engine::general_purpose::STANDARD};
use html_escape::{encode_double_quoted_attribute as attribute, encode_text};
use mail_parser::{Message, MessageParser, MimeHeaders};

use crate::web::plain_page::{self, PlainPage};

const MAX_LISTED: usize = 200;

pub(super) fn router(folder: PathBuf) -> Router {
    Router::new().route("/demo/mail", get(list)).route("/demo/mail/{name}", get(show)).with_state(folder)
}

/// Lists the messages' file names, newest first. Each name starts with a time-ordered id.
async fn names_in(folder: &std::path::Path) -> Vec<String> {
    let mut names = Vec::new();
    if let Ok(mut entries) = tokio::fs::read_dir(folder).await {
        while let Ok(Some(entry)) = entries.next_entry().await {
            names.extend(entry.file_name().into_string().ok().filter(|name| name.ends_with(".eml")));
        }
    }
    names.sort_by(|one, other| other.cmp(one));
    names
}

fn recipients(message: &Message<'_>) -> String {
    let addresses =
        message.to().into_iter().chain(message.cc()).flat_map(|list| list.iter()).filter_map(|to| to.address());
    encode_text(&addresses.collect::<Vec<_>>().join(", ")).into_owned()
}

async fn list(State(folder): State<PathBuf>) -> PlainPage {
    let mut rows = String::new();
    for name in names_in(&folder).await.iter().take(MAX_LISTED) {
        let bytes = tokio::fs::read(folder.join(name)).await.unwrap_or_default();
        if let Some(message) = MessageParser::new().parse(&bytes) {
            let subject = encode_text(message.subject().unwrap_or("(no subject)"));
            let _ = write!(
                rows,
                r#"<li><div><a href="/demo/mail/{}">{subject}</a><p>To {}</p></div></li>"#,
                attribute(name),
                recipients(&message)
            );
        }
    }
    let lead = r#"<p class="lead">With no SMTP_URL, the demo keeps its mail here, newest first. <a href="/">Back to Countersign</a></p>"#;
    plain_page::page("Demo mailbox", &format!(r#"{lead}<ul class="rows">{rows}</ul>"#))
}

async fn show(State(folder): State<PathBuf>, Path(name): Path<String>) -> Result<Response, StatusCode> {
    // Accept only a name from the listing, which prevents path traversal.
    let name = names_in(&folder).await.into_iter().find(|known| *known == name).ok_or(StatusCode::NOT_FOUND)?;
    let bytes = tokio::fs::read(folder.join(name)).await.map_err(|_| StatusCode::NOT_FOUND)?;
    let message = MessageParser::new().parse(&bytes).ok_or(StatusCode::NOT_FOUND)?;
    // The frame is in a `<div>`, because a page takes its empty children out of the flow.
    let body = format!(
        r#"<p class="lead">To {} · <a href="/demo/mail">All mail</a></p><div><iframe class="letter" title="The message" sandbox="allow-top-navigation-by-user-activation" srcdoc="{}"></iframe></div>"#,
        recipients(&message),
        attribute(&format!(r#"<base target="_top">{}"#, html_with_images(&message))),
    );
    // HTML mail has inline styles and brings its own images, so this page's policy must allow both.
    let policy = [(
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'",
    )];
    Ok((policy, plain_page::page(message.subject().unwrap_or("(no subject)"), &body)).into_response())
}

/// The HTML part, with each attached image in the place that refers to it.
fn html_with_images(message: &Message<'_>) -> String {
    let mut html = message.body_html(0).unwrap_or_default().into_owned();
    for part in &message.parts {
        if let (Some(id), Some(format)) = (part.content_id(), part.content_type().and_then(|kind| kind.subtype())) {
            let image = format!(r#"src="data:image/{format};base64,{}""#, STANDARD.encode(part.contents()));
            html = html.replace(&format!(r#"src="cid:{id}""#), &image);
        }
    }
    html
}
