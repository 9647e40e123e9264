//! Reading and changing a branding.

use countersign_domain::{
    audit::Event,
    branding::{Brand, Branding, BrandingSettings, LOGO_PREFIX, check_accent},
    ids::OrganizationId,
    people::Permission,
    text,
};

use super::{Logo, logo_of, store};
use crate::{Actor, Core, Result, audit, infra::error::Problems, organizations};

const MAX_NAME_CHARS: usize = 100;
const MAX_FOOTER_CHARS: usize = 1_000;

/// Everybody may read their own branding, since every page shows it to them.
pub async fn get(core: &Core, actor: &Actor, organization: Option<OrganizationId>) -> Result<Branding> {
    let owner = owner(core, actor, organization).await?;
    let stored = store::load(&core.pool, owner, None).await?;
    let logo = logo_of(core, &core.pool, &stored.own).await?;
    let (fallback, effective) = (stored.fallback(), stored.effective());
    Ok(Branding {
        organization_id: owner,
        name: stored.own.name,
        accent: stored.own.accent.map(String::from),
        logo: logo.as_ref().map(Logo::data_url),
        footer: stored.own.footer,
        fallback,
        effective,
    })
}

/// Replaces a branding.
pub async fn set(core: &Core, actor: &Actor, settings: &BrandingSettings) -> Result<Branding> {
    actor.require(Permission::SettingsManage)?;
    let owner = owner(core, actor, settings.organization_id).await?;
    let (brand, logo) = checked(settings)?;

    let mut tx = core.write_pool.begin().await?;
    let mut stored = store::lock(&mut tx, owner).await?;
    let fields = changed_fields(&stored.own, &brand);
    if !fields.is_empty() {
        if let Some(logo) = &logo {
            store::add_logo(&mut tx, logo).await?;
        }
        stored.own = brand;
        store::add(&mut tx, owner, core.now(), &stored).await?;
        let event = Event::BrandingChanged { organization: owner, fields };
        audit::record_in(&mut *tx, core.now(), owner, event.by(actor.id())).await?;
    }
    tx.commit().await?;
    core.brands.clear();
    get(core, actor, owner).await
}

/// Whose branding the caller means. Someone who belongs to an organization can mean only that one.
async fn owner(core: &Core, actor: &Actor, wanted: Option<OrganizationId>) -> Result<Option<OrganizationId>> {
    match wanted {
        Some(id) => Ok(Some(organizations::get(core, actor, id).await?.id)),
        None => Ok(actor.organization()),
    }
}

fn checked(settings: &BrandingSettings) -> Result<(Brand, Option<Logo>)> {
    fn given(text: &Option<String>) -> Option<&str> {
        text.as_deref().map(str::trim).filter(|text| !text.is_empty())
    }
    let mut problems = Problems::default();
    let name = given(&settings.name).and_then(|name| problems.check("name", text::name(name, MAX_NAME_CHARS)));
    let accent = given(&settings.accent).and_then(|accent| problems.check("accent", check_accent(accent)));
    let logo = given(&settings.logo).and_then(|logo| problems.check("logo", Logo::parse(logo)));
    let footer =
        given(&settings.footer).and_then(|footer| problems.check("footer", text::paragraphs(footer, MAX_FOOTER_CHARS)));
    problems.finish()?;
    let logo_path = logo.as_ref().map(|logo| format!("{LOGO_PREFIX}{}", logo.id()));
    Ok((Brand { name, accent, logo_path, footer }, logo))
}

fn changed_fields(old: &Brand, new: &Brand) -> Vec<String> {
    let fields = [
        ("name", old.name != new.name),
        ("accent", old.accent != new.accent),
        ("logo", old.logo_path != new.logo_path),
        ("footer", old.footer != new.footer),
    ];
    fields.into_iter().filter(|(_, is_changed)| *is_changed).map(|(field, _)| field.to_owned()).collect()
}
