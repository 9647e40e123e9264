//! What the engine needs to know about the directory.

use std::collections::BTreeMap;

use super::{MembershipChange, PersonWrite, Written};
use crate::{
    external::{Objection, Outsider},
    forms::Attachment,
    groups::Group,
    ids::{ConnectorId, ExternalId, FileId, GroupId, RoleId, RunId, TaskId, UserId, WebhookId},
    people::{Email, Party, Permission, Person, PersonKey, Principal},
};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Question {
    People(PersonKey),
    Group(String),
    Role(String),
    Roster(RosterQuery),
    /// Whether the person is active and has the permission now.
    Holds(UserId, Permission),
    Write(Box<PersonWrite>),
    Member(GroupId, UserId),
    /// Whether the person could act on the task now, in person or as a delegate.
    Seated(RunId, TaskId, UserId),
    File(FileId),
    Webhook(String),
    Connector(String),
    /// When a day begins in the installation's time zone.
    StartOf(chrono::NaiveDate),
    Standing(StandingQuery),
    /// The id of an outside address. The caller makes one if it is new.
    Enrol(Email),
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
    Written(Box<Written>),
    File(Option<FoundFile>),
    Webhook(Option<WebhookId>),
    /// With whether the version's publisher may use it now.
    Connector(Option<(ConnectorId, bool)>),
    Moment(crate::Timestamp),
    Standing(Standing),
    Enrolled(ExternalId),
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
    /// The run's workflow is disabled, so no step may start.
    pub is_disabled: bool,
}

impl Facts {
    pub fn learn(&mut self, question: Question, answer: Answer) {
        self.answers.insert(question, answer);
    }

    pub fn learn_person(&mut self, person: &Person) {
        self.learn(Question::People(PersonKey::Id(person.id)), Answer::People(vec![person.clone()]));
    }

    /// Of the people and groups that have been looked up. None once a person has been written, whose name may be new.
    pub fn names(&self) -> super::Names {
        let mut names = super::Names::new();
        for answer in self.answers.values() {
            match answer {
                Answer::People(people) => {
                    names.extend(people.iter().map(|person| (person.id.0, person.display_name.clone())))
                }
                Answer::Group(Some(FoundGroup { group, .. })) => names.extend([(group.id.0, group.name.clone())]),
                Answer::Written(_) => return super::Names::new(),
                _ => {}
            }
        }
        names
    }

    pub(super) fn people(&self, key: PersonKey) -> Result<&[Person], Question> {
        let question = Question::People(key);
        if let Some(Answer::People(people)) = self.answers.get(&question) { Ok(people) } else { Err(question) }
    }

    pub(super) fn group(&self, key: &str) -> Result<Option<&FoundGroup>, Question> {
        let question = Question::Group(key.to_owned());
        if let Some(Answer::Group(group)) = self.answers.get(&question) { Ok(group.as_ref()) } else { Err(question) }
    }

    pub(super) fn role(&self, name: &str) -> Result<Option<RoleId>, Question> {
        let question = Question::Role(name.to_owned());
        if let Some(Answer::Role(role)) = self.answers.get(&question) { Ok(*role) } else { Err(question) }
    }

    pub(super) fn holds(&self, user: UserId, permission: Permission) -> Result<bool, Question> {
        self.confirms(Question::Holds(user, permission))
    }

    pub(super) fn confirms(&self, question: Question) -> Result<bool, Question> {
        if let Some(Answer::Holds(holds)) = self.answers.get(&question) { Ok(*holds) } else { Err(question) }
    }

    pub(super) fn file(&self, id: FileId) -> Result<Option<&FoundFile>, Question> {
        let question = Question::File(id);
        if let Some(Answer::File(file)) = self.answers.get(&question) { Ok(file.as_ref()) } else { Err(question) }
    }

    pub(super) fn webhook(&self, name: &str) -> Result<Option<WebhookId>, Question> {
        let question = Question::Webhook(name.to_owned());
        if let Some(Answer::Webhook(webhook)) = self.answers.get(&question) { Ok(*webhook) } else { Err(question) }
    }

    pub(super) fn connector(&self, name: &str) -> Result<Option<(ConnectorId, bool)>, Question> {
        let question = Question::Connector(name.to_owned());
        if let Some(Answer::Connector(found)) = self.answers.get(&question) { Ok(*found) } else { Err(question) }
    }

    pub(super) fn start_of(&self, day: chrono::NaiveDate) -> Result<crate::Timestamp, Question> {
        let question = Question::StartOf(day);
        if let Some(Answer::Moment(moment)) = self.answers.get(&question) { Ok(*moment) } else { Err(question) }
    }

    pub(super) fn standing(&self, query: StandingQuery) -> Result<&Standing, Question> {
        let question = Question::Standing(query);
        if let Some(Answer::Standing(standing)) = self.answers.get(&question) { Ok(standing) } else { Err(question) }
    }

    pub(super) fn enrolled(&self, address: &Email) -> Result<ExternalId, Question> {
        let question = Question::Enrol(address.clone());
        if let Some(Answer::Enrolled(id)) = self.answers.get(&question) { Ok(*id) } else { Err(question) }
    }

    pub(super) fn written(&self, write: PersonWrite) -> Result<&Written, Question> {
        let question = Question::Write(Box::new(write));
        if let Some(Answer::Written(written)) = self.answers.get(&question) { Ok(written) } else { Err(question) }
    }

    pub(super) fn roster(&self, query: RosterQuery) -> Result<&Roster, Question> {
        let question = Question::Roster(query);
        if let Some(Answer::Roster(roster)) = self.answers.get(&question) { Ok(roster) } else { Err(question) }
    }
}
