//! Lookup lists: their settings, and which workflows take options from them.

mod entries;
mod import;
pub(crate) mod options;

use countersign_domain::{
    audit::Event,
    ids::{ListId, OrganizationId, WorkflowId},
    lists::{LABEL, ListSettings, LookupList, MAX_LIST_COLUMNS, VALUE},
    paging::{Page, Paging},
    people::Permission,
    problem::{Affected, ErrorCode, Failure, suggestion},
    text,
    workflows::{self, Definition, Requirement},
};
pub use entries::{Expected, delete_entry, entries, entry, export, save_entry};
pub use import::import;
pub use options::{search as search_options, search_for_draft};
use sqlx::{PgConnection, PgExecutor, types::Json};
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, audit,
    infra::{database::extend_timeouts, paging::PageRequest, scope::Scope},
    organizations,
};

const READERS: [Permission; 2] = [Permission::SettingsManage, Permission::WorkflowRead];

/// Lists the lookup lists by key.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<LookupList>> {
    actor.require_any(&READERS)?;
    let window = PageRequest::<String>::new(paging)?;
    let after = window.after.clone().unwrap_or_default();
    let found = select(&core.pool, actor.readable_scope(), None, &after, window.rows_to_fetch()).await?;
    Ok(window.page(found, |list| list.key.clone(), |list| list))
}

pub async fn get(core: &Core, actor: &Actor, key: &str) -> Result<LookupList> {
    actor.require_any(&READERS)?;
    find(&core.pool, actor.readable_scope(), key).await?.ok_or_else(|| Error::not_found("list"))
}

async fn find(database: impl PgExecutor<'_>, scope: Scope, key: &str) -> Result<Option<LookupList>> {
    Ok(select(database, scope, Some(key), "", 1).await?.pop())
}

pub(crate) async fn select(
    database: impl PgExecutor<'_>,
    scope: Scope,
    only: Option<&str>,
    after: &str,
    limit: i64,
) -> Result<Vec<LookupList>> {
    let rows = sqlx::query!(
        r#"SELECT *, (SELECT count(*) FROM lookup_entries WHERE list_id = id) AS "size!" FROM lookup_lists
           WHERE in_scope(organization_id, $1) AND ($2::text IS NULL OR key = $2) AND key > $3 ORDER BY key LIMIT $4"#,
        scope as _,
        only,
        after,
        limit,
    );
    let lists = rows.fetch_all(database).await?.into_iter().map(|row| LookupList {
        id: ListId(row.id),
        organization_id: row.organization_id.map(OrganizationId),
        key: row.key,
        name: row.name,
        columns: row.columns,
        size: row.size,
    });
    Ok(lists.collect())
}

/// The list as it is now, locked against other changes.
async fn lock(connection: &mut PgConnection, actor: &Actor, key: &str) -> Result<LookupList> {
    actor.require(Permission::SettingsManage)?;
    sqlx::query!("SELECT id FROM lookup_lists WHERE key = $1 FOR NO KEY UPDATE", key)
        .fetch_optional(&mut *connection)
        .await?;
    let list = find(connection, actor.readable_scope(), key).await?.ok_or_else(|| Error::not_found("list"))?;
    actor.require_writable(list.organization_id).map(|()| list)
}

async fn record_saved(connection: &mut PgConnection, core: &Core, actor: &Actor, list: &LookupList) -> Result<()> {
    audit::record_in(connection, core.now(), list.organization_id, Event::ListSaved { list: list.id }.by(actor.id()))
        .await
}

