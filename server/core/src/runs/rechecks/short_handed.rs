//! Finds the runs that a loss in the directory may have left with too few people to act.

use std::collections::{BTreeMap, HashSet};

use sqlx::PgConnection;
use uuid::Uuid;

use crate::Result;

struct OpenTask {
    run_id: Uuid,
    organization_id: Option<Uuid>,
    kinds: Vec<String>,
    principals: Vec<Uuid>,
    barred: Vec<Uuid>,
    missing_votes: i32,
    has_lost_claimant: bool,
}

/// A principal's kind and id, and the organization of the runs that ask it.
type Assignee<'a> = (&'a str, Uuid, Option<Uuid>);

impl OpenTask {
    fn assignees(&self) -> impl Iterator<Item = Assignee<'_>> {
        self.kinds.iter().zip(&self.principals).map(|(kind, id)| (kind.as_str(), *id, self.organization_id))
    }

    /// Outsiders do not count here, so the engine judges the tasks that need them.
    fn has_enough(&self, eligible: &BTreeMap<Assignee<'_>, HashSet<Uuid>>) -> bool {
        let needed = usize::try_from(self.missing_votes).unwrap_or_default();
        let people = self.assignees().flat_map(|assignee| &eligible[&assignee]);
        let mut counted = HashSet::new();
        people.filter(|person| !self.barred.contains(person) && counted.insert(**person)).take(needed).count() == needed
    }
}

/// `lost` are the topics of the changes that took something away.
pub(super) async fn runs(connection: &mut PgConnection, lost: &[String]) -> Result<Vec<Uuid>> {
    let tasks = touched_tasks(connection, lost).await?;
    let eligible = eligible_people(connection, &tasks).await?;
    let doubtful = tasks.iter().filter(|task| task.has_lost_claimant || !task.has_enough(&eligible));
    Ok(doubtful.map(|task| task.run_id).chain(without_their_party(connection, lost).await?).collect())
}

/// The open tasks that ask one of the principals, or that one of the people has claimed.
async fn touched_tasks(connection: &mut PgConnection, lost: &[String]) -> Result<Vec<OpenTask>> {
    let tasks = sqlx::query_as!(
        OpenTask,
        r#"WITH lost AS MATERIALIZED (
               SELECT split_part(topic, ':', 1) AS kind, split_part(topic, ':', 2)::uuid AS id FROM unnest($1::text[]) topic
               WHERE topic ~ '^(user|group|managers|role):'
           ), touched AS (
               SELECT task_id FROM task_assignees WHERE open AND '*' = ANY($1)
               UNION SELECT task_id FROM task_assignees
               WHERE open AND kind = 'email' AND ('outsiders' = ANY($1) OR name_topic(email) IN (SELECT unnest($1)))
               UNION SELECT task_id FROM lost, LATERAL (
                   SELECT task_id FROM task_assignees WHERE open AND principal_id = lost.id AND kind = lost.kind
                   UNION ALL SELECT id FROM tasks WHERE status = 'open' AND claimed_by = lost.id OFFSET 0
               ) theirs
           )
           SELECT run_id, organization_id, kinds AS "kinds!", principals AS "principals!", barred, missing_votes,
               claimed_by IS NOT NULL AND NOT EXISTS (
                   SELECT FROM task_seats JOIN deciders USING (user_id)
                   WHERE run_id = task.run_id AND task_id = task.id AND user_id = claimed_by OFFSET 0
               ) AS "has_lost_claimant!"
           FROM touched, LATERAL (SELECT * FROM tasks WHERE id = task_id LIMIT 1) task, LATERAL (
               SELECT organization_id, array_agg(kind) AS kinds, array_agg(principal_id) AS principals
               FROM (SELECT * FROM task_assignees WHERE run_id = task.run_id AND task_id = task.id OFFSET 0) own
               WHERE open GROUP BY organization_id
           ) asked"#,
        lost,
    );
    Ok(tasks.fetch_all(connection).await?)
}

/// Reads each assignee's people once, however many tasks ask it, and no more of them than any task could need.
async fn eligible_people<'a>(
    connection: &mut PgConnection,
    tasks: &'a [OpenTask],
) -> Result<BTreeMap<Assignee<'a>, HashSet<Uuid>>> {
    let mut wanted = BTreeMap::<Assignee<'a>, i64>::new();
    for task in tasks {
        for assignee in task.assignees() {
            let enough = wanted.entry(assignee).or_default();
            *enough = (*enough).max(i64::from(task.missing_votes) + task.barred.len() as i64);
        }
    }
    let people = sqlx::query_scalar!(
        r#"SELECT ARRAY(
               SELECT user_id FROM principal_members member
               WHERE member.kind = wanted.kind AND member.principal_id = wanted.id AND (
                   SELECT global_or(organization_id, wanted.organization) FROM users JOIN deciders ON user_id = id
                   WHERE id = member.user_id
               ) LIMIT enough
           ) AS "people!"
           FROM unnest($1::text[], $2::uuid[], $3::uuid[], $4::bigint[]) WITH ORDINALITY wanted (kind, id, organization, enough, place)
           ORDER BY place"#,
        &wanted.keys().map(|(kind, ..)| (*kind).to_owned()).collect::<Vec<_>>(),
        &wanted.keys().map(|(_, id, _)| *id).collect::<Vec<_>>(),
        wanted.keys().map(|(.., organization)| *organization).collect::<Vec<_>>() as _,
        &wanted.values().copied().collect::<Vec<_>>(),
    );
    Ok(wanted.into_keys().zip(people.fetch_all(connection).await?.into_iter().map(HashSet::from_iter)).collect())
}

/// The runs that were sent back to a submitter who may be gone, or whose target is deactivated.
async fn without_their_party(connection: &mut PgConnection, lost: &[String]) -> Result<Vec<Uuid>> {
    let people: Vec<Uuid> = lost.iter().filter_map(|topic| topic.strip_prefix("user:")?.parse().ok()).collect();
    let runs = sqlx::query_scalar!(
        r#"WITH gone AS MATERIALIZED (
               SELECT id FROM users WHERE NOT active AND id = ANY($1) UNION SELECT id FROM users WHERE NOT active AND $2
           )
           SELECT theirs.id AS "id!" FROM gone, LATERAL (
               SELECT id FROM runs WHERE initiator_id = gone.id AND course->'position'->>'at' = 'sent_back'
               UNION ALL SELECT id FROM runs WHERE subject_id = gone.id AND status IN ('waiting', 'blocked') OFFSET 0
           ) theirs
           UNION SELECT id FROM runs WHERE ($2 OR $3) AND initiator_id IS NULL AND course->'position'->>'at' = 'sent_back'"#,
        &people,
        lost.iter().any(|topic| topic == "*"),
        lost.iter().any(|topic| topic == "outsiders" || topic.starts_with("name:")),
    );
    Ok(runs.fetch_all(connection).await?)
}
