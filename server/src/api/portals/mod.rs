//! REST routes for portals: forms, apps and agents.

mod pages;

use axum::extract::State;
use countersign_core::{
    Core,
    portals::{access, entries},
    runs,
};
use countersign_domain::{
    catalog::RequestForm,
    ids::EntryId,
    paging::{Page, Paging},
    portals::{Entry, EntryKind, EntryPoint, EntrySettings, Portal},
    runs::views::{RunView, Submission},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Created, Done, Search,
    catalog::TargetQuery,
    created, done,
    extract::{Body, IdempotencyKey, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_forms, create_form))
        .routes(routes!(get_form, update_form, delete_form))
        .routes(routes!(list_apps, create_app))
        .routes(routes!(get_app, update_app, delete_app))
        .routes(routes!(list_agents, create_agent))
        .routes(routes!(get_agent, update_agent, delete_agent))
        .routes(routes!(list_own_portals))
        .routes(routes!(get_form_fields))
        .routes(routes!(submit_form))
        .merge(pages::routes())
}

/// Forms by name.
#[utoipa::path(
    get, path = "/forms", tag = "Portals",
    params(Search, Paging), responses((status = 200, body = Page<EntryPoint>))
)]
async fn list_forms(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(search): Query<Search>,
    Query(paging): Query<Paging>,
) -> Answer<Page<EntryPoint>> {
    ok(entries::list(&core, &actor, Some(EntryKind::Form), &search.q, &paging).await)
}

/// Creates a form.
#[utoipa::path(
    post, path = "/forms", tag = "Portals",
    request_body = EntrySettings, responses((status = 201, body = EntryPoint))
)]
async fn create_form(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(settings): Body<EntrySettings>,
) -> Created<EntryPoint> {
    created(entries::create(&core, &actor, EntryKind::Form, settings).await)
}

/// One form.
#[utoipa::path(
    get, path = "/forms/{id}", tag = "Portals",
    params(("id" = EntryId, Path)), responses((status = 200, body = EntryPoint))
)]
async fn get_form(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<EntryId>) -> Answer<EntryPoint> {
    ok(entries::get(&core, &actor, Some(EntryKind::Form), id).await)
}

/// Changes a form.
#[utoipa::path(
    patch, path = "/forms/{id}", tag = "Portals",
    params(("id" = EntryId, Path)), request_body = EntrySettings, responses((status = 200, body = EntryPoint))
)]
async fn update_form(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<EntryId>,
    Body(settings): Body<EntrySettings>,
) -> Answer<EntryPoint> {
    ok(entries::update(&core, &actor, EntryKind::Form, id, settings).await)
}

/// Deletes a form.
#[utoipa::path(
    delete, path = "/forms/{id}", tag = "Portals",
    params(("id" = EntryId, Path)), responses((status = 204))
)]
async fn delete_form(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<EntryId>) -> Done {
    done(entries::delete(&core, &actor, EntryKind::Form, id).await)
}

/// Apps by name.
#[utoipa::path(
    get, path = "/applications", tag = "Portals",
    params(Search, Paging), responses((status = 200, body = Page<EntryPoint>))
)]
async fn list_apps(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(search): Query<Search>,
    Query(paging): Query<Paging>,
) -> Answer<Page<EntryPoint>> {
    ok(entries::list(&core, &actor, Some(EntryKind::App), &search.q, &paging).await)
}

/// Creates an app.
#[utoipa::path(
    post, path = "/applications", tag = "Portals",
    request_body = EntrySettings, responses((status = 201, body = EntryPoint))
)]
async fn create_app(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(settings): Body<EntrySettings>,
) -> Created<EntryPoint> {
    created(entries::create(&core, &actor, EntryKind::App, settings).await)
}

/// One app.
#[utoipa::path(
    get, path = "/applications/{id}", tag = "Portals",
    params(("id" = EntryId, Path)), responses((status = 200, body = EntryPoint))
)]
async fn get_app(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<EntryId>) -> Answer<EntryPoint> {
    ok(entries::get(&core, &actor, Some(EntryKind::App), id).await)
}

