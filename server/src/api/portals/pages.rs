//! REST routes for an app's pages and components, and for submitting through a page.

use axum::extract::State;
use countersign_core::{
    Core,
    portals::{components, pages, publishing},
    runs,
};
use countersign_domain::{
    ids::{ComponentId, EntryId, PageId, WorkflowId},
    paging::Page,
    portals::{AppPage, Component, Entry, EntryPoint, PageSettings},
    runs::views::{RunView, Submission},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    api::{
        Answer, Created, Done, created, done,
        extract::{Body, IdempotencyKey, Path},
        ok,
    },
    web::caller::SignedIn,
};

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(publish_app))
        .routes(routes!(list_pages, create_page))
        .routes(routes!(get_page, update_page, delete_page))
        .routes(routes!(list_components, add_component))
        .routes(routes!(replace_component, remove_component))
        .routes(routes!(submit_through_page))
}

/// Makes an app's pages, as they are now, those that people see.
#[utoipa::path(
    post, path = "/applications/{id}/publish", tag = "Portals",
    params(("id" = EntryId, Path)), responses((status = 200, body = EntryPoint))
)]
async fn publish_app(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<EntryId>,
) -> Answer<EntryPoint> {
    ok(publishing::publish(&core, &actor, id).await)
}

/// An app's pages, in order.
#[utoipa::path(
    get, path = "/applications/{id}/pages", tag = "Portals",
    params(("id" = EntryId, Path)), responses((status = 200, body = Page<AppPage>))
)]
async fn list_pages(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<EntryId>,
) -> Answer<Page<AppPage>> {
    ok(pages::list(&core, &actor, id).await)
}

/// Adds a page.
#[utoipa::path(
    post, path = "/applications/{id}/pages", tag = "Portals",
    params(("id" = EntryId, Path)), request_body = PageSettings, responses((status = 201, body = AppPage))
)]
async fn create_page(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<EntryId>,
    Body(settings): Body<PageSettings>,
) -> Created<AppPage> {
    created(pages::create(&core, &actor, id, settings).await)
}

/// One page.
#[utoipa::path(
    get, path = "/applications/{id}/pages/{pageId}", tag = "Portals",
    params(("id" = EntryId, Path), ("pageId" = PageId, Path)), responses((status = 200, body = AppPage))
)]
async fn get_page(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((app, page)): Path<(EntryId, PageId)>,
) -> Answer<AppPage> {
    ok(pages::get(&core, &actor, app, page).await)
}

/// Changes a page.
#[utoipa::path(
    patch, path = "/applications/{id}/pages/{pageId}", tag = "Portals",
    params(("id" = EntryId, Path), ("pageId" = PageId, Path)),
    request_body = PageSettings,
    responses((status = 200, body = AppPage))
)]
async fn update_page(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((app, page)): Path<(EntryId, PageId)>,
    Body(settings): Body<PageSettings>,
) -> Answer<AppPage> {
    ok(pages::update(&core, &actor, app, page, settings).await)
}

/// Deletes a page.
#[utoipa::path(
    delete, path = "/applications/{id}/pages/{pageId}", tag = "Portals",
    params(("id" = EntryId, Path), ("pageId" = PageId, Path)), responses((status = 204))
)]
async fn delete_page(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((app, page)): Path<(EntryId, PageId)>,
) -> Done {
    done(pages::delete(&core, &actor, app, page).await)
}

/// A page's components, in order.
#[utoipa::path(
    get, path = "/applications/{id}/pages/{pageId}/components", tag = "Portals",
    params(("id" = EntryId, Path), ("pageId" = PageId, Path)), responses((status = 200, body = Page<Component>))
)]
async fn list_components(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((app, page)): Path<(EntryId, PageId)>,
) -> Answer<Page<Component>> {
    ok(components::list(&core, &actor, (app, page)).await)
}

/// Adds a component at the end of a page.
#[utoipa::path(
    post, path = "/applications/{id}/pages/{pageId}/components", tag = "Portals",
    params(("id" = EntryId, Path), ("pageId" = PageId, Path)),
    request_body = Component,
    responses((status = 201, body = Component))
)]
async fn add_component(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((app, page)): Path<(EntryId, PageId)>,
    Body(component): Body<Component>,
) -> Created<Component> {
    created(components::add(&core, &actor, (app, page), component).await)
}

/// Replaces a component.
#[utoipa::path(
    put, path = "/applications/{id}/pages/{pageId}/components/{componentId}", tag = "Portals",
    params(("id" = EntryId, Path), ("pageId" = PageId, Path), ("componentId" = ComponentId, Path)),
    request_body = Component,
    responses((status = 200, body = Component))
)]
async fn replace_component(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((app, page, id)): Path<(EntryId, PageId, ComponentId)>,
    Body(component): Body<Component>,
) -> Answer<Component> {
    ok(components::replace(&core, &actor, (app, page), id, component).await)
}

/// Removes a component.
#[utoipa::path(
    delete, path = "/applications/{id}/pages/{pageId}/components/{componentId}", tag = "Portals",
    params(("id" = EntryId, Path), ("pageId" = PageId, Path), ("componentId" = ComponentId, Path)),
    responses((status = 204))
)]
async fn remove_component(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((app, page, id)): Path<(EntryId, PageId, ComponentId)>,
) -> Done {
    done(components::remove(&core, &actor, (app, page), id).await)
}

/// Submits a request through a published page.
#[utoipa::path(
    post, path = "/applications/{id}/pages/{pageId}/workflows/{workflowId}/submit", tag = "Portals",
    params(("id" = EntryId, Path), ("pageId" = PageId, Path), ("workflowId" = WorkflowId, Path), ("Idempotency-Key" = Option<String>, Header)),
    request_body = Submission,
    responses((status = 201, body = RunView))
)]
async fn submit_through_page(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((app, page, workflow)): Path<(EntryId, PageId, WorkflowId)>,
    IdempotencyKey(key): IdempotencyKey,
    Body(submission): Body<Submission>,
) -> Created<RunView> {
    created(runs::submit(&core, &actor, Entry::Page { app, page, workflow }, &submission, key.as_deref()).await)
}
