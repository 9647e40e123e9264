//! Runs. [`advance`] is a pure function from a run, an input and looked-up [`Facts`] to the next
//! state and a list of [`Effect`]s. When it lacks a fact it says which; the caller looks that up
//! and calls it again.

mod admission;
mod answers;
mod audience;
mod branches;
mod callback;
mod calls;
mod changes;
mod comments;
pub mod copies;
mod deadlines;
mod deciding;
mod effects;
mod engine;
mod execution;
mod facts;
mod labels;
mod letters;
mod notices;
pub mod outlook;
mod outsiders;
mod privacy;
mod provisioning;
mod reapproval;
mod scene;
mod staffing;
mod state;
mod stored_state;
mod task;
mod timeline;
mod unknown_fields;
mod viability;
pub mod views;
mod writes;

pub use admission::AdmittedRun;
pub use answers::{
    SYSTEM_NAME, answered, bound_for_outsider, bound_values, described, for_viewers, named_subject, preview_fields,
    problems_with, with_subject_fixed,
};
pub(crate) use audience::Audience;
pub use branches::Branch;
pub use calls::PendingCall;
pub use changes::{AnswerChange, changes_in_words};
pub use effects::{Effect, Invitation, Letter, Link, Mail, MembershipChange};
pub use engine::{Decision, Input, Refusal, Stop, Transition, World, advance};
pub(crate) use execution::{Execution, Finished, Progress};
pub use facts::{
    Answer, Facts, FoundFile, FoundGroup, Purpose, Question, Roster, RosterQuery, Standing, StandingQuery,
};
pub use labels::render_for_people;
pub use notices::EndingAccess;
pub use provisioning::{IfExists, Newcomer, PersonWrite, ProvisionOutcome, ProvisionSource, Whom, Written};
pub(crate) use scene::{Halt, Scene};
pub use state::{Cause, Position, Provenance, Run, RunParts, RunState, RunStatus, Visit};
pub use stored_state::StateError;
pub use task::{Assignee, Claim, Deadline, Diagnostics, Task, TaskKind, TaskStatus, Vote};
pub use timeline::{Names, labels, mentioned_ids, message, message_with_answers, with_outsiders};
pub use writes::{Pending, Write, WriteResult};
