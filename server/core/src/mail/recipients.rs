//! Resolves a mail's principals to recipients, at the time of sending.

use countersign_domain::{
    external::Outside,
    i18n::Locale,
    ids::{RunId, UserId},
    people::Principal,
    runs::Mail,
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::message::Recipient;
use crate::{
    Core, Result,
    infra::database::{Db, Statement, by_place, one_by_place},
};

/// A batched lookup of the run's columns that sending a mail needs.
pub(super) struct LoadMailContext(pub RunId);

pub(super) struct MailContext {
    place: Option<i64>,
    pub number: i64,
    pub concealed_from: Vec<Uuid>,
    pub wrapped_key: Vec<u8>,
    pub organization_id: Option<Uuid>,
    pub outside: Json<Outside>,
    /// False if no group is mapped to an external system and no mail is held, which saves each mail a query.
    pub may_be_held: bool,
}

impl Statement for LoadMailContext {
    type Answer = Option<MailContext>;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<Self::Answer>> {
        let rows = sqlx::query_as!(
            MailContext,
            r#"SELECT place, number, concealed_from, wrapped_key,
                   organization_id, coalesce(course->'outside', '{}') AS "outside!: _",
                   EXISTS (SELECT FROM entitlements) OR EXISTS (SELECT FROM held_mail) AS "may_be_held!"
               FROM unnest($1::uuid[]) WITH ORDINALITY asked (run, place),
                   LATERAL (SELECT * FROM runs WHERE id = run LIMIT 1) runs"#,
            &batch.iter().map(|Self(run)| run.0).collect::<Vec<_>>(),
        );
        Ok(one_by_place(batch.len(), rows.fetch_all(connection).await?.into_iter().map(|row| (row.place, row))))
    }
}

pub(super) async fn of(
    core: &Core,
    mail: &Mail,
    only: Option<UserId>,
    organization: Option<Uuid>,
) -> Result<Vec<Recipient>> {
    let named: Vec<(Principal, bool)> = match only {
        Some(user) => vec![(Principal::User(user), false)],
        None => mail.to.iter().map(|to| (*to, false)).chain(mail.cc.iter().map(|cc| (*cc, true))).collect(),
    };
    let (except, to_delegates) =
        (mail.except.iter().map(|party| party.id()).collect::<Vec<_>>(), mail.to_delegates && only.is_none());
    let wanted = named.iter().map(|(principal, is_copied)| RecipientQuery {
        kind: principal.kind(),
        id: principal.id(),
        is_copied: *is_copied,
        barred: except.clone(),
        to_delegates,
        organization,
    });
    let audience = LoadRecipients { wanted: wanted.collect(), default_zone: core.settings.time_zone.clone() };
    match named.iter().all(|(principal, _)| matches!(principal, Principal::User(_))) {
        true => core.batcher.ask(audience).await,
        // Bypass the batcher, because expanding a large group would delay the rest of the batch.
        false => Db::Connection(&mut *core.pool.acquire().await?).ask(audience).await,
    }
}

#[derive(serde::Serialize)]
struct RecipientQuery {
    kind: &'static str,
    id: Uuid,
    is_copied: bool,
    barred: Vec<Uuid>,
    to_delegates: bool,
    organization: Option<Uuid>,
}

struct LoadRecipients {
    wanted: Vec<RecipientQuery>,
    default_zone: String,
}

impl Statement for LoadRecipients {
    type Answer = Vec<Recipient>;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<Self::Answer>> {
        let rows = sqlx::query!(
            r#"SELECT place, found.id AS "id!", email AS "email!", display_name AS "display_name!",
                   organization_id, bool_and(is_copied) AS "is_copied!",
                   (SELECT tag FROM user_locales WHERE user_id = found.id), (SELECT zone FROM user_locales WHERE user_id = found.id)
               FROM unnest($1::jsonb[]) WITH ORDINALITY asked (audience, place),
                   jsonb_to_recordset(audience) wanted (kind text, id uuid, is_copied boolean, barred uuid[], to_delegates boolean, organization uuid),
                   LATERAL (
                       SELECT wanted.id WHERE wanted.kind = 'user'
                       UNION ALL SELECT user_id FROM principal_members
                       WHERE wanted.kind <> 'user' AND kind = wanted.kind AND principal_id = wanted.id OFFSET 0
                   ) member (person),
                   LATERAL (SELECT person UNION ALL SELECT stand_ins(person, barred) WHERE to_delegates) _ (reached),
                   LATERAL (SELECT id, email, display_name, sort_name, organization_id FROM users
                       WHERE id = reached AND active LIMIT 1) found
               WHERE found.id <> ALL(barred) AND global_or(organization_id, organization)
               GROUP BY place, sort_name, found.id, email, display_name, organization_id ORDER BY place, sort_name"#,
            batch.iter().map(|asked| Json(&asked.wanted)).collect::<Vec<_>>() as _,
        );
        let recipients = rows.fetch_all(connection).await?.into_iter().map(|row| {
            (
                row.place,
                Recipient {
                    id: UserId(row.id),
                    email: row.email,
                    display_name: row.display_name,
                    organization: row.organization_id,
                    locale: Locale::new(row.tag, Some(row.zone.unwrap_or_else(|| batch[0].default_zone.clone()))),
                    is_copied: row.is_copied,
                },
            )
        });
        Ok(by_place(batch.len(), recipients))
    }
}
