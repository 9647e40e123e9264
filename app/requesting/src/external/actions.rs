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
use countersign_ui::forms::Fields;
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
    Done(&'static str, &'static str),
    /// Shows the link's page again.
    Again,
    CodeSent,
    Unlocked(String),
    File(Download),
}

pub async fn act(core: &Core, visitor: &Visitor, fields: &Fields) -> Result<Outcome> {
    let text = |name: &str| fields.get(name).unwrap_or_default();
    let consent = if fields.get(CONSENT).is_some() { Consent::Given } else { Consent::NotGiven };
    // What a mail program posts for its own "Unsubscribe" button (RFC 8058).
    let button = if text("List-Unsubscribe") == "One-Click" { LinkButton::OptOut } else { parse(text(BUTTON))? };
    let decide = async |decision, sentence| {
        let input = DecisionInput {
            decision,
            comment: fields.get(COMMENT).map(str::to_owned),
            variables: fields.answers(),
            answers_revision: fields.parsed(ANSWERS_REVISION),
        };
        link_actions::decide(core, visitor, &input, consent).await.map(|()| Outcome::Done("Thank you", sentence))
    };
    Ok(match button {
        LinkButton::Approve => decide(Decision::Approve, "You approved the request. You can close this page.").await?,
        LinkButton::MarkDone => {
            decide(Decision::Approve, "You marked the task as done. You can close this page.").await?
        }
        LinkButton::Reject => decide(Decision::Reject, "You rejected the request. You can close this page.").await?,
        LinkButton::SendBack if text(COMMENT).trim().is_empty() => {
            return Err(Error::invalid(COMMENT, "Say what should be changed."));
        }
        LinkButton::SendBack => {
            decide(Decision::SendBack, "You asked for changes. You get a new link if the request needs you again.")
                .await?
        }
        LinkButton::Submit => {
            link_actions::submit(core, visitor, text(NAME), &fields.answers(), consent).await?;
            Outcome::Done("Thank you", "Your request has been sent. You can close this page.")
        }
        LinkButton::Renew => {
            link_actions::renew(core, visitor).await?;
            Outcome::Done("Check your e-mail", "A new link is on its way to the address that this one was sent to.")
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
    serde_json::from_value(text.into()).map_err(|_| Error::invalid("", "The form is incomplete. Load the page again."))
}
