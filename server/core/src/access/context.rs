//! What an approver is told about the person who is to get access. It leaves out all that a confidential run gave.

use countersign_domain::{
    access::{ApproverContext, EarlierRequest, Peers},
    i18n::{Joint, Locale, Message, t},
    ids::TaskId,
    people::Permission,
    runs::{self, RunNumber, RunStatus, TaskKind},
};
use sqlx::PgConnection;

use crate::{
    Actor, Core, Error, Result, approvals,
    infra::database::Db,
    runs::{
        Lookups,
        store::{self, StoredRun},
    },
};

const MAX_GROUPS_NAMED: usize = 15;

/// The context of an open approval that the caller can decide. It is empty if the request grants its target nothing.
pub async fn of_approval(core: &Core, actor: &Actor, task: TaskId) -> Result<ApproverContext> {
    actor.require(Permission::ApprovalDecide)?;
    let (stored, connection) = (store::load_at(core, task).await?, &mut *core.pool.acquire().await?);
    let run = &stored.run;
    let is_approval = run.open_tasks().any(|open| open.id == task && open.kind == TaskKind::Approval);
    if !is_approval
        || run.is_party(actor.id())
        || approvals::voting_as(&mut *connection, run.id, task, actor.id()).await?.is_none()
    {
        return Err(Error::not_found("request"));
    }
    Ok(load(core, connection, actor, &stored).await?.unwrap_or_default())
}

/// The caller can decide an approval of this run.
pub(crate) async fn load(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    StoredRun { run, published, organization, .. }: &StoredRun,
) -> Result<Option<ApproverContext>> {
    let Some(person) = run.target().or(run.submitter()) else { return Ok(None) };
    let mut lookups = Lookups::new(core, published, *organization, [actor.person()]);
    let asked = lookups
        .until_known(&mut Db::Connection(connection), |facts| {
            let theirs = runs::grants_ahead(&published.workflow, run, facts)?
                .into_iter()
                .filter(|grant| grant.person.id == person);
            let id = |grant: &runs::PlannedGrant<'_>| {
                grant.package.map(|it| it.id.0).or(grant.groups.first().map(|it| it.group.id.0))
            };
            Ok(Vec::from_iter(theirs.filter_map(|grant| Some((id(&grant)?, grant.name().to_owned())))))
        })
        .await;
    let mut asked = asked?;
    asked.dedup();
    if asked.is_empty() {
        return Ok(None);
    }
    let found = sqlx::query!(
        r#"WITH open_grants AS NOT MATERIALIZED (
               SELECT * FROM grants WHERE NOT EXISTS (SELECT FROM concealments WHERE run_id = grants.run_id OFFSET 0)
           ), peers AS (
               SELECT peer.id FROM user_search own JOIN user_search peer USING (department)
               WHERE own.id = $1 AND department <> '' AND peer.id <> $1 AND peer.active
                   AND peer.organization_id IS NOT DISTINCT FROM own.organization_id
           )
           SELECT department, (SELECT count(*) FROM peers) AS "peers!",
               ARRAY(
                   SELECT name FROM groups WHERE id IN (SELECT group_id FROM open_grants WHERE user_id = $1)
                       AND in_scope(organization_id, $2) ORDER BY lower(name)
               ) AS "groups!",
               ARRAY(
                   SELECT name FROM packages WHERE id IN (SELECT package_id FROM open_grants WHERE user_id = $1)
                       AND in_scope(organization_id, $2) ORDER BY lower(name)
               ) AS "packages!",
               ARRAY(
                   SELECT (SELECT count(DISTINCT user_id) FROM open_grants WHERE user_id IN (TABLE peers) AND wanted IN (group_id, package_id))
                   FROM unnest($3::uuid[]) WITH ORDINALITY asked (wanted, place) ORDER BY place
               ) AS "holding!"
           FROM users WHERE id = $1"#,
        person.0,
        actor.readable_scope() as _,
        &Vec::from_iter(asked.iter().map(|(id, _)| *id)),
    );
    let found = found.fetch_one(&mut *connection).await?;
    let earlier = sqlx::query!(
        "SELECT number, status, created_at FROM runs
         WHERE (subject_id = $1 OR (subject_id IS NULL AND initiator_id = $1)) AND workflow_id = $2 AND variables @> $3
             AND status NOT IN ('running', 'waiting', 'blocked') AND NOT confidential ORDER BY id DESC LIMIT 5",
        person.0,
        published.id.0,
        run.identifying_answers(&published.workflow).map(serde_json::Value::from),
    );
    let earlier = earlier.fetch_all(connection).await?.into_iter().filter_map(|row| {
        Some(EarlierRequest {
            number: RunNumber(row.number),
            status: RunStatus::from_word(&row.status)?,
            created_at: row.created_at,
        })
    });
    let (total, has_department) = (found.peers as usize, found.department.is_some());
    let peers = asked.into_iter().zip(found.holding).map(|((_, name), holding)| Peers {
        name,
        holding: holding as usize,
        total,
    });
    Ok(Some(ApproverContext {
        group_count: found.groups.len(),
        groups: found.groups.into_iter().take(MAX_GROUPS_NAMED).collect(),
        packages: found.packages,
        earlier_requests: earlier.collect(),
        peers: peers.filter(|_| has_department).collect(),
        department: found.department,
    }))
}

pub(crate) fn in_words(context: ApproverContext, locale: &Locale) -> Vec<String> {
    let ApproverContext { groups, group_count, packages, earlier_requests, department, peers } = context;
    let more = (group_count > groups.len()).then(|| t!("context-more", count = group_count - groups.len()));
    let groups = Message::list(Joint::And, groups.into_iter().map(Message::from).chain(more));
    let mut sentences = vec![if group_count == 0 { t!("context-no-groups") } else { t!("context-groups", groups) }];
    sentences
        .extend((!packages.is_empty()).then(|| t!("context-packages", packages = Message::list(Joint::And, packages))));
    sentences.extend(earlier_requests.is_empty().then(|| t!("context-never-asked")));
    sentences.extend(earlier_requests.into_iter().map(|earlier| {
        let (number, status) = (earlier.number.to_string(), earlier.status.as_str());
        t!("context-asked-before", number, status, time = earlier.created_at)
    }));
    let department = department.unwrap_or_default();
    sentences.extend(peers.into_iter().filter(|peers| peers.total > 0).map(|Peers { name, holding, total }| {
        t!("context-peers", access = name, count = holding, total, department = &department)
    }));
    sentences.iter().map(|sentence| locale.text(sentence)).collect()
}