pub async fn create(core: &Core, actor: &Actor, settings: &ListSettings) -> Result<LookupList> {
    actor.require(Permission::SettingsManage)?;
    let key =
        text::key(settings.key.as_deref().unwrap_or_default()).map_err(|message| Error::invalid("key", message))?;
    let organization = organizations::place(&core.pool, actor, settings.organization_id).await?;
    let mut tx = core.write_pool.begin().await?;
    let taken = || Error::conflict(ErrorCode::DuplicateName, format!("The list \"{key}\" already exists."));
    sqlx::query!(
        "INSERT INTO lookup_lists (id, organization_id, key, name, columns) VALUES ($1, $2, $3::text, $3::text, '{}')",
        Uuid::now_v7(),
        organization.map(|id| id.0),
        key,
    )
    .execute(&mut *tx)
    .await
    .map_err(Error::on_violation("lookup_lists_key", taken))?;
    let list = change(&mut tx, core, actor, &key, settings).await?;
    tx.commit().await?;
    Ok(list)
}

/// Changes what the settings give, and keeps the rest.
pub async fn update(core: &Core, actor: &Actor, key: &str, settings: &ListSettings) -> Result<LookupList> {
    let mut tx = core.write_pool.begin().await?;
    let list = change(&mut tx, core, actor, key, settings).await?;
    tx.commit().await?;
    Ok(list)
}

async fn change(
    connection: &mut PgConnection,
    core: &Core,
    actor: &Actor,
    key: &str,
    settings: &ListSettings,
) -> Result<LookupList> {
    extend_timeouts(connection).await?;
    let mut list = lock(connection, actor, key).await?;
    if settings.key.as_ref().is_some_and(|wanted| wanted.trim() != key) {
        return Err(Error::invalid("key", "A list's key cannot change, since workflows name it."));
    }
    if settings.organization_id.is_some_and(|wanted| Some(wanted) != list.organization_id) {
        return Err(Error::invalid("organizationId", "A list cannot move. Add a new one in that organization."));
    }
    if let Some(name) = settings.name.as_ref().filter(|name| !name.trim().is_empty()) {
        list.name = text::name(name, 200).map_err(|message| Error::invalid("name", message))?;
    }
    let of_entries = settings.entries.iter().flatten().flat_map(|entry| entry.keys());
    let columns = settings.columns.clone().unwrap_or_else(|| list.columns.iter().chain(of_entries).cloned().collect());
    set_columns(connection, &mut list, columns).await?;
    match &settings.entries {
        Some(given) => drop(
            entries::replace(connection, &list, entries::checked(&list, given, |index| format!("entries[{index}]"))?)
                .await?,
        ),
        None if settings.columns.is_some() => entries::fit_to_columns(connection, &list).await?,
        None => {}
    }
    record_saved(connection, core, actor, &list).await?;
    lock(connection, actor, key).await
}

/// Stores the list's name and these columns, unless a workflow needs one that would go.
async fn set_columns(connection: &mut PgConnection, list: &mut LookupList, wanted: Vec<String>) -> Result<()> {
    let mut columns: Vec<String> = Vec::new();
    for name in wanted.into_iter().filter(|name| name != VALUE && name != LABEL) {
        if !text::is_identifier(&name) {
            let advice = "Use up to 64 letters, digits and \"_\", starting with a letter.";
            return Err(Error::invalid(
                "columns",
                format!("\"{}\" cannot name a column. {advice}", text::one_line(&name, 80)),
            ));
        }
        columns.extend((!columns.contains(&name)).then_some(name));
        if columns.len() > MAX_LIST_COLUMNS {
            return Err(Error::invalid("columns", format!("Use at most {MAX_LIST_COLUMNS} columns.")));
        }
    }
    let dropped: Vec<&String> = list.columns.iter().filter(|name| !columns.contains(name)).collect();
    if !dropped.is_empty() {
        let needs_one = |used: &[String]| used.iter().any(|name| dropped.contains(&name));
        require_none(users(connection, &list.key, needs_one).await?, "needs a column that would go")?;
    }
    list.columns = columns;
    sqlx::query!("UPDATE lookup_lists SET name = $2, columns = $3 WHERE id = $1", list.id.0, list.name, &list.columns)
        .execute(connection)
        .await?;
    Ok(())
}

