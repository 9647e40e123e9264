//! One summary in place of a flood. When one change blocks thousands of runs, or hands their tasks to somebody else,
//! their mail is collected until that work is done. Whoever would then get many is sent a summary instead.

use std::collections::{BTreeMap, HashMap, hash_map::Entry};

use chrono::TimeDelta;
use countersign_domain::{
    Timestamp,
    i18n::{Joint, Message, Translated, t},
    ids::{RunId, UserId},
    people::Party,
    runs::{Link, Mail, MailBody},
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::{message::Recipient, recipients};
use crate::{
    Core, Result,
    infra::{
        database::{Lock, extend_timeouts},
        queue,
    },
    jobs::{self, Burst, Job, ReviewRun, SendSummary, StartFromEvent},
    notifications, people,
};

/// Mail is released after this long even if the work goes on.
const LONGEST_WAIT: TimeDelta = TimeDelta::minutes(10);
const MAX_RELEASED_AT_ONCE: i64 = 100_000;
const MAX_LISTED_WORKFLOWS: usize = 20;

/// What the mails of one summary are about.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, sqlx::Type)]
#[serde(rename_all = "lowercase")]
#[sqlx(type_name = "text", rename_all = "lowercase")]
pub(crate) enum Subject {
    Blocked,
    Failed,
    Asked,
    /// Asked about the runs of a batch.
    Batched,
    /// News of the runs of a batch, for those who follow them.
    Followed,
    /// Blocked runs, for their owner.
    Stuck,
    /// Runs that no longer wait for a former manager.
    Moved,
}

impl Subject {
    /// `None` for a mail that is sent at once. Each triggered run is a new request, so its approvers hear of each.
    pub fn of(mail: &Mail, burst: Burst) -> Option<Self> {
        match (mail.link?, burst) {
            (Link::Attention, Burst::Rechecks | Burst::Triggers | Burst::Batches) => {
                Some(if mail.subject.to_string().starts_with("Blocked: ") { Self::Blocked } else { Self::Failed })
            }
            (Link::Approval(_) | Link::Task(_), Burst::Rechecks) => Some(Self::Asked),
            (Link::Approval(_) | Link::Task(_), Burst::Batches) => Some(Self::Batched),
            (Link::Request(_), Burst::Rechecks | Burst::Batches) if mail.subject.to_string().starts_with("Stuck: ") => {
                Some(Self::Stuck)
            }
            (Link::Request(_), Burst::Rechecks) if mail.subject.to_string().starts_with("Moved: ") => Some(Self::Moved),
            (Link::Request(_), Burst::Batches) => Some(Self::Followed),
            _ => None,
        }
    }

    /// A mail that asks for a decision shows the answers, so a few of those are worth more than their summary.
    fn most_sent_singly(self) -> usize {
        match self {
            Self::Asked | Self::Moved => 5,
            // One run can have several things to say at once.
            Self::Followed => 3,
            _ => 1,
        }
    }
}

pub(crate) struct CollectedMail {
    pub id: Uuid,
    pub subject: Subject,
    pub mail: Mail,
    /// The job that sends it.
    pub job: Value,
}

impl CollectedMail {
    pub async fn store(self, connection: &mut PgConnection, run: RunId, now: Timestamp) -> Result<()> {
        let barred: Vec<Uuid> = self.mail.except.iter().copied().map(Party::id).collect();
        let audience = Mail {
            subject: Message::default(),
            body: MailBody::default(),
            except: Vec::new(),
            link: None,
            ..self.mail
        };
        sqlx::query!(
            "INSERT INTO collected_mail (id, run_id, subject, audience, barred, job, collected_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7)",
            self.id,
            run.0,
            self.subject as _,
            Json(audience) as _,
            &barred,
            self.job,
            now,
        )
        .execute(connection)
        .await?;
        Ok(())
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Summary {
    subject: Subject,
    /// How many requests there are of each workflow, by its name, which is empty if it is confidential.
    counts: BTreeMap<String, usize>,
    /// The translations of those names.
    #[serde(default)]
    translations: BTreeMap<String, BTreeMap<String, String>>,
    /// False if none of them would have been more than a notification in the app.
    by_mail: bool,
}

impl Summary {
    fn total(&self) -> usize {
        self.counts.values().sum()
    }
}

struct Waiting {
    id: Uuid,
    subject: Subject,
    workflow: String,
    translations: Option<Json<BTreeMap<String, String>>>,
    audience: String,
    organization_id: Option<Uuid>,
    barred: Vec<Uuid>,
}

/// Who each audience is, and whether it gets mail. Thousands of mails have the same one.
type Audiences<'a> = HashMap<(&'a str, Option<Uuid>), (Vec<Recipient>, bool)>;

impl Waiting {
    /// Each recipient, and whether they would be mailed.
    fn recipients<'a>(&'a self, audiences: &'a Audiences<'a>) -> impl Iterator<Item = (UserId, bool)> + 'a {
        let (people, by_mail) = &audiences[&(self.audience.as_str(), self.organization_id)];
        let told = people.iter().filter(|person| !self.barred.contains(&person.id.0));
        told.map(move |person| (person.id, *by_mail && !person.is_copied))
    }
}

