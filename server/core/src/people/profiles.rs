//! A person's attributes. PII is masked unless it is asked for by someone who may read it, and that is audited.

use countersign_domain::{
    Values,
    audit::{Event, Record},
    ids::UserId,
    people::{
        Permission,
        attributes::{ProfileView, Schema, Source},
    },
};
use sqlx::PgConnection;

use super::{account::Account, attributes, store};
pub use crate::compat::people_profiles::*;
use crate::{Actor, Core, Result, audit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pii {
    Masked,
    /// Reveal PII if the caller holds `user:read_pii`, and otherwise mask it.
    IfAllowed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UpdateMode {
    /// Attributes that are left out keep their values.
    Part,
    /// Attributes that are left out are cleared.
    Whole,
}

pub async fn get(core: &Core, actor: &Actor, id: UserId, pii: Pii) -> Result<(Schema, ProfileView)> {
    if id != actor.id() {
        actor.require(Permission::UserRead)?;
    }
    let connection = &mut *core.pool.acquire().await?;
    let (schema, account) = (
        attributes::schema(&mut *connection).await?,
        store::account_in(&mut *connection, id, actor.writable_scope()).await?,
    );
    let view = view(connection, core, actor, &schema, account, pii).await?;
    Ok((schema, view))
}

pub async fn update(
    core: &Core,
    actor: &Actor,
    id: UserId,
    given: &Values,
    extent: UpdateMode,
    pii: Pii,
) -> Result<ProfileView> {
    actor.require(Permission::UserManage)?;
    let mut tx = core.write_pool.begin().await?;
    let schema = attributes::schema_for_writing(&mut tx).await?;
    let mut account = store::lock_in(&mut tx, id, actor.writable_scope()).await?;
    let changes =
        if extent == UpdateMode::Whole { schema.parse(&schema.replacing(given)) } else { schema.parse(given) }?;
    let fields = account.change_attributes(&core.settings.keys, &schema, changes, Source::Manual)?;
    if !fields.is_empty() {
        store::save(&mut tx, core.now(), &account).await?;
        audit::record(&mut *tx, core.now(), Event::UserUpdated { fields }.by(actor.id()).about(id)).await?;
    }
    let view = view(&mut tx, core, actor, &schema, account, pii).await?;
    tx.commit().await?;
    Ok(view)
}

async fn view(
    connection: &mut PgConnection,
    core: &Core,
    actor: &Actor,
    schema: &Schema,
    account: Account,
    pii: Pii,
) -> Result<ProfileView> {
    let (values, reveal) = readable(core, actor, &account, pii)?;
    audit::record_all(connection, core.now(), None, reveal.as_slice()).await?;
    Ok(schema.view(&values, account.sources))
}

/// The attributes as `actor` may see them, and the event that must be recorded before showing them.
pub(crate) fn readable(core: &Core, actor: &Actor, account: &Account, pii: Pii) -> Result<(Values, Option<Record>)> {
    if pii == Pii::Masked || !actor.has(Permission::UserReadPii) || account.pii_names.is_empty() {
        return Ok((account.masked_attributes(), None));
    }
    let reveal = Event::PiiRevealed { fields: account.pii_names.clone() }.by(actor.id()).about(account.person.id);
    Ok((account.attributes(&core.settings.keys)?, Some(reveal)))
}
