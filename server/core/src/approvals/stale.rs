//! Refusing a decision that was made on answers which have since changed.

use countersign_domain::{
    external::sharing,
    forms::path_of,
    ids::TaskId,
    people::Participant,
    problem::{Failure, Problem},
    runs::{AnswerChange, changes_in_words},
};

use crate::{Error, Result, runs::store::StoredRun};

/// Someone outside is told only of the answers that their step shows them. A closed task is left for the engine to refuse.
pub(super) fn require_current(stored: &StoredRun, task: TaskId, by: Participant<'_>, shown: Option<u32>) -> Result<()> {
    let (run, definition) = (&stored.run, stored.published.workflow.definition());
    let stale = shown.filter(|shown| *shown != run.course.answers_revision);
    let Some((shown, task)) = stale.zip(run.open_tasks().find(|open| open.id == task)) else { return Ok(()) };
    let step = &definition.steps[task.step];
    let mut changes = run.changes_since(shown);
    changes.retain(|change| matches!(by, Participant::Member(_)) || sharing::is_shown(definition, step, &change.field));
    let what = match changes.is_empty() {
        true => String::new(),
        false => format!(": {}", changes_in_words(&changes, definition)),
    };
    let message =
        format!("The answers changed after you opened this{what}. Nothing was recorded. Check them, and decide again.");
    let problem = |change: &AnswerChange| {
        Problem::new(path_of(&change.field), format!("Changed: {}.", change.in_words(definition)))
    };
    let errors = changes.iter().map(problem).collect();
    Err(Error::Refused(Failure { errors, ..Failure::new(409, Failure::ANSWERS_CHANGED, message) }))
}
