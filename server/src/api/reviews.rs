//! REST routes for access reviews.

use axum::{extract::State, response::IntoResponse};
use countersign_core::{Core, reviews};
use countersign_domain::{
    ids::{ReviewId, UserId},
    paging::{Page, Paging},
    reviews::{NewReview, Review, ReviewDecision, ReviewItem},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, ApiError, Created, Done, created, done,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_reviews, create_review))
        .routes(routes!(get_review))
        .routes(routes!(cancel_review))
        .routes(routes!(list_review_items))
        .routes(routes!(decide_review_item))
        .routes(routes!(export_review))
}

/// The reviews that the caller manages or is asked in, newest first.
#[utoipa::path(
    get, path = "/reviews", tag = "Reviews",
    params(Paging),
    responses((status = 200, body = Page<Review>))
)]
async fn list_reviews(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Review>> {
    ok(reviews::list(&core, &actor, &paging).await)
}

/// Opens a review now, or schedules a recurring one.
#[utoipa::path(
    post, path = "/reviews", tag = "Reviews",
    request_body = NewReview,
    responses((status = 201, body = Review))
)]
async fn create_review(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(new): Body<NewReview>,
) -> Created<Review> {
    created(reviews::create(&core, &actor, &new).await)
}

/// One round.
#[utoipa::path(
    get, path = "/reviews/{id}", tag = "Reviews",
    params(("id" = ReviewId, Path)),
    responses((status = 200, body = Review))
)]
async fn get_review(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<ReviewId>) -> Answer<Review> {
    ok(reviews::get(&core, &actor, id).await)
}

/// Cancels a round. For one that is still to come, that ends its series.
#[utoipa::path(
    post, path = "/reviews/{id}/cancel", tag = "Reviews",
    params(("id" = ReviewId, Path)),
    responses((status = 200, body = Review))
)]
async fn cancel_review(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ReviewId>,
) -> Answer<Review> {
    ok(reviews::cancel(&core, &actor, id).await)
}

/// The members whom the caller may see, by name.
#[utoipa::path(
    get, path = "/reviews/{id}/items", tag = "Reviews",
    params(("id" = ReviewId, Path), Paging),
    responses((status = 200, body = Page<ReviewItem>))
)]
async fn list_review_items(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ReviewId>,
    Query(paging): Query<Paging>,
) -> Answer<Page<ReviewItem>> {
    ok(reviews::items(&core, &actor, id, &paging).await)
}

/// Keeps or removes one member.
#[utoipa::path(
    post, path = "/reviews/{id}/items/{userId}/decide", tag = "Reviews",
    params(("id" = ReviewId, Path), ("userId" = UserId, Path)),
    request_body = ReviewDecision,
    responses((status = 204))
)]
async fn decide_review_item(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((id, user)): Path<(ReviewId, UserId)>,
    Body(input): Body<ReviewDecision>,
) -> Done {
    done(reviews::decide(&core, &actor, id, user, &input).await)
}

/// Every member and decision, as CSV.
#[utoipa::path(
    get, path = "/reviews/{id}/export", tag = "Reviews",
    params(("id" = ReviewId, Path)),
    responses((status = 200, body = String, content_type = "text/csv"))
)]
async fn export_review(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ReviewId>,
) -> Result<impl IntoResponse, ApiError> {
    Ok((super::as_attachment("review.csv", "text/csv; charset=utf-8"), reviews::export_csv(&core, &actor, id).await?))
}
