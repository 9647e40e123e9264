//! One message, with a text part and an HTML part.

use countersign_domain::runs::Mail;
use lettre::{
    Address, Message,
    address::Envelope,
    message::{
        Mailbox, MultiPart,
        header::{HeaderName, HeaderValue},
    },
};

use super::html;
use crate::{Core, Error, Result};

pub(super) struct Addressing {
    pub to: Vec<Mailbox>,
    pub cc: Vec<Mailbox>,
    /// Who is really sent this copy.
    pub envelope: Vec<Address>,
}

/// `id` is the same at every attempt, so that a mail program can drop a message that arrives twice.
pub(super) fn compose(core: &Core, id: &str, mail: &Mail, addressing: Addressing) -> Result<Message> {
    let settings = core.settings();
    let link = mail
        .link
        .map(|link| settings.public_url.join(&link.path()).map(|url| (link.label(), url)))
        .transpose()
        .map_err(Error::internal)?;
    let (mut text, mut body) = (mail.body.plain(), html::render(&mail.body));
    if let Some((label, url)) = link {
        text += &format!("\n\n{label}: {url}");
        body += &format!(
            r#"<p><a href="{}" style="display:inline-block;padding:10px 16px;border-radius:8px;background:#3730a3;color:#fff;text-decoration:none">{label}</a></p>"#,
            html_escape::encode_double_quoted_attribute(url.as_str()),
        );
    }
    let page = format!(
        r#"<!doctype html><html><body style="font:15px/1.5 system-ui,sans-serif;max-width:600px">{body}</body></html>"#
    );

    let from = settings.mailer.from.clone();
    let builder = Message::builder()
        .message_id(Some(format!("<{id}@{}>", from.email.domain())))
        .date(core.now().into())
        .envelope(Envelope::new(Some(from.email.clone()), addressing.envelope).map_err(Error::internal)?)
        .from(from)
        .subject(&mail.subject)
        // Keeps out-of-office replies away.
        .raw_header(HeaderValue::new(HeaderName::new_from_ascii_str("Auto-Submitted"), "auto-generated".into()));
    let builder = addressing.to.into_iter().fold(builder, lettre::message::MessageBuilder::to);
    let builder = addressing.cc.into_iter().fold(builder, lettre::message::MessageBuilder::cc);
    builder.multipart(MultiPart::alternative_plain_html(text + "\n", page)).map_err(Error::internal)
}
