//! Calls the engine, answering its questions and making its writes until it has what it needs.

use std::collections::BTreeMap;

use countersign_domain::{
    Timestamp,
    email::Email,
    groups::Change,
    i18n::Locale,
    ids::{ExternalId, GroupId, OrganizationId, RunId, TaskId, UserId},
    people::{Party, Permission, Person, Principal},
    runs::{
        self, AdvanceError, Answer, Eligibility, EligiblePeople, EligibleQuery, FactQuery, Facts, Input,
        MembershipChange, Pending, ProvisionSource, Run, RunStatus, Transition, TransitionEnv, Write, WriteResult,
        forecast::{self, RunEvents},
        views::Stage,
    },
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::rechecks::BlockedOn;
use crate::{
    Core, Error, Result, access, approvals, connectors,
    external::address_status,
    files, groups,
    infra::{database::Db, scope::Scope},
    lists::options::{OptionReader, Reach},
    offboarding,
    people::{PersonCache, provisioning, roles, store},
    webhooks,
    workflows::{Published, calls},
};

pub(crate) struct Lookups<'a> {
    core: &'a Core,
    published: &'a Published,
    /// The run's organization. Its steps reach only what is global or belongs there.
    organization: Option<OrganizationId>,
    facts: Facts,
    assumed: Vec<MembershipChange>,
    people_cache: PersonCache,
    options: OptionReader,
}

