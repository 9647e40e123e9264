//! REST routes for groups, their members, their managers and their forms.

use axum::{extract::State, response::IntoResponse};
use countersign_core::{
    Core,
    groups::{
        self, forms,
        membership::{self, GroupRole},
        rules, transfer,
    },
};
use countersign_domain::{
    access::GrantTerms,
    groups::{
        Change, Group, GroupForm, Member, NewGroup,
        rule::{GroupChanges, GroupWithRule, RulePreview},
        transfer::GroupImport,
    },
    ids::UserId,
    paging::{Page, Paging},
    people::{Permission, import::MAX_IMPORT_BYTES, views::User},
    workflows::views::WorkflowView,
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, ApiError, Created, Done, DryRun, Search,
    access::AsOf,
    created, done,
    extract::{Body, Path, Query},
    file_of, ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_groups, create_group))
        .routes(routes!(get_group, rename_group, delete_group))
        .routes(routes!(preview_rule))
        .routes(routes!(export_groups))
        .routes(routes!(import_groups))
        .routes(routes!(list_members))
        .routes(routes!(add_member, remove_member))
        .routes(routes!(list_managers))
        .routes(routes!(add_manager, remove_manager))
        .routes(routes!(list_group_forms, add_default_form))
}

#[derive(serde::Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
struct RuleToTry {
    /// Null tries having no rule.
    rule: Option<String>,
}

#[derive(serde::Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct OneGroup {
    /// The key of the only group to export.
    group: Option<String>,
}

type MemberPath = Path<(String, UserId)>;

/// Groups by key.
#[utoipa::path(get, path = "/groups", tag = "Groups", params(Search, Paging), responses((status = 200, body = Page<Group>)))]
async fn list_groups(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(search): Query<Search>,
    Query(paging): Query<Paging>,
) -> Answer<Page<Group>> {
    ok(groups::list(&core, &actor, &search.q, &paging).await)
}

/// Creates a group.
#[utoipa::path(
    post, path = "/groups", tag = "Groups",
    request_body = NewGroup,
    responses((status = 201, body = GroupWithRule))
)]
async fn create_group(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(new): Body<NewGroup>,
) -> Created<GroupWithRule> {
    created(rules::of(&core, &actor, groups::create(&core, &actor, new).await?).await)
}

/// A group's members by name, each with their grants: today, or at some time.
#[utoipa::path(
    get, path = "/groups/{key}/members", tag = "Groups",
    params(("key" = String, Path), AsOf, Paging),
    responses((status = 200, body = Page<Member>))
)]
async fn list_members(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Query(AsOf { at }): Query<AsOf>,
    Query(paging): Query<Paging>,
) -> Answer<Page<Member>> {
    ok(membership::members(&core, &actor, &key, at, &paging).await)
}

/// Adds a member, or gives their manual grant another end or reason.
#[utoipa::path(
    put, path = "/groups/{key}/members/{userId}", tag = "Groups",
    params(("key" = String, Path), ("userId" = UserId, Path)),
    request_body = Option<GrantTerms>,
    responses((status = 204))
)]
async fn add_member(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((key, user)): MemberPath,
    Body(terms): Body<GrantTerms>,
) -> Done {
    done(membership::add(&core, &actor, &key, user, &terms).await)
}

/// Removes a member.
#[utoipa::path(
    delete, path = "/groups/{key}/members/{userId}", tag = "Groups",
    params(("key" = String, Path), ("userId" = UserId, Path)),
    responses((status = 204))
)]
async fn remove_member(State(core): State<Core>, SignedIn(actor): SignedIn, Path((key, user)): MemberPath) -> Done {
    done(membership::change(&core, &actor, &key, GroupRole::Member, user, Change::Remove).await)
}

/// A group's managers, by name.
#[utoipa::path(
    get, path = "/groups/{key}/managers", tag = "Groups",
    params(("key" = String, Path), Paging),
    responses((status = 200, body = Page<User>))
)]
async fn list_managers(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Query(paging): Query<Paging>,
) -> Answer<Page<User>> {
    ok(membership::list(&core, &actor, &key, GroupRole::Manager, &paging).await)
}

