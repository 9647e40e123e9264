//! Notifies the delegator and the delegate when a delegation is created or ended.

use chrono::NaiveDate;
use countersign_domain::{
    i18n::t,
    ids::UserId,
    runs::{Link, Mail},
};
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{
    Core, Result,
    jobs::{self, AnnounceDelegation},
    mail, notifications,
    people::store,
};

/// The job's payload. It holds all that the message needs, because a delegation that has ended is deleted.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct DelegationChange {
    pub by: UserId,
    pub away: UserId,
    pub delegate: UserId,
    pub starts_on: NaiveDate,
    pub ends_on: NaiveDate,
    pub has_ended: bool,
}

impl DelegationChange {
    /// Queues a message to each of the two people, except whoever made the change.
    pub(super) async fn enqueue(self, connection: &mut PgConnection) -> Result<()> {
        for to in [self.away, self.delegate].into_iter().filter(|person| *person != self.by) {
            jobs::enqueue(&mut *connection, &AnnounceDelegation { id: Uuid::now_v7(), to, change: self }).await?;
        }
        Ok(())
    }
}

pub(crate) async fn announce_delegation(core: &Core, id: Uuid, to: UserId, change: DelegationChange) -> Result<()> {
    let person = async |id: UserId| store::account(&core.pool, id).await.map(|account| account.person);
    let (away, delegate) = (person(change.away).await?.display_name, person(change.delegate).await?.display_name);
    let (by, first, last) = (person(change.by).await?.display_name, change.starts_on, change.ends_on);
    let (away, delegate) = (&away, &delegate);
    let (subject, body) = match change.has_ended {
        true => (t!("mail-delegation-ended", delegate, away), t!("mail-delegation-ended-by", by, first, last)),
        false => (t!("mail-delegation", delegate, away, first, last), t!("mail-delegation-by", by, delegate, away)),
    };
    notifications::tell(core, id, &[to.0], None, &subject, &Link::Inbox.path()).await?;
    let mail = Mail::automatic(Vec::new(), Vec::new(), subject, body.into(), Link::Inbox);
    mail::send_to_one(core, &id.to_string(), &mail, store::account(&core.pool, to).await?).await
}