impl<'a> Lookups<'a> {
    /// `known` are people who are already loaded, and need not be looked up again.
    pub fn new<'p>(
        core: &'a Core,
        published: &'a Published,
        organization: Option<OrganizationId>,
        known: impl IntoIterator<Item = &'p Person>,
    ) -> Self {
        let mut facts = Facts::on(Some(core.calendar()));
        known.into_iter().for_each(|person| facts.learn_person(person));
        Self {
            core,
            published,
            organization,
            facts,
            assumed: Vec::new(),
            people_cache: PersonCache::default(),
            options: OptionReader::default(),
        }
    }

    /// Answers as if these changes had been made.
    pub fn assuming(self, assumed: Vec<MembershipChange>) -> Self {
        Self { assumed, ..self }
    }

    fn assumes_member(&self, group: GroupId, user: UserId) -> Option<bool> {
        Some(self.assumed.iter().rfind(|change| (change.group, change.user) == (group, user))?.change == Change::Add)
    }

    /// While the workflow is disabled, a step that is under way may end, but no other starts.
    pub fn disabled(mut self, is_disabled: bool) -> Self {
        self.facts.is_disabled = is_disabled;
        self
    }

    pub fn with_cache(self, people_cache: PersonCache) -> Self {
        Self { people_cache, ..self }
    }

    /// Answers without a query, if the query names only people who are in the cache.
    fn eligible_from_cache(&self, query: &EligibleQuery) -> Option<EligiblePeople> {
        let people_cache =
            |principal: &Principal| if let Principal::User(id) = principal { self.people_cache.get(*id) } else { None };
        let mut people: Vec<_> = query.principals.iter().map(people_cache).collect::<Option<_>>()?;
        people.retain(|found| {
            found.person.active
                && !query.except.contains(&found.person.id.into())
                && Scope::GlobalOr(self.organization).admits(found.organization)
                && (found.decides || query.purpose == Eligibility::Mail)
        });
        people.sort_by_key(|found| (&found.sort_name, found.person.id));
        people.dedup_by_key(|found| found.person.id);
        (query.outsiders.is_empty() && people.len() <= EligiblePeople::MAX_NAMED as usize).then(|| EligiblePeople {
            count: people.len() as u32,
            names: people.iter().map(|found| found.person.display_name.clone()).collect(),
            first: people.first().map(|found| found.person.id.into()),
        })
    }

    pub async fn eligible(&self, connection: &mut PgConnection, query: &EligibleQuery) -> Result<EligiblePeople> {
        let changes = net_changes(self.assumed.iter().chain(&query.after).copied());
        let mut eligible = load_eligible(connection, query, changes, Scope::GlobalOr(self.organization)).await?;
        let asked = query
            .outsiders
            .iter()
            .filter(|outsider| outsider.can_be_mailed() && !query.except.contains(&outsider.id.into()));
        for outsider in asked {
            if address_status::may_be_mailed(connection, outsider.id).await?
                && !self.is_closed_by_account(connection, &outsider.email, query).await?
            {
                eligible.count += 1;
                eligible.names.push(outsider.label());
                eligible.first.get_or_insert(outsider.id.into());
            }
        }
        eligible.names.retain(|_| eligible.count <= EligiblePeople::MAX_NAMED);
        Ok(eligible)
    }

    /// An address may get an account after it was asked. Its link closes once that is deactivated or has answered.
    async fn is_closed_by_account(
        &self,
        connection: &mut PgConnection,
        address: &str,
        query: &EligibleQuery,
    ) -> Result<bool> {
        let Ok(address) = address.parse::<Email>() else { return Ok(false) };
        let accounts = address_status::accounts(connection, &address, Scope::GlobalOr(self.organization)).await?;
        Ok(accounts.iter().any(|account| !account.active || query.except.contains(&account.id.into())))
    }

    pub async fn advance(
        &mut self,
        db: &mut Db<'_>,
        run: &Run,
        input: Input<'_>,
        now: Timestamp,
    ) -> Result<Transition> {
        let fresh_task_id = TaskId(Uuid::now_v7());
        loop {
            let env = TransitionEnv { facts: &self.facts, now, fresh_task_id, publisher: self.published.publisher };
            match runs::advance(&self.published.workflow, run, input, env) {
                Ok(transition) if matches!(input, Input::Start { .. } | Input::Resubmit { .. }) => {
                    return self.require_children_fit(db, &transition.run).await.map(|()| transition);
                }
                Ok(transition) => return Ok(transition),
                Err(AdvanceError::Refused(refusal)) => return Err(refusal.into()),
                Err(AdvanceError::Need(question)) => self.learn(db, question).await?,
                Err(AdvanceError::Write(write)) => self.write(db, run.id, write).await?,
            }
        }
    }

    /// Refuses a person's answers if the form of a child that is sure to start would.
    async fn require_children_fit(&self, db: &mut Db<'_>, run: &Run) -> Result<()> {
        let (workflow, mut problems) = (&self.published.workflow, Vec::new());
        if run.submitter().is_none() || !calls::has_any(workflow.definition()) {
            return Ok(());
        }
        for step in forecast::children_ahead(workflow, run, &self.facts) {
            if let Some(child) = calls::child_of(self.core, db, self.published, &step.workflow).await? {
                problems.extend(run.problems_of_children(workflow, (step, &child.workflow), &self.core.calendar()));
            }
        }
        if problems.is_empty() { Ok(()) } else { Err(problems.into()) }
    }

    /// Calls a function that only reads facts, until it has those that it needs.
    pub async fn until_known<T>(&mut self, db: &mut Db<'_>, ask: impl Fn(&Facts) -> Result<T, Pending>) -> Result<T> {
        loop {
            match ask(&self.facts) {
                Ok(answer) => return Ok(answer),
                Err(Pending::Read(question)) => self.learn(db, question).await?,
                Err(Pending::Write(_)) => return Err(Error::internal("a search tried to write")),
            }
        }
    }

    /// Gives the people in a run that has not started their `manager`, for its form and its forecast.
    pub async fn add_managers(&mut self, connection: &mut PgConnection, run: &mut Run) -> Result<()> {
        let (workflow, db) = (&self.published.workflow, &mut Db::Connection(connection));
        if let Some(values) = self.until_known(db, |facts| runs::with_managers(workflow, run, facts)).await? {
            run.variables = values;
        }
        Ok(())
    }

    pub fn names(&self) -> runs::Names {
        self.facts.names()
    }

    /// What could mend the run, if the transition that these lookups served has left it blocked.
    pub(super) fn blocked_on(&self, run: &Run) -> Option<BlockedOn> {
        (run.status == RunStatus::Blocked).then(|| BlockedOn::facts(&self.facts, self.published))
    }

    pub async fn stages(&mut self, connection: &mut PgConnection, run: &Run, locale: &Locale) -> Result<Vec<Stage>> {
        self.stages_with_past(
            connection,
            run,
            RunEvents { records: &[], names: &runs::Names::new() },
            forecast::Reader { locale, is_operator: false },
        )
        .await
    }

    pub async fn stages_with_past(
        &mut self,
        connection: &mut PgConnection,
        run: &Run,
        past: RunEvents<'_>,
        reader: forecast::Reader<'_>,
    ) -> Result<Vec<Stage>> {
        loop {
            match forecast::stages_with_past(&self.published.workflow, run, &self.facts, past, reader) {
                Ok(stages) => return Ok(stages),
                // A forecast must not make anybody a participant, so it reads or makes up the id.
                Err(Pending::Write(Write::Outsider(address))) => {
                    let id = address_status::find(&mut *connection, &address)
                        .await?
                        .unwrap_or_else(|| ExternalId(Uuid::now_v7()));
                    self.facts.learn_result(Write::Outsider(address), WriteResult::Outsider(id));
                }
                Err(Pending::Write(Write::Person(_) | Write::Offboarding(_) | Write::Exception(_))) => {
                    return Err(Error::internal("a forecast tried to write"));
                }
                Err(Pending::Read(question)) => self.learn(&mut Db::Connection(connection), question).await?,
            }
        }
    }

    async fn write(&mut self, db: &mut Db<'_>, run: RunId, write: Write) -> Result<()> {
        let connection = &mut *db.transaction().await?;
        // Every other change to a run locks it before anything else, so any other order could deadlock.
        sqlx::query!("SELECT id FROM runs WHERE id = $1 FOR NO KEY UPDATE", run.0)
            .fetch_optional(&mut *connection)
            .await?;
        let result = match &write {
            Write::Person(person) => {
                self.people_cache = PersonCache::default();
                let written =
                    provisioning::write(connection, self.core, person, self.organization, ProvisionSource::Step);
                WriteResult::Person(Box::new(written.await?))
            }
            Write::Offboarding(asked) => {
                self.people_cache = PersonCache::default();
                let written =
                    offboarding::for_step(self.core, connection, asked, self.published.publisher, self.organization);
                WriteResult::Person(Box::new(written.await?))
            }
            Write::Exception(exception) => {
                access::conflicts::exceptions::insert(connection, exception, (Some(run), None), self.core.now())
                    .await?;
                WriteResult::Done
            }
            Write::Outsider(address) => {
                WriteResult::Outsider(address_status::find_or_create_participant(self.core, connection, address).await?)
            }
        };
        self.facts.learn_result(write, result);
        Ok(())
    }

    async fn learn(&mut self, db: &mut Db<'_>, question: FactQuery) -> Result<()> {
        let FactQuery::All(questions) = question else { return self.learn_one(db, question).await };
        for question in questions {
            if !self.facts.knows(&question) {
                self.learn_one(db, question).await?;
            }
        }
        Ok(())
    }

    async fn learn_one(&mut self, db: &mut Db<'_>, question: FactQuery) -> Result<()> {
        let scope = Scope::GlobalOr(self.organization);
        let answer = match &question {
            FactQuery::People(key) => {
                let people = self.people_cache.find(db, key, scope).await?;
                people.iter().for_each(|person| self.facts.learn_person(person));
                Answer::People(people)
            }
            FactQuery::All(_) => return Err(Error::internal("a list of questions was among a list of questions")),
            FactQuery::Option(source, value) => {
                let reach = Reach { core: self.core, scope, publisher: self.published.publisher };
                Answer::Option(self.options.find(db, reach, source, value).await?)
            }
            FactQuery::Group(key) => Answer::Group(groups::find(db, key, self.published.publisher, scope).await?),
            FactQuery::Holds(user, permission) => {
                Answer::Holds(store::holds(&mut *db.connection().await?, *user, *permission, scope).await?)
            }
            FactQuery::Role(name) => {
                Answer::Role(roles::find(&mut *db.connection().await?, name, scope).await?.map(|role| role.id))
            }
            FactQuery::MembershipFacts(query) => {
                let (group, user, mut query) = (query.group, query.user, query.clone());
                let assumed = net_changes(self.assumed.iter().copied().filter(|change| change.user == user));
                query.also.extend(assumed.iter().filter(|it| it.change == Change::Add).map(|it| it.group));
                let mut membership = db
                    .ask(groups::LoadMembershipFacts { query, workflow: self.published.id, now: self.core.now() })
                    .await?;
                membership.conflicts.retain(|conflict| self.assumes_member(conflict.other, user) != Some(false));
                let is_member = membership.has_grant_of_this_run || membership.has_other_grant;
                self.facts.learn(
                    FactQuery::Member(group, user),
                    Answer::Holds(self.assumes_member(group, user).unwrap_or(is_member)),
                );
                Answer::MembershipFacts(membership)
            }
            FactQuery::Package(key, holder) => {
                let connection = &mut *db.connection().await?;
                Answer::Package(
                    access::packages::find(connection, key, (self.published.publisher, *holder), scope).await?,
                )
            }
            FactQuery::Member(group, user) => Answer::Holds(match self.assumes_member(*group, *user) {
                Some(assumed) => assumed,
                None => db.ask(groups::IsMember(*group, *user)).await?,
            }),
            FactQuery::Seated(run, task, user) => {
                Answer::Holds(approvals::voting_as(&mut *db.connection().await?, *run, *task, *user).await?.is_some())
            }
            FactQuery::File(id) => Answer::File(files::find(&mut *db.connection().await?, *id).await?),
            FactQuery::Webhook(name) => {
                Answer::Webhook(webhooks::find(&mut *db.connection().await?, name, scope).await?)
            }
            FactQuery::Connector(name) => Answer::Connector(
                connectors::usable(&mut *db.connection().await?, name, self.published.publisher, scope).await?,
            ),
            FactQuery::StartOf(day) => {
                let start = sqlx::query_scalar!(
                    r#"SELECT $1::date::timestamp AT TIME ZONE $2 AS "start!""#,
                    day,
                    self.core.settings.time_zone
                );
                Answer::Moment(start.fetch_one(&mut *db.connection().await?).await?)
            }
            FactQuery::AddressStatus(query) => {
                Answer::AddressStatus(address_status::of(self.core, &mut *db.connection().await?, query, scope).await?)
            }
            FactQuery::EligiblePeople(query) => Answer::EligiblePeople(match self.eligible_from_cache(query) {
                Some(eligible) => eligible,
                None => self.eligible(&mut *db.connection().await?, query).await?,
            }),
        };
        self.facts.learn(question, answer);
        Ok(())
    }
}

