//! Governing access: packages, separation of duties, what requestors and approvers are warned of, and its history.

pub mod conflicts;
pub mod context;
pub mod history;
pub mod notices;
pub mod packages;

use chrono::TimeDelta;
use countersign_domain::{
    Timestamp, access::GrantTerms, duration, groups::Group, i18n::Message, ids::OrganizationId, runs::FoundGroup, text,
};
use sqlx::PgConnection;

use crate::{
    Actor, Error, Result, groups,
    infra::{database::Db, scope::Scope},
    jobs, runs,
};

const MAX_TEXT_CHARS: usize = 2_000;

/// A description or a reason. A blank one is none.
pub(crate) fn optional_text(given: Option<String>) -> Result<Option<String>, Message> {
    given.filter(|text| !text.trim().is_empty()).map(|given| text::paragraphs(&given, MAX_TEXT_CHARS)).transpose()
}

pub(crate) fn optional_seconds(given: Option<String>) -> Result<Option<i64>, String> {
    given.filter(|text| !text.trim().is_empty()).map(|text| Ok(duration::parse(&text)?.num_seconds())).transpose()
}

/// The end and the reason of something that is granted by hand. With no end given, it lasts as long as it may.
pub(crate) fn checked_terms(
    terms: &GrantTerms,
    max_seconds: Option<i64>,
    now: Timestamp,
) -> Result<(Option<Timestamp>, Option<String>)> {
    let latest = max_seconds.map(|seconds| now + TimeDelta::seconds(seconds));
    let reason = optional_text(terms.reason.clone()).map_err(|message| Error::invalid("reason", message))?;
    match (terms.expires_at, latest) {
        (Some(end), _) if end <= now => Err(Error::invalid("expiresAt", "Choose a time that is still to come.")),
        (Some(end), Some(latest)) if end > latest => {
            let longest = duration::in_words(latest - now);
            Err(Error::invalid("expiresAt", format!("It may last {longest} at most, until {}.", text::moment(latest))))
        }
        (Some(end), _) if end > now + TimeDelta::days(36_500) => {
            Err(Error::invalid("expiresAt", "Choose an earlier time."))
        }
        (end, latest) => Ok((end.or(latest), reason)),
    }
}

/// The groups that a package or a rule of this organization names. The caller must be able to change each.
async fn named_groups(
    connection: &mut PgConnection,
    actor: &Actor,
    organization: Option<OrganizationId>,
    keys: &[String],
    allowed: std::ops::RangeInclusive<usize>,
) -> Result<Vec<FoundGroup>> {
    let miscounted =
        || Error::invalid("groups", format!("Choose {} to {} different groups.", allowed.start(), allowed.end()));
    if keys.len() > *allowed.end() {
        return Err(miscounted());
    }
    let mut all: Vec<FoundGroup> = Vec::new();
    for key in keys.iter().map(|key| key.trim().trim_start_matches("group:")) {
        let found =
            groups::find(&mut Db::Connection(connection), key, actor.id(), Scope::GlobalOr(organization)).await?;
        let found =
            found.ok_or_else(|| Error::invalid("groups", format!("There is no group \"{key}\" that it could use.")))?;
        let Group { id, organization_id, name, .. } = &found.group;
        actor
            .require_writable(*organization_id)
            .map_err(|_| Error::invalid("groups", format!("You may not change \"{name}\".")))?;
        if all.iter().all(|known| known.group.id != *id) {
            all.push(found);
        }
    }
    if allowed.contains(&all.len()) { Ok(all) } else { Err(miscounted()) }
}

/// Has the runs looked at again that are blocked on this topic, or that wait for an exception to this rule.
async fn recheck_runs(connection: &mut PgConnection, topic: &str, rule: Option<uuid::Uuid>) -> Result<()> {
    let waiting = sqlx::query_scalar!(
        r#"SELECT run_id AS "id!" FROM blocked_on WHERE topic = $1
           UNION SELECT id FROM runs WHERE $2::uuid IS NOT NULL AND status IN ('waiting', 'blocked')
               AND course->'tasks' @> jsonb_build_array(jsonb_build_object('status', 'open', 'purpose', jsonb_build_object('rule', $2)))"#,
        topic,
        rule,
    );
    let checks = waiting.fetch_all(&mut *connection).await?.into_iter().map(runs::recheck_job).collect();
    jobs::enqueue_all(connection, checks).await
}
