//! Groups, their members and their managers.

pub mod membership;

use countersign_domain::{
    groups::{Group, NewGroup},
    ids::{GroupId, UserId},
    page::{Page, Paging},
    people::Permission,
    runs::{Event, FoundGroup},
    text,
};
use sqlx::PgExecutor;
use uuid::Uuid;

use crate::{Actor, Core, Error, Result, audit, error::Problems, paging::Window, people::store::unknown_organization};

pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<Group>> {
    actor.require_any(&[Permission::UserRead, Permission::GroupManage])?;
    page(&core.pool, paging).await
}

pub(crate) async fn page(database: impl PgExecutor<'_>, paging: &Paging) -> Result<Page<Group>> {
    let window = Window::<String>::new(paging)?;
    let groups = sqlx::query_as!(
        Group,
        "SELECT id, key, name FROM groups WHERE key > $1 ORDER BY key LIMIT $2",
        window.after.clone().unwrap_or_default(),
        window.rows_to_fetch(),
    );
    Ok(window.page(groups.fetch_all(database).await?, |group| group.key.clone(), |group| group))
}

pub async fn create(core: &Core, actor: &Actor, new: NewGroup) -> Result<Group> {
    actor.require(Permission::GroupManage)?;
    let mut problems = Problems::default();
    let key = problems.check("key", text::key(&new.key)).unwrap_or_default();
    let name = new.name.and_then(|name| problems.check("name", text::name(&name, 200)));
    problems.finish()?;
    let group = Group { id: GroupId(Uuid::now_v7()), name: name.unwrap_or_else(|| key.clone()), key };

    let mut tx = core.pool.begin().await?;
    let inserted = sqlx::query!(
        "INSERT INTO groups (id, organization_id, key, name, created_at) VALUES ($1, $2, $3, $4, $5)",
        group.id.0,
        new.organization_id.map(|id| id.0),
        group.key,
        group.name,
        core.now(),
    );
    inserted.execute(&mut *tx).await.map_err(|error| match Error::from(error) {
        error if error.violates("groups_key") => {
            Error::conflict("DUPLICATE_KEY", format!("The group \"{}\" already exists.", group.key))
        }
        error if error.violates("groups_organization_id_fkey") => unknown_organization(),
        error => error,
    })?;
    audit::record(&mut *tx, core.now(), Event::GroupCreated { group: group.id }.by(actor.id())).await?;
    tx.commit().await?;
    Ok(group)
}

/// The group, and whether `publisher` may change its members now.
pub(crate) async fn find(database: impl PgExecutor<'_>, key: &str, publisher: UserId) -> Result<Option<FoundGroup>> {
    let row = sqlx::query!(
        r#"SELECT id, key, name,
                  (SELECT active FROM users WHERE id = $2) AND (
                      EXISTS (SELECT FROM group_managers WHERE group_id = groups.id AND user_id = $2)
                      OR EXISTS (SELECT FROM user_permissions WHERE user_id = $2 AND $3 = ANY(permissions))
                  ) AS "may_manage!"
           FROM groups WHERE key = $1"#,
        key,
        publisher.0,
        Permission::GroupManage.as_str(),
    );
    let found = row.fetch_optional(database).await?;
    Ok(found.map(|row| FoundGroup {
        group: Group { id: GroupId(row.id), key: row.key, name: row.name },
        publisher_may_manage: row.may_manage,
    }))
}

/// A group's managers may change its members, unless their token says otherwise.
pub(crate) fn may_manage(actor: &Actor, found: &FoundGroup) -> bool {
    found.publisher_may_manage && actor.rights().token_allows(Permission::GroupManage)
}
