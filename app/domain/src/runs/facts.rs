//! What the engine needs to know about the directory.

use std::{collections::BTreeMap, sync::Arc};

use countersign_i18n::Message;

use super::{
    FoundPackage, MembershipChange, MembershipFacts, MembershipQuery, Pending, PersonWriteResult, Write, WriteResult,
};
use crate::{
    Values,
    calendar::Calendar,
    email::Email,
    external::{AddressRejection, Outsider},
    forms::Attachment,
    groups::{Group, Policy},
    ids::{ConnectorId, ExternalId, FileId, GroupId, RoleId, RunId, TaskId, UserId, WebhookId},
    people::{Party, Permission, Person, PersonKey, Principal},
    workflows::fields::OptionsFrom,
};

/// Something that the engine needs to know. Answering it never writes anything.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FactQuery {
    People(PersonKey),
    Group(String),
    Role(String),
    EligiblePeople(EligibleQuery),
    /// Whether the person is active and has the permission now.
    Holds(UserId, Permission),
    Member(GroupId, UserId),
    MembershipFacts(MembershipQuery),
    /// A package by its key, and how this person holds it.
    Package(String, Option<UserId>),
    /// Whether the person could act on the task now, in person or as a delegate.
    Seated(RunId, TaskId, UserId),
    File(FileId),
    Webhook(String),
    Connector(String),
    /// When a day begins in the installation's time zone.
    StartOf(chrono::NaiveDate),
    AddressStatus(AddressStatusQuery),
    /// The option with this value, if it is among those of a list or a connector. The templates have been rendered.
    Option(OptionsFrom, String),
    /// Each of these. It has no answer of its own.
    All(Vec<FactQuery>),
}

