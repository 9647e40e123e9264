//! The job that finds a mail's recipients and sends it.

use countersign_domain::{
    audit::Event,
    i18n::Message,
    ids::{RunId, UserId},
    runs::{Mail, RunNumber},
    text,
};
use serde::{Deserialize, Serialize};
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
    jobs::{self, Burst},
    notifications,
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
    /// Set if the other recipients get a summary instead.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    among: Option<Vec<UserId>>,
}

impl jobs::Job for SendMail {
    const KIND: &'static str = "send_mail";
}

impl SendMail {
    pub fn new(id: Uuid, run: RunId, key: &DataKey, mail: &Mail, is_shown: bool) -> Result<Self> {
        Ok(Self { id, run, sealed: queued::seal(key, mail)?, only: None, is_shown, among: None })
    }

    pub async fn deliver(&self, core: &Core, attempts_left: i16) -> Result<()> {
        let run = core.batcher.ask(LoadMailContext(self.run)).await?.ok_or_else(|| Error::not_found("request"))?;
        let key = DataKey::unwrap(&core.settings.keys, self.run.0, &run.wrapped_key)?;
        let mail: Mail = queued::open(&key, &self.sealed)?;
        let clearance = match run.may_be_held && self.only.is_none() && held::may_report_success(&mail) {
            true => held::clear(core, self.id, self.run, jobs::spec_in(core.queue(), self)).await?,
            false => HoldDecision::Immediate,
        };
        if clearance == HoldDecision::Denied {
            return Ok(());
        }
        let mut recipients = recipients::of(core, &mail, self.only, run.organization_id).await?;
        recipients.retain(|recipient| self.among.as_ref().is_none_or(|among| among.contains(&recipient.id)));
        if let Some(link) = mail.link.filter(|_| self.only.is_none()) {
            if !self.is_shown || clearance == HoldDecision::AfterWaiting {
                let people: Vec<Uuid> = recipients.iter().map(|recipient| recipient.id.0).collect();
                notifications::tell(core, self.id, &people, Some(self.run), &mail.subject, &link.path()).await?;
            }
            recipients.retain(|recipient| !recipient.is_copied);
        }
        recipients.retain(|recipient| mail.by_mail && !recipient.email.ends_with(NO_ADDRESS));
        let most_together = if mail.link.is_some() { 1 } else { MAX_RECIPIENTS_PER_MESSAGE };
        // Its target may be mailed on purpose, or about the access that it gave them, but is not told its number.
        let is_concealed = recipients.iter().any(|recipient| run.concealed_from.contains(&recipient.id.0));
        let about = (&mail, (!is_concealed).then_some(RunNumber(run.number)));
        if recipients.is_empty() || recipients.len() > most_together || !reads_alike(&mail, &recipients) {
            return self.send_to_each(core, about, &recipients).await;
        }
        let beside = if self.only.is_none() { Addressee::outside(&mail, &run.outside) } else { Vec::new() };
        if mail.link.is_some() && !beside.is_empty() {
            recipients.iter_mut().for_each(|submitter| submitter.is_copied = true);
        }
        let cause = match message::send(core, &self.message_id(self.only), about, &recipients, beside).await {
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
    async fn send_to_each(
        &self,
        core: &Core,
        mail: (&Mail, Option<RunNumber>),
        mut recipients: &[Recipient],
    ) -> Result<()> {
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
        let is_large = recipients.len() > MAX_RECIPIENTS_PER_MESSAGE;
        let queue = core.queue().or(is_large.then(|| Burst::Broadcast.queue()));
        let (single, mut tx) = (Self { among: None, ..self.clone() }, core.write_pool.begin().await?);
        for batch in recipients.chunks(500) {
            let job =
                |recipient: &Recipient| jobs::spec_in(queue, &Self { only: Some(recipient.id), ..single.clone() });
            jobs::enqueue_all(&mut *tx, batch.iter().map(job).collect()).await?;
        }
        Ok(tx.commit().await?)
    }

    async fn record_failure(&self, core: &Core, key: &DataKey, recipient: UserId, cause: &str) -> Result<()> {
        tracing::warn!(run_id = %self.run, user_id = %recipient, "a mail could not be delivered; the cause is on the run's timeline");
        let failure = Event::MailFailed.with_note(Message::from(text::one_line(cause, 300))).about(recipient);
        audit::record_on_run(&mut *core.pool.acquire().await?, core.now(), (self.run, key), &failure).await
    }
}

/// Whether all these people would get the same text, and so can share one message.
fn reads_alike(mail: &Mail, recipients: &[Recipient]) -> bool {
    let text = |reader: &Recipient| (reader.locale.text(&mail.subject), mail.body.for_reader(&reader.locale));
    recipients.windows(2).all(|pair| pair[0].locale == pair[1].locale || text(&pair[0]) == text(&pair[1]))
}
