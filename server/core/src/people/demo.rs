//! What the demo needs beyond the ordinary services. Each function refuses outside [`Mode::Demo`].

use countersign_domain::{
    email::Email,
    ids::UserId,
    paging::Paging,
    people::{PersonKey, Rights, views::User},
};

use super::{store, users};
use crate::{Actor, Core, Error, Mode, Result, infra::scope::Scope};

fn require_demo(core: &Core) -> Result<()> {
    if core.settings.mode == Mode::Demo { Ok(()) } else { Err(Error::forbidden("This works only in the demo.")) }
}

/// The first people in the directory who match, for the "sign in as" page.
pub async fn directory(core: &Core, query: &str) -> Result<Vec<User>> {
    require_demo(core)?;
    let paging = Paging { limit: Some(200), cursor: None };
    Ok(users::page(core, Scope::All, None, query, &paging)
        .await?
        .items
        .into_iter()
        .filter(|user| user.person.active)
        .collect())
}

/// Returns an actor for any person, so that the sample company can be created through the ordinary services.
pub async fn act_as(core: &Core, email: &Email) -> Result<Actor> {
    require_demo(core)?;
    let found = store::find(&core.pool, &PersonKey::Email(email.clone()), Scope::All).await?;
    let id: UserId = found.first().ok_or_else(|| Error::not_found("user"))?.id;
    let account = store::account(&core.pool, id).await?;
    Ok(Actor::new(account.person, account.organization, Rights::of(&account.roles)))
}

/// Returns true to exactly one caller, ever, who should then create the sample company.
pub async fn claim_sample_company(core: &Core) -> Result<bool> {
    require_demo(core)?;
    let claimed = sqlx::query!("UPDATE installation SET has_sample = true WHERE NOT has_sample")
        .execute(&core.write_pool)
        .await?;
    Ok(claimed.rows_affected() > 0)
}
