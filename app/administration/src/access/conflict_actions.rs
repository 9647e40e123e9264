//! The actions of the pages for separation of duties.

use chrono::NaiveDate;
use countersign_domain::{
    access::conflicts::OnConflict,
    ids::{ConflictRuleId, ExceptionId, OrganizationId},
};
use countersign_ui::forms::action;
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        access::conflicts::{self, exceptions},
        people::users,
    },
    countersign_domain::access::conflicts::{ConflictRuleSettings, NewException},
    countersign_ui::forms::handler::*,
    serde_json::json,
};

/// Adds a rule, or changes the one with this `id`.
#[action(save_conflict_rule)]
pub(super) struct SaveConflictRule {
    #[hidden]
    id: Option<ConflictRuleId>,
    name: String,
    groups: Vec<String>,
    on_conflict: OnConflict,
    /// One on each line.
    approvers: Option<String>,
    exception_duration: Option<String>,
    organization_id: Option<OrganizationId>,
}

#[cfg(feature = "ssr")]
async fn save_conflict_rule(core: &Core, actor: &Actor, mut form: Form<SaveConflictRule>) -> ActionResult {
    if let Some(id) = form.id {
        let rule = conflicts::get(core, actor, id).await?;
        let mut stored = json!(rule);
        stored[SaveConflictRule::APPROVERS] = rule.approver_names.join("\n").into();
        form = form.over(&stored)?;
    }
    let SaveConflictRule { id, name, groups, on_conflict, approvers, exception_duration, organization_id } =
        form.into_input();
    let approvers = approvers.unwrap_or_default();
    let approvers = approvers.split(['\n', ',', ';']).map(str::trim).filter(|line| !line.is_empty()).map(str::to_owned);
    let settings = ConflictRuleSettings {
        name: Some(name),
        organization_id,
        groups: Some(groups),
        on_conflict: Some(on_conflict),
        approvers: Some(approvers.collect()),
        exception_duration: Some(exception_duration.unwrap_or_default()),
    };
    Ok(Outcome::saved(format!("/conflicts/rules/{}", conflicts::save(core, actor, id, settings).await?.id)))
}

#[action(delete_conflict_rule)]
pub(super) struct DeleteConflictRule {
    #[hidden]
    id: ConflictRuleId,
}

#[cfg(feature = "ssr")]
async fn delete_conflict_rule(core: &Core, actor: &Actor, form: Form<DeleteConflictRule>) -> ActionResult {
    conflicts::delete(core, actor, form.id).await?;
    Ok(Outcome::saved("/conflicts/rules"))
}

#[action(grant_exception)]
pub(super) struct GrantException {
    #[hidden]
    rule: ConflictRuleId,
    person: String,
    expires_at: Option<NaiveDate>,
    reason: String,
}

#[cfg(feature = "ssr")]
async fn grant_exception(core: &Core, actor: &Actor, form: Form<GrantException>) -> ActionResult {
    conflicts::get(core, actor, form.rule).await?;
    let user_id = users::resolve(core, actor, GrantException::PERSON, &form.person).await?;
    let expires_at = super::terms(actor, form.expires_at, None).expires_at;
    exceptions::grant(core, actor, form.rule, NewException { user_id, reason: form.reason.clone(), expires_at })
        .await?;
    Ok(Outcome::saved("/conflicts/exceptions"))
}

#[action(revoke_exception)]
pub(super) struct RevokeException {
    #[hidden]
    rule: ConflictRuleId,
    #[hidden]
    id: ExceptionId,
}

#[cfg(feature = "ssr")]
async fn revoke_exception(core: &Core, actor: &Actor, form: Form<RevokeException>) -> ActionResult {
    exceptions::revoke(core, actor, form.rule, form.id).await?;
    Ok(Outcome::saved("/conflicts/exceptions"))
}