/// Releases the collected mail once no more is on its way.
pub(crate) async fn release_if_quiet(core: &Core) -> Result<()> {
    let state = sqlx::query!(
        r#"SELECT (SELECT collected_at FROM collected_mail ORDER BY id LIMIT 1) AS oldest,
               EXISTS (SELECT FROM directory_changes) AS "has_changes!""#
    );
    let state = state.fetch_one(&core.pool).await?;
    let Some(oldest) = state.oldest else { return Ok(()) };
    let is_busy =
        state.has_changes || queue::has_unfinished(&core.pool, &[ReviewRun::KIND, StartFromEvent::KIND]).await?;
    if is_busy && core.now() < oldest + LONGEST_WAIT { Ok(()) } else { release(core).await }
}

async fn release(core: &Core) -> Result<()> {
    let mut tx = Lock::CollectedMail.begin(core).await?;
    extend_timeouts(&mut tx).await?;
    let waiting = sqlx::query_as!(
        Waiting,
        r#"SELECT mail.id, subject AS "subject: Subject",
               CASE WHEN confidential AND subject IN ('blocked', 'failed') THEN '' ELSE name END AS "workflow!", audience::text AS "audience!", organization_id, barred,
               translated_names AS "translations: _"
           FROM collected_mail mail JOIN runs ON runs.id = run_id JOIN workflow_versions USING (workflow_id, version)
           ORDER BY mail.id LIMIT $1"#,
        MAX_RELEASED_AT_ONCE,
    );
    let waiting = waiting.fetch_all(&mut *tx).await?;
    let audiences = resolve(core, &waiting).await?;
    let summaries = summarize(&waiting, &audiences);
    let left_over = |mail: &Waiting| {
        let people = mail.recipients(&audiences).map(|(person, _)| person);
        json!(people.filter(|person| !summaries.contains_key(&(*person, mail.subject))).collect::<Vec<_>>())
    };
    sqlx::query!(
        "WITH released AS (
             DELETE FROM collected_mail USING unnest($1::uuid[], $2::jsonb[]) _ (mail, among) WHERE id = mail
             RETURNING id, job, among
         )
         SELECT enqueue_jobs(jsonb_agg(jsonb_set(job, '{payload, among}', among) ORDER BY id)) FROM released WHERE among <> '[]'",
        &waiting.iter().map(|mail| mail.id).collect::<Vec<_>>(),
        &waiting.iter().map(left_over).collect::<Vec<_>>(),
    )
    .execute(&mut *tx)
    .await?;
    let job = |((user, _), summary)| jobs::spec(&SendSummary { id: Uuid::now_v7(), user, summary });
    jobs::enqueue_all(&mut *tx, summaries.into_iter().map(job).collect()).await?;
    Ok(tx.commit().await?)
}

