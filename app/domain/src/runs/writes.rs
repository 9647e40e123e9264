//! Writes whose result a transition needs before it can go on, such as the id of a person whom a step creates.
//!
//! The engine stops with [`Stop::Write`](super::Stop::Write). Its caller makes the write in the transaction that will
//! store the run, notes the result in the [`Facts`](super::Facts), and calls again. Any other write is an
//! [`Effect`](super::Effect).

use super::{PersonWrite, Question, Written};
use crate::{ids::ExternalId, people::Email};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Write {
    Person(Box<PersonWrite>),
    /// Gives an outside address an id, unless it has one.
    Outsider(Email),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum WriteResult {
    Person(Box<Written>),
    Outsider(ExternalId),
}

/// What the engine's caller must do before the engine can go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pending {
    Read(Question),
    Write(Write),
}
