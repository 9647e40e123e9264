//! What a transition asks its caller to do, in the same transaction as storing the run.

use countersign_i18n::{Locale, Message, t};
use serde::{Deserialize, Serialize};

use super::MailBody;
use crate::{
    Timestamp,
    audit::Record,
    groups::Change,
    ids::{ExternalId, FileId, GroupId, PackageId, RunId, TaskId, UserId, WebhookId, WorkflowId},
    people::{Party, Principal},
    text,
};

const MAX_SUBJECT_CHARS: usize = 250;

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    Record(Record),
    Membership(MembershipChange),
    /// Note that the person holds the package. Its groups are changes of their own.
    Hold {
        package: PackageId,
        /// As it was read. If it has changed, the transition is worked out again.
        revision: i32,
        user: UserId,
        until: Option<Timestamp>,
    },
    EndHolding(PackageId, UserId),
    Mail(Mail),
    ExternalMail(ExternalMail),
    /// Run the current step's script, and come back with this ticket.
    RunScript {
        ticket: u32,
    },
    /// Hand the request to an outside service, which comes back with this ticket.
    CallOut {
        ticket: u32,
        webhook: WebhookId,
    },
    /// Make the current step's call, and come back with this ticket.
    Call {
        ticket: u32,
        connector: crate::ids::ConnectorId,
        command: String,
    },
    /// Keep an uploaded file, and let the run's viewers have it.
    Attach(FileId),
    /// Start, cancel or collect the children of this run, which is the run itself or its parent.
    TendChildren(RunId),
}

impl Effect {
    pub fn record(&self) -> Option<&Record> {
        if let Self::Record(record) = self { Some(record) } else { None }
    }

    /// A change that decides whether the person is a member afterwards.
    pub fn membership(&self) -> Option<MembershipChange> {
        if let Self::Membership(change) = self { Some(*change).filter(|change| !change.leaves_others) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MembershipChange {
    pub change: Change,
    pub group: GroupId,
    pub user: UserId,
    /// When an added grant expires.
    pub until: Option<Timestamp>,
    /// The package that an added grant comes with, or the only one whose grants are removed.
    pub package: Option<PackageId>,
    /// Only this run's grants are removed.
    pub is_own_only: bool,
    /// The removal leaves the person a member, by other grants.
    pub leaves_others: bool,
}

impl MembershipChange {
    pub(super) fn new(change: Change, group: GroupId, user: UserId) -> Self {
        Self { change, group, user, until: None, package: None, is_own_only: false, leaves_others: false }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mail {
    /// Outsiders, here and in `cc`, only appear in the headers. Each gets an [`ExternalMail`] of their own.
    pub to: Vec<Principal>,
    /// For automatic mail, these people are notified only in the app.
    pub cc: Vec<Principal>,
    pub except: Vec<Party>,
    pub subject: Message,
    pub body: MailBody,
    /// Set for automatic mail, which goes to each recipient separately and is shown in the app too.
    pub link: Option<Link>,
    /// False if it is only a notification in the app.
    pub by_mail: bool,
    /// Whether the mail also goes to its recipients' delegates.
    pub to_delegates: bool,
}

/// Mail to one outsider. It is made for them alone, because its links authenticate them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ExternalMail {
    pub to: ExternalId,
    pub invitation: Option<Invitation>,
    /// The text, and whom its headers show.
    pub mail: Mail,
}

/// What a link in an outsider's mail lets its holder do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Invitation {
    Decide(TaskId),
    /// Submit again what was sent back at this task.
    Correct(TaskId),
    Follow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Link {
    Request(RunId),
    Approval(TaskId),
    Task(TaskId),
    Inbox,
    Requests,
    Attention,
    Renewal(WorkflowId),
    Access,
    Review(crate::ids::ReviewId),
}

impl Link {
    pub fn path(self) -> String {
        match self {
            Self::Request(run) => format!("/requests/{run}"),
            Self::Approval(task) | Self::Task(task) => format!("/inbox/{task}"),
            Self::Inbox => "/inbox".into(),
            Self::Requests => "/requests".into(),
            Self::Attention => "/attention".into(),
            Self::Renewal(workflow) => format!("/catalog/{workflow}"),
            Self::Access => "/access".into(),
            Self::Review(review) => format!("/reviews/{review}"),
        }
    }

    pub fn label(self) -> Message {
        match self {
            Self::Request(_) => t!("mail-open-request"),
            Self::Approval(_) => t!("mail-open-approval"),
            Self::Task(_) => t!("mail-open-task"),
            Self::Inbox => t!("mail-open-inbox"),
            Self::Requests => t!("mail-open-requests"),
            Self::Attention => t!("mail-open-attention"),
            Self::Renewal(_) => t!("mail-open-renewal"),
            Self::Access => t!("mail-open-access"),
            Self::Review(_) => t!("mail-open-review"),
        }
    }
}

impl Mail {
    pub fn authored(to: Vec<Principal>, cc: Vec<Principal>, mut subject: Message, body: MailBody) -> Self {
        subject.edit_texts(&mut |part| *part = text::one_line(part, MAX_SUBJECT_CHARS));
        Self { to, cc, except: Vec::new(), subject, body, link: None, by_mail: true, to_delegates: false }
    }

    pub fn automatic(to: Vec<Principal>, except: Vec<Party>, subject: Message, body: MailBody, link: Link) -> Self {
        Self { except, link: Some(link), ..Self::authored(to, Vec::new(), subject, body) }
    }
}

/// A mail's subject or a notification's title, as plain text on one line.
pub fn subject_line(subject: &Message, locale: &Locale) -> String {
    text::one_line(&locale.text(subject), MAX_SUBJECT_CHARS)
}
