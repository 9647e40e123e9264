//! REST routes for delegations.

use axum::extract::State;
use countersign_core::{Core, approvals::delegations};
use countersign_domain::{
    approvals::{Delegation, NewDelegation},
    ids::{DelegationId, UserId},
    paging::{Page, Paging},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    api::{
        Answer, Created, Done, created, done,
        extract::{Body, Path, Query},
        ok,
    },
    web::caller::SignedIn,
};

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new().routes(routes!(list_delegations, create_delegation)).routes(routes!(end_delegation))
}

#[derive(serde::Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(rename_all = "camelCase")]
struct UserQuery {
    /// The caller, if left out.
    user_id: Option<UserId>,
}

/// The delegations that a person has given or been given, and that have not ended.
#[utoipa::path(
    get, path = "/delegations", tag = "Approvals",
    params(UserQuery, Paging),
    responses((status = 200, body = Page<Delegation>))
)]
async fn list_delegations(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(whose): Query<UserQuery>,
    Query(paging): Query<Paging>,
) -> Answer<Page<Delegation>> {
    ok(delegations::list(&core, &actor, whose.user_id, &paging).await)
}

/// Lets someone stand in for a person on some days.
#[utoipa::path(
    post, path = "/delegations", tag = "Approvals",
    request_body = NewDelegation,
    responses((status = 201, body = Delegation))
)]
async fn create_delegation(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(new): Body<NewDelegation>,
) -> Created<Delegation> {
    created(delegations::create(&core, &actor, &new).await)
}

/// Ends a delegation now.
#[utoipa::path(
    delete, path = "/delegations/{id}", tag = "Approvals",
    params(("id" = DelegationId, Path)),
    responses((status = 204))
)]
async fn end_delegation(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<DelegationId>) -> Done {
    done(delegations::end(&core, &actor, id).await)
}
