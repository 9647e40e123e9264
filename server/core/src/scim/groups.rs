//! The resource `Group`.
//!
//! Members who have only time-bound grants are not shown, so that a client cannot write them back as its own.

use std::collections::BTreeSet;

use countersign_domain::{
    audit::Event,
    groups::Group,
    ids::{GroupId, UserId},
    people::Permission,
    problem::ErrorCode,
    text,
    workflows::editing::unused_name,
};
use serde_json::{Value, json};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    GROUP, ListResponse, Search, Selection, Write,
    document::{assigned, lower_keys},
    location, patch, refusal,
};
use crate::{
    Actor, Core, Error, Result, audit,
    groups::{
        self,
        grants::{self, Attribution, GrantAction, GrantChange},
    },
    infra::{database::Lock, search::words},
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Members {
    Listed,
    /// Clients ask to leave the members out, because a group may be large.
    LeftOut,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Listing {
    /// The client sent the full list. A member who has only a time-limited grant does not get a permanent one.
    Whole,
    /// The client added members individually, so each gets a permanent grant, even if they have a time-limited one.
    ByName,
}

fn members_if(wanted: bool) -> Members {
    if wanted { Members::Listed } else { Members::LeftOut }
}

pub async fn get(core: &Core, actor: &Actor, id: Uuid, selection: &Selection) -> Result<Value> {
    actor.require_any(&[Permission::UserRead, Permission::GroupManage])?;
    present(&mut *core.pool.acquire().await?, core, actor, id, selection).await
}

pub async fn search(core: &Core, actor: &Actor, search: &Search, selection: &Selection) -> Result<ListResponse> {
    actor.require_any(&[Permission::UserRead, Permission::GroupManage])?;
    let (filter, connection) = (search.filter()?, &mut *core.pool.acquire().await?);
    let named: Option<Vec<Uuid>> =
        filter.as_ref().and_then(|filter| filter.requires("id")).map(|id| id.parse().into_iter().collect());
    let candidates = load(
        connection,
        core,
        actor,
        named.as_deref(),
        members_if(filter.as_ref().is_some_and(|filter| filter.mentions("members"))),
    )
    .await?;
    let ids: Vec<Uuid> = candidates
        .into_iter()
        .filter(|(_, group)| filter.as_ref().is_none_or(|filter| filter.matches(group)))
        .map(|(id, _)| id)
        .collect();
    let page: Vec<Uuid> = ids.iter().copied().skip(search.offset()).take(search.limit()).collect();
    let resources = load(connection, core, actor, Some(&page), members_if(selection.wants("members"))).await?;
    Ok(ListResponse {
        resources: resources.into_iter().map(|(_, group)| selection.apply(group)).collect(),
        total: ids.len(),
        offset: search.offset(),
    })
}

/// Creates a group. Its key is derived from its name, and stays when the name changes.
pub async fn create(core: &Core, actor: &Actor, document: &Value, selection: &Selection) -> Result<Value> {
    actor.require(Permission::GroupManage)?;
    let mut tx = Lock::Directory.begin(core).await?;
    let (id, name) = (Uuid::now_v7(), name_in(document)?);
    require_free_name(&mut tx, actor, &name).await?;
    let keys = sqlx::query_scalar!("SELECT key FROM groups").fetch_all(&mut *tx).await?;
    let stem =
        text::key(&words(&name).join("-").chars().take(80).collect::<String>()).unwrap_or_else(|_| "group".into());
    let key = unused_name(&stem, |key| keys.iter().any(|taken| taken == key));
    groups::insert(&mut tx, core, actor, &Group { id: GroupId(id), organization_id: actor.organization(), key, name })
        .await?;
    store_document(&mut tx, core, actor, id, document, Listing::Whole).await?;
    let created = present(&mut tx, core, actor, id, selection).await?;
    tx.commit().await?;
    Ok(created)
}

pub async fn update(core: &Core, actor: &Actor, id: Uuid, write: Write, selection: &Selection) -> Result<Value> {
    actor.require(Permission::GroupManage)?;
    // The lock keeps a member from being deleted between being read and being written back.
    let mut tx = Lock::Directory.begin_shared(core).await?;
    // This lock also waits for grants that are being stored, which would otherwise look like members to remove.
    sqlx::query!("SELECT id FROM groups WHERE id = $1 FOR UPDATE", id).fetch_optional(&mut *tx).await?;
    let mut document = lower_keys(load_one(&mut tx, core, actor, id, Members::Listed).await?);
    let former_name = document["displayname"].as_str().unwrap_or_default().to_lowercase();
    let mut listing = Listing::Whole;
    match write {
        Write::Replace(new) => document = new,
        Write::Patch(request) => {
            patch::apply(&mut document, &request)?;
            let replaces = |operation: &Value| {
                let text = |key: &str| operation[key].as_str().unwrap_or_default().to_lowercase();
                text("op") == "replace"
                    && (text("path").contains("members") || operation["value"].get("members").is_some())
            };
            listing = if request["operations"].as_array().into_iter().flatten().any(replaces) {
                Listing::Whole
            } else {
                Listing::ByName
            };
        }
    }
    // Check only a changed name. Outside SCIM two groups may be given the same one, and their members must still sync.
    let name = name_in(&document)?;
    if name.to_lowercase() != former_name {
        require_free_name(&mut tx, actor, &name).await?;
    }
    store_document(&mut tx, core, actor, id, &document, listing).await?;
    let updated = present(&mut tx, core, actor, id, selection).await?;
    tx.commit().await?;
    Ok(updated)
}

pub async fn delete(core: &Core, actor: &Actor, id: Uuid) -> Result<()> {
    actor.require(Permission::GroupManage)?;
    let key = sqlx::query_scalar!("SELECT key FROM groups WHERE id = $1", id).fetch_optional(&core.pool).await?;
    groups::delete(core, actor, &key.ok_or_else(|| Error::not_found("group"))?).await
}

/// Loads groups as resources: those with these `ids`, or all of them.
async fn load(
    connection: &mut PgConnection,
    core: &Core,
    actor: &Actor,
    ids: Option<&[Uuid]>,
    members: Members,
) -> Result<Vec<(Uuid, Value)>> {
    let rows = sqlx::query!(
        r#"SELECT id, name, scim_external_id, ARRAY(
               SELECT DISTINCT user_id FROM grants WHERE $2 AND group_id = groups.id AND expires_at IS NULL ORDER BY user_id
           ) AS "members!"
           FROM groups WHERE ($1::uuid[] IS NULL OR id = ANY($1)) AND in_scope(organization_id, $3) ORDER BY id"#,
        ids,
        members == Members::Listed,
        actor.writable_scope() as _,
    );
    let resources = rows.fetch_all(connection).await?.into_iter().map(|row| {
        let members: Vec<Value> = row.members.iter().map(|id| json!({ "value": id, "$ref": location(core, "Users", id) })).collect();
        let meta = json!({ "resourceType": "Group", "location": location(core, "Groups", row.id) });
        (row.id, assigned(json!({ "schemas": [GROUP], "id": row.id, "externalId": row.scim_external_id, "displayName": row.name, "members": members, "meta": meta })))
    });
    Ok(resources.collect())
}

async fn load_one(
    connection: &mut PgConnection,
    core: &Core,
    actor: &Actor,
    id: Uuid,
    members: Members,
) -> Result<Value> {
    Ok(load(connection, core, actor, Some(&[id]), members).await?.pop().ok_or_else(|| Error::not_found("group"))?.1)
}

fn name_in(document: &Value) -> Result<String> {
    text::name(document["displayname"].as_str().unwrap_or_default(), 200)
        .map_err(|message| Error::invalid("displayName", message))
}

/// Requires a unique name, because clients find a group by its name.
async fn require_free_name(connection: &mut PgConnection, actor: &Actor, name: &str) -> Result<()> {
    Lock::GroupNames.take(connection).await?;
    let is_taken = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM groups WHERE lower(name) = lower($1) AND in_scope(organization_id, $2))
           AS "is_taken!""#,
        name,
        actor.writable_scope() as _,
    );
    if is_taken.fetch_one(connection).await? {
        return Err(Error::conflict(ErrorCode::DuplicateName, format!("A group named \"{name}\" already exists.")));
    }
    Ok(())
}

