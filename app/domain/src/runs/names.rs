//! Names in their reader's language. A run stores them as English labels, such as "the members of Buyers" or
//! "Ann Lee (ann@example.com, external)", so their forms are part of its stored state and are taken apart here.

use countersign_i18n::{Message, t};

use super::{Assignee, Run};
use crate::people::Principal;

/// Stands for whoever decided a callback step.
pub(super) const OUTSIDE_SERVICE: &str = "the outside service";
const FOR: &str = " for ";

/// A person's stored name. Only an outsider's has words in it.
pub fn person_name(label: &str) -> Message {
    let named = label.strip_suffix(", external)").and_then(|rest| rest.rsplit_once(" ("));
    match (named, label.strip_suffix(" (external)")) {
        (Some((name, address)), _) => t!("name-outsider", name, address),
        (None, Some(address)) => t!("name-outside-address", address),
        (None, None) => label.into(),
    }
}

pub(super) fn principal_name(principal: Principal, name: Message) -> Message {
    match principal {
        Principal::User(_) | Principal::External(_) => name,
        Principal::Group(_) => t!("name-members", group = name),
        Principal::Managers(_) => t!("name-managers", group = name),
        Principal::Role(_) => t!("name-role", role = name),
    }
}

fn prefix(principal: Principal) -> &'static str {
    match principal {
        Principal::User(_) | Principal::External(_) => "",
        Principal::Group(_) => "the members of ",
        Principal::Managers(_) => "the managers of ",
        Principal::Role(_) => "everyone with the role ",
    }
}

pub(super) fn stored_label(principal: Principal, name: &str) -> String {
    format!("{}{name}", prefix(principal))
}

pub(super) fn stored_delegate_label(delegate: &str, away: &str) -> String {
    format!("{delegate}{FOR}{away}")
}

impl Assignee {
    pub fn name(&self) -> Message {
        let name = self.label.strip_prefix(prefix(self.principal)).unwrap_or(&self.label);
        principal_name(
            self.principal,
            if self.principal.external().is_some() { person_name(name) } else { name.into() },
        )
    }
}

impl Run {
    /// One of the stored names of those who decided a step.
    pub fn decider_name(&self, label: &str) -> Message {
        let vote = self.state.tasks.iter().flat_map(|task| &task.votes).find(|vote| vote.name == label);
        match (vote, label.split_once(FOR)) {
            (None, _) if label == OUTSIDE_SERVICE => t!("name-outside-service"),
            (Some(vote), Some((delegate, away))) if vote.in_place_of.is_some() => t!("name-delegate", delegate, away),
            _ => person_name(label),
        }
    }
}
