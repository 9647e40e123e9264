//! Each kind of job, how many may run at once, and the service that it calls. Names and payloads are stored, and SQL
//! queues some of them.

use chrono::NaiveDate;
use countersign_domain::{
    ids::{CallId, CopyId, DeliveryId, ExternalId, FileId, GroupId, ReviewId, RunId, ScheduleId, UserId, WorkflowId},
    people::Party,
    runs::{Input, Mail},
    storage::Store,
};
use futures_util::future::{BoxFuture, FutureExt, ready};
use serde::{Deserialize, Serialize};
use serde_json::from_value;
use uuid::Uuid;

use super::{Burst, tidying};
use crate::{
    Core, Error, Result, access,
    approvals::{DelegationChange, announce_delegation},
    audit::streaming,
    connectors, copies, entitlements,
    external::retention,
    files,
    groups::expiry,
    incidents,
    infra::{
        queue::{ClaimedJob, Job, Limit},
        storage,
    },
    installation::reindexing,
    mail::{
        SendExternalMail, SendMail, digest, external_mail,
        summaries::{self, Summary},
    },
    offboarding, people, reviews, runs, schedules, webhooks,
    workflows::adoption,
};

/// Most of these only wait for one of the relay's connections. A burst gets too few to take them all.
const MAIL: Limit = Limit { total: 96, per_queue: 6 };
/// Mail that somebody is waiting for, and that comes singly.
const PROMPT_MAIL: Limit = Limit { total: 8, per_queue: 2 };
const BULK_MAIL: Limit = Limit { total: 3, per_queue: 3 };
/// Each queue is one webhook or one connector.
const OUTBOUND: Limit = Limit { total: 64, per_queue: 8 };
/// These hold a whole list of members in memory.
const LISTING: Limit = Limit { total: 4, per_queue: 1 };
const STORAGE: Limit = Limit { total: 8, per_queue: 8 };
/// Each queue is one workflow or one burst.
const SCRIPTS: Limit = Limit { total: 8, per_queue: 2 };
/// The rest use only the database, whose connections for jobs they take in turn.
const URGENT: Limit = Limit { total: 4, per_queue: 4 };
const BRIEF: Limit = Limit { total: 4, per_queue: 3 };
const LENGTHY: Limit = Limit { total: 2, per_queue: 1 };

macro_rules! jobs {
    ($core:ident; $($name:ident $kind:literal { $($field:ident: $type:ty),* } $limit:ident => $work:expr;)*) => {
        $(
            #[derive(Serialize, Deserialize)]
            pub(crate) struct $name { $(pub $field: $type),* }

            impl Job for $name {
                const KIND: &'static str = $kind;
            }
        )*

        pub(super) const LIMITS: &[(&str, Limit)] =
            &[$(($kind, $limit),)* (SendMail::KIND, MAIL), (SendExternalMail::KIND, PROMPT_MAIL), (TIDY, LENGTHY)];

        pub(super) fn run(core: &Core, job: ClaimedJob) -> BoxFuture<'static, Result<()>> {
            let core = Core { burst: Burst::of(&job), ..core.clone() };
            let ClaimedJob { kind, payload, attempts_left, .. } = job;
            match kind.as_str() {
                $($kind => async move {
                    let ($name { $($field),* }, $core) = (from_value(payload)?, &core);
                    $work.await
                }.boxed(),)*
                SendMail::KIND => async move { from_value::<SendMail>(payload)?.deliver(&core, attempts_left).await }.boxed(),
                SendExternalMail::KIND => {
                    async move { from_value::<SendExternalMail>(payload)?.deliver(&core, attempts_left).await }.boxed()
                }
                TIDY => async move { tidying::tidy(&core).await }.boxed(),
                other => ready(Err(Error::internal(format!("there is no kind of job \"{other}\"")))).boxed(),
            }
        }
    };
}

pub(super) const TIDY: &str = "tidy";