/// The last change to each membership.
fn net_changes(changes: impl Iterator<Item = MembershipChange>) -> Vec<MembershipChange> {
    changes.map(|change| ((change.group, change.user), change)).collect::<BTreeMap<_, _>>().into_values().collect()
}

/// Reads no more of each set than it must, so a large group costs the same as a small one.
async fn load_eligible(
    connection: &mut PgConnection,
    query: &EligibleQuery,
    changes: Vec<MembershipChange>,
    scope: Scope,
) -> Result<EligiblePeople> {
    let mut principals = query.principals.clone();
    let (mut left_groups, mut left_users) = (Vec::new(), Vec::new());
    for membership in changes {
        if membership.change == Change::Remove {
            left_groups.push(membership.group.0);
            left_users.push(membership.user.0);
        } else if query.principals.contains(&Principal::Group(membership.group)) {
            principals.push(Principal::User(membership.user));
        }
    }
    let row = sqlx::query!(
        r#"SELECT count(*) AS "count!", coalesce((array_agg(display_name ORDER BY sort_name))[1:$8], '{}') AS "names!",
                  (array_agg(id ORDER BY sort_name))[1] AS first
           FROM (
               SELECT DISTINCT person.*
               FROM unnest((SELECT $1::text[]), (SELECT $2::uuid[])) AS wanted (kind, id), LATERAL (
                   SELECT users.id, display_name, sort_name
                   FROM principal_members member JOIN users ON users.id = member.user_id
                   WHERE member.kind = wanted.kind AND member.principal_id = wanted.id AND active AND users.id <> ALL($3)
                       AND in_scope(organization_id, $9)
                       AND NOT (member.kind = 'group'
                           AND (member.principal_id, users.id) IN (SELECT * FROM unnest($4::uuid[], $5::uuid[])))
                       AND ($6::text IS NULL OR (SELECT true FROM user_permissions
                           WHERE user_id = users.id AND $6 = ANY(permissions) LIMIT 1))
                   LIMIT (SELECT $7::bigint)
               ) person
           ) eligible"#,
        &principals.iter().map(|principal| principal.kind().to_owned()).collect::<Vec<_>>(),
        &principals.iter().map(|principal| principal.id()).collect::<Vec<_>>(),
        &query.except.iter().map(|party| party.id()).collect::<Vec<_>>(),
        &left_groups,
        &left_users,
        (query.purpose != Eligibility::Mail).then_some(Permission::ApprovalDecide.as_str()),
        query.count_up_to.map(|enough| i64::from(enough.max(EligiblePeople::MAX_NAMED + 1))),
        EligiblePeople::MAX_NAMED as i32,
        scope as _,
    );
    let row = row.fetch_one(connection).await?;
    let count = u32::try_from(row.count).unwrap_or(u32::MAX);
    Ok(EligiblePeople { count, first: row.first.map(|id| Party::User(UserId(id))), names: row.names })
}
