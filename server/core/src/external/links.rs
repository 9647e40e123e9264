//! The links in mail to external participants. A token is 256 random bits, is stored only as its hash, and is good for
//! one purpose.

use chrono::TimeDelta;
use countersign_domain::{
    external::{Policy, mailbox},
    i18n::{Locale, t},
    ids::{ExternalId, OrganizationId, RunId, TaskId, WorkflowId},
    problem::{ErrorCode, Failure},
    runs::Invitation,
};
use sqlx::{PgConnection, PgExecutor};

use crate::{
    Core, Error, Result,
    infra::{crypto::hash, rate_limits},
    random_secret,
};

pub const LINK_PREFIX: &str = "/external/";

/// The hourly limit, for each mailbox, on mail that anybody can request: new links, codes and confirmations.
const MAX_MAILS_PER_HOUR: i32 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinkPurpose {
    Run(RunId, Invitation),
    Form(WorkflowId),
    /// A privacy link never expires, because opting out must work from any old mail.
    Privacy,
}

/// Issues a link, and returns its path.
pub(crate) async fn issue(core: &Core, policy: &Policy, to: ExternalId, purpose: LinkPurpose) -> Result<String> {
    insert(core, policy, to, purpose, None).await
}

/// Issues the privacy link for an organization's mail, whose page then has the same brand.
pub(crate) async fn issue_for_privacy(
    core: &Core,
    policy: &Policy,
    to: ExternalId,
    organization: Option<OrganizationId>,
) -> Result<String> {
    insert(core, policy, to, LinkPurpose::Privacy, organization).await
}

async fn insert(
    core: &Core,
    policy: &Policy,
    to: ExternalId,
    purpose: LinkPurpose,
    organization: Option<OrganizationId>,
) -> Result<String> {
    let (word, run, task, workflow) = match purpose {
        LinkPurpose::Run(run, Invitation::Decide(task)) => ("decide", Some(run.0), Some(task.0), None),
        LinkPurpose::Run(run, Invitation::Correct(task)) => ("correct", Some(run.0), Some(task.0), None),
        LinkPurpose::Run(run, Invitation::Follow) => ("follow", Some(run.0), None, None),
        LinkPurpose::Form(workflow) => ("form", None, None, Some(workflow.0)),
        LinkPurpose::Privacy => ("privacy", None, None, None),
    };
    // The token is in hex, because mail programs leave a final "-" or "_" out of a link.
    let token = hex::encode(hash(random_secret()));
    sqlx::query!(
        "WITH active AS (UPDATE external_participants SET last_active_at = $8 WHERE id = $2)
         INSERT INTO external_links
             (token_hash, participant_id, purpose, run_id, task_id, workflow_id, expires_at, organization_id)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $9)",
        hash(&token),
        to.0,
        word,
        run,
        task,
        workflow,
        core.now() + TimeDelta::days(policy.link_days.into()),
        core.now(),
        organization.map(|id| id.0),
    )
    .execute(&core.write_pool)
    .await?;
    Ok(format!("{LINK_PREFIX}{token}"))
}

pub(super) fn mail_limit_key(address: &str) -> String {
    format!("mail to {}", mailbox(address))
}

pub(super) async fn rate_limit_mail(core: &Core, address: &str) -> Result<()> {
    rate_limits::take(core, &mail_limit_key(address), MAX_MAILS_PER_HOUR, t!("outside-too-many-mails")).await
}

/// An external participant who has been authenticated by a link's token.
pub struct Visitor {
    pub(super) token_hash: Vec<u8>,
    pub(super) id: ExternalId,
    pub(super) email: String,
    pub(super) purpose: LinkPurpose,
    /// The organization that sent the link.
    pub(super) organization: Option<OrganizationId>,
    pub(super) is_expired: bool,
    pub(super) is_closed: bool,
    pub(super) has_consented: bool,
    pub(super) is_opted_out: bool,
    pub(super) awaits_code: bool,
    pass_hash: Option<Vec<u8>>,
    pub(super) has_pass: bool,
    /// The language that their browser asks for.
    tag: Option<String>,
    locale: Locale,
}

