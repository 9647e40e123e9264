//! Importing one of Grouper's electronic forms as a draft.

use countersign_domain::{
    groups::Group,
    people::Permission,
    workflows::grouper::{self, Conversion, GrouperConfig},
};

use super::{
    authorization::{self, PermissionTarget},
    drafts, publishing,
};
use crate::{Actor, Core, Result, groups, infra::scope::Scope};

async fn require_may_import(core: &Core, actor: &Actor, owner_group: Option<&str>) -> Result<()> {
    authorization::require(
        &core.pool,
        actor,
        Permission::WorkflowCreate,
        PermissionTarget::Group(owner_group.unwrap_or_default()),
    )
    .await
}

/// The first of the groups that Grouper's ids can be mapped to.
pub async fn groups(core: &Core, actor: &Actor, owner_group: Option<&str>) -> Result<Vec<Group>> {
    groups::first(&core.pool, group_scope(core, actor, owner_group).await?).await
}

pub(crate) async fn group_scope(core: &Core, actor: &Actor, owner_group: Option<&str>) -> Result<Scope> {
    require_may_import(core, actor, owner_group).await.map(|()| Scope::GlobalOr(actor.organization()))
}

/// Converts a form without storing it. Once all ids are mapped, the report also lists what would stop publishing.
pub async fn preview(core: &Core, actor: &Actor, config: &GrouperConfig) -> Result<Conversion> {
    require_may_import(core, actor, config.owner_group.as_deref()).await?;
    let mut conversion = grouper::convert(config)?;
    let definition = serde_json::to_value(&conversion.definition)?;
    drafts::read(&definition)?;
    if conversion.unmapped().is_empty() {
        let validation = publishing::validate(core, actor, &definition).await?;
        conversion.report.extend(validation.errors.into_iter().chain(validation.warnings));
    }
    Ok(conversion)
}

pub async fn import(core: &Core, actor: &Actor, config: &GrouperConfig) -> Result<Conversion> {
    let conversion = preview(core, actor, config).await?;
    if !conversion.unmapped().is_empty() {
        return Err(conversion.unmapped().into());
    }
    let created = drafts::create(core, actor, &serde_json::to_value(&conversion.definition)?).await?;
    Ok(Conversion { id: Some(created.id), ..conversion })
}
