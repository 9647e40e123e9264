//! The words for a grant that a conflict rule refuses outside a run.

use countersign_domain::{
    Timestamp,
    access::conflicts::OnConflict,
    i18n::{Message, t},
    problem::ErrorCode,
};
use serde::Deserialize;
use sqlx::{PgConnection, postgres::PgDatabaseError, types::Json};

use crate::{Error, Result, groups::grants::GrantChange};

const MAX_LISTED: i64 = 20;

/// What SQL's `describe_conflict` gives.
#[derive(Deserialize)]
struct Refusal {
    /// `None` in the preview of an import that would create them.
    person: Option<String>,
    group: String,
    /// `None` if a confidential request gave it.
    other: Option<String>,
    rule: String,
    on_conflict: OnConflict,
}

impl Refusal {
    fn message(self) -> Message {
        let Self { person, group, other, rule, on_conflict } = self;
        let advice = (on_conflict == OnConflict::Approve).then(|| t!("refusal-conflict-needs-exception"));
        let person = person.map_or_else(|| t!("name-new-person"), Message::from);
        match other {
            Some(other) => t!("notice-conflict", person, group, other, rule).then(advice),
            None => t!("notice-conflict-unnamed", person, group).then(advice),
        }
    }
}

/// Turns the failure with which `write_grants` refuses a conflict into a 409.
pub(crate) fn refusal_of(error: sqlx::Error) -> Error {
    let cause = error.as_database_error().filter(|cause| cause.constraint() == Some("grants_conflict"));
    let detail = cause.and_then(|cause| cause.try_downcast_ref::<PgDatabaseError>()?.detail());
    match detail.and_then(|detail| serde_json::from_str::<Refusal>(detail).ok()) {
        Some(refusal) => Error::conflict(ErrorCode::AccessConflict, refusal.message()),
        None => error.into(),
    }
}

/// The first conflicts that these additions would meet, for an import to list before it writes anything.
pub(crate) async fn among(
    connection: &mut PgConnection,
    additions: &[GrantChange],
    now: Timestamp,
) -> Result<Vec<Message>> {
    let (groups, users): (Vec<_>, Vec<_>) = additions.iter().map(|change| (change.group.0, change.user.0)).unzip();
    let found = sqlx::query_scalar!(
        r#"SELECT describe_conflict(person, wanted, other_id, rule_id) AS "refusal!: Json<Refusal>" FROM (
               SELECT person, array_agg(wanted) AS also FROM unnest($1::uuid[], $2::uuid[]) asked (wanted, person)
               WHERE wanted IN (SELECT group_id FROM conflict_groups) GROUP BY person
           ) guarded, unnest(also) wanted, conflicts_with(person, wanted, also, $3)
           WHERE excepted_until IS NULL AND (other_id < wanted OR other_id <> ALL(also)) LIMIT $4"#,
        &groups,
        &users,
        now,
        MAX_LISTED,
    );
    Ok(found.fetch_all(connection).await?.into_iter().map(|refusal| refusal.0.message()).collect())
}
