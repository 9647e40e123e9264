//! Events in the directory that start a workflow.

use serde::Serialize;

use super::{
    Definition, Variable, VariableType,
    definition::read_group,
    reader::{Reader, keywords},
};
use crate::{
    audit::Event,
    ids::{GroupId, WorkflowId},
};

/// The longest allowed chain of runs that trigger one another.
const MAX_CHAIN_LENGTH: usize = 5;

keywords! {
    #[derive(Default)]
    TriggerEvent {
        #[default]
        PersonCreated = "person_created",
        PersonChanged = "person_changed",
        PersonDeactivated = "person_deactivated",
        GroupCreated = "group_created",
        MembershipAdded = "membership_added",
        MembershipRemoved = "membership_removed",
        /// A run's cause, but not a definition's trigger: schedules are kept apart from definitions.
        Schedule = "schedule",
    }
}

keywords! {
    /// Why a matching event started no run.
    TriggerSkipReason {
        Loop = "loop",
        NoPermission = "no_permission",
        Invalid = "invalid",
        Closed = "closed",
        PublisherDeactivated = "publisher_deactivated",
        GroupDeleted = "group_deleted",
    }
}

impl TriggerEvent {
    /// What a recorded event means to triggers, and the group that it is about.
    pub fn of(event: &Event) -> Option<(Self, Option<GroupId>)> {
        Some(match *event {
            Event::UserCreated => (Self::PersonCreated, None),
            Event::UserUpdated { .. } => (Self::PersonChanged, None),
            Event::UserDeactivated => (Self::PersonDeactivated, None),
            Event::GroupCreated { group } => (Self::GroupCreated, Some(group)),
            Event::MemberAdded { group, .. } => (Self::MembershipAdded, Some(group)),
            Event::MemberRemoved { group } => (Self::MembershipRemoved, Some(group)),
            _ => return None,
        })
    }

    /// The events that a definition's trigger can name, which is all but `Schedule`.
    pub fn directory_events() -> Vec<(&'static str, Self)> {
        Self::WORDS.iter().copied().filter(|(_, event)| *event != Self::Schedule).collect()
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::PersonCreated => "a person was created",
            Self::PersonChanged => "a person was changed",
            Self::PersonDeactivated => "a person was deactivated",
            Self::GroupCreated => "a group was created",
            Self::MembershipAdded => "a person was added to a group",
            Self::MembershipRemoved => "a person was removed from a group",
            Self::Schedule => "its time came",
        }
    }

    pub fn has_person(self) -> bool {
        self != Self::GroupCreated
    }

    pub fn is_membership(self) -> bool {
        matches!(self, Self::MembershipAdded | Self::MembershipRemoved)
    }
}

impl TriggerSkipReason {
    /// Refuses to trigger `next` if that would make a loop or too long a chain. `chain` lists the workflows whose runs
    /// led to the event.
    pub fn of_chain(chain: &[WorkflowId], next: WorkflowId) -> Option<Self> {
        (chain.contains(&next) || chain.len() >= MAX_CHAIN_LENGTH).then_some(Self::Loop)
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Loop => "workflows would have started one another in a loop",
            Self::NoPermission => "its publisher may no longer submit for others",
            Self::Invalid => "the event could not fill in its form",
            Self::Closed => "the workflow was not taking new requests",
            Self::PublisherDeactivated => "its publisher is deactivated",
            Self::GroupDeleted => "its form needs a group that has been deleted",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Trigger {
    pub event: TriggerEvent,
    /// For membership events: fire only for the group with this key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// For `person_changed`: fire only if one of these fields changed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<String>,
}

impl Trigger {
    pub(super) fn read(reader: &mut Reader<'_>) -> Option<Self> {
        let event = reader.required_keyword("event", &TriggerEvent::directory_events());
        let (group, fields) = (read_group(reader, "group"), reader.texts("fields"));
        Some(Self { event: event?, group, fields })
    }
}

impl Definition {
    /// The field that gets an event's group.
    pub fn event_group_field(&self) -> Option<&Variable> {
        self.variables.iter().find(|field| {
            field.kind.tag() == VariableType::Group
                && !field.kind.is_multiple()
                && field.is_editable_in(super::INITIATE)
        })
    }
}
