//! Where a run goes after a step.

use super::{Definition, reader::keywords};
use crate::runs::RunStatus;

keywords! {
    Outcome {
        Approved = "approved",
        Done = "done",
        True = "true",
        False = "false",
        Rejected = "rejected",
        Expired = "expired",
        Error = "error",
    }
}

impl Outcome {
    pub fn is_good(self) -> bool {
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
            None if !outcome.is_good() => Next::Finish(RunStatus::Failed),
            None if from + 1 < self.steps.len() => Next::Step(from + 1),
            None => Next::Finish(RunStatus::Completed),
        }
    }

    /// The steps that can follow this one, each with the outcome that leads there.
    pub fn successors(&self, from: usize) -> Vec<(Outcome, usize)> {
        let routes = self.steps[from].outcomes().iter().map(|outcome| (*outcome, self.next(from, *outcome)));
        routes
            .filter_map(|(outcome, next)| if let Next::Step(index) = next { Some((outcome, index)) } else { None })
            .collect()
    }
}
