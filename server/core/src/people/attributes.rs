//! The definitions of custom attributes. Changing one converts the values that people have.

use countersign_domain::{
    Values,
    audit::Event,
    forms::as_input,
    people::{
        Permission,
        attributes::{Attribute, CUSTOM, DataType, MASK, Schema},
    },
    problem::ErrorCode,
};
use sqlx::{PgConnection, PgExecutor};
use uuid::Uuid;

use super::store;
use crate::{Actor, Core, Error, Result, audit, infra::database::Lock};

const MAX_CUSTOM: usize = 200;

pub(crate) async fn schema(database: impl PgExecutor<'_>) -> Result<Schema> {
    let rows = sqlx::query!("SELECT * FROM profile_attributes ORDER BY sort_order, name").fetch_all(database).await?;
    let custom = rows.into_iter().map(|row| Attribute {
        id: Some(row.id),
        name: row.name,
        display_label: row.display_label,
        data_type: DataType::from_word(&row.data_type).unwrap_or_default(),
        is_pii: row.is_pii,
        is_required: row.is_required,
        default_value: row.default_value,
        sort_order: row.sort_order,
    });
    Ok(Schema::with_custom(custom.collect()))
}

/// Loads the schema and locks it until the transaction ends, so that no attribute that has just become PII is written
/// unencrypted.
pub(crate) async fn schema_for_writing(connection: &mut PgConnection) -> Result<Schema> {
    Lock::Attributes.share(connection).await?;
    schema(connection).await
}

pub async fn list(core: &Core, actor: &Actor) -> Result<Vec<Attribute>> {
    actor.require_any(&[Permission::UserRead, Permission::UserManage, Permission::WorkflowRead])?;
    Ok(schema(&core.pool).await?.0.into_iter().filter(Attribute::is_custom).collect())
}

/// Creates an attribute, or with `id` changes one.
pub async fn save(core: &Core, actor: &Actor, id: Option<Uuid>, attribute: Attribute) -> Result<Attribute> {
    actor.require_globally(Permission::UserManage)?;
    let own_id = id.unwrap_or_else(Uuid::now_v7);
    let new = Attribute { id: Some(own_id), ..attribute }.checked()?;
    let mut tx = Lock::Attributes.begin(core).await?;
    let before = schema(&mut *tx).await?;
    let old = id.map(|id| find(&before, id)).transpose()?;
    if old.is_none() && before.0.iter().filter(|known| known.is_custom()).count() >= MAX_CUSTOM {
        return Err(Error::invalid("", format!("There may be at most {MAX_CUSTOM} custom attributes.")));
    }
    // Removing the PII flag reveals every value of the attribute.
    if old.is_some_and(|old| old.is_pii && !new.is_pii) {
        actor.require(Permission::UserReadPii)?;
    }
    let saved = sqlx::query!(
        "INSERT INTO profile_attributes (id, name, display_label, data_type, is_pii, is_required, default_value, sort_order)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
         ON CONFLICT (id) DO UPDATE SET name = $2, display_label = $3, data_type = $4, is_pii = $5, is_required = $6,
             default_value = $7, sort_order = $8",
        own_id,
        new.name,
        new.display_label,
        new.data_type.as_str(),
        new.is_pii,
        new.is_required,
        new.default_value,
        new.sort_order,
    );
    let duplicate =
        || Error::conflict(ErrorCode::DuplicateName, format!("The attribute \"{}\" already exists.", new.name));
    saved.execute(&mut *tx).await.map_err(Error::on_violation("profile_attributes_name", duplicate))?;
    if let Some(old) =
        old.filter(|old| (&old.name, old.data_type, old.is_pii) != (&new.name, new.data_type, new.is_pii))
    {
        convert(&mut tx, core, old, Some(&new)).await?;
    }
    audit::record(&mut *tx, core.now(), Event::AttributeSaved { attribute: own_id, pii: new.is_pii }.by(actor.id()))
        .await?;
    tx.commit().await?;
    Ok(new)
}

/// Changes some of an attribute's settings. The others stay, so that changing a label cannot clear the PII flag.
pub async fn change(core: &Core, actor: &Actor, id: Uuid, given: Values) -> Result<Attribute> {
    actor.require_globally(Permission::UserManage)?;
    let mut merged = serde_json::to_value(find(&schema(&core.pool).await?, id)?)?;
    given.into_iter().for_each(|(key, value)| merged[key] = value);
    save(core, actor, Some(id), serde_json::from_value(merged).map_err(|error| Error::invalid("", error.to_string()))?)
        .await
}

/// Deletes an attribute, and everybody's value of it.
pub async fn delete(core: &Core, actor: &Actor, id: Uuid) -> Result<()> {
    actor.require_globally(Permission::UserManage)?;
    let mut tx = Lock::Attributes.begin(core).await?;
    let before = schema(&mut *tx).await?;
    sqlx::query!("DELETE FROM profile_attributes WHERE id = $1", id).execute(&mut *tx).await?;
    convert(&mut tx, core, find(&before, id)?, None).await?;
    audit::record(&mut *tx, core.now(), Event::AttributeDeleted { attribute: id }.by(actor.id())).await?;
    Ok(tx.commit().await?)
}

fn find(schema: &Schema, id: Uuid) -> Result<&Attribute> {
    schema.0.iter().find(|attribute| attribute.id == Some(id)).ok_or_else(|| Error::not_found("attribute"))
}

async fn convert(connection: &mut PgConnection, core: &Core, old: &Attribute, new: Option<&Attribute>) -> Result<()> {
    let (keys, schema) = (&core.settings.keys, schema(&mut *connection).await?);
    let holders = sqlx::query_scalar!(
        "SELECT id FROM users WHERE custom_attributes ? $1 OR $1 = ANY(pii_names) ORDER BY id",
        old.name
    );
    for batch in holders.fetch_all(&mut *connection).await?.chunks(1_000) {
        let mut accounts = store::lock_all(connection, batch).await?;
        for account in &mut accounts {
            let mut values = account.attributes(keys)?;
            let (value, source) = (values.remove(&old.name), account.sources.remove(&old.name));
            if let Some((new, value)) = new.zip(value) {
                let unfit = |_| {
                    Error::invalid(
                        "dataType",
                        format!("The value of {} is not a {}.", account.person.display_name, new.data_type),
                    )
                };
                values.insert(new.name.clone(), new.parse(&as_input(&value).into()).map_err(unfit)?);
                account.sources.extend(source.map(|source| (new.name.clone(), source)));
            }
            account.put_attributes(keys, &schema, values)?;
        }
        store::save_all(connection, core.now(), &accounts).await?;
    }
    if !old.is_pii && new.is_some_and(|new| new.is_pii) {
        mask_in_runs(connection, &old.name).await?;
    }
    Ok(())
}

/// Masks an attribute that has become PII in all runs, whose variables hold copies of people's profiles.
async fn mask_in_runs(connection: &mut PgConnection, name: &str) -> Result<()> {
    sqlx::query!(
        "UPDATE runs SET revision = revision + 1, variables = (
             SELECT jsonb_object_agg(key, CASE WHEN value #> $1 IS NULL THEN value ELSE jsonb_set(value, $1, to_jsonb($2::text)) END)
             FROM jsonb_each(variables)
         )
         WHERE EXISTS (SELECT FROM jsonb_each(variables) WHERE value #> $1 <> 'null')",
        &["profile".to_owned(), CUSTOM.to_owned(), name.to_owned()],
        MASK,
    )
    .execute(connection)
    .await?;
    Ok(())
}
