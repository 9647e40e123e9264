//! The columns that somebody has mapped by hand, which are kept for the organization's next import.

use std::collections::BTreeMap;

use countersign_domain::{ids::OrganizationId, people::attributes::Schema, text};
use sqlx::{PgConnection, PgExecutor};

use super::{
    columns::{Column, normalize_header},
    errors::MAX_HEADER_CHARS,
};
use crate::{Error, Result};

const MAX_CHOICES: usize = 300;

/// Each field's key, by normalized header. An empty key ignores the column.
pub(super) type Choices = BTreeMap<String, String>;

pub(super) fn parse(given: Option<&str>, schema: &Schema) -> Result<Choices> {
    let invalid = |message: String| Error::invalid("columns", message);
    let given: Choices = serde_json::from_str(given.unwrap_or("{}"))
        .ok()
        .filter(|given: &Choices| {
            given.len() <= MAX_CHOICES && given.keys().all(|header| header.chars().count() <= MAX_HEADER_CHARS)
        })
        .ok_or_else(|| {
            invalid(format!(
                "Expected an object like {{\"Team\": \"department\"}}, with at most {MAX_CHOICES} headers."
            ))
        })?;
    match given.values().find(|key| !is_usable(key, schema)) {
        Some(key) => Err(invalid(format!("A person has no field \"{}\".", text::one_line(key, 80)))),
        None => Ok(given
            .into_iter()
            .map(|(header, key)| (normalize_header(&header), key))
            .filter(|(header, _)| !header.is_empty())
            .collect()),
    }
}

fn is_usable(key: &str, schema: &Schema) -> bool {
    key.is_empty() || Column::with_key(key, schema).is_some()
}

/// Leaves out those whose attribute has been deleted.
pub(super) async fn load(
    database: impl PgExecutor<'_>,
    organization: Option<OrganizationId>,
    schema: &Schema,
) -> Result<Choices> {
    let rows = sqlx::query!(
        "SELECT heading, field FROM import_columns WHERE organization_id IS NOT DISTINCT FROM $1",
        organization.map(|id| id.0)
    );
    Ok(rows
        .fetch_all(database)
        .await?
        .into_iter()
        .filter(|row| is_usable(&row.field, schema))
        .map(|row| (row.heading, row.field))
        .collect())
}

pub(super) async fn store(
    connection: &mut PgConnection,
    organization: Option<OrganizationId>,
    choices: Choices,
) -> Result<()> {
    let (headings, fields): (Vec<String>, Vec<String>) = choices.into_iter().unzip();
    sqlx::query!(
        "INSERT INTO import_columns SELECT $1, * FROM unnest($2::text[], $3::text[])
         ON CONFLICT (coalesce(organization_id, '00000000-0000-0000-0000-000000000000'), heading) DO UPDATE SET field = excluded.field",
        organization.map(|id| id.0),
        &headings,
        &fields,
    )
    .execute(connection)
    .await?;
    Ok(())
}
