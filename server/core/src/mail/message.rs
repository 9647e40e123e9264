//! One message, with a text part and an HTML part.

use base64::{Engine, engine::general_purpose::STANDARD};
use countersign_domain::{
    external::{Outside, Outsider},
    i18n::{Locale, Message, t},
    ids::{OrganizationId, UserId},
    people::Principal,
    runs::{Mail, MailBody, RunNumber, subject_line},
};
use html_escape::encode_double_quoted_attribute as attribute;
use lettre::{
    Address,
    address::Envelope,
    message::{
        Mailbox,
        header::{HeaderName, HeaderValue},
    },
};
use uuid::Uuid;

use super::{html, layout::Layout};
use crate::{
    Core, Error, Result,
    infra::mailer::SendError,
    people::{account::Account, sign_in::NO_ADDRESS},
};

pub(super) struct Recipient {
    pub id: UserId,
    pub email: String,
    pub display_name: String,
    pub organization: Option<Uuid>,
    pub locale: Locale,
    pub is_copied: bool,
}

#[derive(Clone)]
pub(super) struct Addressee {
    pub email: String,
    pub name: String,
    pub is_copied: bool,
}

impl From<&Recipient> for Addressee {
    fn from(Recipient { email, display_name, is_copied, .. }: &Recipient) -> Self {
        Self { email: email.clone(), name: display_name.clone(), is_copied: *is_copied }
    }
}

impl Addressee {
    /// The mail's addressees who are external participants.
    pub fn outside(mail: &Mail, outside: &Outside) -> Vec<Self> {
        let named = |outsider: &Outsider| {
            let principal = Principal::External(outsider.id);
            (mail.to.contains(&principal) || mail.cc.contains(&principal)).then(|| Self {
                email: outsider.email.clone(),
                name: outsider.display_name().to_owned(),
                is_copied: !mail.to.contains(&principal),
            })
        };
        outside.people.iter().filter(|outsider| outsider.can_be_mailed()).filter_map(named).collect()
    }

    fn mailbox(&self) -> Result<Mailbox> {
        let name = Some(self.name.clone()).filter(|name| *name != self.email && !looks_encoded(name));
        let (local, domain) = self.email.rsplit_once('@').unwrap_or_default();
        // Convert the domain to Punycode, because not every server takes an internationalized one.
        Ok(Mailbox::new(name, Address::new(local, url::quirks::domain_to_ascii(domain)).map_err(Error::internal)?))
    }
}

pub(super) struct Outgoing<'a> {
    /// The Message-ID. It is the same at every attempt, so that a mail program can drop a duplicate.
    pub id: &'a str,
    pub subject: &'a Message,
    pub body: &'a MailBody,
    pub locale: Locale,
    /// The request that it is about. All of one request's mail is one thread.
    pub request: Option<RunNumber>,
    /// The envelope recipients, who receive this copy.
    pub recipients: Vec<Addressee>,
    /// The addressees who appear only in the headers, because they get a copy of their own.
    pub beside: Vec<Addressee>,
    /// A button, as its label and its path.
    pub button: Option<(Message, String)>,
    /// For an external participant: the banner, and the path of the page on which to opt out.
    pub outside: Option<(Message, String)>,
    /// Whose brand it has, if not the installation's.
    pub organization: Option<OrganizationId>,
}

/// Sends one message to people who have an account, in the language of the first.
pub(super) async fn send(
    core: &Core,
    id: &str,
    (mail, request): (&Mail, Option<RunNumber>),
    recipients: &[Recipient],
    beside: Vec<Addressee>,
) -> Result<(), SendError> {
    let organization = recipients.iter().find_map(|recipient| recipient.organization).map(OrganizationId);
    let locale = recipients.first().map(|recipient| recipient.locale.clone()).unwrap_or_default();
    let (recipients, button) =
        (recipients.iter().map(Into::into).collect(), mail.link.map(|link| (link.label(), link.path())));
    Outgoing {
        id,
        subject: &mail.subject,
        body: &mail.body,
        locale,
        request,
        recipients,
        beside,
        button,
        outside: None,
        organization,
    }
    .send(core)
    .await
}

/// Sends a mail that belongs to no run. An error means that it should be retried.
pub(crate) async fn send_to_one(core: &Core, id: &str, mail: &Mail, to: Account) -> Result<()> {
    let Account { person: to, organization, locales, .. } = to;
    if !to.active || to.email.ends_with(NO_ADDRESS) {
        return Ok(());
    }
    let recipient = Recipient {
        id: to.id,
        email: to.email,
        display_name: to.display_name,
        organization: organization.map(|id| id.0),
        locale: locales.locale(core),
        is_copied: false,
    };
    match send(core, id, (mail, None), &[recipient], Vec::new()).await {
        Err(SendError::TryAgain(cause)) => return Err(Error::internal(cause)),
        Err(SendError::Refused(_)) => tracing::warn!(user_id = %to.id, "the mail server refused a message"),
        Ok(()) => {}
    }
    Ok(())
}

