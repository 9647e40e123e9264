//! Managing forms, apps and agents.

use countersign_domain::{
    Values,
    audit::Event,
    ids::{EntryId, WorkflowId},
    paging::{Listing, NameFilter, Page, Paging},
    people::Permission,
    portals::{Allowlist, EntryKind, EntryPoint, EntrySettings},
    problem::ErrorCode,
    text,
    workflows::Variable,
};
use sqlx::{PgConnection, PgExecutor, Postgres, Transaction, types::Json};
use uuid::Uuid;

use super::{checks, impact, publishing};
use crate::{
    Actor, Core, Error, Result, audit,
    choices::FIRST,
    infra::{database::Lock, error::Problems, paging::PageRequest, scope::Scope},
    organizations,
    people::roles,
    workflows::drafts::{self, Archived},
};

/// Lists entry points, sorted by name. With no `kind`, it lists forms, apps and agents together.
pub async fn list(
    core: &Core,
    actor: &Actor,
    kind: Option<EntryKind>,
    query: &str,
    paging: &Paging,
) -> Result<Page<EntryPoint>> {
    let filter = NameFilter { text: query.into(), state: kind.map(|kind| kind.as_str().into()), is_reversed: false };
    Ok(listing(core, actor, &filter, paging).await?.into_page())
}

/// The filter's state is a kind of entry point.
pub async fn listing(core: &Core, actor: &Actor, filter: &NameFilter, paging: &Paging) -> Result<Listing<EntryPoint>> {
    actor.require(Permission::PortalManage)?;
    let window = PageRequest::<(String, Uuid)>::new(paging)?;
    let (after_name, after_id) = window.after.clone().unzip();
    let rows = sqlx::query!(
        r#"SELECT (SELECT entry FROM entry_records WHERE id = matching.id) AS "entry!: Json<EntryPoint>", count AS "count!"
           FROM (
               SELECT id, name, count(*) OVER () FROM entry_points
               WHERE in_scope(organization_id, $1) AND strpos(lower(name), lower($2)) > 0 AND ($3::text IS NULL OR kind = $3)
           ) matching
           WHERE $6::uuid IS NULL OR CASE WHEN $4 THEN (lower(name), id) < (lower($5), $6) ELSE (lower(name), id) > (lower($5), $6) END
           ORDER BY CASE WHEN $4 THEN lower(name) END DESC, CASE WHEN $4 THEN id END DESC, lower(name), id LIMIT $7"#,
        actor.readable_scope() as _,
        filter.text.trim(),
        filter.state,
        filter.is_reversed,
        after_name,
        after_id,
        window.rows_to_fetch(),
    );
    let rows = rows.fetch_all(&core.pool).await?;
    let count = rows.first().map_or(0, |row| row.count as usize);
    let page = window.page(rows, |row| (row.entry.name.clone(), row.entry.id.0), |row| row.entry.0);
    let owners = page.items.iter().map(|entry| entry.organization_id).collect();
    let organizations = organizations::names_for_list(&core.pool, actor, owners).await?;
    Ok(Listing { organizations, ..Listing::counted(page, count) })
}

pub async fn get(core: &Core, actor: &Actor, kind: Option<EntryKind>, id: EntryId) -> Result<EntryPoint> {
    find(&core.pool, actor, kind, id).await
}

pub(super) async fn find(
    database: impl PgExecutor<'_>,
    actor: &Actor,
    kind: Option<EntryKind>,
    id: EntryId,
) -> Result<EntryPoint> {
    actor.require(Permission::PortalManage)?;
    let found = sqlx::query_scalar!(
        r#"SELECT entry AS "entry!: Json<EntryPoint>" FROM entry_records
           WHERE id = $1 AND ($2::text IS NULL OR kind = $2) AND in_scope(organization_id, $3)"#,
        id.0,
        kind.map(EntryKind::as_str),
        actor.readable_scope() as _,
    );
    Ok(found
        .fetch_optional(database)
        .await?
        .ok_or_else(|| Error::not_found(kind.map_or("portal", EntryKind::as_str)))?
        .0)
}

pub(super) async fn begin_edit(
    core: &Core,
    actor: &Actor,
    kind: EntryKind,
    id: EntryId,
) -> Result<(Transaction<'static, Postgres>, EntryPoint)> {
    actor.require(Permission::PortalManage)?;
    let mut tx = Lock::References.begin(core).await?;
    let entry = find(&mut *tx, actor, Some(kind), id).await?;
    actor.require_writable(entry.organization_id)?;
    Ok((tx, entry))
}

