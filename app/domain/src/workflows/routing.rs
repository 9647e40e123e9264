//! Where a run goes after a step.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Definition;
use crate::runs::RunStatus;

pub const MAX_WAYS: usize = 20;

/// How a step ended, which selects the route that the run takes from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum Outcome {
    Approved,
    Done,
    True,
    False,
    /// A switch's case or a fork's branch, by its place in the step's list.
    Way(u8),
    /// None of a switch's cases matched.
    Default,
    Rejected,
    Expired,
    Error,
}

const WORDS: [(&str, Outcome); 8] = [
    ("approved", Outcome::Approved),
    ("done", Outcome::Done),
    ("true", Outcome::True),
    ("false", Outcome::False),
    ("default", Outcome::Default),
    ("rejected", Outcome::Rejected),
    ("expired", Outcome::Expired),
    ("error", Outcome::Error),
];

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Way(place) => write!(formatter, "way{place}"),
            _ => formatter.write_str(WORDS.iter().find(|(_, known)| known == self).map_or("", |(word, _)| word)),
        }
    }
}

impl From<Outcome> for String {
    fn from(outcome: Outcome) -> Self {
        outcome.to_string()
    }
}

impl TryFrom<String> for Outcome {
    type Error = String;

    fn try_from(word: String) -> Result<Self, String> {
        Self::from_word(&word).ok_or_else(|| format!("there is no outcome \"{word}\""))
    }
}

impl Outcome {
    pub fn from_word(word: &str) -> Option<Self> {
        let way = || word.strip_prefix("way")?.parse().ok().map(Self::Way);
        WORDS.iter().find(|(known, _)| *known == word).map(|(_, outcome)| *outcome).or_else(way)
    }

    pub(crate) fn ways(count: usize) -> impl Iterator<Item = Self> {
        (0..count.min(MAX_WAYS) as u8).map(Self::Way)
    }

    /// Whether this outcome falls through to the next step in the list when it has no route.
    pub(crate) fn needs_no_route(self) -> bool {
        matches!(self, Self::Approved | Self::Done)
    }

    pub fn is_success(self) -> bool {
        !matches!(self, Self::Rejected | Self::Expired | Self::Error)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// An index into the steps.
    Step(usize),
    Finish(RunStatus),
}

impl Definition {
    pub fn next(&self, from: usize, outcome: Outcome) -> Next {
        match self.steps[from].transitions.get(&outcome) {
            Some(id) => self.step_index(id).map_or(Next::Finish(RunStatus::Failed), Next::Step),
            None if outcome == Outcome::Rejected => Next::Finish(RunStatus::Rejected),
            None if !outcome.is_success() => Next::Finish(RunStatus::Failed),
            None if from + 1 < self.steps.len() => Next::Step(from + 1),
            None => Next::Finish(RunStatus::Completed),
        }
    }

    /// The steps that can follow this one, each with the outcome that leads there.
    pub fn successors(&self, from: usize) -> Vec<(Outcome, usize)> {
        let routes = self.steps[from].outcomes().into_iter().map(|outcome| (outcome, self.next(from, outcome)));
        routes
            .filter_map(|(outcome, next)| if let Next::Step(index) = next { Some((outcome, index)) } else { None })
            .collect()
    }
}
