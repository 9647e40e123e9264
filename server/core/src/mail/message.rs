//! One message, with a text part and an HTML part.

use base64::{Engine, engine::general_purpose::STANDARD};
use countersign_domain::{ids::UserId, runs::Mail};
use lettre::{
    Address, Message,
    address::Envelope,
    message::{
        Mailbox, MultiPart,
        header::{HeaderName, HeaderValue},
    },
};

use super::{html, mailer::SendError};
use crate::{Core, Error, Result};

pub(super) struct Recipient {
    pub id: UserId,
    pub email: String,
    pub display_name: String,
    pub is_copied: bool,
}

struct Addressing {
    to: Vec<Mailbox>,
    cc: Vec<Mailbox>,
    /// Who is really sent this copy.
    envelope: Vec<Address>,
}

/// `id` is the same at every attempt, so that a mail program can drop a message that arrives twice.
pub(super) async fn send(core: &Core, id: &str, mail: &Mail, recipients: &[Recipient]) -> Result<(), SendError> {
    let mut addressing = Addressing { to: Vec::new(), cc: Vec::new(), envelope: Vec::new() };
    for recipient in recipients {
        let address: Address = recipient.email.parse().map_err(|error| SendError::Refused(format!("{error}")))?;
        let name = Some(recipient.display_name.clone()).filter(|name| *name != recipient.email && !looks_encoded(name));
        addressing.envelope.push(address.clone());
        if recipient.is_copied { &mut addressing.cc } else { &mut addressing.to }.push(Mailbox::new(name, address));
    }
    let message = compose(core, id, mail, addressing).map_err(|error| SendError::Refused(error.to_string()))?;
    core.settings.mailer.send(id, message).await
}

fn compose(core: &Core, id: &str, mail: &Mail, addressing: Addressing) -> Result<Message> {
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
        .raw_header(subject(&mail.subject))
        // Keeps out-of-office replies away.
        .raw_header(HeaderValue::new(HeaderName::new_from_ascii_str("Auto-Submitted"), "auto-generated".into()));
    let builder = addressing.to.into_iter().fold(builder, lettre::message::MessageBuilder::to);
    let builder = addressing.cc.into_iter().fold(builder, lettre::message::MessageBuilder::cc);
    builder.multipart(MultiPart::alternative_plain_html(text + "\n", page)).map_err(Error::internal)
}

/// Mail programs decode anything that looks like an RFC 2047 encoded word, and lettre lets it through.
fn looks_encoded(text: &str) -> bool {
    text.contains("=?")
}

fn subject(text: &str) -> HeaderValue {
    // Of up to four bytes each, which keeps a line within 76 characters.
    const LETTERS_IN_A_WORD: usize = 9;
    let name = HeaderName::new_from_ascii_str("Subject");
    if !looks_encoded(text) {
        return HeaderValue::new(name, text.to_owned());
    }
    let letters: Vec<char> = text.chars().collect();
    let word = |letters: &[char]| format!("=?utf-8?b?{}?=", STANDARD.encode(String::from_iter(letters)));
    let words: Vec<String> = letters.chunks(LETTERS_IN_A_WORD).map(word).collect();
    HeaderValue::dangerous_new_pre_encoded(name, text.to_owned(), words.join("\r\n "))
}
