//! What a blocked run waits for. The engine is a pure function of the facts that it looked up, so only a change of one
//! of those can mend the run. The topics are described with the table `blocked_on`.

use std::collections::BTreeSet;

use countersign_domain::{
    ids::{RunId, UserId, WorkflowId},
    people::{Person, PersonKey, Principal},
    runs::{AddressStatus, Answer, FactQuery, Facts},
};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{Result, workflows::Published};

#[derive(Default)]
pub(in crate::runs) struct BlockedOn {
    topics: BTreeSet<String>,
    /// Addresses and groups' keys, which SQL's `name_topic` makes topics of.
    names: BTreeSet<String>,
}

impl BlockedOn {
    pub fn facts(facts: &Facts, published: &Published) -> Self {
        let mut blocked_on = if facts.is_disabled { Self::workflow(published.id) } else { Self::default() };
        facts.answers().for_each(|(query, answer)| blocked_on.add(query, answer, published.publisher));
        blocked_on
    }

    pub(super) fn workflow(id: WorkflowId) -> Self {
        Self { topics: [format!("workflow:{id}")].into(), ..Self::default() }
    }

    fn add(&mut self, query: &FactQuery, answer: &Answer, publisher: UserId) {
        if let Answer::People(people) | Answer::AddressStatus(AddressStatus::Account(people)) = answer {
            self.add_principals(people.iter().map(|person: &Person| Principal::User(person.id)));
        }
        match query {
            FactQuery::People(PersonKey::Email(address)) => self.add_name(address.as_str()),
            FactQuery::Group(key) => {
                self.add_name(key);
                if let Answer::Group(Some(found)) = answer
                    && !found.publisher_may_manage
                {
                    self.add_principals([Principal::User(publisher), Principal::Managers(found.group.id)]);
                }
            }
            FactQuery::Package(key, _) => self.add_topic(&format!("package:{key}")),
            FactQuery::MembershipFacts(_) => {
                if let Answer::MembershipFacts(membership) = answer {
                    membership
                        .conflicts
                        .iter()
                        .for_each(|conflict| self.add_topic(&format!("conflict:{}", conflict.rule)));
                }
            }
            FactQuery::Role(_) => self.add_topic("roles"),
            FactQuery::EligiblePeople(query) => {
                self.add_principals(query.principals.iter().copied());
                query.outsiders.iter().for_each(|outsider| self.add_name(&outsider.email));
            }
            FactQuery::Holds(user, _) => self.add_principals([Principal::User(*user)]),
            FactQuery::Webhook(_) => self.add_topic("webhooks"),
            FactQuery::Connector(_) => {
                self.add_topic("connectors");
                self.add_principals([Principal::User(publisher)]);
            }
            FactQuery::AddressStatus(query) => {
                self.add_topic("outsiders");
                self.add_name(query.address.as_str());
            }
            // A person who was found is added above, and the others never block a run.
            FactQuery::People(PersonKey::Id(_))
            | FactQuery::Member(..)
            | FactQuery::Seated(..)
            | FactQuery::File(_)
            | FactQuery::Option(..)
            | FactQuery::All(_)
            | FactQuery::StartOf(_) => {}
        }
    }

    fn add_principals(&mut self, principals: impl IntoIterator<Item = Principal>) {
        self.topics.extend(principals.into_iter().map(|principal| match principal {
            Principal::External(_) => "outsiders".to_owned(),
            other => format!("{}:{}", other.kind(), other.id()),
        }));
    }

    fn add_topic(&mut self, topic: &str) {
        self.topics.insert(topic.to_owned());
    }

    fn add_name(&mut self, name: &str) {
        self.names.insert(name.to_owned());
    }

    /// Adds to what is stored, because a transition in one branch does not look up what blocks another.
    pub async fn store(self, connection: &mut PgConnection, run: RunId) -> Result<()> {
        sqlx::query!(
            "INSERT INTO blocked_on (topic, run_id)
             SELECT topic, $1 FROM (SELECT unnest($2::text[]) UNION SELECT name_topic(unnest($3::text[]))) _ (topic)
             ON CONFLICT DO NOTHING",
            run.0,
            &Vec::from_iter(self.topics),
            &Vec::from_iter(self.names),
        )
        .execute(connection)
        .await?;
        Ok(())
    }
}

pub(super) async fn forget(connection: &mut PgConnection, run: RunId) -> Result<()> {
    sqlx::query!("DELETE FROM blocked_on WHERE run_id = $1", run.0).execute(connection).await?;
    Ok(())
}

/// The runs that a change of these topics could mend.
pub(super) async fn mendable(connection: &mut PgConnection, topics: &[String]) -> Result<Vec<Uuid>> {
    let runs = sqlx::query_scalar!(
        r#"SELECT run_id AS "id!" FROM blocked_on WHERE topic = ANY($1)
               AND (SELECT status FROM runs WHERE id = run_id) IN ('running', 'waiting', 'blocked')
           UNION SELECT id FROM runs WHERE status = 'blocked' AND '*' = ANY($1)"#,
        topics,
    );
    Ok(runs.fetch_all(connection).await?)
}
