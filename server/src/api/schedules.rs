//! REST routes for schedules.

use axum::extract::State;
use countersign_core::{Core, schedules};
use countersign_domain::{
    ids::ScheduleId,
    paging::{Page, Paging},
    schedules::{Schedule, ScheduleSettings},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Created, Done, created, done,
    extract::{Body, Path, Query, Replaceable, Replacement},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new().routes(routes!(list_schedules, create_schedule)).routes(routes!(
        get_schedule,
        replace_schedule,
        delete_schedule
    ))
}

/// Schedules by name.
#[utoipa::path(
    get, path = "/schedules", tag = "Schedules",
    params(Paging),
    responses((status = 200, body = Page<Schedule>))
)]
async fn list_schedules(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Schedule>> {
    ok(schedules::list(&core, &actor, &paging).await)
}

/// Creates a schedule.
#[utoipa::path(
    post, path = "/schedules", tag = "Schedules",
    request_body = ScheduleSettings,
    responses((status = 201, body = Schedule))
)]
async fn create_schedule(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(settings): Body<ScheduleSettings>,
) -> Created<Schedule> {
    created(schedules::save(&core, &actor, None, &settings).await)
}

/// One schedule.
#[utoipa::path(
    get, path = "/schedules/{id}", tag = "Schedules",
    params(("id" = ScheduleId, Path)),
    responses((status = 200, body = Schedule))
)]
async fn get_schedule(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ScheduleId>,
) -> Answer<Schedule> {
    ok(schedules::get(&core, &actor, id).await)
}

impl Replaceable for ScheduleSettings {
    const READ_ONLY_KEYS: &'static [&'static str] = &[
        "id",
        "organizationId",
        "workflowName",
        "onBehalfOfEmail",
        "configuredBy",
        "configuredByName",
        "nextTimes",
        "lastRunId",
        "error",
    ];
}

/// Replaces a schedule's settings.
#[utoipa::path(
    put, path = "/schedules/{id}", tag = "Schedules",
    params(("id" = ScheduleId, Path)),
    request_body = ScheduleSettings,
    responses((status = 200, body = Schedule))
)]
async fn replace_schedule(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ScheduleId>,
    Replacement(settings): Replacement<ScheduleSettings>,
) -> Answer<Schedule> {
    ok(schedules::save(&core, &actor, Some(id), &settings).await)
}

/// Deletes a schedule.
#[utoipa::path(
    delete, path = "/schedules/{id}", tag = "Schedules",
    params(("id" = ScheduleId, Path)),
    responses((status = 204))
)]
async fn delete_schedule(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<ScheduleId>) -> Done {
    done(schedules::delete(&core, &actor, id).await)
}
