//! What the engine needs to know about the directory.

use std::collections::BTreeMap;

use super::{MembershipChange, Pending, PersonWrite, Write, WriteResult, Written};
use crate::{
    external::{Objection, Outsider},
    forms::Attachment,
    groups::Group,
    ids::{ConnectorId, ExternalId, FileId, GroupId, RoleId, RunId, TaskId, UserId, WebhookId},
    people::{Email, Party, Permission, Person, PersonKey, Principal},
};

/// Answering one never writes anything.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Question {
    People(PersonKey),
    Group(String),
    Role(String),
    Roster(RosterQuery),
    /// Whether the person is active and has the permission now.
    Holds(UserId, Permission),
    Member(GroupId, UserId),
    /// Whether the person could act on the task now, in person or as a delegate.
    Seated(RunId, TaskId, UserId),
    File(FileId),
    Webhook(String),
    Connector(String),
    /// When a day begins in the installation's time zone.
    StartOf(chrono::NaiveDate),
    Standing(StandingQuery),
}

/// Asks whether an address may be brought into a run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StandingQuery {
    pub address: Email,
    pub run: RunId,
    pub sender: Option<Party>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The address is that of people with an account, perhaps with a `+tag`.
    Account(Vec<Person>),
    Welcome,
    Refused(Objection),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    /// Only those who hold `approval:decide` count.
    Deciding,
    /// The same, but the submitter and the target count too.
    Working,
    Mail,
}

/// Asks for the active people among `principals`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RosterQuery {
    pub principals: Vec<Principal>,
    pub purpose: Purpose,
    pub except: Vec<Party>,
    /// Those of the principals who are outside. They count unless they can no longer be written to.
    pub outsiders: Vec<Outsider>,
    /// Counting may stop here.
    pub count_up_to: Option<u32>,
    /// Changes made by earlier steps of this same transition, which the answer must reflect.
    pub after: Vec<MembershipChange>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// An address can match more than one person.
    People(Vec<Person>),
    Group(Option<FoundGroup>),
    Role(Option<RoleId>),
    Roster(Roster),
    /// To any question that takes a yes or a no.
    Holds(bool),
    File(Option<FoundFile>),
    Webhook(Option<WebhookId>),
    /// With whether the version's publisher may use it now.
    Connector(Option<(ConnectorId, bool)>),
    Moment(crate::Timestamp),
    Standing(Standing),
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
    /// Judged now, for the publisher of the run's version.
    pub publisher_may_manage: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Roster {
    pub count: u32,
    /// Everyone's name, if they are no more than [`Roster::MOST_NAMED`].
    pub names: Vec<String>,
    /// One of them, to stand in for an approver in a simulation.
    pub first: Option<Party>,
}

impl Roster {
    pub const MOST_NAMED: u32 = 4;
}

#[derive(Clone, Debug, Default)]
pub struct Facts {
    answers: BTreeMap<Question, Answer>,
    writes: BTreeMap<Write, WriteResult>,
    /// The run's workflow is disabled, so no step may start.
    pub is_disabled: bool,
}

impl Facts {
    pub fn learn(&mut self, question: Question, answer: Answer) {
        self.answers.insert(question, answer);
    }

    pub fn learn_result(&mut self, write: Write, result: WriteResult) {
        self.writes.insert(write, result);
    }

    pub fn learn_person(&mut self, person: &Person) {
        self.learn(Question::People(PersonKey::Id(person.id)), Answer::People(vec![person.clone()]));
    }

    /// Of the people and groups that have been looked up. None once a person has been written, whose name may be new.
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
        let question = Question::People(key);
        if let Some(Answer::People(people)) = self.answers.get(&question) {
            Ok(people)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn group(&self, key: &str) -> Result<Option<&FoundGroup>, Pending> {
        let question = Question::Group(key.to_owned());
        if let Some(Answer::Group(group)) = self.answers.get(&question) {
            Ok(group.as_ref())
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn role(&self, name: &str) -> Result<Option<RoleId>, Pending> {
        let question = Question::Role(name.to_owned());
        if let Some(Answer::Role(role)) = self.answers.get(&question) {
            Ok(*role)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn holds(&self, user: UserId, permission: Permission) -> Result<bool, Pending> {
        self.confirms(Question::Holds(user, permission))
    }

    pub(super) fn confirms(&self, question: Question) -> Result<bool, Pending> {
        if let Some(Answer::Holds(holds)) = self.answers.get(&question) {
            Ok(*holds)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn file(&self, id: FileId) -> Result<Option<&FoundFile>, Pending> {
        let question = Question::File(id);
        if let Some(Answer::File(file)) = self.answers.get(&question) {
            Ok(file.as_ref())
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn webhook(&self, name: &str) -> Result<Option<WebhookId>, Pending> {
        let question = Question::Webhook(name.to_owned());
        if let Some(Answer::Webhook(webhook)) = self.answers.get(&question) {
            Ok(*webhook)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn connector(&self, name: &str) -> Result<Option<(ConnectorId, bool)>, Pending> {
        let question = Question::Connector(name.to_owned());
        if let Some(Answer::Connector(found)) = self.answers.get(&question) {
            Ok(*found)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn start_of(&self, day: chrono::NaiveDate) -> Result<crate::Timestamp, Pending> {
        let question = Question::StartOf(day);
        if let Some(Answer::Moment(moment)) = self.answers.get(&question) {
            Ok(*moment)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn standing(&self, query: StandingQuery) -> Result<&Standing, Pending> {
        let question = Question::Standing(query);
        if let Some(Answer::Standing(standing)) = self.answers.get(&question) {
            Ok(standing)
        } else {
            Err(Pending::Read(question))
        }
    }

    pub(super) fn enrolled(&self, address: &Email) -> Result<ExternalId, Pending> {
        let write = Write::Outsider(address.clone());
        if let Some(WriteResult::Outsider(id)) = self.writes.get(&write) { Ok(*id) } else { Err(Pending::Write(write)) }
    }

    pub(super) fn written(&self, write: PersonWrite) -> Result<&Written, Pending> {
        let write = Write::Person(Box::new(write));
        match self.writes.get(&write) {
            Some(WriteResult::Person(written)) => Ok(written),
            _ => Err(Pending::Write(write)),
        }
    }

    pub(super) fn roster(&self, query: RosterQuery) -> Result<&Roster, Pending> {
        let question = Question::Roster(query);
        if let Some(Answer::Roster(roster)) = self.answers.get(&question) {
            Ok(roster)
        } else {
            Err(Pending::Read(question))
        }
    }
}