/// The first of the workflows and the roles that an editor may choose for this entry point.
pub async fn choices(core: &Core, actor: &Actor, id: EntryId) -> Result<(Vec<(WorkflowId, String)>, Vec<String>)> {
    let scope = choice_scope(core, actor, Some(id)).await?;
    Ok((first_workflows(core, scope).await?, roles::names(&core.pool, scope, "", FIRST).await?))
}

/// The first of the workflows that may be chosen for a new entry point.
pub async fn workflows_for_new(core: &Core, actor: &Actor) -> Result<Vec<(WorkflowId, String)>> {
    first_workflows(core, choice_scope(core, actor, None).await?).await
}

/// Where an entry point's workflows and roles may be. A new one's organization is not known yet.
pub(crate) async fn choice_scope(core: &Core, actor: &Actor, id: Option<EntryId>) -> Result<Scope> {
    match id {
        Some(id) => Ok(Scope::GlobalOr(find(&core.pool, actor, None, id).await?.organization_id)),
        None => actor.require(Permission::PortalManage).map(|()| actor.readable_scope()),
    }
}

async fn first_workflows(core: &Core, scope: Scope) -> Result<Vec<(WorkflowId, String)>> {
    drafts::matching_in(&core.pool, scope, Archived::Hidden, "", FIRST).await
}

/// The fields of a form's workflow that can be preset.
pub async fn presettable(core: &Core, actor: &Actor, id: EntryId) -> Result<Vec<Variable>> {
    let Some(workflow) = find(&core.pool, actor, None, id).await?.workflow_id else { return Ok(Vec::new()) };
    Ok(checks::presettable(checks::definition_of(&core.pool, workflow).await?))
}

pub async fn create(core: &Core, actor: &Actor, kind: EntryKind, mut settings: EntrySettings) -> Result<EntryPoint> {
    actor.require(Permission::PortalManage)?;
    let mut tx = Lock::References.begin(core).await?;
    let blank = EntryPoint {
        id: EntryId(Uuid::now_v7()),
        kind,
        organization_id: organizations::place(&mut *tx, actor, settings.organization_id.take().flatten()).await?,
        name: String::new(),
        description: None,
        roles: Vec::new(),
        workflow_id: None,
        presets: Values::new(),
        slug: None,
        instructions: None,
        allowlist: Allowlist::default(),
        published_at: None,
        unpublished_changes: true,
    };
    save(core, actor, tx, blank, settings).await
}

pub async fn update(
    core: &Core,
    actor: &Actor,
    kind: EntryKind,
    id: EntryId,
    settings: EntrySettings,
) -> Result<EntryPoint> {
    let (mut tx, mut entry) = begin_edit(core, actor, kind, id).await?;
    if let Some(wanted) = settings.organization_id {
        entry.organization_id = organizations::destination(&mut *tx, actor, wanted).await?;
    }
    save(core, actor, tx, entry, settings).await
}

fn changed(mut entry: EntryPoint, settings: EntrySettings) -> Result<EntryPoint> {
    let (mut problems, kind) = (Problems::default(), entry.kind);
    for (path, is_given, fits) in [
        ("workflowId", settings.workflow_id.is_some(), kind == EntryKind::Form),
        ("presets", settings.presets.is_some(), kind == EntryKind::Form),
        ("slug", settings.slug.is_some(), kind == EntryKind::App),
        ("instructions", settings.instructions.is_some(), kind == EntryKind::Agent),
        ("allowedWorkflowIds", settings.allowed_workflow_ids.is_some(), kind != EntryKind::Form),
    ] {
        problems.check(path, if is_given && !fits { Err(format!("No {kind} has this.")) } else { Ok(()) });
    }
    entry.name = problems.check("name", text::name(&settings.name.unwrap_or(entry.name), 200)).unwrap_or_default();
    let (description, instructions) =
        (settings.description.unwrap_or(entry.description), settings.instructions.unwrap_or(entry.instructions));
    entry.description = problems.check("description", checks::optional_text(description.as_deref(), 2_000)).flatten();
    entry.instructions =
        problems.check("instructions", checks::optional_text(instructions.as_deref(), 20_000)).flatten();
    entry.slug = settings.slug.and_then(|slug| problems.check("slug", checks::slug(&slug))).or(entry.slug);
    entry.roles = settings.roles.unwrap_or(entry.roles);
    entry.workflow_id = settings.workflow_id.or(entry.workflow_id);
    entry.presets = settings.presets.unwrap_or(entry.presets);
    entry.allowlist.allowed_workflow_ids =
        settings.allowed_workflow_ids.unwrap_or(entry.allowlist.allowed_workflow_ids);
    if kind == EntryKind::Form {
        problems.check("workflowId", entry.workflow_id.ok_or("Choose a workflow."));
    }
    problems.finish().map(|()| entry)
}

