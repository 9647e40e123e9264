//! What an offboarding did, and where.

use countersign_domain::{
    audit::Event,
    ids::UserId,
    people::{
        Permission,
        departure::{ChecklistItem, ChecklistKind, ChecklistOutcome, Offboarding, OffboardingStatus},
    },
};
use serde::Serialize;
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use crate::{Actor, Core, Error, Result, audit, infra::spreadsheet, people::store};

#[derive(Serialize)]
pub(super) struct Item {
    pub kind: ChecklistKind,
    pub source: Uuid,
    pub name: String,
    pub outcome: ChecklistOutcome,
    pub detail: String,
    /// The connector call whose result is the outcome.
    pub call: Option<Uuid>,
}

impl Item {
    pub fn new(kind: ChecklistKind, source: Uuid, name: impl Into<String>) -> Self {
        Self { kind, source, name: name.into(), outcome: ChecklistOutcome::Open, detail: String::new(), call: None }
    }

    pub fn ended(self, detail: &str) -> Self {
        Self { outcome: ChecklistOutcome::Ended, detail: detail.into(), ..self }
    }

    pub fn handed_to(self, name: &str) -> Self {
        Self { outcome: ChecklistOutcome::HandedOver, detail: format!("Now with {name}."), ..self }
    }

    pub fn open(self, reason: impl Into<String>) -> Self {
        Self { outcome: ChecklistOutcome::Open, detail: reason.into().trim_end().into(), ..self }
    }
}

pub(super) async fn store(core: &Core, connection: &mut PgConnection, id: Uuid, items: Vec<Item>) -> Result<()> {
    sqlx::query!(
        "INSERT INTO offboarding_items (offboarding_id, kind, source_id, name, outcome, detail, call_id, at)
         SELECT $1, *, $3 FROM jsonb_to_recordset($2) AS item (kind text, source uuid, name text, outcome text, detail text, call uuid)",
        id,
        Json(items) as _,
        core.now(),
    )
    .execute(connection)
    .await?;
    Ok(())
}

/// The person's latest offboarding, with the checklist of all that they have had. It leaves out the confidential requests
/// that the caller may not open.
pub async fn get(core: &Core, actor: &Actor, user: UserId) -> Result<Offboarding> {
    actor.require(Permission::UserManage)?;
    let person = store::account_in(&core.pool, user, actor.writable_scope()).await?.person;
    let latest = sqlx::query!(
        r#"SELECT id, status, successor_id, requested_by, started_at,
               (SELECT display_name FROM users WHERE id = successor_id) AS successor_name,
               (SELECT display_name FROM users WHERE id = requested_by) AS "requested_by_name!"
           FROM offboardings WHERE user_id = $1 ORDER BY id DESC LIMIT 1"#,
        user.0
    );
    let latest = latest.fetch_optional(&core.pool).await?.ok_or_else(|| Error::not_found("offboarding"))?;
    // A call that was tried again is a later one for the same outside group or account.
    let items = sqlx::query_scalar!(
        r#"SELECT json_build_object(
               'type', kind, 'id', source_id, 'name', name, 'at', coalesce((last_attempt->>'at')::timestamptz, at),
               'outcome', coalesce(replace(call.status, 'delivered', 'ended'), since.outcome, offboarding_items.outcome),
               'detail', coalesce(last_attempt->>'error', since.detail, offboarding_items.detail)
           ) AS "item!: Json<ChecklistItem>"
           FROM offboardings JOIN offboarding_items ON offboarding_id = id LEFT JOIN LATERAL (
               SELECT later.status, later.attempts->-1 AS last_attempt FROM connector_calls own
               JOIN connector_calls later USING (user_id, connector_id, outside_group, command)
               WHERE own.id = call_id ORDER BY later.number DESC LIMIT 1
           ) call ON true LEFT JOIN LATERAL (
               SELECT 'handed_over' AS outcome, 'Somebody has seen to it since.' AS detail WHERE offboarding_items.outcome = 'open' AND CASE kind
                   WHEN 'workflow' THEN NOT EXISTS (SELECT FROM versions_in_use WHERE (workflow_id, publisher_id) = (source_id, $1))
                   WHEN 'report' THEN EXISTS (SELECT FROM users WHERE id = source_id AND manager_id <> $1)
               END
           ) since ON true
           WHERE user_id = $1 AND NOT EXISTS (
               SELECT FROM concealments WHERE run_id = source_id AND NOT opens(true, concealed_from, $2, false, $3)
           ) ORDER BY number"#,
        user.0,
        actor.id().0,
        actor.has(Permission::RunReadConfidential),
    );
    Ok(Offboarding {
        id: latest.id,
        user_id: user,
        status: OffboardingStatus::from_word(&latest.status).unwrap_or(OffboardingStatus::Running),
        successor_id: latest.successor_id.map(UserId),
        successor_name: latest.successor_name,
        requested_by: UserId(latest.requested_by),
        requested_by_name: latest.requested_by_name,
        end_date: person.profile.end_date,
        started_at: latest.started_at,
        items: items.fetch_all(&core.pool).await?.into_iter().map(|item| item.0).collect(),
    })
}

/// The checklist as CSV.
pub async fn export(core: &Core, actor: &Actor, user: UserId) -> Result<Vec<u8>> {
    let (offboarding, person) = (get(core, actor, user).await?, store::account(&core.pool, user).await?.person);
    audit::record(&core.pool, core.now(), Event::OffboardingExported.by(actor.id()).about(user)).await?;
    let row = |item: ChecklistItem| {
        let (at, by) = (item.at.format("%Y-%m-%d %H:%M:%S").to_string(), offboarding.requested_by_name.clone());
        [
            person.display_name.clone(),
            person.email.clone(),
            item.kind.label().into(),
            item.name,
            item.id.to_string(),
            item.outcome.label().into(),
            item.detail,
            at,
            by,
        ]
    };
    let heading = spreadsheet::heading([
        "Person",
        "Address",
        "What",
        "Name",
        "Id",
        "Outcome",
        "Detail",
        "At (UTC)",
        "With the rights of",
    ])?;
    Ok([heading, spreadsheet::rows(offboarding.items.iter().cloned().map(row))?].concat())
}