/// Changes an app.
#[utoipa::path(
    patch, path = "/applications/{id}", tag = "Portals",
    params(("id" = EntryId, Path)), request_body = EntrySettings, responses((status = 200, body = EntryPoint))
)]
async fn update_app(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<EntryId>,
    Body(settings): Body<EntrySettings>,
) -> Answer<EntryPoint> {
    ok(entries::update(&core, &actor, EntryKind::App, id, settings).await)
}

/// Deletes an app.
#[utoipa::path(
    delete, path = "/applications/{id}", tag = "Portals",
    params(("id" = EntryId, Path)), responses((status = 204))
)]
async fn delete_app(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<EntryId>) -> Done {
    done(entries::delete(&core, &actor, EntryKind::App, id).await)
}

/// Agents by name.
#[utoipa::path(
    get, path = "/agents", tag = "Portals",
    params(Search, Paging), responses((status = 200, body = Page<EntryPoint>))
)]
async fn list_agents(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(search): Query<Search>,
    Query(paging): Query<Paging>,
) -> Answer<Page<EntryPoint>> {
    ok(entries::list(&core, &actor, Some(EntryKind::Agent), &search.q, &paging).await)
}

/// Creates an agent.
#[utoipa::path(
    post, path = "/agents", tag = "Portals",
    request_body = EntrySettings, responses((status = 201, body = EntryPoint))
)]
async fn create_agent(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(settings): Body<EntrySettings>,
) -> Created<EntryPoint> {
    created(entries::create(&core, &actor, EntryKind::Agent, settings).await)
}

/// One agent.
#[utoipa::path(
    get, path = "/agents/{id}", tag = "Portals",
    params(("id" = EntryId, Path)), responses((status = 200, body = EntryPoint))
)]
async fn get_agent(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<EntryId>) -> Answer<EntryPoint> {
    ok(entries::get(&core, &actor, Some(EntryKind::Agent), id).await)
}

/// Changes an agent.
#[utoipa::path(
    patch, path = "/agents/{id}", tag = "Portals",
    params(("id" = EntryId, Path)), request_body = EntrySettings, responses((status = 200, body = EntryPoint))
)]
async fn update_agent(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<EntryId>,
    Body(settings): Body<EntrySettings>,
) -> Answer<EntryPoint> {
    ok(entries::update(&core, &actor, EntryKind::Agent, id, settings).await)
}

/// Deletes an agent.
#[utoipa::path(
    delete, path = "/agents/{id}", tag = "Portals",
    params(("id" = EntryId, Path)), responses((status = 204))
)]
async fn delete_agent(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<EntryId>) -> Done {
    done(entries::delete(&core, &actor, EntryKind::Agent, id).await)
}

/// The forms, apps and agents that the caller may use.
#[utoipa::path(
    get, path = "/me/portals", tag = "Portals",
    params(Search, Paging), responses((status = 200, body = Page<Portal>))
)]
async fn list_own_portals(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(search): Query<Search>,
    Query(paging): Query<Paging>,
) -> Answer<Page<Portal>> {
    ok(access::list_usable(&core, &actor, &search.q, &paging).await)
}

/// A form's fields, and what happens after submitting it.
#[utoipa::path(
    get, path = "/forms/{id}/fields", tag = "Portals",
    params(("id" = EntryId, Path), TargetQuery), responses((status = 200, body = RequestForm))
)]
async fn get_form_fields(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<EntryId>,
    Query(whom): Query<TargetQuery>,
) -> Answer<RequestForm> {
    ok(access::form(&core, &actor, id, whom.on_behalf_of_user_id).await)
}

/// Submits a request through a form, whose presets win over the answers.
#[utoipa::path(
    post, path = "/forms/{id}/submit", tag = "Portals",
    params(("id" = EntryId, Path), ("Idempotency-Key" = Option<String>, Header)),
    request_body = Submission,
    responses((status = 201, body = RunView))
)]
async fn submit_form(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<EntryId>,
    IdempotencyKey(key): IdempotencyKey,
    Body(submission): Body<Submission>,
) -> Created<RunView> {
    created(runs::submit(&core, &actor, Entry::Form(id), &submission, key.as_deref()).await)
}
