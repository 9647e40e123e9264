//! The moments at which a copy of a run's form is kept, and what goes into one.

use std::collections::BTreeMap;

use countersign_i18n::{Message, t};
use serde::{Deserialize, Serialize};

use crate::{
    Timestamp, Values,
    audit::Event,
    ids::CopyId,
    runs::{Names, Provenance},
    storage::Store,
    workflows::{Definition, INITIATE},
};

/// What a copy is made from. It is stored as it is serialized here.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Snapshot {
    /// The variables as the run's viewers saw them, with PII masked. Those with `visibleTo` are in clear, for their readers.
    pub values: Values,
    pub provenance: BTreeMap<String, Provenance>,
    /// The run's revision, and how many of that revision's events had happened.
    pub revision: i32,
    pub events: usize,
    /// The names, at that time, of the people and groups that the run's history mentions.
    pub names: Names,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct CopyView {
    pub id: CopyId,
    /// `initiate`, a step's id, or the status that the run ended with.
    pub state: String,
    pub title: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub taken_at: Timestamp,
    /// Null while it is on its way there. It can be opened meanwhile.
    pub stored_in: Option<Store>,
}

/// The state and the title of the form copy that this event causes to be kept, if any.
pub fn milestone(event: &Event, definition: &Definition) -> Option<(String, String)> {
    let (step, what) = match event {
        Event::Approved { step, .. } => (step, "approved"),
        Event::Rejected { step, .. } => (step, "rejected"),
        Event::SentBack { step, .. } => (step, "sent back"),
        Event::TaskDone { step, .. } => (step, "done"),
        Event::Expired { step } => (step, "expired"),
        Event::RunBlocked { step } => (step, "blocked"),
        Event::CalledBack { step, outcome } => (step, &*outcome.to_string()),
        other => return of_the_whole_run(other).map(|(state, title)| (state.to_owned(), title.to_owned())),
    };
    Some((step.clone(), format!("{}: {what}", definition.steps[definition.step_index(step)?].title())))
}

/// A copy's title for any reader, from the state and the English title that [`milestone`] gave it.
pub fn title(definition: &Definition, state: &str, stored: &str) -> Message {
    let keyword = |words: &str| words.to_lowercase().replace(' ', "_");
    match stored.rsplit_once(": ").zip(definition.step_index(state)) {
        Some(((_, what), step)) => {
            t!("copy-at-step", step = definition.step_title(&definition.steps[step]), what = keyword(what))
        }
        None => t!("copy-of-request", what = keyword(stored)),
    }
}

fn of_the_whole_run(event: &Event) -> Option<(&'static str, &'static str)> {
    Some(match event {
        Event::Submitted | Event::SubmittedOnBehalf { step: None, .. } | Event::Triggered { .. } => {
            (INITIATE, "Submitted")
        }
        Event::Resubmitted => (INITIATE, "Submitted again"),
        Event::RunCompleted => ("completed", "Completed"),
        Event::RunRejected => ("rejected", "Rejected"),
        Event::RunCancelled => ("cancelled", "Cancelled"),
        Event::RunFailed => ("failed", "Failed"),
        _ => return None,
    })
}