impl Visitor {
    /// Authenticates a token. This writes nothing, so a mail scanner that opens the link does not use it up.
    pub async fn admit(core: &Core, token: &str, tag: Option<String>) -> Result<Self> {
        Self::load(core, &core.pool, hash(token), tag).await
    }

    pub fn locale(&self) -> &Locale {
        &self.locale
    }

    /// Keeps their browser's language for later mail. Call it only when they act, since mail scanners open links too.
    pub async fn note_language(&self, core: &Core) -> Result<()> {
        let note = sqlx::query!(
            "UPDATE external_participants SET locale = $2 WHERE id = $1 AND $2::text IS NOT NULL AND locale IS DISTINCT FROM $2",
            self.id.0,
            self.tag,
        );
        Ok(note.execute(&core.write_pool).await.map(drop)?)
    }

    /// Checks the pass that the visitor was given for entering their one-time code.
    pub fn show_pass(&mut self, pass: &str) {
        self.has_pass = self.pass_hash == Some(hash(pass));
    }

    /// Whether this link may be used to upload files.
    pub fn may_post_files(&self) -> bool {
        !self.is_closed
            && !self.is_expired
            && !matches!(self.purpose, LinkPurpose::Privacy | LinkPurpose::Run(_, Invitation::Follow))
    }

    /// Reloads the link's state. Call it after taking the lock under which the link is used.
    pub(super) async fn reload(&self, core: &Core, connection: &mut PgConnection) -> Result<Self> {
        Ok(Self {
            has_pass: self.has_pass,
            ..Self::load(core, connection, self.token_hash.clone(), self.tag.clone()).await?
        })
    }

    async fn load(
        core: &Core,
        database: impl PgExecutor<'_>,
        token_hash: Vec<u8>,
        tag: Option<String>,
    ) -> Result<Self> {
        let row = sqlx::query!(
            r#"SELECT id, email AS "email!", purpose, run_id, task_id, workflow_id, expires_at, closed, consented_at,
                      code_hash, pass_hash, secret_expires_at,
                      coalesce(organization_id, (SELECT organization_id FROM runs WHERE id = link.run_id),
                          (SELECT organization_id FROM workflows WHERE id = link.workflow_id)) AS organization,
                      EXISTS (SELECT FROM external_participants same
                          WHERE same.mailbox = own.mailbox AND same.opted_out_at IS NOT NULL) AS "opted_out!"
               FROM external_links link JOIN external_participants own ON id = participant_id
               WHERE token_hash = $1 AND email IS NOT NULL AND NOT erasing"#,
            token_hash
        );
        let unknown = || Error::Refused(Failure::new(404, ErrorCode::NotFound, t!("outside-unknown-link")));
        let row = row.fetch_optional(database).await?.ok_or_else(unknown)?;
        let purpose = match (row.purpose.as_str(), row.run_id.map(RunId), row.task_id.map(TaskId), row.workflow_id) {
            ("decide", Some(run), Some(task), _) => LinkPurpose::Run(run, Invitation::Decide(task)),
            ("correct", Some(run), Some(task), _) => LinkPurpose::Run(run, Invitation::Correct(task)),
            (_, Some(run), ..) => LinkPurpose::Run(run, Invitation::Follow),
            (.., Some(workflow)) => LinkPurpose::Form(WorkflowId(workflow)),
            _ => LinkPurpose::Privacy,
        };
        let now = core.now();
        let is_fresh = row.secret_expires_at.is_some_and(|at| at > now);
        Ok(Self {
            token_hash,
            id: ExternalId(row.id),
            email: row.email,
            purpose,
            organization: row.organization.map(OrganizationId),
            is_expired: row.expires_at <= now && purpose != LinkPurpose::Privacy,
            is_closed: row.closed,
            has_consented: row.consented_at.is_some(),
            is_opted_out: row.opted_out,
            awaits_code: row.code_hash.is_some() && is_fresh,
            pass_hash: row.pass_hash.filter(|_| is_fresh),
            has_pass: false,
            locale: core.locale(tag.clone(), None),
            tag,
        })
    }
}
