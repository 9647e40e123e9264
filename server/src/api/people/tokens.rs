//! REST routes for API tokens.

use axum::extract::State;
use countersign_core::{Core, people::tokens};
use countersign_domain::{
    ids::UserId,
    paging::{Page, Paging},
    people::views::{NewToken, TokenView},
};
use utoipa_axum::{router::OpenApiRouter, routes};
use uuid::Uuid;

use crate::{
    api::{
        Answer, Created, Done, created, done,
        extract::{Body, Path, Query},
        ok,
    },
    web::caller::SignedIn,
};

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_tokens, create_token))
        .routes(routes!(revoke_token))
        .routes(routes!(list_tokens_of))
}

/// The caller's API tokens.
#[utoipa::path(
    get, path = "/tokens", tag = "Tokens",
    params(Paging),
    responses((status = 200, body = Page<TokenView>))
)]
async fn list_tokens(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<TokenView>> {
    ok(tokens::list(&core, &actor, Some(actor.id()), &paging).await)
}

/// A person's API tokens.
#[utoipa::path(
    get, path = "/users/{id}/tokens", tag = "Tokens",
    params(("id" = UserId, Path), Paging),
    responses((status = 200, body = Page<TokenView>))
)]
async fn list_tokens_of(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
    Query(paging): Query<Paging>,
) -> Answer<Page<TokenView>> {
    ok(tokens::list(&core, &actor, Some(id), &paging).await)
}

/// Makes a token for the caller. Only this answer holds its secret.
#[utoipa::path(
    post, path = "/tokens", tag = "Tokens",
    request_body = NewToken,
    responses((status = 201, body = TokenView))
)]
async fn create_token(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(new): Body<NewToken>,
) -> Created<TokenView> {
    created(tokens::create(&core, &actor, new).await)
}

/// Revokes a token.
#[utoipa::path(
    delete, path = "/tokens/{id}", tag = "Tokens",
    params(("id" = Uuid, Path)),
    responses((status = 204))
)]
async fn revoke_token(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<Uuid>) -> Done {
    done(tokens::revoke(&core, &actor, id).await)
}