impl Outgoing<'_> {
    pub async fn send(&self, core: &Core) -> Result<(), SendError> {
        let layout = Layout::load(core, self.organization, self.outside.is_some()).await;
        let layout = layout.map_err(|error| SendError::TryAgain(error.to_string()))?;
        let message = self.compose(core, &layout).map_err(|error| SendError::Refused(error.to_string()))?;
        core.settings.mailer.send(core, self.id, message).await
    }

    fn compose(&self, core: &Core, layout: &Layout) -> Result<lettre::Message> {
        let url = |path: &str| core.settings.public_url.join(path).map_err(Error::internal);
        let from = core.settings.mailer.from.clone();
        let recipients =
            self.recipients.iter().map(|recipient| Ok(recipient.mailbox()?.email)).collect::<Result<_>>()?;
        let header = |name, value: String| HeaderValue::new(HeaderName::new_from_ascii_str(name), value);
        // No message has this id. Mail programs put the messages that refer to it in one thread all the same.
        let thread = self.request.map(|request| {
            format!(
                "<{request}.{}@{}>",
                core.settings.public_url.host_str().unwrap_or_default().replace([':', '[', ']'], ""),
                from.email.domain()
            )
        });
        let mut builder = lettre::Message::builder()
            .message_id(Some(format!("<{}@{}>", self.id, from.email.domain())))
            .date(core.now().into())
            .envelope(Envelope::new(Some(from.email.clone()), recipients).map_err(Error::internal)?)
            .from(from)
            .raw_header(subject(&self.subject_line()))
            // This header suppresses out-of-office replies (RFC 3834).
            .raw_header(header("Auto-Submitted", "auto-generated".into()));
        for addressee in self.recipients.iter().chain(&self.beside) {
            // Skip a header-only addressee whose address is invalid, so that the real recipients still get the mail.
            let Ok(mailbox) = addressee.mailbox() else { continue };
            builder = if addressee.is_copied { builder.cc(mailbox) } else { builder.to(mailbox) };
        }
        if let Some(thread) = thread {
            builder = builder.in_reply_to(thread.clone()).references(thread);
        }
        let (locale, content) = (&self.locale, self.body.for_reader(&self.locale));
        let button = match &self.button {
            Some((label, path)) => Some((locale.text(label), url(path)?.to_string())),
            None => None,
        };
        let line = |label: &str, url: &str| locale.text(&t!("mail-link", label, url));
        let mut text = content.plain(button.as_ref().map(|(label, url)| line(label, url)));
        let mut body =
            html::body(&content, &button.map(|(label, url)| layout.button(&label, &url)).unwrap_or_default());
        if let Some((banner, path)) = &self.outside {
            let (banner, label, privacy) = (locale.text(banner), locale.text(&t!("mail-privacy")), url(path)?);
            text = format!("{banner}\n\n{text}\n\n{}", line(&label, privacy.as_str()));
            body = format!(
                r#"{}{body}<p style="font-size:13px"><a href="{}">{}</a></p>"#,
                layout.banner(&banner),
                attribute(privacy.as_str()),
                html_escape::encode_text(&label),
            );
            builder = builder
                .raw_header(header("List-Unsubscribe", format!("<{privacy}>")))
                .raw_header(header("List-Unsubscribe-Post", "List-Unsubscribe=One-Click".into()));
        }
        builder.multipart(layout.wrap(locale.language(), &text, &body)?).map_err(Error::internal)
    }

    /// An author's own subject is left as it is.
    fn subject_line(&self) -> String {
        let line = subject_line(self.subject, &self.locale);
        match (self.request, self.body) {
            (Some(number), MailBody::Automatic { .. }) => format!("{line} ({number})"),
            _ => line,
        }
    }
}

/// Mail programs decode anything that looks like an RFC 2047 encoded word, and lettre lets it through.
fn looks_encoded(text: &str) -> bool {
    text.contains("=?")
}

fn subject(text: &str) -> HeaderValue {
    // A character takes up to four bytes, so this keeps each encoded line within 76 characters.
    const CHARS_PER_ENCODED_WORD: usize = 9;
    let name = HeaderName::new_from_ascii_str("Subject");
    if !looks_encoded(text) {
        return HeaderValue::new(name, text.to_owned());
    }
    let letters: Vec<char> = text.chars().collect();
    let word = |letters: &[char]| format!("=?utf-8?b?{}?=", STANDARD.encode(String::from_iter(letters)));
    let words: Vec<String> = letters.chunks(CHARS_PER_ENCODED_WORD).map(word).collect();
    HeaderValue::dangerous_new_pre_encoded(name, text.to_owned(), words.join("\r\n "))
}