jobs! { core;
    AttendGrant "attend_grant" { id: Uuid } URGENT => expiry::attend(core, id);
    AttendException "attend_exception" { id: Uuid } URGENT => access::conflicts::exceptions::attend(core, id);
    AttendHolding "attend_holding" { id: Uuid } BRIEF => access::packages::holding::attend(core, id);
    TellOfAccess "tell_of_access" { id: Uuid, user: UserId, mail: Mail } BULK_MAIL => expiry::tell(core, id, user, mail);
    PurgeRuns "purge_runs" { id: WorkflowId } LENGTHY => crate::retention::purge(core, id);
    RemoveObject "remove_object" { store: Store, path: String } STORAGE => storage::remove(core, store, &path);
    StreamAudit "stream_audit" {} LENGTHY => streaming::send(core);
    WakeRun "wake_run" { id: RunId } BRIEF => runs::attend(core, id, Input::Wake);
    ReviewRun "review_run" { id: RunId } BRIEF => runs::recheck(core, id);
    StartFromEvent "start_from_event" { event: i64, workflow: WorkflowId } BRIEF => runs::start_from_event(core, event, workflow);
    TickSchedule "tick_schedule" { id: ScheduleId } BRIEF => schedules::tick(core, id);
    AnnounceIncident "announce_incident" { id: Uuid } BRIEF => incidents::announce(core, id);
    AttendReview "attend_review" { id: ReviewId } LENGTHY => reviews::attend(core, id);
    AttendParticipant "attend_participant" { id: ExternalId } LENGTHY => retention::attend(core, id);
    FollowPeople "follow_people" {} LENGTHY => people::following::follow(core);
    AttendOffboarding "attend_offboarding" { id: Uuid } LENGTHY => offboarding::attend(core, id);
    CheckPublishers "check_publishers" { id: WorkflowId } BRIEF => adoption::check_publishers(core, id);
    Reindex "reindex" {} LENGTHY => reindexing::resume(core);
    RunScript "run_script" { run: RunId, ticket: u32 } SCRIPTS => runs::run_script(core, run, ticket);
    TendChildren "tend_children" { id: RunId } BRIEF => runs::tend_children(core, id);
    StoreCopy "store_copy" { id: CopyId } STORAGE => copies::store(core, id);
    RemoveFile "remove_file" { id: FileId } BRIEF => files::remove_if_unattached(core, id);
    RemoveChunks "remove_chunks" { file: FileId, store: Store, count: u32 } STORAGE => files::remove_chunks(core, file, store, count);
    DeliverWebhook "deliver_webhook" { id: DeliveryId } OUTBOUND => webhooks::deliver(core, id);
    MakeCall "make_call" { id: CallId } OUTBOUND => connectors::make_call(core, id);
    Reconcile "reconcile" { id: GroupId } LISTING => entitlements::reconcile_when_due(core, id);
    SendFormLink "send_form_link" { id: Uuid, to: Party, workflow: WorkflowId, tag: Option<String> } PROMPT_MAIL => external_mail::send_form_link(core, id, to, workflow, tag);
    SendCode "send_code" { link: String } PROMPT_MAIL => external_mail::send_code(core, &link);
    AnnounceDelegation "announce_delegation" { id: Uuid, to: UserId, change: DelegationChange } PROMPT_MAIL => announce_delegation(core, id, to, change);
    SendDigest "send_digest" { user: UserId, day: NaiveDate } BULK_MAIL => digest::send(core, user, day);
    SendSummary "send_summary" { id: Uuid, user: UserId, summary: Summary } BULK_MAIL => summaries::send(core, id, user, summary);
    AskReviewer "ask_reviewer" { review: ReviewId, user: UserId } BULK_MAIL => reviews::ask(core, review, user);
    MailIncident "mail_incident" { id: Uuid, notice: Uuid, user: UserId } BULK_MAIL => incidents::mail(core, id, notice, user);
}
