//! Events in the directory that start a workflow.

use serde::Serialize;

use super::{
    Definition, Variable, VariableType, Workflow,
    definition::read_group,
    reader::{Reader, keywords},
};
use crate::{
    Values,
    audit::Event,
    calendar::Calendar,
    groups::rule::PERSON,
    ids::{GroupId, WorkflowId},
    templates::{Context, Fault},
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
        PersonDate = "person_date",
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
        Condition = "condition",
    }
}

impl TriggerEvent {
    /// What a recorded event means to triggers, and the group that it is about.
    pub fn of(event: &Event) -> Option<(Self, Option<GroupId>)> {
        Some(match *event {
            Event::UserCreated => (Self::PersonCreated, None),
            Event::UserUpdated { .. } => (Self::PersonChanged, None),
            Event::UserDeactivated => (Self::PersonDeactivated, None),
            Event::DateReached { .. } => (Self::PersonDate, None),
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
            Self::PersonDate => "a date in a person's profile was due",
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
            Self::Condition => "its condition could not be worked out",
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
    /// For `person_date`: `startDate`, `endDate` or a custom date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    /// For `person_date`: how many days after that date, or before it if negative.
    #[serde(rename = "offsetDays", skip_serializing_if = "Option::is_none")]
    pub offset_days: Option<i32>,
    /// Fire only if this condition holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub when: Option<String>,
}

impl Trigger {
    pub(super) fn read(reader: &mut Reader<'_>) -> Option<Self> {
        let event = reader.required_keyword("event", &TriggerEvent::directory_events());
        let (group, fields) = (read_group(reader, "group"), reader.texts("fields"));
        let offset = reader.value("offsetDays").filter(|days| !days.is_null());
        let offset_days = offset.and_then(|days| i32::try_from(days.as_i64()?).ok());
        if offset.is_some() && offset_days.is_none() {
            reader.error("offsetDays", "Expected a whole number of days, like -7 for a week before.");
        }
        let (field, when) = (reader.text("field"), reader.text("when"));
        Some(Self { event: event?, group, fields, field, offset_days, when })
    }

    /// Whether it fires for the event, apart from its condition. `group` is the key of the event's group.
    fn matches(&self, event: &Event, group: Option<&str>) -> bool {
        let is_narrowed_to_it = match event {
            Event::UserUpdated { fields } => {
                self.fields.is_empty() || fields.iter().any(|name| self.fields.contains(name))
            }
            Event::DateReached { field, offset_days } => {
                self.field.as_ref() == Some(field) && self.offset_days.unwrap_or_default() == *offset_days
            }
            _ => self.group.is_none() || group.is_none_or(|key| self.group.as_deref() == Some(key)),
        };
        is_narrowed_to_it && TriggerEvent::of(event).is_some_and(|(kind, _)| kind == self.event)
    }
}

impl Workflow {
    /// Whether the event passes the `when` of a trigger that it matches. `values` has the target and the event's group.
    /// A condition that needs an empty value does not hold.
    pub fn wants(
        &self,
        event: &Event,
        group: Option<&str>,
        values: &Values,
        calendar: &Calendar,
    ) -> Result<bool, String> {
        let mut values = values.clone();
        if let Some(target) = self.target_variable().and_then(|target| values.get(&target.name)).cloned() {
            values.entry(PERSON).or_insert(target);
        }
        let context = Context::new(self.variables(), &values, Some(calendar));
        for trigger in self.definition().triggers.iter().filter(|trigger| trigger.matches(event, group)) {
            match trigger.when.as_deref().map(|when| (when, context.holds(when))) {
                None | Some((_, Ok(true))) => return Ok(true),
                Some((_, Ok(false) | Err(Fault::Empty))) => {}
                Some((when, Err(fault))) => return Err(fault.explain(when)),
            }
        }
        Ok(false)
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