/// Requires that each member exists and may be in the group. A deleted user who is already a permanent member may stay,
/// because every PATCH writes all members back.
async fn require_admissible(connection: &mut PgConnection, group: Uuid, members: &[Uuid]) -> Result<()> {
    let stranger = sqlx::query_scalar!(
        r#"SELECT listed.id AS "id!"
           FROM unnest($2::uuid[]) listed (id)
           LEFT JOIN users ON users.id = listed.id
           LEFT JOIN scim_users ON scim_users.user_id = listed.id
           WHERE users.id IS NULL
               OR users.organization_id <> (SELECT organization_id FROM groups WHERE groups.id = $1)
               OR (deleted AND NOT EXISTS (
                   SELECT FROM grants WHERE group_id = $1 AND grants.user_id = listed.id AND expires_at IS NULL
               ))
           LIMIT 1"#,
        group,
        members,
    );
    match stranger.fetch_optional(connection).await? {
        Some(id) => Err(refusal(ErrorCode::ScimInvalidValue, format!("There is no user with the id {id}."))),
        None => Ok(()),
    }
}

async fn present(
    connection: &mut PgConnection,
    core: &Core,
    actor: &Actor,
    id: Uuid,
    selection: &Selection,
) -> Result<Value> {
    Ok(selection.apply(load_one(connection, core, actor, id, members_if(selection.wants("members"))).await?))
}

