//! REST routes for the caller's unsent request forms.

use axum::extract::State;
use countersign_core::{Core, drafts};
use countersign_domain::{
    drafts::{Draft, DraftContent},
    ids::DraftId,
    paging::{Page, Paging},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Done, done,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new().routes(routes!(list_drafts)).routes(routes!(get_draft, save_draft, delete_draft))
}

/// The caller's drafts, the latest first.
#[utoipa::path(get, path = "/drafts", tag = "Drafts", params(Paging), responses((status = 200, body = Page<Draft>)))]
async fn list_drafts(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Draft>> {
    ok(drafts::list(&core, &actor, &paging).await)
}

/// One draft.
#[utoipa::path(
    get, path = "/drafts/{id}", tag = "Drafts", params(("id" = DraftId, Path)), responses((status = 200, body = Draft))
)]
async fn get_draft(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<DraftId>) -> Answer<Draft> {
    ok(drafts::get(&core, &actor, id).await)
}

/// Creates or replaces a draft, under a UUID that the caller chooses. It is kept for 30 days from now.
#[utoipa::path(
    put, path = "/drafts/{id}", tag = "Drafts", params(("id" = DraftId, Path)), request_body = DraftContent,
    responses((status = 200, body = Draft))
)]
async fn save_draft(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<DraftId>,
    Body(content): Body<DraftContent>,
) -> Answer<Draft> {
    ok(drafts::save(&core, &actor, id, content).await)
}

/// Discards a draft.
#[utoipa::path(delete, path = "/drafts/{id}", tag = "Drafts", params(("id" = DraftId, Path)), responses((status = 204)))]
async fn delete_draft(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<DraftId>) -> Done {
    done(drafts::delete(&core, &actor, id).await)
}
