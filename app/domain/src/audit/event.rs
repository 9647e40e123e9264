//! The events of the one log, which is both every run's timeline and the audit trail.
//!
//! Events hold ids and keywords only, so that a person can be erased without rewriting history.
//! They are stored as they are serialized here: add variants, never rename them.

use countersign_i18n::Message;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{
    Timestamp, Values,
    ids::{
        ConflictRuleId, ConnectorId, DelegationId, EntryId, FileId, GroupId, ListId, OrganizationId, PackageId, PageId,
        ReviewId, RoleId, ScheduleId, TaskId, UserId, WebhookId, WorkflowId,
    },
    incidents::IncidentKind,
    people::{MaybeParty, OnBehalfOfScope, Party, Permission, Principal},
    portals::EntryKind,
    runs::{ProvisionOutcome, ProvisionSource, RunNumber},
    workflows::{Outcome, TriggerEvent, TriggerSkipReason},
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Event {
    Submitted,
    SubmittedOnBehalf {
        permission: Permission,
        /// Set if a step made the person the target, after the run had begun.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        step: Option<String>,
    },
    Triggered {
        trigger: TriggerEvent,
        configured_by: UserId,
    },
    TriggerSkipped {
        workflow: WorkflowId,
        reason: TriggerSkipReason,
    },
    Assigned {
        step: String,
        task: TaskId,
        assignees: Vec<Principal>,
        required: u32,
    },
    FallbackUsed {
        step: String,
    },
    /// Some of the people whom a step names could not take part.
    PeopleLeftOut {
        step: String,
    },
    /// Here and in the other decisions, the record's subject is the person whose delegate decided.
    Approved {
        step: String,
        task: TaskId,
    },
    Rejected {
        step: String,
        task: TaskId,
    },
    SentBack {
        step: String,
        task: TaskId,
    },
    TaskDone {
        step: String,
        task: TaskId,
    },
    Claimed {
        step: String,
        task: TaskId,
    },
    Released {
        step: String,
        task: TaskId,
    },
    TaskHeld {
        step: String,
        task: TaskId,
    },
    TaskResumed {
        step: String,
        task: TaskId,
    },
    /// Here and for watchers, the record's subject is the person who takes that part or leaves it.
    HandedOver,
    WatcherAdded,
    WatcherRemoved,
    /// Somebody opened a confidential run with `run:read_confidential`.
    ConfidentialRead,
    Reassigned {
        step: String,
        task: TaskId,
        from: Vec<Principal>,
        to: Vec<Principal>,
    },
    /// The task has followed a change of manager.
    ManagerChanged {
        step: String,
        task: TaskId,
        from: Vec<Principal>,
        to: Vec<Principal>,
    },
    /// The step is due, and stays open.
    Overdue {
        step: String,
    },
    Reminded {
        step: String,
    },
    Escalated {
        step: String,
    },
    Expired {
        step: String,
    },
    CalledOut {
        step: String,
        webhook: WebhookId,
    },
    CalledBack {
        step: String,
        outcome: Outcome,
    },
    /// A subworkflow step is to start this many child runs.
    ChildrenRequested {
        step: String,
        count: usize,
    },
    ChildrenFinished {
        step: String,
        outcome: Outcome,
    },
    Commented,
    AnswersChanged {
        fields: Vec<String>,
        /// Finds the old and new values in the run's state. Events of release 0.1 have none.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        revision: Option<u32>,
    },
    /// These steps had approved other answers, so their approvals no longer count.
    ApprovalsReset {
        steps: Vec<String>,
    },
    Resubmitted,
    NotificationQueued {
        step: String,
        recipients: Vec<Principal>,
    },
    MailFailed,
    /// A mail that reports success was dropped, because an outside system never got the change.
    MailWithheld,
    /// From here to `ExternalErased`, the record's actor or its subject is an outsider.
    LetterSent,
    LinkRenewed,
    CodeSent,
    CodeEntered,
    AddressCorrected,
    ExternalConsented,
    ExternalOptedOut,
    ExternalOptedIn,
    ExternalErased,
    /// An erasure rewrote a note, which had the digest `original` when it was made.
    NoteRedacted {
        original: String,
        digest: String,
    },
    ExternalPolicyChanged,
    TopicsChanged,
    /// A lookup list, or some of its entries.
    ListSaved {
        list: ListId,
    },
    ListDeleted {
        list: ListId,
    },
    ConditionEvaluated {
        step: String,
        result: bool,
    },
    Switched {
        step: String,
        outcome: Outcome,
    },
    WaitBegan {
        step: String,
        until: Timestamp,
    },
    WaitEnded {
        step: String,
    },
    ConnectorCalled {
        step: String,
    },
    ScriptRan {
        step: String,
    },
    StepFailed {
        step: String,
    },
    RunBlocked {
        step: String,
    },
    RunRetried,
    RunResumed,
    RunCompleted,
    RunRejected,
    RunCancelled,
    RunFailed,

    MemberAdded {
        group: GroupId,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        until: Option<Timestamp>,
    },
    /// The person got another grant to a group of which they were already a member.
    GrantAdded {
        group: GroupId,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        until: Option<Timestamp>,
    },
    GrantExpired {
        group: GroupId,
    },
    /// One of the person's grants to the group was removed, and another remains.
    GrantRemoved {
        group: GroupId,
    },
    /// A step was to remove someone who was not a member.
    MemberAbsent {
        group: GroupId,
    },
    /// A step was to remove someone whom the group's rule keeps in it.
    MemberKept {
        group: GroupId,
    },
    MemberRemoved {
        group: GroupId,
    },
    ManagerAdded {
        group: GroupId,
    },
    ManagerRemoved {
        group: GroupId,
    },
    GroupCreated {
        group: GroupId,
    },

    OnBehalfOfRefused {
        workflow: WorkflowId,
    },
    SignedIn,
    SignedOut,
    TokenCreated {
        token: Uuid,
        permissions: Option<Vec<Permission>>,
    },
    TokenRevoked {
        token: Uuid,
    },
    PiiRevealed {
        fields: Vec<String>,
    },
    #[serde(rename = "workflow.user_auto_provisioned")]
    UserProvisioned {
        source: ProvisionSource,
        step: Option<String>,
        outcome: ProvisionOutcome,
    },
    UpstreamIdentityChanged,
    AttributeSaved {
        attribute: Uuid,
        pii: bool,
    },
    AttributeDeleted {
        attribute: Uuid,
    },
    KeysRotated,
    GroupUpdated {
        group: GroupId,
    },
    GroupDeleted {
        group: GroupId,
    },
    RoleUpdated {
        role: RoleId,
        permissions: Vec<Permission>,
        /// Events of release 0.1 have none.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        on_behalf_of_scope: Option<OnBehalfOfScope>,
        /// Only if the scope was changed.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        previous_scope: Option<OnBehalfOfScope>,
    },
    RoleDeleted {
        role: RoleId,
    },
    DelegationCreated {
        delegation: DelegationId,
        delegate: UserId,
    },
    DelegationStarted {
        delegation: DelegationId,
    },
    DelegationEnded {
        delegation: DelegationId,
    },
    WebhookSaved {
        webhook: WebhookId,
    },
    WebhookDeleted {
        webhook: WebhookId,
    },
    ConnectorSaved {
        connector: ConnectorId,
    },
    ConnectorDeleted {
        connector: ConnectorId,
    },
    GroupTied {
        group: GroupId,
        connector: ConnectorId,
    },
    GroupUntied {
        group: GroupId,
    },
    /// A change of membership was carried out in the outside system, or could not be.
    Provisioned {
        group: GroupId,
        change: crate::groups::Change,
        succeeded: bool,
    },
    DriftFound {
        group: GroupId,
        missing: usize,
        unexpected: usize,
    },
    ScheduleSaved {
        schedule: ScheduleId,
        workflow: WorkflowId,
    },
    ScheduleDeleted {
        schedule: ScheduleId,
    },
    ReviewCreated {
        review: ReviewId,
        group: GroupId,
    },
    ReviewOpened {
        review: ReviewId,
        group: GroupId,
    },
    ReviewDecided {
        review: ReviewId,
        group: GroupId,
        decision: crate::reviews::ReviewChoice,
    },
    ReviewClosed {
        review: ReviewId,
        group: GroupId,
    },
    ReviewCancelled {
        review: ReviewId,
        group: GroupId,
    },
    ReviewExported {
        review: ReviewId,
    },
    /// `source` is the group, schedule, workflow, webhook or form whose work had failed.
    IncidentRetried {
        kind: IncidentKind,
        source: Uuid,
    },
    IncidentDismissed {
        kind: IncidentKind,
        source: Uuid,
    },
    AuditExported,
    CheckpointExported,
    FileDownloaded {
        file: FileId,
    },
    RunsExported,
    BrandingChanged {
        /// `None` for the installation.
        organization: Option<OrganizationId>,
        fields: Vec<String>,
    },
    OrganizationSaved {
        organization: OrganizationId,
    },
    OrganizationDeleted {
        organization: OrganizationId,
    },
    UserMoved {
        from: Option<OrganizationId>,
        to: Option<OrganizationId>,
    },
    /// The run was submitted through a form, an app or an agent.
    CameThrough {
        entry: EntryId,
        kind: EntryKind,
    },
    EntrySaved {
        entry: EntryId,
        kind: EntryKind,
        workflows: Vec<WorkflowId>,
    },
    EntryDeleted {
        entry: EntryId,
        kind: EntryKind,
    },
    AppPublished {
        entry: EntryId,
    },
    PageSaved {
        entry: EntryId,
        page: PageId,
    },
    PageDeleted {
        entry: EntryId,
        page: PageId,
    },
    /// A `person_date` trigger's day has come for the record's subject.
    DateReached {
        field: String,
        offset_days: i32,
    },
    HolidaysChanged,
    GroupRuleChanged {
        group: GroupId,
    },
    /// A rule would remove unusually many members, so that waits for a confirmation.
    RemovalsHeld {
        group: GroupId,
        count: usize,
    },
    RemovalsConfirmed {
        group: GroupId,
        count: usize,
    },
    GroupsExported,
    OffboardingScheduled,
    OffboardingCancelled,
    /// On the run whose step did it. The offboarding's own events do not name the run, which may be confidential.
    OffboardedByStep,
    UserOffboarded {
        successor: Option<UserId>,
    },
    OffboardingExported,
    /// The person's account in an outside system was deactivated, or could not be.
    AccountDeactivated {
        connector: ConnectorId,
        succeeded: bool,
    },
    WorkflowAdopted {
        workflow: WorkflowId,
        versions: Vec<i32>,
    },
    PackageSaved {
        package: PackageId,
    },
    PackageDeleted {
        package: PackageId,
    },
    PackageGranted {
        package: PackageId,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        until: Option<Timestamp>,
    },
    PackageEnded {
        package: PackageId,
    },
    /// A step was to end a package that the person did not hold.
    PackageAbsent {
        package: PackageId,
    },
    ConflictRuleSaved {
        rule: ConflictRuleId,
    },
    ConflictRuleDeleted {
        rule: ConflictRuleId,
    },
    /// A directory has put the person into this group against the rule.
    ConflictRecorded {
        group: GroupId,
        rule: ConflictRuleId,
    },
    /// The person may hold these groups together.
    ExceptionGranted {
        rule: ConflictRuleId,
        groups: Vec<GroupId>,
        until: Timestamp,
    },
    ExceptionEnded {
        rule: ConflictRuleId,
    },
    /// Its note is the wording, in the language in which it was shown.
    Consented {
        step: String,
    },
    EmergencyAccessUsed {
        group: GroupId,
    },
    AccessExported,
    RetentionChanged {
        workflow: WorkflowId,
        days: Option<u32>,
        legal_hold: bool,
    },
    /// This and the next are not recorded on the run, whose parties are not to learn of the hold.
    LegalHoldPlaced {
        request: RunNumber,
    },
    LegalHoldReleased {
        request: RunNumber,
    },
    /// The run was deleted at the end of its retention, with the notes of its events.
    RunPurged,
    UserDeactivated,
    UserDeleted,
    UserCreated,
    UserConfirmed,
    UserUpdated {
        fields: Vec<String>,
    },
    RoleCreated {
        role: RoleId,
        permissions: Vec<Permission>,
        /// Events of release 0.1 have none.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        on_behalf_of_scope: Option<OnBehalfOfScope>,
    },
    RoleGranted {
        role: RoleId,
    },
    RoleRevoked {
        role: RoleId,
    },
    WorkflowCreated {
        workflow: WorkflowId,
    },
    WorkflowUpdated {
        workflow: WorkflowId,
    },
    WorkflowPublished {
        workflow: WorkflowId,
        version: i32,
    },
    WorkflowArchived {
        workflow: WorkflowId,
    },
    WorkflowDeleted {
        workflow: WorkflowId,
    },
    /// An event that this build cannot read, as it was stored.
    #[serde(untagged)]
    Unknown(Values),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub event: Event,
    /// Who did it; `None` for the system.
    pub actor: Option<Party>,
    /// Whom it was done to.
    pub subject: Option<Party>,
    /// A comment or a cause. It is free text, so it is stored encrypted under the run's key.
    pub note: Option<Message>,
}

impl From<Event> for Record {
    fn from(event: Event) -> Self {
        Self { event, actor: None, subject: None, note: None }
    }
}

impl Event {
    /// Its `type`, such as `member_added`.
    pub fn kind(&self) -> String {
        serde_json::json!(self)["type"].as_str().unwrap_or_default().to_owned()
    }

    pub fn by(self, actor: impl MaybeParty) -> Record {
        Record { actor: actor.party(), ..self.into() }
    }

    pub fn with_note(self, note: impl Into<Option<Message>>) -> Record {
        Record::from(self).with_note(note)
    }
}

impl Record {
    /// What the `end` step that finished the run says to the requestor.
    pub fn closing_message(&self) -> Option<&Message> {
        self.note.as_ref().filter(|_| matches!(self.event, Event::RunCompleted | Event::RunRejected))
    }

    #[must_use]
    pub fn about(self, subject: impl MaybeParty) -> Self {
        Self { subject: subject.party(), ..self }
    }

    #[must_use]
    pub fn with_note(self, note: impl Into<Option<Message>>) -> Self {
        Self { note: note.into(), ..self }
    }
}
