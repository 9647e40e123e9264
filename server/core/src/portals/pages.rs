//! An app's pages, as drafts.

use countersign_domain::{
    audit::Event,
    ids::{ComponentId, EntryId, PageId, WorkflowId},
    paging::Page,
    portals::{Allowlist, AppPage, Component, ComponentKind, EntryKind, EntryPoint, PageSettings},
    problem::ErrorCode,
    text,
};
use sqlx::{PgConnection, PgExecutor, Postgres, Transaction, types::Json};
use uuid::Uuid;

use super::{checks, entries, impact, publishing};
use crate::{Actor, Core, Error, Result, audit, infra::error::Problems};

const MAX_PAGES: usize = 50;
const MAX_COMPONENTS: usize = 30;

/// Lists all of an app's pages, in order.
pub async fn list(core: &Core, actor: &Actor, app: EntryId) -> Result<Page<AppPage>> {
    entries::get(core, actor, Some(EntryKind::App), app).await?;
    Ok(Page { items: all(&core.pool, app).await?, next_cursor: None })
}

pub async fn get(core: &Core, actor: &Actor, app: EntryId, id: PageId) -> Result<AppPage> {
    pick(list(core, actor, app).await?.items, id)
}

async fn all(database: impl PgExecutor<'_>, app: EntryId) -> Result<Vec<AppPage>> {
    let pages = sqlx::query_scalar!(
        r#"SELECT page AS "page!: Json<AppPage>" FROM page_records WHERE app_id = $1 ORDER BY position, id"#,
        app.0
    );
    Ok(pages.fetch_all(database).await?.into_iter().map(|page| page.0).collect())
}

fn pick(pages: Vec<AppPage>, id: PageId) -> Result<AppPage> {
    pages.into_iter().find(|page| page.id == id).ok_or_else(|| Error::not_found("page"))
}

pub async fn create(core: &Core, actor: &Actor, app: EntryId, settings: PageSettings) -> Result<AppPage> {
    let (mut tx, app) = entries::begin_edit(core, actor, EntryKind::App, app).await?;
    let others = all(&mut *tx, app.id).await?;
    if others.len() >= MAX_PAGES {
        return Err(Error::invalid("", format!("An app may have at most {MAX_PAGES} pages.")));
    }
    let taken: Vec<String> = others.iter().map(|page| page.slug.clone()).collect();
    let blank = AppPage {
        id: PageId(Uuid::now_v7()),
        application_id: app.id,
        name: String::new(),
        slug: checks::unused_slug(&checks::slug_from(settings.name.as_deref().unwrap_or_default(), "page"), &taken),
        position: others.last().map_or(1, |last| last.position.saturating_add(1)),
        launch_workflow_id: None,
        allowlist: Allowlist::default(),
        components: Vec::new(),
    };
    save(core, actor, tx, &app, blank, settings).await
}

pub async fn update(core: &Core, actor: &Actor, app: EntryId, id: PageId, settings: PageSettings) -> Result<AppPage> {
    edit(core, actor, app, id, |_| Ok(settings)).await
}

/// Edits a page under the lock, so that `change` sees its current state.
pub(super) async fn edit(
    core: &Core,
    actor: &Actor,
    app: EntryId,
    id: PageId,
    change: impl FnOnce(&AppPage) -> Result<PageSettings>,
) -> Result<AppPage> {
    let (mut tx, app) = entries::begin_edit(core, actor, EntryKind::App, app).await?;
    let page = pick(all(&mut *tx, app.id).await?, id)?;
    let settings = change(&page)?;
    save(core, actor, tx, &app, page, settings).await
}

fn changed(mut page: AppPage, settings: PageSettings) -> Result<AppPage> {
    let mut problems = Problems::default();
    page.name = problems.check("name", text::name(&settings.name.unwrap_or(page.name), 200)).unwrap_or_default();
    page.slug = settings.slug.and_then(|slug| problems.check("slug", checks::slug(&slug))).unwrap_or(page.slug);
    page.position = settings.position.unwrap_or(page.position);
    page.launch_workflow_id = settings.launch_workflow_id.unwrap_or(page.launch_workflow_id);
    page.allowlist.allowed_workflow_ids = settings.allowed_workflow_ids.unwrap_or(page.allowlist.allowed_workflow_ids);
    let mut own_ids: Vec<Option<ComponentId>> = page.components.iter().map(|component| component.id).collect();
    page.components = settings.components.unwrap_or(page.components);
    if page.components.len() > MAX_COMPONENTS {
        return Err(Error::invalid("components", format!("A page may have at most {MAX_COMPONENTS} components.")));
    }
    for (index, component) in page.components.iter_mut().enumerate() {
        // An id from elsewhere, or one that is given twice, makes a new component.
        let kept = own_ids.iter().position(|id| *id == component.id).and_then(|place| own_ids.swap_remove(place));
        component.id = kept.or(Some(ComponentId(Uuid::now_v7())));
        tidy(component, &format!("components[{index}]"), &mut problems);
    }
    problems.finish().map(|()| page)
}

