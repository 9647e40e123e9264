//! Answers a form that was posted without scripts from a page of an earlier build.

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use countersign_app::forms::{ACTION, BUILD, FORM_KEY, Fields};
use countersign_domain::i18n::{Locale, t};
use html_escape::{encode_double_quoted_attribute, encode_text};

use super::plain_page;

/// Version 0.1 named a form with these two fields.
const LEGACY_ACTION: &str = "action";
const LEGACY_OBJECT: &str = "object";

/// The forms of version 0.1 that hold a request's answers, with the names that their actions have now.
const RENAMED: [(&str, &str); 3] =
    [("submit", "submit_request_form"), ("decide", "decide_approval"), ("resubmit", "resubmit_request_form")];

/// Lets the page show such a form again, filled in. It is marked as another build's, so that it is not carried out.
pub fn rename_legacy_action(fields: &mut Fields) {
    if let Some((_, name)) = RENAMED.iter().find(|(old, _)| fields.get(LEGACY_ACTION) == Some(old)) {
        let key = fields.get(LEGACY_OBJECT).unwrap_or_default().to_owned();
        let added = [(ACTION, *name), (FORM_KEY, &key), (BUILD, "0.1")];
        fields.0.extend(added.map(|(name, value)| (name.to_owned(), value.to_owned())));
    }
}

/// The action no longer exists, so there is no form to put the text back into. It is listed for copying instead.
pub fn page_with_typed_text(locale: &Locale, address: &str, fields: &Fields) -> Response {
    let html = |message| encode_text(&locale.text(&message)).into_owned();
    let entered = fields.entered().into_iter().filter(|(name, _)| name != LEGACY_ACTION && name != LEGACY_OBJECT);
    let rows: Vec<String> = entered
        .map(|(name, value)| format!("<div><dt>{}</dt><dd>{}</dd></div>", encode_text(&name), encode_text(&value)))
        .collect();
    let typed = match rows.is_empty() {
        true => String::new(),
        false => format!(r#"<h2>{}</h2><dl class="answers">{}</dl>"#, html(t!("plain-what-you-typed")), rows.concat()),
    };
    let body = format!(
        r#"<div class="notice bad"><p>{}</p></div>{typed}<p><a class="button" href="{}">{}</a></p>"#,
        html(t!("plain-updated")),
        encode_double_quoted_attribute(address),
        html(t!("plain-reload"))
    );
    (StatusCode::CONFLICT, plain_page::page_in(locale, &locale.text(&t!("plain-not-sent")), &body)).into_response()
}
