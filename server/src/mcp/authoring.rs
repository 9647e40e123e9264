//! MCP tools for authoring workflows and apps.

use countersign_core::{
    portals::{self, components, entries, pages},
    workflows::{drafts, publishing},
};
use countersign_domain::{
    ids::{ComponentId, EntryId, OrganizationId, PageId, WorkflowId},
    paging::Paging,
    portals::{Component, ComponentKind, EntryKind, EntrySettings, PageSettings},
};
use serde_json::{Value, json};
use utoipa::PartialSchema;

use super::tool::tools;

tools! {
    core, actor;
    /// Describes the format of workflow definitions, and the settings of apps, pages and components.
    WorkflowStart get_schema() => schema();
    /// Lists workflows, with their drafts.
    WorkflowRead list_workflows(query = "query" "string": Option<String>, cursor = "cursor" "string": Option<String>) =>
        drafts::list(core, actor, &query.unwrap_or_default(), &Paging { limit: Some(20), cursor }).await?;
    /// Gives a workflow's draft and state.
    WorkflowRead get_workflow(id = "workflowId" "string": WorkflowId) => drafts::get(core, actor, id).await?;
    /// Checks a definition by the rules of publishing, and stores nothing.
    WorkflowCreate validate_workflow(definition = "definition" "object": Value) =>
        publishing::validate(core, actor, &definition).await?;
    /// Creates a draft, or with workflowId replaces one. With revision, it is refused if someone has saved since then.
    WorkflowCreate save_workflow(
        id = "workflowId" "string": Option<WorkflowId>,
        definition = "definition" "object": Value,
        revision = "revision" "integer": Option<i32>
    ) => match id {
        Some(id) => drafts::replace(core, actor, id, &definition, revision).await?,
        None => drafts::create(core, actor, &definition).await?,
    };
    /// Makes a draft the next version. Its steps act with the rights of the token's owner.
    WorkflowPublish publish_workflow(id = "workflowId" "string": WorkflowId) => publishing::publish(core, actor, id, None).await?;
    /// Lists apps, with their allowlists.
    PortalManage list_apps(cursor = "cursor" "string": Option<String>) =>
        entries::list(core, actor, Some(EntryKind::App), "", &Paging { limit: None, cursor }).await?;
    /// Gives an app with its pages and their components.
    PortalManage get_app(app = "appId" "string": EntryId) => json!({
        "app": entries::get(core, actor, Some(EntryKind::App), app).await?,
        "pages": pages::list(core, actor, app).await?.items,
    });
    /// Creates an app, or with appId changes one.
    PortalManage save_app(app = "appId" "string": Option<EntryId>, settings = "settings" "object": EntrySettings) => match app {
        Some(app) => entries::update(core, actor, EntryKind::App, app, settings).await?,
        None => entries::create(core, actor, EntryKind::App, settings).await?,
    };
    /// Makes an app's pages those that people see.
    PortalManage publish_app(app = "appId" "string": EntryId) => portals::publishing::publish(core, actor, app).await?;
    /// Deletes an app.
    PortalManage delete_app(app = "appId" "string": EntryId) => entries::delete(core, actor, EntryKind::App, app).await?;
    /// Adds a page, or with pageId changes one. It may use only workflows on the app's allowlist.
    PortalManage save_page(
        app = "appId" "string": EntryId,
        page = "pageId" "string": Option<PageId>,
        settings = "settings" "object": PageSettings
    ) => match page {
        Some(page) => pages::update(core, actor, app, page, settings).await?,
        None => pages::create(core, actor, app, settings).await?,
    };
    /// Deletes a page.
    PortalManage delete_page(app = "appId" "string": EntryId, page = "pageId" "string": PageId) =>
        pages::delete(core, actor, app, page).await?;
    /// Adds a component, or replaces the one whose id it has. It may use only workflows on the page's allowlist.
    PortalManage save_component(
        app = "appId" "string": EntryId,
        page = "pageId" "string": PageId,
        component = "component" "object": Component
    ) => match component.id {
        Some(id) => components::replace(core, actor, (app, page), id, component).await?,
        None => components::add(core, actor, (app, page), component).await?,
    };
    /// Removes a component.
    PortalManage delete_component(
        app = "appId" "string": EntryId,
        page = "pageId" "string": PageId,
        id = "componentId" "string": ComponentId
    ) => components::remove(core, actor, (app, page), id).await?;
}

fn schema() -> Value {
    json!({
        "workflowDefinitions": include_str!("../../../docs/definitions.md"),
        "components": { "schemas": {
            "AppSettings": EntrySettings::schema(),
            "PageSettings": PageSettings::schema(),
            "Component": Component::schema(),
            "ComponentKind": ComponentKind::schema(),
            "ComponentId": ComponentId::schema(),
            "OrganizationId": OrganizationId::schema(),
            "WorkflowId": WorkflowId::schema(),
        } },
    })
}
