//! A form that the caller may fill in now. That, and no permission, is what lets its pickers search.

use std::sync::Arc;

use countersign_domain::{
    ids::OrganizationId,
    people::{Permission, views::PersonCard},
    runs::{Position, Run, variables_with_bound_subject},
    workflows::{INITIATE, VariableType, views::FormSource},
};

use super::{store, viewing};
use crate::{Actor, Core, Error, Result, approvals, catalog, infra::scope::Scope, people::users, workflows::Published};

pub(crate) struct OpenForm {
    pub published: Arc<Published>,
    pub organization: Option<OrganizationId>,
    /// For a request form, one that has not started.
    pub run: Run,
}

impl OpenForm {
    pub async fn load(core: &Core, actor: &Actor, source: &FormSource) -> Result<Self> {
        let (id, stage) = match source {
            FormSource::Request(entry, target) => return catalog::open_form(core, actor, *entry, *target).await,
            FormSource::Run(id, stage) => (*id, stage),
        };
        let connection = &mut *core.pool.acquire().await?;
        viewing::require_visible(connection, actor, id).await?;
        let store::StoredRun { run, published, organization, .. } = store::load(core, connection, id).await?;
        let task =
            run.open_tasks().find(|task| task.step_id == *stage).filter(|_| actor.has(Permission::ApprovalDecide));
        let is_theirs = match task {
            Some(task) => approvals::voting_as(&mut *connection, id, task.id, actor.id()).await?.is_some(),
            None => stage == INITIATE && run.state().position == Position::SentBack && run.owner() == Some(actor.id()),
        };
        if is_theirs { Ok(Self { published, organization, run }) } else { Err(Error::not_found("form")) }
    }
}

/// Suggests people for a person field, to someone who may not read the directory.
pub async fn suggest_people(core: &Core, actor: &Actor, source: &FormSource, query: &str) -> Result<Vec<PersonCard>> {
    let form = OpenForm::load(core, actor, source).await?;
    let mut fields = variables_with_bound_subject(&form.published.workflow).into_iter();
    if !fields
        .any(|field| field.is_editable_in(source.stage()) && field.has(|part| part.kind.tag() == VariableType::User))
    {
        return Err(Error::not_found("person field"));
    }
    // Someone in an organization is not shown the people who belong to none, as in the directory.
    let scope = actor.organization().map_or(Scope::GlobalOr(form.organization), Scope::Only);
    users::suggest_by_name(core, scope, query).await
}