async fn store_document(
    connection: &mut PgConnection,
    core: &Core,
    actor: &Actor,
    id: Uuid,
    document: &Value,
    listing: Listing,
) -> Result<()> {
    let unknown = || refusal(ErrorCode::ScimInvalidValue, "Each member's value must be the id of a user.");
    let listed = match &document["members"] {
        Value::Null => &Vec::new(),
        other => other.as_array().ok_or_else(unknown)?,
    };
    let members =
        listed.iter().map(|member| member["value"].as_str().and_then(|id| id.parse().ok()).ok_or_else(unknown));
    let members = Vec::from_iter(members.collect::<Result<BTreeSet<Uuid>>>()?);
    require_admissible(connection, id, &members).await?;
    let (group, now) = (GroupId(id), core.now());
    let renaming = sqlx::query!(
        "UPDATE groups SET name = $2, scim_external_id = $3
         WHERE id = $1 AND (name, scim_external_id) IS DISTINCT FROM ($2, $3)",
        id,
        name_in(document)?,
        document["externalid"].as_str(),
    );
    if renaming.execute(&mut *connection).await?.rows_affected() > 0 {
        audit::record(&mut *connection, now, Event::GroupUpdated { group }.by(actor.id())).await?;
    }
    let differences = sqlx::query!(
        r#"SELECT user_id AS "user!", listed.user_id IS NOT NULL AS "is_listed!"
           FROM unnest($2::uuid[]) listed (user_id) FULL JOIN (
               SELECT user_id, bool_or(expires_at IS NULL) AS is_permanent FROM grants WHERE group_id = $1 GROUP BY user_id
           ) held USING (user_id)
           WHERE CASE WHEN listed.user_id IS NULL THEN is_permanent ELSE is_permanent IS NULL OR ($3 AND NOT is_permanent) END"#,
        id,
        &members,
        listing == Listing::ByName,
    );
    let changes = differences.fetch_all(&mut *connection).await?.into_iter().map(|row| {
        let action = if row.is_listed { GrantAction::AddFromDirectory } else { GrantAction::RemovePermanent };
        GrantChange { group, user: UserId(row.user), action }
    });
    grants::write(connection, Attribution::new(now, actor.id()), changes.collect::<Vec<_>>()).await.map(drop)
}
