//! Finds who meets each of some rules. Every person is read once, however many rules there are.

use std::{collections::HashSet, sync::Arc};

use countersign_domain::{groups::rule, ids::OrganizationId, people::Person};
use sqlx::PgConnection;
use uuid::Uuid;

use super::RuledGroup;
use crate::{Core, Error, Result, infra::scope::Scope};

const PEOPLE_AT_ONCE: usize = 5_000;

/// The active people who meet a rule, or why it cannot be worked out for one of them.
pub(super) type Matched = Result<HashSet<Uuid>, String>;

/// One for each group, among these people or among all. An organization's group takes only its own people.
pub(super) async fn of_each(
    core: &Core,
    connection: &mut PgConnection,
    groups: &[&RuledGroup],
    among: Option<&[Uuid]>,
) -> Result<Vec<Matched>> {
    let ids = match among {
        _ if groups.iter().all(|group| group.rule.is_none()) => Vec::new(),
        Some(ids) => ids.to_vec(),
        None => sqlx::query_scalar!("SELECT id FROM users WHERE active").fetch_all(&mut *connection).await?,
    };
    let rules: Arc<[String]> =
        groups.iter().map(|group| group.rule.clone().unwrap_or_else(|| "false".into())).collect();
    let scopes: Arc<[Scope]> = groups.iter().map(|group| Scope::writable_by(group.organization)).collect();
    let mut matched: Vec<Matched> = vec![Ok(HashSet::new()); groups.len()];
    let mut judging = tokio::spawn(async { Ok(matched) });
    for ids in ids.chunks(PEOPLE_AT_ONCE) {
        // The next people are read while the last are judged.
        let people = sqlx::query!(
            r#"SELECT person::text AS "person!", organization_id FROM people WHERE id = ANY($1) AND active"#,
            ids
        );
        let people = people.fetch_all(&mut *connection).await?;
        matched = judging.await.map_err(Error::internal)??;
        let (rules, scopes, calendar) = (rules.clone(), scopes.clone(), core.calendar());
        judging = tokio::task::spawn_blocking(move || -> Result<Vec<Matched>> {
            for row in people {
                let person: Person = serde_json::from_str(&row.person)?;
                let judged = rule::judge(&rules, &person, &calendar).zip(scopes.iter()).zip(&mut matched);
                for ((verdict, _), found) in
                    judged.filter(|((_, scope), _)| scope.admits(row.organization_id.map(OrganizationId)))
                {
                    match (verdict, found.as_mut()) {
                        (Ok(true), Ok(found)) => drop(found.insert(person.id.0)),
                        (Err(cause), Ok(_)) => *found = Err(format!("For {}, {cause}", person.display_name)),
                        _ => {}
                    }
                }
            }
            Ok(matched)
        });
    }
    judging.await.map_err(Error::internal)?
}
