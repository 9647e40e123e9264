//! REST routes for lookup lists, and for searching a field's options.

use axum::{
    extract::State,
    response::{IntoResponse, Response},
};
use countersign_core::{Core, lists};
use countersign_domain::{
    Values,
    ids::{RunId, UserId, WorkflowId},
    lists::{ListImport, ListSettings, LookupList, MAX_LIST_BYTES, OptionSearch},
    paging::{Page, Paging},
    people::Permission,
    portals::Entry,
    workflows::views::FormSource,
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, ApiError, Created, Done, as_attachment, created, done,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_lists, create_list))
        .routes(routes!(get_list, update_list, delete_list))
        .routes(routes!(list_entries))
        .routes(routes!(save_entry, delete_entry))
        .routes(routes!(import_list))
        .routes(routes!(export_list))
        .routes(routes!(search_request_options))
        .routes(routes!(search_run_options))
}

/// `value`, `label`, and a text for each other column.
#[derive(Serialize, Deserialize, ToSchema)]
#[schema(value_type = Object)]
struct ListEntry(Values);

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct EntrySearch {
    /// The starts of words in the value or the label.
    q: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct ListImportOptions {
    /// Reports what would happen, and stores nothing.
    dry_run: Option<bool>,
    /// The `revision` that a dry run gave. If the entries have changed since, nothing is stored.
    based_on: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(rename_all = "camelCase")]
struct ForWhom {
    on_behalf_of_user_id: Option<UserId>,
}

/// Lookup lists by key.
#[utoipa::path(get, path = "/lists", tag = "Lists", params(Paging), responses((status = 200, body = Page<LookupList>)))]
async fn list_lists(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<LookupList>> {
    ok(lists::list(&core, &actor, &paging).await)
}

/// Creates a lookup list, with its entries if they are given.
#[utoipa::path(post, path = "/lists", tag = "Lists", request_body = ListSettings, responses((status = 201, body = LookupList)))]
async fn create_list(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(settings): Body<ListSettings>,
) -> Created<LookupList> {
    created(lists::create(&core, &actor, &settings).await)
}

/// One lookup list, without its entries.
#[utoipa::path(
    get, path = "/lists/{key}", tag = "Lists",
    params(("key" = String, Path)), responses((status = 200, body = LookupList))
)]
async fn get_list(State(core): State<Core>, SignedIn(actor): SignedIn, Path(key): Path<String>) -> Answer<LookupList> {
    ok(lists::get(&core, &actor, &key).await)
}

/// Changes a list's name or columns, or replaces its entries. What is left out stays.
#[utoipa::path(
    put, path = "/lists/{key}", tag = "Lists",
    params(("key" = String, Path)), request_body = ListSettings, responses((status = 200, body = LookupList))
)]
async fn update_list(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Body(settings): Body<ListSettings>,
) -> Answer<LookupList> {
    ok(lists::update(&core, &actor, &key, &settings).await)
}

/// Deletes a list, unless a published workflow takes options from it.
#[utoipa::path(delete, path = "/lists/{key}", tag = "Lists", params(("key" = String, Path)), responses((status = 204)))]
async fn delete_list(State(core): State<Core>, SignedIn(actor): SignedIn, Path(key): Path<String>) -> Done {
    done(lists::delete(&core, &actor, &key).await)
}

/// A list's entries by label.
#[utoipa::path(
    get, path = "/lists/{key}/entries", tag = "Lists",
    params(("key" = String, Path), EntrySearch, Paging), responses((status = 200, body = Page<ListEntry>))
)]
async fn list_entries(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Query(search): Query<EntrySearch>,
    Query(paging): Query<Paging>,
) -> Answer<Page<ListEntry>> {
    ok(lists::entries(&core, &actor, &key, &search.q.unwrap_or_default(), &paging)
        .await
        .map(|page| page.map(ListEntry)))
}

/// Adds an entry, or changes the columns that are given.
#[utoipa::path(
    put, path = "/lists/{key}/entries/{value}", tag = "Lists",
    params(("key" = String, Path), ("value" = String, Path)),
    request_body = ListEntry, responses((status = 200, body = ListEntry))
)]
async fn save_entry(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((key, value)): Path<(String, String)>,
    Body(entry): Body<ListEntry>,
) -> Answer<ListEntry> {
    ok(lists::save_entry(&core, &actor, &key, (&value, lists::Expected::Either), entry.0).await.map(ListEntry))
}

/// Deletes an entry. The requests that chose it keep it.
#[utoipa::path(
    delete, path = "/lists/{key}/entries/{value}", tag = "Lists",
    params(("key" = String, Path), ("value" = String, Path)), responses((status = 204))
)]
async fn delete_entry(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((key, value)): Path<(String, String)>,
) -> Done {
    done(lists::delete_entry(&core, &actor, &key, &value).await)
}

/// Replaces a list's columns and entries by those of a CSV or xlsx file, all or none.
#[utoipa::path(
    post, path = "/lists/{key}/import", tag = "Lists",
    params(("key" = String, Path), ListImportOptions),
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 200, body = ListImport))
)]
async fn import_list(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Query(options): Query<ListImportOptions>,
    body: axum::body::Body,
) -> Answer<ListImport> {
    let file = super::file_of(&actor, Permission::SettingsManage, body, MAX_LIST_BYTES).await?;
    ok(lists::import(&core, &actor, &key, file.into(), (options.dry_run.unwrap_or(false), options.based_on.as_deref()))
        .await)
}

/// A list's entries as CSV.
#[utoipa::path(
    get, path = "/lists/{key}/export", tag = "Lists",
    params(("key" = String, Path)), responses((status = 200, content_type = "text/csv", body = String))
)]
async fn export_list(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
) -> Result<Response, ApiError> {
    let file = lists::export(&core, &actor, &key).await?;
    Ok((as_attachment(&format!("{key}.csv"), "text/csv; charset=utf-8"), file).into_response())
}

fn whole(options: Vec<Values>) -> Page<ListEntry> {
    Page { items: options, next_cursor: None }.map(ListEntry)
}

/// The first options of a request form's field that takes them from a list or a connector.
#[utoipa::path(
    post, path = "/request-catalog/{id}/options", tag = "Lists",
    params(("id" = WorkflowId, Path), ForWhom), request_body = OptionSearch,
    responses((status = 200, body = Page<ListEntry>))
)]
async fn search_request_options(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Query(whom): Query<ForWhom>,
    Body(search): Body<OptionSearch>,
) -> Answer<Page<ListEntry>> {
    let source = FormSource::Request(Entry::Catalog(id), whom.on_behalf_of_user_id);
    ok(lists::search_options(&core, &actor, &source, &search).await.map(whole))
}

/// The same for a step that waits for the caller, or with `initiate` for a request that was sent back to them.
#[utoipa::path(
    post, path = "/runs/{id}/stages/{stage}/options", tag = "Lists",
    params(("id" = RunId, Path), ("stage" = String, Path)), request_body = OptionSearch,
    responses((status = 200, body = Page<ListEntry>))
)]
async fn search_run_options(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((id, stage)): Path<(RunId, String)>,
    Body(search): Body<OptionSearch>,
) -> Answer<Page<ListEntry>> {
    ok(lists::search_options(&core, &actor, &FormSource::Run(id, stage), &search).await.map(whole))
}
