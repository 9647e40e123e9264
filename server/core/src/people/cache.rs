//! A cache of the people whom one request has looked up.

use std::collections::BTreeMap;

use countersign_domain::{
    ids::{OrganizationId, UserId},
    people::{Person, PersonKey},
};
use sqlx::{PgConnection, types::Json};

use super::store;
use crate::{
    Result,
    infra::{
        database::{Db, Statement, by_place},
        scope::Scope,
    },
};

pub(crate) struct CachedPerson {
    pub person: Person,
    pub organization: Option<OrganizationId>,
    /// Whether they hold `approval:decide`.
    pub decides: bool,
    pub sort_name: String,
}

#[derive(Default)]
pub(crate) struct PersonCache(BTreeMap<UserId, CachedPerson>);

impl PersonCache {
    pub fn get(&self, id: UserId) -> Option<&CachedPerson> {
        self.0.get(&id)
    }

    pub async fn find(&mut self, db: &mut Db<'_>, key: &PersonKey, scope: Scope) -> Result<Vec<Person>> {
        let PersonKey::Id(id) = *key else { return store::find(&mut *db.connection().await?, key, scope).await };
        self.load(db, LoadPerson { id, with_manager: false }).await?;
        Ok(self
            .get(id)
            .filter(|found| scope.admits(found.organization))
            .map(|found| found.person.clone())
            .into_iter()
            .collect())
    }

    /// Loads a person and their manager in one query. A request's target is loaded this way, since the manager is
    /// usually asked next.
    pub async fn load_with_manager(&mut self, db: &mut Db<'_>, id: UserId) -> Result<()> {
        self.load(db, LoadPerson { id, with_manager: true }).await
    }

    async fn load(&mut self, db: &mut Db<'_>, query: LoadPerson) -> Result<()> {
        if !self.0.contains_key(&query.id) {
            self.0.extend(db.ask(query).await?.into_iter().map(|found| (found.person.id, found)));
        }
        Ok(())
    }
}

struct LoadPerson {
    id: UserId,
    with_manager: bool,
}

impl Statement for LoadPerson {
    type Answer = Vec<CachedPerson>;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<Self::Answer>> {
        let (ids, with_manager): (Vec<_>, Vec<_>) = batch.iter().map(|asked| (asked.id.0, asked.with_manager)).unzip();
        let rows = sqlx::query!(
            r#"SELECT place, person AS "person!: Json<Person>", organization_id, sort_name AS "sort_name!",
                   decides AS "decides!"
               FROM unnest($1::uuid[], $2::boolean[]) WITH ORDINALITY asked (id, with_manager, place),
                   unnest(ARRAY[
                       id, CASE WHEN with_manager THEN (SELECT manager_id FROM users WHERE users.id = asked.id) END
                   ]) wanted,
                   LATERAL (
                       SELECT person, organization_id, sort_name,
                           (SELECT true FROM user_permissions WHERE user_id = wanted
                               AND 'approval:decide' = ANY(permissions) LIMIT 1) IS TRUE AS decides
                       FROM people WHERE people.id = wanted LIMIT 1
                   ) found"#,
            &ids,
            &with_manager,
        );
        let found = rows.fetch_all(connection).await?.into_iter().map(|row| {
            let organization = row.organization_id.map(OrganizationId);
            (
                row.place,
                CachedPerson { person: row.person.0, organization, decides: row.decides, sort_name: row.sort_name },
            )
        });
        Ok(by_place(batch.len(), found))
    }
}
