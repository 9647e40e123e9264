//! A person's title, department and the like.

use countersign_domain::{
    ids::UserId,
    people::{Permission, Profile, views::ProfileChanges},
    runs::Event,
};

use super::{
    store,
    users::{self, Changed, optional_name},
};
use crate::{Actor, Core, Result, audit, database::Lock, error::Problems};

pub async fn get(core: &Core, actor: &Actor, id: UserId) -> Result<Profile> {
    Ok(users::get(core, actor, id).await?.person.profile)
}

pub async fn update(core: &Core, actor: &Actor, id: UserId, changes: ProfileChanges) -> Result<Profile> {
    actor.require(Permission::UserManage)?;
    let mut tx = core.pool.begin().await?;
    Lock::Directory.take(&mut tx).await?;
    let mut account = store::account(&mut *tx, id).await?;

    let (mut problems, mut changed) = (Problems::default(), Changed::default());
    let profile = &mut account.person.profile;
    for (name, field, new) in [
        ("title", &mut profile.title, changes.title),
        ("department", &mut profile.department, changes.department),
        ("location", &mut profile.location, changes.location),
        ("costCenter", &mut profile.cost_center, changes.cost_center),
    ] {
        changed.set(name, field, new.map(|text| optional_name(&mut problems, name, text)));
    }
    let start_date = changes
        .start_date
        .map(|date| date.and_then(|date| problems.check("startDate", countersign_domain::forms::plausible_date(date))));
    changed.set("startDate", &mut profile.start_date, start_date);
    problems.finish()?;

    if !changed.0.is_empty() {
        store::save(&mut tx, core.now(), &account).await?;
        audit::record(&mut *tx, core.now(), Event::UserUpdated { fields: changed.0 }.by(actor.id()).about(id)).await?;
    }
    tx.commit().await?;
    Ok(account.person.profile)
}
