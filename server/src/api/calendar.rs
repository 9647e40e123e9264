//! REST routes for the holidays.

use axum::extract::State;
use chrono::NaiveDate;
use countersign_core::{Core, calendar};
use countersign_domain::{
    calendar::{Holiday, HolidayImport, MAX_CALENDAR_BYTES},
    paging::{Page, Paging},
    people::Permission,
};
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Done, DryRun, done,
    extract::{Body, Path, Query},
    file_of, ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_holidays))
        .routes(routes!(save_holiday, delete_holiday))
        .routes(routes!(import_holidays))
}

#[derive(Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
struct HolidayName {
    name: String,
}

/// The days that are no working days, other than weekends, in order.
#[utoipa::path(get, path = "/holidays", tag = "Calendar", params(Paging), responses((status = 200, body = Page<Holiday>)))]
async fn list_holidays(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Holiday>> {
    ok(calendar::list(&core, &actor, None, &paging).await)
}

/// Adds a holiday, or renames it.
#[utoipa::path(
    put, path = "/holidays/{date}", tag = "Calendar",
    params(("date" = NaiveDate, Path)),
    request_body = HolidayName,
    responses((status = 200, body = Holiday))
)]
async fn save_holiday(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(date): Path<NaiveDate>,
    Body(HolidayName { name }): Body<HolidayName>,
) -> Answer<Holiday> {
    ok(calendar::save(&core, &actor, date, &name).await)
}

/// Makes a day an ordinary one again.
#[utoipa::path(delete, path = "/holidays/{date}", tag = "Calendar", params(("date" = NaiveDate, Path)), responses((status = 204)))]
async fn delete_holiday(State(core): State<Core>, SignedIn(actor): SignedIn, Path(date): Path<NaiveDate>) -> Done {
    done(calendar::delete(&core, &actor, date).await)
}

/// Adds the whole days of an iCalendar file.
#[utoipa::path(
    post, path = "/holidays/import", tag = "Calendar",
    params(DryRun),
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 200, body = HolidayImport))
)]
async fn import_holidays(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(options): Query<DryRun>,
    body: axum::body::Body,
) -> Answer<HolidayImport> {
    let file = file_of(&actor, Permission::SettingsManage, body, MAX_CALENDAR_BYTES).await?;
    ok(calendar::import(&core, &actor, file.into(), options.dry_run.unwrap_or(false)).await)
}