async fn save(
    core: &Core,
    actor: &Actor,
    mut tx: Transaction<'_, Postgres>,
    before: EntryPoint,
    settings: EntrySettings,
) -> Result<EntryPoint> {
    let mut entry = changed(before, settings)?;
    let (id, kind, allowed) = (entry.id, entry.kind, &entry.allowlist.allowed_workflow_ids);
    let mut references = checks::listed(allowed)?;
    references.extend(entry.workflow_id.map(|workflow| ("workflowId".into(), workflow)));
    checks::require_in_scope(&mut tx, actor, entry.organization_id, &references).await?;
    if let Some(workflow) = entry.workflow_id {
        let problems = checks::problems_with_presets(&checks::definition_of(&mut *tx, workflow).await?, &entry.presets);
        if !problems.is_empty() {
            return Err(problems.into());
        }
    }
    impact::require_pages_within(&mut tx, id, None, allowed).await?;
    if kind == EntryKind::App && entry.slug.is_none() {
        let taken = sqlx::query_scalar!(r#"SELECT slug AS "slug!" FROM entry_points WHERE slug IS NOT NULL"#);
        entry.slug =
            Some(checks::unused_slug(&checks::slug_from(&entry.name, "app"), &taken.fetch_all(&mut *tx).await?));
    }
    store(core, actor, &mut tx, &entry).await?;
    publishing::after_saving(&mut tx, core, &entry).await?;
    let event = Event::EntrySaved {
        entry: id,
        kind,
        workflows: references.into_iter().map(|(_, workflow)| workflow).collect(),
    };
    audit::record_in(&mut *tx, core.now(), entry.organization_id, event.by(actor.id())).await?;
    let saved = find(&mut *tx, actor, Some(kind), id).await?;
    tx.commit().await?;
    Ok(saved)
}

/// Stores an entry point. A workflow that stays on the allowlist keeps its record of who added it and when.
async fn store(core: &Core, actor: &Actor, connection: &mut PgConnection, entry: &EntryPoint) -> Result<()> {
    let roles = checks::role_ids(connection, entry.organization_id, &entry.roles).await?;
    let (added, tool_names) = super::agents::new_tools(connection, entry).await?;
    sqlx::query!(
        "WITH unlisted AS (DELETE FROM app_workflows WHERE entry_id = $1 AND workflow_id <> ALL($11)),
             unlisted_tools AS (DELETE FROM agent_workflows WHERE entry_id = $1 AND workflow_id <> ALL($11)),
             listed AS (
                 INSERT INTO app_workflows SELECT $1, unnest($11::uuid[]), $12, $13 WHERE $2 = 'app' ON CONFLICT DO NOTHING
                 RETURNING workflow_id
             ),
             listed_tools AS (
                 INSERT INTO agent_workflows SELECT $1, workflow, $12, $13, tool
                 FROM unnest($14::uuid[], $15::text[]) _ (workflow, tool)
             )
         INSERT INTO entry_points AS old
             (id, kind, organization_id, name, description, role_ids, workflow_id, presets, slug, instructions,
                 unpublished_changes)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, true)
         ON CONFLICT (id) DO UPDATE SET organization_id = $3, name = $4, description = $5, role_ids = $6, workflow_id = $7,
             presets = $8, slug = $9, instructions = $10,
             unpublished_changes = old.unpublished_changes OR EXISTS (TABLE listed)",
        entry.id.0, entry.kind.as_str(), entry.organization_id.map(|id| id.0), entry.name, entry.description, &roles,
        entry.workflow_id.map(|id| id.0), Json(&entry.presets) as _, entry.slug, entry.instructions,
        &entry.allowlist.allowed_workflow_ids.iter().map(|id| id.0).collect::<Vec<_>>(), actor.id().0, core.now(),
        &added, &tool_names,
    )
    .execute(connection)
    .await
    .map_err(Error::on_violation("entry_points_slug", || Error::conflict(ErrorCode::DuplicateSlug, "Another app is at that address.")))?;
    Ok(())
}

/// Deletes an entry point, and an agent's tokens with it. Requests that were submitted through it stay.
pub async fn delete(core: &Core, actor: &Actor, kind: EntryKind, id: EntryId) -> Result<()> {
    let (mut tx, entry) = begin_edit(core, actor, kind, id).await?;
    sqlx::query!("DELETE FROM entry_points WHERE id = $1", id.0).execute(&mut *tx).await?;
    audit::record_in(
        &mut *tx,
        core.now(),
        entry.organization_id,
        Event::EntryDeleted { entry: id, kind }.by(actor.id()),
    )
    .await?;
    Ok(tx.commit().await?)
}
