//! The job that finds a mail's recipients and sends it.

use countersign_domain::{
    audit::Event,
    ids::{RunId, UserId},
    runs::Mail,
    text,
};
use graphile_worker::{IntoTaskHandlerResult, TaskHandler, WorkerContext};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use uuid::Uuid;

use super::{
    held::{self, HoldDecision},
    message::{self, Addressee, Recipient},
    queued,
    recipients::{self, LoadMailContext},
};
use crate::{
    Core, Error, Result, audit,
    infra::{crypto::DataKey, mailer::SendError},
    jobs, notifications,
    people::sign_in::NO_ADDRESS,
};

/// A notification to more people than this goes to each separately, as automatic mail always does.
const MAX_RECIPIENTS_PER_MESSAGE: usize = 50;
const MAX_MESSAGES_PER_JOB: usize = 5;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SendMail {
    id: Uuid,
    run: RunId,
    /// The [`Mail`], encrypted under the run's key, because the queue keeps and logs its payloads.
    sealed: String,
    /// Set once the mail has been split into a job for each recipient.
    only: Option<UserId>,
    /// Whether the in-app notifications have already been created.
    is_shown: bool,
}

impl TaskHandler for SendMail {
    const IDENTIFIER: &'static str = "send_mail";

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        let attempts_left = context.job().max_attempts() - context.job().attempts();
        let (_running, core) = jobs::start(&context)?;
        self.deliver(core, attempts_left).await
    }
}

impl SendMail {
    pub fn new(id: Uuid, run: RunId, key: &DataKey, mail: &Mail, is_shown: bool) -> Result<Self> {
        Ok(Self { id, run, sealed: queued::seal(key, mail)?, only: None, is_shown })
    }

    async fn deliver(&self, core: &Core, attempts_left: i16) -> Result<()> {
        let run = core.batcher.ask(LoadMailContext(self.run)).await?.ok_or_else(|| Error::not_found("request"))?;
        let key = DataKey::unwrap(&core.settings.keys, self.run.0, &run.wrapped_key)?;
        let mail: Mail = queued::open(&key, &self.sealed)?;
        let clearance = match run.may_be_held && self.only.is_none() && held::may_report_success(&mail) {
            true => held::clear(core, self.id, self.run, jobs::spec(self)).await?,
            false => HoldDecision::Immediate,
        };
        if clearance == HoldDecision::Denied {
            return Ok(());
        }
        let mut recipients = recipients::of(core, &mail, self.only, run.organization_id).await?;
        if let Some(link) = mail.link.filter(|_| self.only.is_none()) {
            if !self.is_shown || clearance == HoldDecision::AfterWaiting {
                let people: Vec<Uuid> = recipients.iter().map(|recipient| recipient.id.0).collect();
                notifications::tell(core, self.id, &people, Some(self.run), &mail.subject, &link.path()).await?;
            }
            recipients.retain(|recipient| !recipient.is_copied);
        }
        recipients.retain(|recipient| mail.by_mail && !recipient.email.ends_with(NO_ADDRESS));
        let most_together = if mail.link.is_some() { 1 } else { MAX_RECIPIENTS_PER_MESSAGE };
        if recipients.is_empty() || recipients.len() > most_together {
            return self.send_to_each(core, &mail, &recipients).await;
        }
        let beside = if self.only.is_none() { Addressee::outside(&mail, &run.outside) } else { Vec::new() };
        if mail.link.is_some() && !beside.is_empty() {
            recipients.iter_mut().for_each(|submitter| submitter.is_copied = true);
        }
        let cause = match message::send(core, &self.message_id(self.only), &mail, &recipients, beside).await {
            Ok(()) => return Ok(()),
            Err(SendError::TryAgain(cause)) if attempts_left > 0 => return Err(Error::internal(cause)),
            Err(SendError::Refused(cause) | SendError::TryAgain(cause)) => cause,
        };
        match recipients.as_slice() {
            [only] => self.record_failure(core, &key, only.id, &cause).await,
            // One bad address must not keep the mail from the others.
            several => self.split(core, several).await,
        }
    }

    fn message_id(&self, only: Option<UserId>) -> String {
        only.map_or_else(|| self.id.to_string(), |user| format!("{}.{user}", self.id))
    }

    /// Sends a separate message to each recipient. A few are sent in this job; if there are more, or one fails, the
    /// rest each get a job of their own.
    async fn send_to_each(&self, core: &Core, mail: &Mail, mut recipients: &[Recipient]) -> Result<()> {
        while let [first, rest @ ..] = recipients
            && recipients.len() <= MAX_MESSAGES_PER_JOB
            && message::send(core, &self.message_id(Some(first.id)), mail, &recipients[..1], Vec::new()).await.is_ok()
        {
            recipients = rest;
        }
        if recipients.is_empty() { Ok(()) } else { self.split(core, recipients).await }
    }

    /// Queues a job for each recipient, so that a retry repeats only the one that failed.
    async fn split(&self, core: &Core, recipients: &[Recipient]) -> Result<()> {
        let mut tx = core.pool.begin().await?;
        for batch in recipients.chunks(500) {
            let jobs: Value =
                batch.iter().map(|recipient| jobs::spec(&Self { only: Some(recipient.id), ..self.clone() })).collect();
            sqlx::query!("SELECT enqueue_jobs($1)", jobs).execute(&mut *tx).await?;
        }
        Ok(tx.commit().await?)
    }

    async fn record_failure(&self, core: &Core, key: &DataKey, recipient: UserId, cause: &str) -> Result<()> {
        tracing::warn!(run_id = %self.run, user_id = %recipient, "a mail could not be delivered; the cause is on the run's timeline");
        let failure = Event::MailFailed.with_note(text::one_line(cause, 300)).about(recipient);
        audit::record_on_run(&mut *core.pool.acquire().await?, core.now(), (self.run, key), &failure).await
    }
}
