//! Who had which access at some time, and what differs between two times.

use countersign_domain::{
    Timestamp,
    access::history::{AccessHistory, Difference, HistoryQuery, PastMembership},
    audit::Event,
    groups::{Access, Grant, Group},
    ids::{GroupId, OrganizationId, UserId},
    paging::{Page, Paging},
    people::{Permission, PersonKey},
};
use sqlx::types::Json;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, audit,
    groups::{self, membership},
    infra::{paging::PageRequest, scope::Scope, spreadsheet},
    people::{locales::languages_of, store},
};

const ROWS_PER_CHUNK: i64 = 20_000;
const COLUMNS: [&str; 14] = [
    "Person",
    "Email",
    "Group",
    "Key",
    "Change",
    "Origin",
    "Why",
    "Reason",
    "Request",
    "Approved by",
    "From (UTC)",
    "Expires (UTC)",
    "Ended (UTC)",
    "Uncertain",
];

/// Whose history is asked for, once the caller is known to be allowed to read it.
struct Subject {
    name: String,
    group: Option<Uuid>,
    user: Option<Uuid>,
    /// Of the people who may be listed.
    scope: Scope,
}

/// A row's place: its person's sort name and id, and its group's key and id.
type Position = (String, Uuid, String, Uuid);

impl Subject {
    async fn of(core: &Core, actor: &Actor, query: &HistoryQuery) -> Result<Self> {
        if query.since.is_some_and(|since| since >= query.at.unwrap_or(core.now())) {
            return Err(Error::invalid("since", "Compare with an earlier time."));
        }
        match (query.group.as_deref().map(str::trim), &query.person) {
            (Some(key), None) => Self::group(core, actor, key).await,
            (None, Some(person)) => Self::person(core, actor, person).await,
            _ => Err(Error::invalid("group", "Name either a group or a person.")),
        }
    }

    async fn group(core: &Core, actor: &Actor, key: &str) -> Result<Self> {
        let readers = [Permission::UserRead, Permission::GroupManage, Permission::AuditRead];
        let group = match membership::authorized(core, actor, key, &readers).await {
            Err(Error::Refused(failure)) if failure.status == 404 => {
                let named = sqlx::query!(
                    r#"SELECT id AS "id!", organization_id, name AS "name!" FROM groups_with_deleted
                       WHERE (key = lower($1) OR lower(name) = lower($1)) AND in_scope(organization_id, $2)
                       ORDER BY key <> lower($1), is_deleted, id DESC LIMIT 1"#,
                    key,
                    actor.readable_scope() as _
                );
                let row = named.fetch_optional(&core.pool).await?.ok_or(Error::Refused(failure))?;
                Group {
                    id: GroupId(row.id),
                    organization_id: row.organization_id.map(OrganizationId),
                    key: key.into(),
                    name: row.name,
                }
            }
            found => found?.group,
        };
        Ok(Self {
            scope: membership::member_scope(actor, &group),
            name: group.name,
            group: Some(group.id.0),
            user: None,
        })
    }

    async fn person(core: &Core, actor: &Actor, text: &str) -> Result<Self> {
        let key: PersonKey = text.trim().parse().map_err(|message| Error::invalid("person", message))?;
        let person = if key.names(actor.person()) {
            actor.person().clone()
        } else {
            actor.require_any(&[Permission::UserRead, Permission::AuditRead])?;
            match <[_; 1]>::try_from(store::find(&core.pool, &key, actor.writable_scope()).await?) {
                Ok([person]) => person,
                Err(found) if found.is_empty() => return Err(Error::not_found("person")),
                Err(_) => {
                    return Err(Error::invalid("person", "Several people have that address. Use the person's id."));
                }
            }
        };
        Ok(Self { name: person.display_name, group: None, user: Some(person.id.0), scope: Scope::All })
    }

