//! Brings a group's rule grants into line with who meets its rule. Deactivated people keep what they have.

use std::collections::HashSet;

use chrono::TimeDelta;
use countersign_domain::{
    audit::Event,
    groups::rule,
    ids::{GroupId, UserId},
    incidents::IncidentKind,
    templates::TODAY,
    text,
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{RuledGroup, load, matching};
use crate::{
    Core, Result, audit,
    groups::grants::{self, Attribution, GrantAction, GrantChange},
    incidents::NewIncident,
    infra::database::Lock,
};

/// A grant's id, and its holder's.
type Held = (Uuid, Uuid);

#[derive(Default)]
pub(super) struct Difference {
    pub matching: usize,
    /// How many have the rule's grant. It is counted only if somebody is leaving.
    pub members: usize,
    pub joining: Vec<Uuid>,
    /// The grants of those who meet the rule again.
    returning: Vec<Uuid>,
    /// Those who have just stopped meeting it.
    pub leaving: Vec<Held>,
    /// Those who stopped earlier, and whose removal waits for a confirmation.
    pub held: Vec<Held>,
    has_held_more: bool,
}

impl Difference {
    pub async fn of(
        connection: &mut PgConnection,
        group: &RuledGroup,
        matched: &HashSet<Uuid>,
        among: Option<&[Uuid]>,
    ) -> Result<Self> {
        let present = sqlx::query!(
            r#"SELECT id AS "id!", user_id AS "user_id!", expires_at, is_held AS "is_held!", (SELECT active FROM users WHERE id = user_id) AS "active!"
               FROM (
                   SELECT * FROM grants WHERE group_id = $1 AND $2::uuid[] IS NULL
                   UNION ALL SELECT * FROM grants WHERE group_id = $1 AND user_id = ANY($2)
               ) grants WHERE origin = 'rule'"#,
            group.id.0,
            among,
        );
        let (mut found, mut joining) = (Self { matching: matched.len(), ..Self::default() }, matched.clone());
        for grant in present.fetch_all(&mut *connection).await? {
            match joining.remove(&grant.user_id) {
                true => found.returning.extend((grant.is_held || grant.expires_at.is_some()).then_some(grant.id)),
                // With no rule left, nothing would look at them again when they return.
                false if grant.expires_at.is_some() || (!grant.active && group.rule.is_some()) => {}
                false if grant.is_held => found.held.push((grant.id, grant.user_id)),
                false => found.leaving.push((grant.id, grant.user_id)),
            }
        }
        if !found.leaving.is_empty() {
            let members = sqlx::query_scalar!(
                r#"SELECT count(*) AS "count!" FROM grants WHERE group_id = $1 AND origin = 'rule'"#,
                group.id.0
            );
            found.members = members.fetch_one(connection).await? as usize;
        }
        found.joining = Vec::from_iter(joining);
        found.joining.sort();
        Ok(found)
    }

    /// `asked` is who has saved the rule, and how many removals they have confirmed.
    pub async fn remove(
        &mut self,
        core: &Core,
        tx: &mut PgConnection,
        group: &RuledGroup,
        asked: Option<(UserId, usize)>,
    ) -> Result<()> {
        let (by, count) = (asked.map(|(by, _)| by), self.leaving.len() + self.held.len());
        let is_unusual = rule::is_unusually_many(self.leaving.len(), self.members);
        let ids = |grants: &[Held]| grants.iter().map(|(id, _)| *id).collect::<Vec<_>>();
        if (is_unusual || !self.held.is_empty()) && asked.is_some_and(|(_, confirmed)| confirmed >= count) {
            self.leaving.append(&mut self.held);
            audit::record(&mut *tx, core.now(), Event::RemovalsConfirmed { group: group.id, count }.by(by)).await?;
        } else if is_unusual {
            grants::mark(tx, &ids(&self.leaving), None, true).await?;
            audit::record(
                &mut *tx,
                core.now(),
                Event::RemovalsHeld { group: group.id, count: self.leaving.len() }.by(by),
            )
            .await?;
            self.leaving.clear();
        }
        grants::mark(tx, &self.returning, None, false).await?;
        if group.grace_days > 0 {
            grants::mark(tx, &ids(&self.leaving), Some(core.now() + TimeDelta::days(group.grace_days.into())), false)
                .await?;
            self.leaving.clear();
        }
        let removal =
            |(id, user): &Held| GrantChange { group: group.id, user: UserId(*user), action: GrantAction::Remove(*id) };
        self.has_held_more = is_unusual;
        grants::write_many(tx, Attribution::new(core.now(), by), &Vec::from_iter(self.leaving.iter().map(removal)))
            .await
    }

    /// Call it after the removals. The writer leaves out those who would have a conflict, and they are noted.
    pub async fn add(
        self,
        core: &Core,
        tx: &mut PgConnection,
        (group, among): (&RuledGroup, Option<&[Uuid]>),
        by: Option<UserId>,
    ) -> Result<()> {
        let addition =
            |user: &Uuid| GrantChange { group: group.id, user: UserId(*user), action: GrantAction::AddByRule };
        grants::write_many(tx, Attribution::new(core.now(), by), &Vec::from_iter(self.joining.iter().map(addition)))
            .await?;
        let earlier = sqlx::query_scalar!(
            "DELETE FROM withheld_grants WHERE group_id = $1 AND ($2::uuid[] IS NULL OR user_id IN (SELECT unnest($2))) RETURNING user_id",
            group.id.0,
            among
        );
        let earlier: HashSet<Uuid> = earlier.fetch_all(&mut *tx).await?.into_iter().collect();
        let withheld = sqlx::query_scalar!(
            "INSERT INTO withheld_grants SELECT $1, person FROM unnest($2::uuid[]) person
             WHERE EXISTS (SELECT FROM conflict_groups WHERE group_id = $1)
                 AND (SELECT true FROM grants WHERE (group_id, user_id, origin) = ($1, person, 'rule')) IS NULL
             RETURNING user_id",
            group.id.0,
            &self.joining
        );
        let withheld: HashSet<Uuid> = withheld.fetch_all(&mut *tx).await?.into_iter().collect();
        report(core, tx, group, None, self.has_held_more || withheld != earlier).await
    }
}

/// Lists the group under Needs attention for as long as its rule has a fault, held removals or withheld grants.
async fn report(
    core: &Core,
    tx: &mut PgConnection,
    group: &RuledGroup,
    fault: Option<String>,
    has_news: bool,
) -> Result<()> {
    let state = sqlx::query!(
        r#"SELECT (SELECT count(*) FROM grants WHERE group_id = $1 AND is_held) AS "held!",
               (SELECT count(*) FROM withheld_grants WHERE group_id = $1) AS "withheld!", ARRAY(
                   SELECT display_name FROM withheld_grants JOIN users ON id = user_id WHERE group_id = $1 ORDER BY sort_name LIMIT 5
               ) AS "names!""#,
        group.id.0
    );
    let state = state.fetch_one(&mut *tx).await?;
    let cause = match (fault, state.held, state.withheld) {
        (Some(fault), ..) => format!("Nobody joins or leaves by it. {fault}"),
        (None, 0, 0) => {
            sqlx::query!("DELETE FROM incidents WHERE source_id = $1 AND kind = 'rule'", group.id.0)
                .execute(tx)
                .await?;
            return Ok(());
        }
        (None, ..) if !has_news => return Ok(()),
        (None, 0, count) => {
            let more = (count > 5).then(|| format!("{} more", count - 5));
            let people = text::list(&Vec::from_iter(state.names.into_iter().chain(more)), "and");
            format!("A conflict rule keeps out people who meet it: {people}.")
        }
        (None, count, _) => {
            format!("{count} members no longer meet it, which is unusually many. They stay until somebody confirms it.")
        }
    };
    NewIncident::new(IncidentKind::Rule, group.organization.map(|id| id.0), group.id.0, cause).raise(core, tx).await
}

/// Applies every rule to the people who have changed. On a new day, those that read the date or an attribute's default
/// are applied to everybody.
pub(crate) async fn follow(core: &Core, tx: &mut PgConnection, changed: &[Uuid], is_new_day: bool) -> Result<()> {
    let all = load(tx, None).await?;
    let ages = |group: &&RuledGroup| {
        group.rule.iter().any(|rule| is_new_day && (rule.contains(TODAY) || rule.contains("customAttributes")))
    };
    let (aging, others): (Vec<_>, Vec<_>) = all.iter().partition(ages);
    // All removals come first, so that somebody can move between two groups that conflict.
    let mut additions = Vec::new();
    for (groups, among) in [(aging, None), (others, Some(changed))] {
        if among.is_some_and(<[Uuid]>::is_empty) {
            continue;
        }
        for (group, matched) in groups.iter().zip(matching::of_each(core, tx, &groups, among).await?) {
            match matched {
                Ok(matched) => {
                    let mut difference = Difference::of(tx, group, &matched, among).await?;
                    difference.remove(core, tx, group, None).await?;
                    additions.push((difference, (*group, among)));
                }
                Err(fault) => report(core, tx, group, Some(fault), false).await?,
            }
        }
    }
    for (difference, place) in additions {
        difference.add(core, tx, place, None).await?;
    }
    Ok(())
}

/// Ends a rule's grant, unless its holder has come to meet the rule again.
pub(crate) async fn end_grace(core: &Core, id: Uuid) -> Result<()> {
    let mut tx = Lock::Rules.begin(core).await?;
    let lapsed =
        sqlx::query!("SELECT group_id, user_id FROM grants WHERE id = $1 AND expires_at <= $2", id, core.now());
    if let Some(grant) = lapsed.fetch_optional(&mut *tx).await? {
        let expiry = GrantChange {
            group: GroupId(grant.group_id),
            user: UserId(grant.user_id),
            action: GrantAction::Expire(id),
        };
        grants::write(&mut tx, Attribution::new(core.now(), None), [expiry]).await?;
    }
    Ok(tx.commit().await?)
}