/// Adds a manager.
#[utoipa::path(
    put, path = "/groups/{key}/managers/{userId}", tag = "Groups",
    params(("key" = String, Path), ("userId" = UserId, Path)),
    responses((status = 204))
)]
async fn add_manager(State(core): State<Core>, SignedIn(actor): SignedIn, Path((key, user)): MemberPath) -> Done {
    done(membership::change(&core, &actor, &key, GroupRole::Manager, user, Change::Add).await)
}

/// Removes a manager.
#[utoipa::path(
    delete, path = "/groups/{key}/managers/{userId}", tag = "Groups",
    params(("key" = String, Path), ("userId" = UserId, Path)),
    responses((status = 204))
)]
async fn remove_manager(State(core): State<Core>, SignedIn(actor): SignedIn, Path((key, user)): MemberPath) -> Done {
    done(membership::change(&core, &actor, &key, GroupRole::Manager, user, Change::Remove).await)
}

/// One group.
#[utoipa::path(
    get, path = "/groups/{key}", tag = "Groups",
    params(("key" = String, Path)),
    responses((status = 200, body = GroupWithRule))
)]
async fn get_group(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
) -> Answer<GroupWithRule> {
    ok(rules::of(&core, &actor, groups::get(&core, &actor, &key).await?.0).await)
}

/// Changes a group's name, description, limits or rule, and applies that rule. Its key never changes.
#[utoipa::path(
    patch, path = "/groups/{key}", tag = "Groups",
    params(("key" = String, Path)),
    request_body = GroupChanges,
    responses((status = 200, body = GroupWithRule))
)]
async fn rename_group(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Body(changes): Body<GroupChanges>,
) -> Answer<GroupWithRule> {
    ok(rules::of(&core, &actor, groups::update(&core, &actor, &key, &changes).await?).await)
}

/// Deletes a group.
#[utoipa::path(
    delete, path = "/groups/{key}", tag = "Groups",
    params(("key" = String, Path)),
    responses((status = 204))
)]
async fn delete_group(State(core): State<Core>, SignedIn(actor): SignedIn, Path(key): Path<String>) -> Done {
    done(groups::delete(&core, &actor, &key).await)
}

/// A group's electronic forms.
#[utoipa::path(
    get, path = "/groups/{key}/forms", tag = "Groups",
    params(("key" = String, Path)),
    responses((status = 200, body = Page<GroupForm>))
)]
async fn list_group_forms(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
) -> Answer<Page<GroupForm>> {
    ok(forms::list(&core, &actor, &key).await.map(|all| Page { items: all.forms, next_cursor: None }))
}

/// Publishes the default form for a group: its managers approve, and the person is added.
#[utoipa::path(
    post, path = "/groups/{key}/forms", tag = "Groups",
    params(("key" = String, Path)),
    responses((status = 201, body = WorkflowView))
)]
async fn add_default_form(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
) -> Created<WorkflowView> {
    created(forms::add_default(&core, &actor, &key).await)
}

/// Says who would join and leave under a rule.
#[utoipa::path(
    post, path = "/groups/{key}/preview-rule", tag = "Groups",
    params(("key" = String, Path)),
    request_body = RuleToTry,
    responses((status = 200, body = RulePreview))
)]
async fn preview_rule(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Body(RuleToTry { rule }): Body<RuleToTry>,
) -> Answer<RulePreview> {
    ok(rules::preview(&core, &actor, &key, rule.as_deref()).await)
}

// These two are not under /groups, where they would hide the groups with the keys `export` and `import`.

/// Groups with their members and managers, as CSV.
#[utoipa::path(get, path = "/memberships/export", tag = "Groups", params(OneGroup), responses((status = 200, body = String, content_type = "text/csv")))]
async fn export_groups(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(only): Query<OneGroup>,
) -> Result<impl IntoResponse, ApiError> {
    Ok((
        super::as_attachment("groups.csv", "text/csv; charset=utf-8"),
        transfer::export(&core, &actor, only.group.as_deref()).await?,
    ))
}

/// Creates groups, and adds members and managers, from a CSV or xlsx file: all rows, or none.
#[utoipa::path(
    post, path = "/memberships/import", tag = "Groups",
    params(DryRun),
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 200, body = GroupImport))
)]
async fn import_groups(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(options): Query<DryRun>,
    body: axum::body::Body,
) -> Answer<GroupImport> {
    let file = file_of(&actor, Permission::GroupManage, body, MAX_IMPORT_BYTES).await?;
    ok(transfer::import(&core, &actor, file.into(), options.dry_run.unwrap_or(false)).await)
}