    /// Returns some of the memberships with their places, and how many there are in all.
    async fn memberships(
        &self,
        core: &Core,
        actor: &Actor,
        query: &HistoryQuery,
        (after, limit): (Position, i64),
    ) -> Result<(Vec<(Position, PastMembership)>, usize)> {
        let at = query.at.unwrap_or(core.now());
        let rows = sqlx::query!(
            r#"WITH held AS (
                   SELECT group_id, user_id, bool_or(granted_at <= $3 AND $3 < least(ended_at, expires_at)) AS is_member,
                       bool_or(granted_at <= $4 AND $4 < least(ended_at, expires_at)) AS was_member
                   FROM (
                       SELECT * FROM all_grants WHERE group_id = $1 AND ended_at > least($3::timestamptz, $4::timestamptz) AND granted_at <= $3
                       UNION ALL SELECT * FROM all_grants WHERE user_id = $2 AND ended_at > least($3::timestamptz, $4::timestamptz) AND granted_at <= $3
                   ) theirs GROUP BY group_id, user_id
               ), named AS MATERIALIZED (
                   SELECT * FROM groups_with_deleted WHERE id = ANY(ARRAY(SELECT DISTINCT group_id FROM held))
               ), listed AS MATERIALIZED (
                   SELECT group_id, user_id, is_member, sort_name, key FROM held JOIN named ON named.id = group_id,
                       LATERAL (SELECT sort_name, organization_id FROM user_search WHERE id = user_id LIMIT 1) person
                   WHERE in_scope(person.organization_id, $5) AND is_member <> coalesce(was_member, false)
               )
               SELECT user_id AS "user_id!", page.sort_name AS "sort_name!", display_name AS "display_name!", email AS "email!",
                   group_id AS "group_id!", page.key AS "key!", named.name AS "name!", named.organization_id,
                   is_member AS "is_member!", (SELECT count(*) FROM listed) AS "count!", (
                       SELECT json_agg(describe_grant(given, $11, $12) ORDER BY granted_at) FROM all_grants given
                       WHERE (given.group_id, given.user_id) = (page.group_id, page.user_id)
                           AND granted_at <= moment AND moment < least(ended_at, expires_at)
                   ) AS "grants!: Json<Vec<Grant>>"
               FROM (
                   SELECT *, CASE WHEN is_member THEN $3 ELSE $4 END AS moment FROM listed WHERE (sort_name, user_id, key, group_id) > ($6, $7, $8, $9)
                   ORDER BY sort_name, user_id, key, group_id LIMIT $10
               ) page JOIN named ON named.id = group_id, LATERAL (SELECT display_name, email FROM users WHERE id = user_id LIMIT 1) person
               ORDER BY page.sort_name, user_id, page.key, group_id"#,
            self.group,
            self.user,
            at,
            query.since,
            self.scope as _,
            after.0,
            after.1,
            after.2,
            after.3,
            limit,
            actor.readable_scope() as _,
            &languages_of(actor.locale()),
        );
        let rows = rows.fetch_all(&core.pool).await?;
        let count = rows.first().map_or(0, |row| row.count as usize);
        let memberships = rows.into_iter().map(|row| {
            let (id, organization_id) = (GroupId(row.group_id), row.organization_id.map(OrganizationId));
            let membership = PastMembership {
                user_id: UserId(row.user_id),
                display_name: row.display_name,
                email: row.email,
                group: Group { id, organization_id, key: row.key.clone(), name: row.name },
                change: query.since.map(|_| if row.is_member { Difference::Gained } else { Difference::Lost }),
                grants: row.grants.0,
            };
            ((row.sort_name, row.user_id, row.key, row.group_id), membership)
        });
        Ok((memberships.collect(), count))
    }
}

/// A group's members, or a person's groups, at a time. With `since`, what was gained and lost between the two.
pub async fn report(core: &Core, actor: &Actor, query: &HistoryQuery, paging: &Paging) -> Result<AccessHistory> {
    let (subject, window) = (Subject::of(core, actor, query).await?, PageRequest::<Position>::new(paging)?);
    let (rows, count) = subject
        .memberships(core, actor, query, (window.after.clone().unwrap_or_default(), window.rows_to_fetch()))
        .await?;
    let Page { items, next_cursor } = window.page(rows, |(place, _)| place.clone(), |(_, membership)| membership);
    let rebuilt = sqlx::query_scalar!("SELECT history_since FROM installation").fetch_one(&core.pool).await?;
    let rebuilt_until = rebuilt.filter(|until| query.since.or(query.at).is_some_and(|asked| asked <= *until));
    Ok(AccessHistory { name: subject.name, items, next_cursor, count, rebuilt_until })
}

/// A person's access, today or at some time.
pub async fn of_person(
    core: &Core,
    actor: &Actor,
    user: UserId,
    at: Option<Timestamp>,
    paging: &Paging,
) -> Result<Page<Access>> {
    if at.is_none() {
        return groups::access::of_person(core, actor, user, paging).await;
    }
    let past =
        report(core, actor, &HistoryQuery { person: Some(user.to_string()), at, ..HistoryQuery::default() }, paging)
            .await?;
    let access = |PastMembership { group, grants, .. }| Access {
        group,
        expires_at: Grant::last_expiry(&grants),
        grants,
        renew_with: None,
        pending_renewal: None,
        description: None,
        provisioning: None,
    };
    Ok(Page { items: past.items.into_iter().map(access).collect(), next_cursor: past.next_cursor })
}

/// The whole report as CSV, with a row for each grant.
pub async fn export(core: &Core, actor: &Actor, query: &HistoryQuery) -> Result<Vec<u8>> {
    let (subject, mut file) = (Subject::of(core, actor, query).await?, spreadsheet::heading(COLUMNS)?);
    let (query, mut after) =
        (&HistoryQuery { at: query.at.or(Some(core.now())), ..query.clone() }, Some(Position::default()));
    while let Some(place) = after {
        let (rows, _) = subject.memberships(core, actor, query, (place, ROWS_PER_CHUNK)).await?;
        after = rows.last().filter(|_| rows.len() as i64 == ROWS_PER_CHUNK).map(|(place, _)| place.clone());
        file.extend(spreadsheet::rows(
            rows.iter().flat_map(|(_, held)| held.grants.iter().map(move |grant| row(held, grant))),
        )?);
    }
    audit::record(&core.pool, core.now(), Event::AccessExported.by(actor.id()).about(subject.user.map(UserId))).await?;
    Ok(file)
}

fn row(held: &PastMembership, grant: &Grant) -> [String; COLUMNS.len()] {
    let time = |at: Option<Timestamp>| at.map(|at| at.format("%Y-%m-%d %H:%M:%S").to_string()).unwrap_or_default();
    [
        held.display_name.clone(),
        held.email.clone(),
        held.group.name.clone(),
        held.group.key.clone(),
        held.change.map(|change| change.to_string()).unwrap_or_default(),
        grant.origin.to_string(),
        grant.why(),
        grant.reason.clone().unwrap_or_default(),
        grant.number.map(String::from).unwrap_or_default(),
        grant.approved_by.join(", "),
        time(Some(grant.granted_at)),
        time(grant.expires_at),
        time(grant.ended_at),
        if grant.uncertain { "yes" } else { "" }.into(),
    ]
}
