//! What a transition asks its caller to do, in the same transaction as storing the run.

use serde::{Deserialize, Serialize};

use super::Record;
use crate::{
    groups::Change,
    ids::{GroupId, RunId, TaskId, UserId},
    people::Principal,
    templates::RichText,
    text,
};

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    Record(Record),
    Membership(MembershipChange),
    Mail(Mail),
    /// Run the current step's script, and come back with this ticket.
    RunScript {
        ticket: u32,
    },
}

impl Effect {
    pub fn membership(&self) -> Option<MembershipChange> {
        if let Self::Membership(change) = self { Some(*change) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MembershipChange {
    pub change: Change,
    pub group: GroupId,
    pub user: UserId,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mail {
    pub to: Vec<Principal>,
    pub cc: Vec<Principal>,
    pub except: Vec<UserId>,
    /// Plain text, on one line.
    pub subject: String,
    pub body: RichText,
    /// Automatic mail has one, and goes to each recipient separately.
    pub link: Option<Link>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Link {
    Request(RunId),
    Approval(TaskId),
}

impl Link {
    pub fn path(self) -> String {
        match self {
            Self::Request(run) => format!("/requests/{run}"),
            Self::Approval(task) => format!("/inbox/{task}"),
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Request(_) => "Open the request",
            Self::Approval(_) => "Review the request",
        }
    }
}

impl Mail {
    const LONGEST_SUBJECT: usize = 250;

    pub(crate) fn authored(to: Vec<Principal>, cc: Vec<Principal>, subject: &str, body: RichText) -> Self {
        Self { to, cc, except: Vec::new(), subject: text::one_line(subject, Self::LONGEST_SUBJECT), body, link: None }
    }

    pub(super) fn automatic(
        to: Vec<Principal>,
        except: Vec<UserId>,
        subject: &str,
        body: RichText,
        link: Link,
    ) -> Self {
        Self { except, link: Some(link), ..Self::authored(to, Vec::new(), subject, body) }
    }
}
