//! The job that finds a mail's recipients and sends it.

use countersign_domain::{
    external::Outside,
    ids::{RunId, UserId},
    people::Principal,
    runs::{Event, Mail},
    text,
};
use graphile_worker::{IntoTaskHandlerResult, TaskHandler, WorkerContext};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sqlx::types::Json;
use uuid::Uuid;

use super::{
    mailer::SendError,
    message::{self, Addressee, Recipient},
    queued,
};
use crate::{Core, Error, Result, audit, crypto::DataKey, jobs, notifications, people::sign_in::NO_ADDRESS};

/// A notification to more people than this goes to each separately, as automatic mail always does.
const MOST_ON_ONE_MESSAGE: usize = 50;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SendMail {
    id: Uuid,
    run: RunId,
    /// The [`Mail`], encrypted under the run's key, because the queue keeps and logs its payloads.
    sealed: String,
    /// Set once the mail has been split into a job for each recipient.
    only: Option<UserId>,
}

impl TaskHandler for SendMail {
    const IDENTIFIER: &'static str = "send_mail";

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        let attempts_left = context.job().max_attempts() - context.job().attempts();
        self.deliver(jobs::core_of(&context)?, attempts_left).await
    }
}

impl SendMail {
    pub fn new(run: RunId, key: &DataKey, mail: &Mail) -> Result<Self> {
        Ok(Self { id: Uuid::now_v7(), run, sealed: queued::seal(key, mail)?, only: None })
    }

    async fn deliver(&self, core: &Core, attempts_left: i16) -> Result<()> {
        let run = sqlx::query!(
            r#"SELECT wrapped_key, coalesce(course->'outside', '{}') AS "outside!: Json<Outside>" FROM runs WHERE id = $1"#,
            self.run.0
        );
        let run = run.fetch_one(&core.pool).await?;
        let key = DataKey::unwrap(&core.settings.keys, self.run.0, &run.wrapped_key)?;
        let mail: Mail = queued::open(&key, &self.sealed)?;
        let mut recipients = self.recipients(core, &mail).await?;
        if let Some(link) = mail.link.filter(|_| self.only.is_none()) {
            let people: Vec<Uuid> = recipients.iter().map(|recipient| recipient.id.0).collect();
            notifications::tell(core, self.id, &people, Some(self.run), &mail.subject, &link.path()).await?;
            recipients.retain(|recipient| !recipient.is_copied);
        }
        recipients.retain(|recipient| mail.by_mail && !recipient.email.ends_with(NO_ADDRESS));
        let most_together = if mail.link.is_some() { 1 } else { MOST_ON_ONE_MESSAGE };
        if recipients.is_empty() || recipients.len() > most_together {
            return self.split(core, &recipients).await;
        }
        let id = self.only.map_or_else(|| self.id.to_string(), |user| format!("{}.{user}", self.id));
        let beside = if self.only.is_none() { Addressee::outside(&mail, &run.outside) } else { Vec::new() };
        if mail.link.is_some() && !beside.is_empty() {
            recipients.iter_mut().for_each(|submitter| submitter.is_copied = true);
        }
        let cause = match message::send(core, &id, &mail, &recipients, beside).await {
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

    async fn recipients(&self, core: &Core, mail: &Mail) -> Result<Vec<Recipient>> {
        let wanted: Vec<(Principal, bool)> = match self.only {
            Some(user) => vec![(Principal::User(user), false)],
            None => mail.to.iter().map(|to| (*to, false)).chain(mail.cc.iter().map(|cc| (*cc, true))).collect(),
        };
        let recipients = sqlx::query_as!(
            Recipient,
            r#"SELECT users.id, email, display_name, bool_and(is_copied) AS "is_copied!"
               FROM unnest($1::text[], $2::uuid[], $3::boolean[]) AS wanted (kind, id, is_copied),
                    LATERAL (SELECT user_id FROM principal_members WHERE kind = wanted.kind AND principal_id = wanted.id OFFSET 0) member,
               LATERAL (
                   SELECT user_id AS id
                   UNION ALL SELECT delegate_id FROM delegations JOIN deciders USING (user_id)
                   WHERE $5 AND in_force AND user_id = member.user_id AND user_id <> ALL($4) AND created_by <> ALL($4)
               ) reached
               JOIN users ON users.id = reached.id
               WHERE active AND users.id <> ALL($4)
                   AND global_or(organization_id, (SELECT organization_id FROM runs WHERE id = $6)) GROUP BY users.id ORDER BY sort_name"#,
            &wanted.iter().map(|(principal, _)| principal.kind().to_owned()).collect::<Vec<_>>(),
            &wanted.iter().map(|(principal, _)| principal.id()).collect::<Vec<_>>(),
            &wanted.iter().map(|(_, is_copied)| *is_copied).collect::<Vec<_>>(),
            &mail.except.iter().map(|party| party.id()).collect::<Vec<_>>(),
            mail.to_delegates && self.only.is_none(),
            self.run.0,
        );
        Ok(recipients.fetch_all(&core.pool).await?)
    }

    /// A job for each recipient, so that a retry repeats only the one that failed.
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
        let failure = Event::MailFailed.noting(text::one_line(cause, 300)).about(recipient);
        audit::record_news(&mut *core.pool.acquire().await?, core.now(), (self.run, key), &failure).await
    }
}
