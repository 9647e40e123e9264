//! Each kind of job, and the service that it calls. Names and payloads are stored, and SQL queues some of them.

use chrono::NaiveDate;
use countersign_domain::{
    ids::{CallId, CopyId, DeliveryId, ExternalId, FileId, GroupId, ReviewId, RunId, ScheduleId, UserId, WorkflowId},
    people::Party,
    runs::Input,
};
use graphile_worker::{Cron, IntoTaskHandlerResult, TaskHandler, WorkerContext, WorkerOptions};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::sweep;
use crate::{
    Core, Error, Result,
    approvals::{DelegationChange, announce_delegation},
    connectors, copies, entitlements,
    external::retention,
    files,
    groups::expiry,
    incidents,
    infra::queue::RunningJob,
    mail::{SendExternalMail, SendMail, digest, external_mail},
    reviews, runs, schedules, webhooks,
};

/// Marks the job as running for as long as the guard lives, and gives it the services.
pub(crate) fn start(context: &WorkerContext) -> Result<(RunningJob<'_>, &Core)> {
    let core = context.get_ext::<Core>().ok_or_else(|| Error::internal("the worker has no services"))?;
    Ok((RunningJob::on(context)?, core))
}

macro_rules! jobs {
    ($core:ident; $($name:ident $identifier:literal { $($field:ident: $kind:ty),* } => $work:expr;)*) => {
        $(
            #[derive(Serialize, Deserialize)]
            pub(crate) struct $name { $(pub $field: $kind),* }

            impl TaskHandler for $name {
                const IDENTIFIER: &'static str = $identifier;

                async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
                    let (_running, core) = start(&context)?;
                    let (Self { $($field),* }, $core) = (self, core);
                    $work.await
                }
            }
        )*

        pub(super) fn define(core: &Core) -> Result<WorkerOptions> {
            let options = WorkerOptions::default().add_extension(core.clone());
            let options = options$(.define_job::<$name>())*.define_job::<SendMail>().define_job::<SendExternalMail>();
            Ok(options.with_cron(Cron::hourly_at::<Tidy>(17).map_err(Error::internal)?).define_job::<Tidy>())
        }
    };
}

jobs! { core;
    RunScript "run_script" { run: RunId, ticket: u32 } => runs::run_script(core, run, ticket);
    WakeRun "wake_run" { id: RunId } => runs::attend(core, id, Input::Wake);
    ReviewRun "review_run" { id: RunId } => runs::attend(core, id, Input::Review);
    StartFromEvent "start_from_event" { event: i64, workflow: WorkflowId } => runs::start_from_event(core, event, workflow);
    StoreCopy "store_copy" { id: CopyId } => copies::store(core, id);
    RemoveFile "remove_file" { id: FileId } => files::remove_if_unattached(core, id);
    AttendGrant "attend_grant" { id: Uuid } => expiry::attend(core, id);
    DeliverWebhook "deliver_webhook" { id: DeliveryId } => webhooks::deliver(core, id);
    SendDigest "send_digest" { user: UserId, day: NaiveDate } => digest::send(core, user, day);
    SendFormLink "send_form_link" { id: Uuid, to: Party, workflow: WorkflowId } => external_mail::send_form_link(core, id, to, workflow);
    SendCode "send_code" { link: String } => external_mail::send_code(core, &link);
    AttendParticipant "attend_participant" { id: ExternalId } => retention::attend(core, id);
    MakeCall "make_call" { id: CallId } => connectors::make_call(core, id);
    Reconcile "reconcile" { id: GroupId } => entitlements::reconcile_when_due(core, id);
    TickSchedule "tick_schedule" { id: ScheduleId } => schedules::tick(core, id);
    AttendReview "attend_review" { id: ReviewId } => reviews::attend(core, id);
    AskReviewer "ask_reviewer" { review: ReviewId, user: UserId } => reviews::ask(core, review, user);
    AnnounceIncident "announce_incident" { id: Uuid } => incidents::announce(core, id);
    MailIncident "mail_incident" { id: Uuid, notice: Uuid, user: UserId } => incidents::mail(core, id, notice, user);
    AnnounceDelegation "announce_delegation" { id: Uuid, to: UserId, change: DelegationChange } => announce_delegation(core, id, to, change);
}

/// The hourly cleanup job. It accepts any payload, because the queue's cron passes null.
#[derive(Serialize, Deserialize)]
pub(crate) struct Tidy(serde_json::Value);

impl TaskHandler for Tidy {
    const IDENTIFIER: &'static str = "tidy";

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        let (_running, core) = start(&context)?;
        sweep::tidy(core).await
    }
}