/// Asks whether an address may be brought into a run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct AddressStatusQuery {
    pub address: Email,
    pub run: RunId,
    pub sender: Option<Party>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AddressStatus {
    /// The address is that of people with an account, perhaps with a `+tag`.
    Account(Vec<Person>),
    Allowed,
    Refused(AddressRejection),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Eligibility {
    /// Only those who hold `approval:decide` count.
    ForApproval,
    /// As for an approval, but the submitter and the target count too.
    ForTask,
    Mail,
}

/// Asks for the active people among `principals`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EligibleQuery {
    pub principals: Vec<Principal>,
    pub purpose: Eligibility,
    pub except: Vec<Party>,
    /// The outsiders among the principals. They count unless they can no longer be mailed.
    pub outsiders: Vec<Outsider>,
    /// The caller may stop counting once it has found this many.
    pub count_up_to: Option<u32>,
    /// Changes made by earlier steps of this same transition, which the answer must reflect.
    pub after: Vec<MembershipChange>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// An address can match more than one person.
    People(Vec<Person>),
    Group(Option<FoundGroup>),
    MembershipFacts(MembershipFacts),
    Package(Option<FoundPackage>),
    Role(Option<RoleId>),
    EligiblePeople(EligiblePeople),
    /// The answer to any query that takes a yes or a no.
    Holds(bool),
    File(Option<FoundFile>),
    Webhook(Option<WebhookId>),
    /// The connector, and whether the version's publisher may use it now.
    Connector(Option<(ConnectorId, bool)>),
    Moment(crate::Timestamp),
    AddressStatus(AddressStatus),
    /// Its columns, or why the options could not be read.
    Option(Result<Option<Values>, Message>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FoundFile {
    pub attachment: Attachment,
    pub uploaded_by: Option<Party>,
    /// The runs that it is attached to.
    pub runs: Vec<RunId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FoundGroup {
    pub group: Group,
    /// Whether the publisher of the run's version may manage the group now.
    pub publisher_may_manage: bool,
    /// The longest that a grant may last.
    pub max_seconds: Option<i64>,
    pub policy: Policy,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EligiblePeople {
    pub count: u32,
    /// Everyone's name, if they are no more than [`EligiblePeople::MAX_NAMED`].
    pub names: Vec<String>,
    /// One of the eligible people, who plays the approver in a simulation.
    pub first: Option<Party>,
}

impl EligiblePeople {
    pub const MAX_NAMED: u32 = 4;
}

#[derive(Clone, Debug, Default)]
pub struct Facts {
    answers: BTreeMap<FactQuery, Answer>,
    writes: BTreeMap<Write, WriteResult>,
    /// The run's workflow is disabled, so no step may start.
    pub is_disabled: bool,
    pub calendar: Option<Arc<Calendar>>,
}

impl Facts {
    pub fn on(calendar: Option<Arc<Calendar>>) -> Self {
        Self { calendar, ..Self::default() }
    }

    pub(super) fn calendar(&self) -> Option<&Calendar> {
        self.calendar.as_deref()
    }

    pub fn knows(&self, question: &FactQuery) -> bool {
        self.answers.contains_key(question)
    }

    pub(super) fn option(&self, source: OptionsFrom, value: &str) -> Result<&Result<Option<Values>, Message>, Pending> {
        let question = FactQuery::Option(source, value.to_owned());
        if let Some(Answer::Option(found)) = self.answers.get(&question) {
            Ok(found)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub fn learn(&mut self, question: FactQuery, answer: Answer) {
        self.answers.insert(question, answer);
    }

    pub fn learn_result(&mut self, write: Write, result: WriteResult) {
        self.writes.insert(write, result);
    }

    pub fn learn_person(&mut self, person: &Person) {
        self.learn(FactQuery::People(PersonKey::Id(person.id)), Answer::People(vec![person.clone()]));
    }

    /// Everything that has been looked up, with its answer.
    pub fn answers(&self) -> impl Iterator<Item = (&FactQuery, &Answer)> {
        self.answers.iter()
    }

    /// The names that have been looked up. It is empty once a person has been written, because their name may have
    /// changed.
    pub fn names(&self) -> super::Names {
        let mut names = super::Names::new();
        if self.writes.keys().any(|write| matches!(write, Write::Person(_))) {
            return names;
        }
        for answer in self.answers.values() {
            match answer {
                Answer::People(people) => {
                    names.extend(people.iter().map(|person| (person.id.0, person.display_name.clone())))
                }
                Answer::Group(Some(FoundGroup { group, .. })) => names.extend([(group.id.0, group.name.clone())]),
                _ => {}
            }
        }
        names
    }

    pub(super) fn people(&self, key: PersonKey) -> Result<&[Person], Pending> {
        let question = FactQuery::People(key);
        if let Some(Answer::People(people)) = self.answers.get(&question) {
            Ok(people)
        } else {
            Err(Pending::Read(question))
        }
    }

    /// The person as the steps before the one with this ticket have left them, if one of those has written them.
    pub(super) fn written_before(&self, ticket: u32, key: &PersonKey) -> Option<&Person> {
        let written = self.writes.iter().filter_map(|pair| match pair {
            (Write::Person(write), WriteResult::Person(written)) => Some((write.ticket, written)),
            (Write::Offboarding(write), WriteResult::Person(written)) => Some((write.ticket, written)),
            _ => None,
        });
        let people = written.filter_map(|(at, written)| Some((at, &written.result.as_ref().ok()?.0)));
        people
            .filter(|(at, person)| *at < ticket && key.names(person))
            .max_by_key(|(at, _)| *at)
            .map(|(_, person)| person)
    }

    pub(super) fn group(&self, key: &str) -> Result<Option<&FoundGroup>, Pending> {
        let question = FactQuery::Group(key.to_owned());
        if let Some(Answer::Group(group)) = self.answers.get(&question) {
            Ok(group.as_ref())
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn membership(&self, query: MembershipQuery) -> Result<&MembershipFacts, Pending> {
        let question = FactQuery::MembershipFacts(query);
        if let Some(Answer::MembershipFacts(found)) = self.answers.get(&question) {
            Ok(found)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn package(&self, key: &str, holder: Option<UserId>) -> Result<Option<&FoundPackage>, Pending> {
        let question = FactQuery::Package(key.to_owned(), holder);
        match self.answers.get(&question) {
            Some(Answer::Package(found)) => Ok(found.as_ref()),
            _ => Err(Pending::Read(question)),
        }
    }

    pub(super) fn require_written(&self, write: Write) -> Result<(), Pending> {
        if self.writes.contains_key(&write) { Ok(()) } else { Err(Pending::Write(write)) }
    }

    pub(super) fn role(&self, name: &str) -> Result<Option<RoleId>, Pending> {
        let question = FactQuery::Role(name.to_owned());
        if let Some(Answer::Role(role)) = self.answers.get(&question) {
            Ok(*role)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn holds(&self, user: UserId, permission: Permission) -> Result<bool, Pending> {
        self.confirms(FactQuery::Holds(user, permission))
    }

    pub(super) fn confirms(&self, question: FactQuery) -> Result<bool, Pending> {
        if let Some(Answer::Holds(holds)) = self.answers.get(&question) {
            Ok(*holds)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn file(&self, id: FileId) -> Result<Option<&FoundFile>, Pending> {
        let question = FactQuery::File(id);
        if let Some(Answer::File(file)) = self.answers.get(&question) {
            Ok(file.as_ref())
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn webhook(&self, name: &str) -> Result<Option<WebhookId>, Pending> {
        let question = FactQuery::Webhook(name.to_owned());
        if let Some(Answer::Webhook(webhook)) = self.answers.get(&question) {
            Ok(*webhook)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn connector(&self, name: &str) -> Result<Option<(ConnectorId, bool)>, Pending> {
        let question = FactQuery::Connector(name.to_owned());
        if let Some(Answer::Connector(found)) = self.answers.get(&question) {
            Ok(*found)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn start_of(&self, day: chrono::NaiveDate) -> Result<crate::Timestamp, Pending> {
        let question = FactQuery::StartOf(day);
        if let Some(Answer::Moment(moment)) = self.answers.get(&question) {
            Ok(*moment)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn address_status(&self, query: AddressStatusQuery) -> Result<&AddressStatus, Pending> {
        let question = FactQuery::AddressStatus(query);
        if let Some(Answer::AddressStatus(address_status)) = self.answers.get(&question) {
            Ok(address_status)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn outsider_id(&self, address: &Email) -> Result<ExternalId, Pending> {
        let write = Write::Outsider(address.clone());
        if let Some(WriteResult::Outsider(id)) = self.writes.get(&write) { Ok(*id) } else { Err(Pending::Write(write)) }
    }

    pub(super) fn written(&self, write: Write) -> Result<&PersonWriteResult, Pending> {
        match self.writes.get(&write) {
            Some(WriteResult::Person(written)) => Ok(written),
            _ => Err(Pending::Write(write)),
        }
    }

    pub(super) fn eligible(&self, query: EligibleQuery) -> Result<&EligiblePeople, Pending> {
        let question = FactQuery::EligiblePeople(query);
        if let Some(Answer::EligiblePeople(eligible)) = self.answers.get(&question) {
            Ok(eligible)
        } else {
            Err(Pending::Read(question))
        }
    }
}
