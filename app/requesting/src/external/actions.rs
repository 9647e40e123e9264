//! From the fields that were posted to a link to the service that they are for.

use countersign_core::{
    Core, Error, Result,
    external::{
        Visitor, codes, link_actions,
        privacy::{self, Consent, MailPreference},
    },
    files::Download,
};
use countersign_domain::runs::{Decision, views::DecisionInput};
use countersign_ui::{
    forms::Fields,
    language::{Locale, Message, t},
};
use serde::Deserialize;

// These pages run no script, so they cannot be told to reload. The names of their fields and buttons must not change.

/// Every button of a link's page is sent under this name, with its [`LinkButton`] as the value.
pub(super) const BUTTON: &str = "do";
pub(super) const ANSWERS_REVISION: &str = "answersRevision";
pub const PASS: &str = "pass";
pub(super) const CONSENT: &str = "consent";
pub(super) const COMMENT: &str = "comment";
pub(super) const NAME: &str = "name";
pub(super) const CODE: &str = "code";
pub(super) const FILE: &str = "file";

#[derive(Clone, Copy, Debug, Deserialize)]
pub(super) enum LinkButton {
    Approve,
    MarkDone,
    Reject,
    SendBack,
    Submit,
    Renew,
    SendCode,
    EnterCode,
    Download,
    Agree,
    OptOut,
    OptIn,
}

pub enum Outcome {
    /// Shows a closing page with this title and sentence.
    Done(Message, Message),
    /// Shows the link's page again.
    Again,
    CodeSent,
    Unlocked(String),
    File(Download),
}

pub async fn act(core: &Core, visitor: &Visitor, fields: &Fields, locale: &Locale) -> Result<Outcome> {
    let text = |name: &str| fields.get(name).unwrap_or_default();
    let consent = if fields.get(CONSENT).is_some() { Consent::Given } else { Consent::NotGiven };
    // What a mail program posts for its own "Unsubscribe" button (RFC 8058).
    let button = if text("List-Unsubscribe") == "One-Click" { LinkButton::OptOut } else { parse(text(BUTTON))? };
    let decide = async |decision, sentence| {
        let input = DecisionInput {
            decision,
            comment: fields.get(COMMENT).map(str::to_owned),
            variables: fields.answers_in(locale),
            answers_revision: fields.parsed(ANSWERS_REVISION),
        };
        link_actions::decide(core, visitor, &input, consent)
            .await
            .map(|()| Outcome::Done(t!("outside-thanks"), sentence))
    };
    Ok(match button {
        LinkButton::Approve => decide(Decision::Approve, t!("outside-approved")).await?,
        LinkButton::MarkDone => decide(Decision::Approve, t!("outside-done")).await?,
        LinkButton::Reject => decide(Decision::Reject, t!("outside-rejected")).await?,
        LinkButton::SendBack if text(COMMENT).trim().is_empty() => {
            return Err(Error::invalid(COMMENT, t!("decide-say-what")));
        }
        LinkButton::SendBack => decide(Decision::SendBack, t!("outside-asked-for-changes")).await?,
        LinkButton::Submit => {
            link_actions::submit(core, visitor, text(NAME), &fields.answers_in(locale), consent).await?;
            Outcome::Done(t!("outside-thanks"), t!("outside-submitted"))
        }
        LinkButton::Renew => {
            link_actions::renew(core, visitor).await?;
            Outcome::Done(t!("outside-check-mail"), t!("outside-renewed"))
        }
        LinkButton::SendCode => codes::request(core, visitor).await.map(|()| Outcome::CodeSent)?,
        LinkButton::EnterCode => Outcome::Unlocked(codes::enter(core, visitor, text(CODE)).await?),
        LinkButton::Download => Outcome::File(link_actions::download(core, visitor, parse(text(FILE))?).await?),
        LinkButton::Agree => privacy::agree(core, visitor, consent).await.map(|()| Outcome::Again)?,
        LinkButton::OptOut => privacy::choose(core, visitor, MailPreference::NoMail).await.map(|()| Outcome::Again)?,
        LinkButton::OptIn => privacy::choose(core, visitor, MailPreference::Mail).await.map(|()| Outcome::Again)?,
    })
}

/// Reads a word or an id that the page put in its own form.
fn parse<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_value(text.into()).map_err(|_| Error::invalid("", t!("form-incomplete")))
}
