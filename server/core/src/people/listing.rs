//! Tables of people: the directory, a group's members and managers, and a role's holders.

use countersign_domain::{
    directory::{COUNT_LIMIT, ListQuery, Listed, NamedPerson, PersonRow},
    ids::{OrganizationId, UserId},
    people::{Permission, Principal},
};
use sqlx::types::Json;
use uuid::Uuid;

use super::search::{PeopleQuery, Readable};
use crate::{
    Actor, Core, Result, choices,
    infra::{paging::PageRequest, scope::Scope},
};

pub async fn directory(core: &Core, actor: &Actor, list: &ListQuery) -> Result<Listed<PersonRow>> {
    actor.require(Permission::UserRead)?;
    rows(core, actor, actor.writable_scope(), None, list).await
}

/// The first departments of the people whom the caller may see, as a page that has a picker is sent them.
pub async fn departments(core: &Core, actor: &Actor) -> Result<Vec<String>> {
    actor.require(Permission::UserRead)?;
    // Stepping through the index reads one row for each department.
    let found = sqlx::query_scalar!(
        r#"WITH RECURSIVE stepped (department) AS (
               SELECT min(department) FROM user_search WHERE $1::uuid IS NULL
               UNION ALL SELECT (SELECT min(department) FROM user_search WHERE department > stepped.department)
               FROM stepped WHERE department IS NOT NULL
           )
           SELECT (
               SELECT users.department FROM user_search JOIN users USING (id)
               WHERE user_search.department = found.department AND ($1::uuid IS NULL OR users.organization_id = $1) LIMIT 1
           ) AS "department!" FROM (
               (TABLE stepped LIMIT $2::bigint + 1) UNION SELECT department FROM user_search WHERE organization_id = $1
           ) found WHERE department <> '' ORDER BY found.department LIMIT $2"#,
        actor.organization().map(|id| id.0),
        choices::FIRST,
    );
    Ok(found.fetch_all(&core.pool).await?)
}

/// A person's manager, who may belong to no organization.
pub async fn manager_of(core: &Core, actor: &Actor, id: UserId) -> Result<Option<(NamedPerson, String)>> {
    actor.require(Permission::UserRead)?;
    let found = sqlx::query!(
        r#"SELECT named_person(manager, $2) AS "named!: Json<NamedPerson>", manager.email
           FROM users JOIN users manager ON manager.id = users.manager_id
           WHERE users.id = $1 AND in_scope(users.organization_id, $2) AND in_scope(manager.organization_id, $3)"#,
        id.0,
        actor.writable_scope() as _,
        actor.readable_scope() as _,
    );
    Ok(found.fetch_optional(&core.pool).await?.map(|manager| (manager.named.0, manager.email)))
}

/// The scope of the people whose pages the caller may open.
pub(crate) fn openable(actor: &Actor) -> Scope {
    if actor.has(Permission::UserRead) { actor.writable_scope() } else { Scope::Nothing }
}

/// Whether the row matched only by title or department, its sort name, and its id.
type Position = (bool, String, Uuid);

struct Selection<'a> {
    scope: Scope,
    among: Option<Principal>,
    list: &'a ListQuery,
}

impl Selection<'_> {
    async fn find(
        &self,
        core: &Core,
        words: Option<&str>,
        direction: Option<&str>,
        after: Option<&Position>,
        wanted: i64,
    ) -> Result<Vec<Uuid>> {
        // Naming the scope's organization lets its index be used.
        let own = if let Scope::Only(organization) = self.scope { Some(organization) } else { None };
        let ids = sqlx::query_scalar!(
            r#"SELECT browse_people($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11) AS "ids!""#,
            words,
            direction,
            after.map(|(_, name, _)| name.as_str()),
            after.map(|(.., id)| *id),
            wanted,
            self.among.map(Principal::kind),
            self.among.map(Principal::id),
            self.list.state_is("active", "deactivated"),
            self.list.department.as_deref().map(countersign_domain::people::department_key),
            self.list.organization.or(own).map(|id| id.0),
            self.scope as _,
        );
        Ok(ids.fetch_one(&core.pool).await?)
    }
}

/// Sorted by name. Those who match only by their title or department come last, as in every search for people.
pub(crate) async fn rows(
    core: &Core,
    actor: &Actor,
    scope: Scope,
    among: Option<Principal>,
    list: &ListQuery,
) -> Result<Listed<PersonRow>> {
    let window = PageRequest::<Position>::new(&list.paging())?;
    let (selection, query) = (Selection { scope, among, list }, PeopleQuery::new(list.text(), Readable::Profile));
    let direction = Some(if list.is_descending() { "DESC" } else { "ASC" });
    let after_job = window.after.as_ref().filter(|(is_by_job, ..)| *is_by_job);
    let by_name = match after_job {
        None => {
            selection
                .find(core, query.by_name.as_deref(), direction, window.after.as_ref(), window.rows_to_fetch())
                .await?
        }
        Some(_) => Vec::new(),
    };
    let (mut ids, missing) = (by_name.clone(), window.rows_to_fetch() - by_name.len() as i64);
    if query.by_job.is_some() && missing > 0 {
        ids.extend(selection.find(core, query.by_job.as_deref(), direction, after_job, missing).await?);
    }
    let count = if window.after.is_none() && (ids.len() as i64) < window.rows_to_fetch() {
        ids.len()
    } else {
        selection.find(core, query.anywhere.as_deref(), None, None, COUNT_LIMIT).await?.len()
    };
    let group = if let Some(Principal::Group(group)) = among { Some(group.0) } else { None };
    let found = sqlx::query!(
        r#"SELECT id, sort_name, named_person(users, $2) AS "person!: Json<NamedPerson>", email, title, department,
               organization_id, iss <> '-' AS "confirmed!",
               (SELECT named_person(manager, $2) FROM users manager
                   WHERE manager.id = users.manager_id AND $3 AND in_scope(manager.organization_id, $4)
               ) AS "manager: Json<NamedPerson>",
               (SELECT max(expires_at) FROM grants WHERE (group_id, user_id) = ($5, users.id)
                   HAVING every(expires_at IS NOT NULL)) AS ends_at
           FROM users WHERE id = ANY($1) ORDER BY array_position($1, id)"#,
        &ids,
        openable(actor) as _,
        actor.has(Permission::UserRead),
        actor.readable_scope() as _,
        group,
    );
    let mut grants = match among {
        Some(Principal::Group(group)) => crate::groups::membership::grants_of(core, actor, group, &ids).await?,
        _ => Default::default(),
    };
    let page = window.page(
        found.fetch_all(&core.pool).await?,
        |row| (!by_name.contains(&row.id), row.sort_name.clone(), row.id),
        |row| PersonRow {
            person: row.person.0,
            email: row.email,
            title: row.title,
            department: row.department,
            manager: row.manager.map(|manager| manager.0),
            organization_id: row.organization_id.map(OrganizationId),
            confirmed: row.confirmed,
            ends_at: row.ends_at,
            grants: grants.remove(&UserId(row.id)).unwrap_or_default(),
        },
    );
    Ok(Listed { page, count: count as i64 })
}