async fn resolve<'a>(core: &Core, waiting: &'a [Waiting]) -> Result<Audiences<'a>> {
    let mut audiences = Audiences::new();
    for mail in waiting {
        if let Entry::Vacant(entry) = audiences.entry((&mail.audience, mail.organization_id)) {
            let audience: Mail = serde_json::from_str(&mail.audience)?;
            entry.insert((recipients::of(core, &audience, None, mail.organization_id).await?, audience.by_mail));
        }
    }
    Ok(audiences)
}

/// A summary for each person who would get too many mails on one subject.
fn summarize<'a>(waiting: &'a [Waiting], audiences: &'a Audiences<'a>) -> HashMap<(UserId, Subject), Summary> {
    let mut summaries = HashMap::new();
    for mail in waiting {
        for (person, by_mail) in mail.recipients(audiences) {
            let empty =
                || Summary { subject: mail.subject, counts: BTreeMap::new(), translations: BTreeMap::new(), by_mail };
            let summary = summaries.entry((person, mail.subject)).or_insert_with(empty);
            *summary.counts.entry(mail.workflow.clone()).or_default() += 1;
            if let Some(Json(names)) = mail.translations.as_ref().filter(|_| !mail.workflow.is_empty()) {
                summary.translations.entry(mail.workflow.clone()).or_insert_with(|| names.clone());
            }
            summary.by_mail |= by_mail;
        }
    }
    summaries.retain(|(_, subject), summary| summary.total() > subject.most_sent_singly());
    summaries
}

pub(crate) async fn send(core: &Core, id: Uuid, user: UserId, summary: Summary) -> Result<()> {
    let mail = compose(&summary);
    let path = mail.link.map(Link::path).unwrap_or_default();
    notifications::tell(core, id, &[user.0], None, &mail.subject, &path).await?;
    if !summary.by_mail {
        return Ok(());
    }
    super::send_to_one(core, &id.to_string(), &mail, people::store::account(&core.pool, user).await?).await
}

fn compose(summary: &Summary) -> Mail {
    let count = summary.total();
    let (subject, explanation, link) = match summary.subject {
        Subject::Blocked => (t!("mail-many-blocked", count), t!("mail-many-blocked-explained"), Link::Attention),
        Subject::Failed => (t!("mail-many-failed", count), t!("mail-many-failed-explained"), Link::Attention),
        Subject::Asked => (t!("mail-many-asked", count), t!("mail-many-asked-explained"), Link::Inbox),
        Subject::Batched => (t!("mail-batch-asked", count), t!("mail-batch-asked-explained"), Link::Inbox),
        Subject::Stuck => (t!("mail-many-stuck", count), t!("mail-many-stuck-explained"), Link::Requests),
        Subject::Moved => (t!("mail-many-moved", count), t!("mail-many-moved-explained"), Link::Inbox),
        Subject::Followed => (t!("mail-batch-news", count), t!("mail-batch-news-explained"), Link::Requests),
    };
    let mut counts = Vec::from_iter(&summary.counts);
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
    let (listed, others) = counts.split_at(counts.len().min(MAX_LISTED_WORKFLOWS));
    let title = |name: &String| {
        if name.is_empty() {
            return t!("request-confidential-title");
        }
        let translations = summary.translations.get(name).cloned().unwrap_or_default();
        Message::from(Translated { original: name.clone(), translations })
    };
    let subject = match (summary.subject, listed) {
        (Subject::Batched | Subject::Followed, [(name, _)]) => t!("mail-batch-subject", name = title(name), subject),
        _ => subject,
    };
    let others =
        (!others.is_empty()).then(|| (t!("mail-other-workflows"), others.iter().map(|(_, count)| **count).sum()));
    let lines = listed.iter().map(|(name, count)| (title(name), **count)).chain(others);
    let lines = lines.map(|(name, count)| t!("mail-count-of-workflow", name, count));
    let body = MailBody::from(explanation).paragraph(Message::list(Joint::Line, lines));
    Mail::automatic(Vec::new(), Vec::new(), subject, body, link)
}