pub async fn delete(core: &Core, actor: &Actor, key: &str) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    extend_timeouts(&mut tx).await?;
    let list = lock(&mut tx, actor, key).await?;
    require_none(users(&mut tx, key, |_| true).await?, "takes its options from this list")?;
    sqlx::query!("DELETE FROM lookup_lists WHERE id = $1", list.id.0).execute(&mut *tx).await?;
    audit::record_in(&mut *tx, core.now(), list.organization_id, Event::ListDeleted { list: list.id }.by(actor.id()))
        .await?;
    Ok(tx.commit().await?)
}

/// The published workflows that take options from the list, among those that the caller can see.
pub async fn used_by(core: &Core, actor: &Actor, key: &str) -> Result<Vec<Affected>> {
    get(core, actor, key).await?;
    let all = users(&mut *core.pool.acquire().await?, key, |_| true).await?.into_iter();
    Ok(all.filter(|(_, owner)| actor.readable_scope().admits(*owner)).map(|(workflow, _)| workflow).collect())
}

type User = (Affected, Option<OrganizationId>);

/// `counts` is given the columns that a workflow reads.
async fn users(connection: &mut PgConnection, key: &str, counts: impl Fn(&[String]) -> bool) -> Result<Vec<User>> {
    needing(
        connection,
        key,
        |need| matches!(need, Requirement::List(named, columns) if named == key && counts(columns)),
    )
    .await
}

/// Refuses if a published form takes options from the connector.
pub(crate) async fn require_no_options_from(connection: &mut PgConnection, connector: &str) -> Result<()> {
    let is_it = |need: &Requirement| matches!(need, Requirement::ReadingCommand(named, _) if named == connector);
    require_none(needing(connection, connector, is_it).await?, "takes options from it")
}

/// The published workflows that mention `key` and have such a requirement.
async fn needing(connection: &mut PgConnection, key: &str, is_it: impl Fn(&Requirement) -> bool) -> Result<Vec<User>> {
    let mentioning = sqlx::query!(
        r#"SELECT id, definition AS "definition: Json<Definition>"
           FROM workflows JOIN workflow_versions v ON (workflow_id, v.version) = (id, workflows.version)
           WHERE archived_at IS NULL AND strpos(definition::text, to_json($1::text)::text) > 0 ORDER BY lower(v.name)"#,
        key,
    );
    let uses_it =
        |definition: &Definition| workflows::validate(definition).dependencies.iter().any(|it| is_it(&it.need));
    let found = mentioning.fetch_all(connection).await?.into_iter().filter(|row| uses_it(&row.definition));
    let user = |id: WorkflowId, Definition { name, organization_id, .. }| {
        (Affected { kind: "workflow".into(), id: id.0, name, application_id: None }, organization_id)
    };
    Ok(found.map(|row| user(WorkflowId(row.id), row.definition.0)).collect())
}

fn require_none(users: Vec<User>, reason: &str) -> Result<()> {
    let Some((first, _)) = users.first() else { return Ok(()) };
    let message = format!("Nothing was changed, because the workflow \"{}\" {reason}.", first.name);
    let affected = users.into_iter().map(|(workflow, _)| workflow).collect();
    Err(Error::Refused(Failure { affected, ..Failure::new(409, ErrorCode::InUse, message) }))
}

/// Says why a field cannot take its options from this list, if so.
pub(crate) async fn field_error(
    connection: &mut PgConnection,
    scope: Scope,
    key: &str,
    columns: &[String],
) -> Result<Option<String>> {
    let Some(list) = find(&mut *connection, scope, key).await? else {
        let known = select(connection, scope, None, "", crate::choices::FIRST).await?;
        let hint = suggestion(key, known.iter().map(|list| list.key.as_str()));
        return Ok(Some(format!("There is no list \"{key}\". An administrator can add it under Settings.{hint}")));
    };
    let known = || [VALUE, LABEL].into_iter().chain(list.columns.iter().map(String::as_str));
    let unknown = columns.iter().find(|name| known().all(|column| column != *name));
    Ok(unknown.map(|name| format!("The list \"{key}\" has no column \"{name}\".{}", suggestion(name, known()))))
}