fn tidy(component: &mut Component, path: &str, problems: &mut Problems) {
    let (kind, place) = (component.kind, |key: &str| format!("{path}.{key}"));
    component.title = problems.check(&place("title"), checks::optional_text(component.title.as_deref(), 200)).flatten();
    let markdown =
        checks::optional_text(component.markdown.as_deref(), 20_000).and_then(|markdown| match (kind, markdown) {
            (ComponentKind::Markdown, None) => Err("Write some text.".into()),
            (ComponentKind::Markdown, markdown) | (_, markdown @ None) => Ok(markdown),
            _ => Err(format!("No {kind} has this.")),
        });
    component.markdown = problems.check(&place("markdown"), markdown).flatten();
    let reason = match component.workflow_id {
        None if kind.needs_workflow() => Err("Choose a workflow.".into()),
        Some(_) if !kind.takes_workflow() => Err(format!("No {kind} has this.")),
        _ => Ok(()),
    };
    problems.check(&place("workflowId"), reason);
}

async fn save(
    core: &Core,
    actor: &Actor,
    mut tx: Transaction<'_, Postgres>,
    app: &EntryPoint,
    before: AppPage,
    settings: PageSettings,
) -> Result<AppPage> {
    let earlier: Vec<WorkflowId> = before.references().into_iter().map(|(_, workflow)| workflow).collect();
    let page = changed(before, settings)?;
    let (own, allowed) = (&page.allowlist.allowed_workflow_ids, &page.allowed(app).allowed_workflow_ids);
    checks::require_allowed(&checks::listed(own)?, &app.allowlist.allowed_workflow_ids, "app")?;
    // Check only new references here. If an existing one is stranded, the error should blame the smaller allowlist.
    let added: Vec<_> = page.references().into_iter().filter(|(_, workflow)| !earlier.contains(workflow)).collect();
    checks::require_allowed(&added, allowed, if own.is_empty() { "app" } else { "page" })?;
    store(core, actor, &mut tx, &page).await?;
    impact::require_pages_within(&mut tx, app.id, Some(page.id), allowed).await?;
    publishing::withdraw(&mut tx, app.id, Some(page.id), allowed).await?;
    note(core, actor, &mut tx, app, Event::PageSaved { entry: app.id, page: page.id }).await?;
    let saved = pick(all(&mut *tx, app.id).await?, page.id)?;
    tx.commit().await?;
    Ok(saved)
}

async fn store(core: &Core, actor: &Actor, connection: &mut PgConnection, page: &AppPage) -> Result<()> {
    sqlx::query!("DELETE FROM app_components WHERE page_id = $1", page.id.0).execute(&mut *connection).await?;
    sqlx::query!(
        r#"WITH unlisted AS (DELETE FROM app_page_workflows WHERE page_id = $1 AND workflow_id <> ALL($7)),
               listed AS (INSERT INTO app_page_workflows SELECT $1, $2, unnest($7::uuid[]), $8, $9 ON CONFLICT DO NOTHING),
               components AS (
                   INSERT INTO app_components SELECT id, $1, $2, ordinality, type, title, markdown, "workflowId"
                   FROM ROWS FROM (jsonb_to_recordset($10) AS (id uuid, type text, title text, markdown text, "workflowId" uuid))
                       WITH ORDINALITY
               )
           INSERT INTO app_pages (id, app_id, name, slug, position, launch_workflow_id) VALUES ($1, $2, $3, $4, $5, $6)
           ON CONFLICT (id) DO UPDATE SET name = $3, slug = $4, position = $5, launch_workflow_id = $6"#,
        page.id.0, page.application_id.0, page.name, page.slug, page.position, page.launch_workflow_id.map(|id| id.0),
        &page.allowlist.allowed_workflow_ids.iter().map(|id| id.0).collect::<Vec<_>>(), actor.id().0, core.now(), Json(&page.components) as _,
    )
    .execute(connection)
    .await
    .map_err(Error::on_violation("app_pages_slug", || Error::conflict(ErrorCode::DuplicateSlug, "Another page of this app is at that address.")))?;
    Ok(())
}

/// Deletes a page from the draft. People still see it until the app is published again.
pub async fn delete(core: &Core, actor: &Actor, app: EntryId, id: PageId) -> Result<()> {
    let (mut tx, app) = entries::begin_edit(core, actor, EntryKind::App, app).await?;
    pick(all(&mut *tx, app.id).await?, id)?;
    sqlx::query!("DELETE FROM app_pages WHERE id = $1", id.0).execute(&mut *tx).await?;
    note(core, actor, &mut tx, &app, Event::PageDeleted { entry: app.id, page: id }).await?;
    Ok(tx.commit().await?)
}

async fn note(core: &Core, actor: &Actor, connection: &mut PgConnection, app: &EntryPoint, event: Event) -> Result<()> {
    sqlx::query!("UPDATE entry_points SET unpublished_changes = true WHERE id = $1", app.id.0)
        .execute(&mut *connection)
        .await?;
    audit::record_in(connection, core.now(), app.organization_id, event.by(actor.id())).await
}
