//! REST routes for looking after runs: reminders, handing over, and watchers.

use axum::extract::State;
use countersign_core::{Core, runs};
use countersign_domain::{
    ids::{RunId, UserId},
    runs::views::{ChangedRuns, RunView},
};
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Done, done,
    extract::{Body, Path},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(remind_about_run))
        .routes(routes!(hand_over_run))
        .routes(routes!(hand_over_all_runs))
        .routes(routes!(add_watcher, remove_watcher))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Handover {
    /// A colleague who could have submitted it.
    user_id: UserId,
}

/// Nudges whoever the run waits for. Within a day of the last time, it is a 429.
#[utoipa::path(
    post, path = "/runs/{id}/remind", tag = "Runs",
    params(("id" = RunId, Path)), responses((status = 200, body = RunView))
)]
async fn remind_about_run(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<RunId>,
) -> Answer<RunView> {
    ok(runs::remind(&core, &actor, id).await)
}

/// Sets the run's owner, who follows, corrects and cancels it, and cannot approve it.
#[utoipa::path(
    post, path = "/runs/{id}/handover", tag = "Runs",
    params(("id" = RunId, Path)), request_body = Handover, responses((status = 200, body = RunView))
)]
async fn hand_over_run(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<RunId>,
    Body(handover): Body<Handover>,
) -> Answer<RunView> {
    ok(runs::hand_over(&core, &actor, id, handover.user_id).await)
}

/// Hands over every unfinished run that the caller owns, as far as the colleague could have submitted them.
#[utoipa::path(
    post, path = "/runs/handover", tag = "Runs", request_body = Handover, responses((status = 200, body = ChangedRuns))
)]
async fn hand_over_all_runs(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(handover): Body<Handover>,
) -> Answer<ChangedRuns> {
    ok(runs::hand_over_all(&core, &actor, handover.user_id).await)
}

/// Lets a person see and follow the run.
#[utoipa::path(
    put, path = "/runs/{id}/watchers/{userId}", tag = "Runs",
    params(("id" = RunId, Path), ("userId" = UserId, Path)), responses((status = 204))
)]
async fn add_watcher(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((id, user)): Path<(RunId, UserId)>,
) -> Done {
    done(runs::add_watcher(&core, &actor, id, user).await.map(drop))
}

/// Ends a person's watching. They may do that themselves.
#[utoipa::path(
    delete, path = "/runs/{id}/watchers/{userId}", tag = "Runs",
    params(("id" = RunId, Path), ("userId" = UserId, Path)), responses((status = 204))
)]
async fn remove_watcher(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((id, user)): Path<(RunId, UserId)>,
) -> Done {
    done(runs::remove_watcher(&core, &actor, id, user).await)
}
