//! REST routes for conflict rules, their violations and their exceptions.

use axum::extract::State;
use countersign_core::{
    Core,
    access::conflicts::{self, exceptions},
};
use countersign_domain::{
    access::conflicts::{ConflictException, ConflictRule, ConflictRuleSettings, NewException, Violation},
    ids::{ConflictRuleId, ExceptionId},
    paging::{Page, Paging},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Created, Done, created, done,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_conflict_rules, create_conflict_rule))
        .routes(routes!(get_conflict_rule, update_conflict_rule, delete_conflict_rule))
        .routes(routes!(list_violations))
        .routes(routes!(list_exceptions))
        .routes(routes!(grant_exception))
        .routes(routes!(revoke_exception))
}

#[derive(serde::Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(rename_all = "camelCase")]
struct OfRule {
    rule_id: Option<ConflictRuleId>,
}

/// Conflict rules by name.
#[utoipa::path(
    get, path = "/conflict-rules", tag = "Separation of duties",
    params(Paging),
    responses((status = 200, body = Page<ConflictRule>))
)]
async fn list_conflict_rules(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<ConflictRule>> {
    ok(conflicts::list(&core, &actor, &paging).await)
}

/// Creates a conflict rule.
#[utoipa::path(
    post, path = "/conflict-rules", tag = "Separation of duties",
    request_body = ConflictRuleSettings,
    responses((status = 201, body = ConflictRule))
)]
async fn create_conflict_rule(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(settings): Body<ConflictRuleSettings>,
) -> Created<ConflictRule> {
    created(conflicts::save(&core, &actor, None, settings).await)
}

/// One conflict rule.
#[utoipa::path(
    get, path = "/conflict-rules/{id}", tag = "Separation of duties",
    params(("id" = ConflictRuleId, Path)),
    responses((status = 200, body = ConflictRule))
)]
async fn get_conflict_rule(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ConflictRuleId>,
) -> Answer<ConflictRule> {
    ok(conflicts::get(&core, &actor, id).await)
}

/// Changes a conflict rule.
#[utoipa::path(
    patch, path = "/conflict-rules/{id}", tag = "Separation of duties",
    params(("id" = ConflictRuleId, Path)),
    request_body = ConflictRuleSettings,
    responses((status = 200, body = ConflictRule))
)]
async fn update_conflict_rule(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ConflictRuleId>,
    Body(settings): Body<ConflictRuleSettings>,
) -> Answer<ConflictRule> {
    ok(conflicts::save(&core, &actor, Some(id), settings).await)
}

/// Deletes a conflict rule, with its exceptions.
#[utoipa::path(
    delete, path = "/conflict-rules/{id}", tag = "Separation of duties",
    params(("id" = ConflictRuleId, Path)),
    responses((status = 204))
)]
async fn delete_conflict_rule(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ConflictRuleId>,
) -> Done {
    done(conflicts::delete(&core, &actor, id).await)
}

/// Who holds conflicting groups today, with no exception.
#[utoipa::path(
    get, path = "/conflict-violations", tag = "Separation of duties",
    params(OfRule, Paging),
    responses((status = 200, body = Page<Violation>))
)]
async fn list_violations(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(OfRule { rule_id }): Query<OfRule>,
    Query(paging): Query<Paging>,
) -> Answer<Page<Violation>> {
    ok(conflicts::violations(&core, &actor, rule_id, &paging).await)
}

/// The exceptions in force.
#[utoipa::path(
    get, path = "/conflict-exceptions", tag = "Separation of duties",
    params(OfRule, Paging),
    responses((status = 200, body = Page<ConflictException>))
)]
async fn list_exceptions(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(OfRule { rule_id }): Query<OfRule>,
    Query(paging): Query<Paging>,
) -> Answer<Page<ConflictException>> {
    ok(exceptions::list(&core, &actor, rule_id, &paging).await)
}

/// Lets a person hold the rule's groups together for a time.
#[utoipa::path(
    post, path = "/conflict-rules/{id}/exceptions", tag = "Separation of duties",
    params(("id" = ConflictRuleId, Path)),
    request_body = NewException,
    responses((status = 201, body = ConflictException))
)]
async fn grant_exception(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ConflictRuleId>,
    Body(new): Body<NewException>,
) -> Created<ConflictException> {
    created(exceptions::grant(&core, &actor, id, new).await)
}

/// Ends an exception, and the access that needed it.
#[utoipa::path(
    delete, path = "/conflict-rules/{id}/exceptions/{exceptionId}", tag = "Separation of duties",
    params(("id" = ConflictRuleId, Path), ("exceptionId" = ExceptionId, Path)),
    responses((status = 204))
)]
async fn revoke_exception(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((rule, id)): Path<(ConflictRuleId, ExceptionId)>,
) -> Done {
    done(exceptions::revoke(&core, &actor, rule, id).await)
}
