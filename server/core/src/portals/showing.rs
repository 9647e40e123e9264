//! An app's page, filled in for its viewer. Nothing here writes.

use countersign_domain::{
    Values,
    catalog::RequestForm,
    i18n::t,
    ids::{EntryId, PageId, WorkflowId},
    paging::Paging,
    people::Permission,
    portals::{AppPage, Block, Component, ComponentKind, Entry, EntryKind, EntryPoint, ShownPage},
    runs::views::{Involvement, RunFilter, RunSummary},
    templates::RichText,
};
use sqlx::types::Json;

use super::{
    access::{self, AuthorizedEntry},
    entries, pages,
};
use crate::{
    Actor, Core, Error, Result, approvals, catalog,
    infra::database::Db,
    mail, runs,
    workflows::{self, SubmissionChannel},
};

const PREVIEW_PAGE: Paging = Paging { limit: Some(10), cursor: None };

#[derive(Clone, Copy, PartialEq, Eq)]
enum Edition {
    Published,
    Draft,
}

/// Shows a published app's page. With no `page`, it shows the first.
pub async fn published(core: &Core, actor: &Actor, slug: &str, page: Option<&str>) -> Result<ShownPage> {
    actor.require(Permission::WorkflowStart)?;
    let id = sqlx::query_scalar!("SELECT id FROM entry_points WHERE slug = lower($1)", slug)
        .fetch_optional(&core.pool)
        .await?;
    let app = access::open(&core.pool, actor, EntryKind::App, EntryId(id.unwrap_or_default())).await?;
    let pages = sqlx::query_scalar!(
        r#"SELECT page AS "page: Json<AppPage>" FROM published_pages WHERE app_id = $1 ORDER BY page->'position', id"#,
        app.id.0
    );
    let pages: Vec<AppPage> = pages.fetch_all(&core.pool).await?.into_iter().map(|page| page.0).collect();
    let shown = pages
        .iter()
        .find(|known| page.is_none_or(|slug| known.slug == slug))
        .ok_or_else(|| Error::not_found("page"))?;
    let tab = |page: &AppPage| (page.name.clone(), format!("/apps/{slug}/{}", page.slug), page.id == shown.id);
    Ok(ShownPage { tabs: pages.iter().map(tab).collect(), ..fill(core, actor, &app, shown, Edition::Published).await? })
}

/// Shows a page's draft as its editor would see it once published. Its forms cannot be submitted.
pub async fn preview(core: &Core, actor: &Actor, app: EntryId, page: PageId) -> Result<ShownPage> {
    let (page, app) = (pages::get(core, actor, app, page).await?, entries::get(core, actor, None, app).await?);
    fill(core, actor, &app, &page, Edition::Draft).await
}

async fn fill(core: &Core, actor: &Actor, app: &EntryPoint, page: &AppPage, edition: Edition) -> Result<ShownPage> {
    let launch = page.launch_workflow_id.map(|id| Component {
        id: None,
        kind: ComponentKind::LaunchButton,
        title: None,
        markdown: None,
        workflow_id: Some(id),
    });
    let mut blocks = Vec::new();
    for component in launch.iter().chain(&page.components) {
        let (title, block) = match (component.kind, component.workflow_id) {
            (ComponentKind::Markdown, _) => (
                String::new(),
                Block::Html(mail::html::render(&RichText::authored(component.markdown.as_deref().unwrap_or_default()))),
            ),
            (ComponentKind::Inbox, _) => (
                actor.locale().text(&t!("portal-inbox")),
                Block::Inbox(approvals::list(core, actor, &PREVIEW_PAGE).await?.items),
            ),
            (ComponentKind::RequestTable, only) => {
                let among = only.map_or_else(|| page.allowed(app).allowed_workflow_ids.clone(), |only| vec![only]);
                (actor.locale().text(&t!("portal-requests")), Block::Requests(own_requests(core, actor, among).await?))
            }
            (kind, workflow) => {
                let workflow = workflow.ok_or_else(|| Error::internal("a component has no workflow"))?;
                let entry = Entry::Page { app: app.id, page: page.id, workflow };
                match form(core, actor, entry, workflow, edition).await {
                    Ok(form) if kind == ComponentKind::RequestForm => {
                        (form.item.name.clone(), Block::Form(entry, Box::new(form)))
                    }
                    Ok(form) => (form.item.name.clone(), Block::Launch(entry, Box::new(form))),
                    Err(Error::Refused(_)) => (String::new(), Block::Unavailable),
                    Err(error) => return Err(error),
                }
            }
        };
        blocks.push((component.title.clone().unwrap_or(title), block));
    }
    Ok(ShownPage { app_name: app.name.clone(), name: page.name.clone(), tabs: Vec::new(), blocks })
}

async fn own_requests(core: &Core, actor: &Actor, among: Vec<WorkflowId>) -> Result<Vec<RunSummary>> {
    if among.is_empty() {
        return Ok(Vec::new());
    }
    Ok(runs::summaries(
        core,
        actor,
        &RunFilter { involvement: Some(Involvement::Mine), among, ..RunFilter::default() },
        &PREVIEW_PAGE,
    )
    .await?
    .items)
}

async fn form(core: &Core, actor: &Actor, entry: Entry, workflow: WorkflowId, edition: Edition) -> Result<RequestForm> {
    if edition == Edition::Published {
        return catalog::form(core, actor, entry, None).await;
    }
    let connection = &mut *core.pool.acquire().await?;
    let current = workflows::current(core, &mut Db::Connection(connection), workflow, SubmissionChannel::Other).await?;
    catalog::describe(core, connection, actor, (entry, AuthorizedEntry { current, presets: Values::new() }), None).await
}
