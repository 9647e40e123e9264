//! The SCIM operations on `/Users`.

use countersign_domain::{
    audit::Event,
    ids::{GroupId, RoleId, UserId},
    people::{Permission, PersonKey, Role},
};
use serde_json::Value;
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    ListResponse, SCAN_BATCH, Search, Selection, Write,
    document::lower_keys,
    patch,
    user_resource::{address, keep_what_others_set, load, load_one, present, resource, store_document},
};
use crate::{
    Actor, Core, Result, audit,
    groups::grants::{self, Attribution},
    infra::{database::Lock, scope::Scope},
    people::{account::Account, changes::save_changes, store},
};

pub async fn get(core: &Core, actor: &Actor, id: Uuid, selection: &Selection) -> Result<Value> {
    actor.require_any(&[Permission::UserRead, Permission::UserManage])?;
    let connection = &mut *core.pool.acquire().await?;
    let stored = load_one(connection, actor, id).await?;
    Ok(present(connection, core, actor, &[stored], selection).await?.remove(0))
}

pub async fn search(core: &Core, actor: &Actor, search: &Search, selection: &Selection) -> Result<ListResponse> {
    actor.require_any(&[Permission::UserRead, Permission::UserManage])?;
    let (filter, connection) = (search.filter()?, &mut *core.pool.acquire().await?);
    let reads_pii =
        filter.as_ref().is_some_and(|filter| filter.mentions("phonenumbers") || filter.mentions("employeenumber"));
    if reads_pii {
        actor.require(Permission::UserReadPii)?;
    }
    let required = |attribute| filter.as_ref().and_then(|filter| filter.requires(attribute));
    let mut ids = match (required("id"), required("userName"), required("externalId"), required("emails.value")) {
        (Some(id), ..) => id.parse().into_iter().collect(),
        (None, None, None, None) => {
            sqlx::query_scalar!(
                "SELECT id FROM users
             WHERE in_scope(organization_id, $1) AND NOT EXISTS (SELECT FROM scim_users WHERE user_id = id AND deleted)
             ORDER BY id",
                actor.writable_scope() as _,
            )
            .fetch_all(&mut *connection)
            .await?
        }
        (None, name, external, email) => {
            let candidates = sqlx::query_scalar!(
                r#"SELECT id AS "id!" FROM users WHERE email = lower($1)
                   UNION SELECT user_id FROM scim_users
                   WHERE NOT deleted AND (lower(user_name) = lower($1) OR external_id = $2)
                   ORDER BY 1"#,
                name.or(email),
                external,
            );
            candidates.fetch_all(&mut *connection).await?
        }
    };
    if let Some(filter) = &filter {
        for batch in std::mem::take(&mut ids).chunks(SCAN_BATCH) {
            for stored in load(connection, actor.writable_scope(), batch).await? {
                let values = if reads_pii {
                    stored.account.attributes(&core.settings.keys)?
                } else {
                    stored.account.masked_attributes()
                };
                ids.extend(filter.matches(&resource(core, &stored, &values)).then_some(stored.account.person.id.0));
            }
        }
    }
    let page = load(
        connection,
        actor.writable_scope(),
        &ids.iter().copied().skip(search.offset()).take(search.limit()).collect::<Vec<_>>(),
    )
    .await?;
    Ok(ListResponse {
        resources: present(connection, core, actor, &page, selection).await?,
        total: ids.len(),
        offset: search.offset(),
    })
}

