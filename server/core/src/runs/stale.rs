//! Refusing a decision or a correction that was made on answers which have since changed.

use countersign_domain::{
    forms::path_of,
    i18n::t,
    problem::{ErrorCode, Failure, Problem},
    runs::{AnswerChange, changes_in_words},
};

use super::store::StoredRun;
use crate::{Error, Result};

impl StoredRun {
    /// Refuses if the answers have changed since the revision `shown`. The error names only the fields that `may_see`
    /// allows.
    pub fn require_answers_unchanged(&self, shown: Option<u32>, may_see: impl Fn(&str) -> bool) -> Result<()> {
        let Some(shown) = shown.filter(|shown| *shown != self.run.state().answers_revision) else { return Ok(()) };
        let (definition, mut changes) = (self.published.workflow.definition(), self.run.changes_since(shown));
        changes.retain(|change| may_see(&change.field));
        let message = match changes.is_empty() {
            true => t!("refusal-answers-changed"),
            false => t!("refusal-these-answers-changed", changes = changes_in_words(&changes, definition)),
        };
        let problem = |change: &AnswerChange| {
            Problem::new(path_of(&change.field), t!("refusal-answer-changed", change = change.in_words(definition)))
        };
        let errors = changes.iter().map(problem).collect();
        Err(Error::Refused(Failure { errors, ..Failure::new(409, ErrorCode::AnswersChanged, message) }))
    }
}
