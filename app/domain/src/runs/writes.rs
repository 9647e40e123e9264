//! Writes whose result a transition needs before it can go on, such as the id of a person whom a step creates.
//!
//! The engine stops with [`AdvanceError::Write`](super::AdvanceError::Write). Its caller makes the write in the
//! transaction that will store the run, notes the result in the [`Facts`](super::Facts), and calls again. Any other
//! write is an [`Effect`](super::Effect).

use super::{FactQuery, OffboardingWrite, PersonWrite, PersonWriteResult};
use crate::{
    Timestamp,
    email::Email,
    ids::{ConflictRuleId, ExternalId, GroupId, UserId},
};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Write {
    Person(Box<PersonWrite>),
    Offboarding(OffboardingWrite),
    /// Gives an outside address an id, unless it has one.
    Outsider(Email),
    /// It must be stored before the grant that it allows.
    Exception(ExceptionWrite),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ExceptionWrite {
    pub rule: ConflictRuleId,
    pub user: UserId,
    pub groups: Vec<GroupId>,
    pub by: UserId,
    pub until: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum WriteResult {
    Person(Box<PersonWriteResult>),
    Outsider(ExternalId),
    Done,
}

/// What the engine's caller must do before the engine can go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pending {
    Read(FactQuery),
    Write(Write),
}