/// Creating someone whom a client once deleted brings that person back.
pub async fn create(core: &Core, actor: &Actor, document: &Value, selection: &Selection) -> Result<Value> {
    actor.require(Permission::UserManage)?;
    let mut tx = Lock::Directory.begin(core).await?;
    let (email, _) = address(document)?;
    let holders: Vec<Uuid> = store::find(&mut *tx, &PersonKey::Email(email.clone()), Scope::All)
        .await?
        .iter()
        .map(|person| person.id.0)
        .collect();
    let is_elsewhere = store::accounts(&mut *tx, &holders)
        .await?
        .iter()
        .any(|holder| !actor.writable_scope().admits(holder.organization));
    if is_elsewhere || !load(&mut tx, Scope::All, &holders).await?.is_empty() {
        return Err(store::duplicate(email.as_str()));
    }
    let id = match holders.first() {
        Some(deleted) => UserId(*deleted),
        None => {
            let account = Account { organization: actor.organization(), ..Account::unconfirmed(&email) };
            store::create(&mut tx, core.now(), Some(actor.id()), &account).await?;
            account.person.id
        }
    };
    let mut document = document.clone();
    document["active"] = document.get("active").filter(|active| !active.is_null()).cloned().unwrap_or(true.into());
    let created = store_document(&mut tx, core, actor, id, &document, selection).await?;
    tx.commit().await?;
    Ok(created)
}

pub async fn update(core: &Core, actor: &Actor, id: Uuid, write: Write, selection: &Selection) -> Result<Value> {
    actor.require(Permission::UserManage)?;
    let mut tx = Lock::Directory.begin(core).await?;
    let stored = load_one(&mut tx, actor, id).await?;
    let document = match write {
        Write::Replace(mut document) => {
            document["active"] = document
                .get("active")
                .filter(|active| !active.is_null())
                .cloned()
                .unwrap_or(stored.account.person.active.into());
            keep_what_others_set(core, &stored, &mut document);
            document
        }
        Write::Patch(request) => {
            // Patch the masked resource: a masked value that is written back leaves the stored one unchanged.
            let mut document = lower_keys(resource(core, &stored, &stored.account.masked_attributes()));
            patch::apply(&mut document, &request)?;
            document
        }
    };
    let updated = store_document(&mut tx, core, actor, UserId(id), &document, selection).await?;
    tx.commit().await?;
    Ok(updated)
}

/// Deactivates the person and removes their groups and roles. The account stays, because past decisions refer to it.
pub async fn delete(core: &Core, actor: &Actor, id: Uuid) -> Result<()> {
    actor.require(Permission::UserManage)?;
    let mut tx = Lock::Directory.begin(core).await?;
    let user_name = load_one(&mut tx, actor, id).await?.user_name;
    let before = store::lock(&mut tx, UserId(id)).await?;
    let mut after = before.clone();
    after.person.active = false;
    save_changes(&mut tx, core, actor, &before, &after, Vec::new()).await?;
    grants::remove_all_of(&mut tx, Attribution::new(core.now(), actor.id()), UserId(id)).await?;
    let losses = take_manager_rights_and_roles(&mut tx, id).await?;
    let losses: Vec<_> = losses.into_iter().map(|event| event.by(actor.id()).about(UserId(id))).collect();
    audit::record_all(&mut *tx, core.now(), None, &losses).await?;
    sqlx::query!(
        "INSERT INTO scim_users (user_id, user_name, extras, deleted) VALUES ($1, $2, '{}', true)
         ON CONFLICT (user_id) DO UPDATE SET deleted = true",
        id,
        user_name,
    )
    .execute(&mut *tx)
    .await?;
    audit::record(&mut *tx, core.now(), Event::UserDeleted.by(actor.id()).about(UserId(id))).await?;
    Ok(tx.commit().await?)
}

/// Removes the person's managerships and roles other than `requestor`. Returns an event for each.
async fn take_manager_rights_and_roles(connection: &mut PgConnection, user: Uuid) -> Result<Vec<Event>> {
    let managed = sqlx::query_scalar!("DELETE FROM group_managers WHERE user_id = $1 RETURNING group_id", user);
    let managed = managed.fetch_all(&mut *connection).await?;
    let held = sqlx::query_scalar!(
        "DELETE FROM user_roles WHERE user_id = $1 AND role_id <> (SELECT id FROM roles WHERE name = $2)
         RETURNING role_id",
        user,
        Role::REQUESTOR,
    );
    let held = held.fetch_all(connection).await?;

    let mut events: Vec<Event> = managed.into_iter().map(|id| Event::ManagerRemoved { group: GroupId(id) }).collect();
    events.extend(held.into_iter().map(|id| Event::RoleRevoked { role: RoleId(id) }));
    Ok(events)
}
