//! Runs. [`advance`] is a pure function from a run, an input and looked-up [`Facts`] to the next
//! state and a list of [`Effect`]s. When it lacks a fact it says which; the caller looks that up
//! and calls it again.

mod admission;
mod answers;
mod approvers;
mod assignment;
mod audience;
mod branches;
mod callback;
mod calls;
mod changes;
mod children;
mod children_ahead;
mod comments;
mod confidentiality;
mod conflicts;
mod deadlines;
mod deciding;
mod duplicates;
mod effects;
mod engine;
mod excerpt;
mod execution;
mod external_mail;
mod facts;
mod following;
pub mod forecast;
mod granting;
mod holding;
mod labels;
mod mail_body;
pub(crate) mod managers;
mod membership_facts;
mod memberships;
mod must_fail;
mod names;
mod notices;
mod number;
mod outsiders;
mod privacy;
mod provisioning;
mod purposes;
mod readers;
mod reapproval;
mod resolving;
mod state;
mod step_context;
mod stored_state;
mod succession;
mod task;
mod timeline;
mod unknown_fields;
pub mod views;
mod writes;

pub use admission::AdmittedRun;
pub use answers::{
    SYSTEM_NAME, answer_view, answered, bound_for_outsider, bound_values, described, in_form_order, masked_values,
    named_subject, preview_fields, problems_with, variables_with_bound_subject, without_profiles,
};
pub(crate) use audience::ResolvedAssignees;
pub use branches::Branch;
pub use calls::PendingCall;
pub use changes::{AnswerChange, changes_in_words};
pub use children::{ChildRequest, MAX_DEPTH, Parent, PendingChildren};
pub use confidentiality::Secrecy;
pub use conflicts::{access_notices, grants_ahead};
pub use effects::{Effect, ExternalMail, Invitation, Link, Mail, MembershipChange, subject_line};
pub use engine::{AdvanceError, Decision, Input, InputRejection, Transition, TransitionEnv, advance};
pub use excerpt::{excerpt, title};
pub(crate) use execution::{Execution, Finished, Progress};
pub use facts::{
    AddressStatus, AddressStatusQuery, Answer, Eligibility, EligiblePeople, EligibleQuery, FactQuery, Facts, FoundFile,
    FoundGroup,
};
pub use following::{Following, MAX_WATCHERS, Watcher};
pub use granting::PlannedGrant;
pub use labels::{render_for_people, render_in_all_languages};
pub use mail_body::{MailBody, RenderedBody};
pub use managers::{ReportingLine, with_managers};
pub use membership_facts::{Conflict, FoundPackage, MembershipFacts, MembershipQuery};
pub use names::person_name;
pub use notices::EndingAccess;
pub use number::RunNumber;
pub use provisioning::{
    IfExists, NewPerson, OffboardingWrite, PersonSelector, PersonWrite, PersonWriteResult, ProvisionOutcome,
    ProvisionSource,
};
pub use readers::ReaderRoles;
pub use resolving::options_at;
pub use state::{Cause, Position, Provenance, Run, RunParts, RunState, RunStatus, StepResult};
pub(crate) use step_context::{StepContext, StepError};
pub use stored_state::StateError;
pub use task::{
    Assignee, Claim, Deadline, Diagnostics, ExceptionRequest, Task, TaskKind, TaskPurpose, TaskStatus, Vote,
};
pub use timeline::{Names, labels, mentioned_ids, message, message_with_answers, with_outsiders};
pub use writes::{ExceptionWrite, Pending, Write, WriteResult};

pub use crate::compat::runs::*;
