//! Properties of random histories of grants, removals, expiries and exceptions, played several at a time.

use std::collections::{BTreeMap, BTreeSet};

use futures_util::future::join_all;
use proptest::{collection::vec, prelude::*, strategy::ValueTree, test_runner::TestRunner};
use reqwest::Method;
use serde_json::json;

use super::{add, approved_grant, in_days};
use crate::support::{Person, TestApp, story};

const GROUPS: [&str; 4] = ["a", "b", "c", "d"];
/// A rule refuses a with b. Another allows exceptions among b, c and d.
const REFUSED: [&str; 2] = ["a", "b"];
const EXCEPTABLE: [&str; 3] = ["b", "c", "d"];
const PEOPLE: usize = 3;
const ROUNDS: usize = 150;

#[derive(Clone, Copy, Debug)]
enum Move {
    Add(&'static str, Option<i64>),
    Request(&'static str),
    GivePackage(&'static str, i64),
    TakePackage(&'static str),
    Remove(&'static str),
    Except(i64),
    Revoke,
}

/// The hours that pass first, and then the moves that are made at once, each about a person.
fn rounds() -> impl Strategy<Value = (i64, Vec<(usize, Move)>)> {
    let (group, days) = (|| prop::sample::select(&GROUPS), || 1..4i64);
    let moves = prop_oneof![
        4 => (group(), prop::option::of(days())).prop_map(|(group, days)| Move::Add(group, days)),
        2 => group().prop_map(Move::Request),
        2 => (group(), days()).prop_map(|(group, days)| Move::GivePackage(group, days)),
        1 => group().prop_map(Move::TakePackage),
        3 => group().prop_map(Move::Remove),
        2 => days().prop_map(Move::Except),
        1 => Just(Move::Revoke),
    ];
    (1..20i64, vec((0..PEOPLE, moves), 2..8))
}

struct Company<'a> {
    app: &'a TestApp,
    people: Vec<Person>,
    ida: Person,
    exceptions: String,
    workflows: BTreeMap<&'static str, String>,
}

impl<'a> Company<'a> {
    async fn new(app: &'a TestApp) -> Self {
        let (ida, mut people, mut workflows) = (app.person("Ida Berg").await, Vec::new(), BTreeMap::new());
        for number in 0..PEOPLE {
            people.push(app.person(&format!("P{number} Doe")).await);
        }
        for group in GROUPS {
            app.group(group, group, &[]).await;
            app.admin.post("/api/packages", json!({ "key": group, "groups": [group] })).await.expect(201);
            let mut definition = approved_grant(group, &[], group);
            definition["steps"][0]["config"]["expiresIn"] = "1d".into();
            workflows.insert(group, app.publish(definition).await);
        }
        app.admin.create("/api/conflict-rules", json!({ "name": "Never", "groups": REFUSED })).await;
        let rule = json!({ "name": "Seldom", "groups": EXCEPTABLE, "onConflict": "approve", "approvers": [ida.id] });
        let exceptions =
            format!("/api/conflict-rules/{}/exceptions", app.admin.create("/api/conflict-rules", rule).await);
        Self { app, people, ida, exceptions, workflows }
    }

    async fn excepted(&self) -> Vec<(String, String)> {
        let listed = self.app.admin.get("/api/conflict-exceptions?limit=100").await.expect(200);
        let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
        listed["items"].as_array().unwrap().iter().map(|it| (text(&it["userId"]), text(&it["id"]))).collect()
    }

    async fn play(&self, (person, next): (usize, Move)) -> u16 {
        let (app, person) = (self.app, &self.people[person]);
        let holder = |group: &str| format!("/api/packages/{group}/holders/{}", person.id);
        let reply = match next {
            Move::Add(group, days) => {
                add(app, group, person, json!({ "expiresAt": days.map(|days| in_days(app, days)) })).await
            }
            Move::Request(group) => person.submit(&self.workflows[group], json!({})).await,
            Move::GivePackage(group, days) => {
                app.admin.json(Method::PUT, &holder(group), &json!({ "expiresAt": in_days(app, days) })).await
            }
            Move::TakePackage(group) => app.admin.delete(&holder(group)).await,
            Move::Remove(group) => app.admin.delete(&format!("/api/groups/{group}/members/{}", person.id)).await,
            Move::Except(days) => {
                let exception = json!({ "userId": person.id, "reason": "Cover", "expiresAt": in_days(app, days) });
                self.ida.post(&self.exceptions, exception).await
            }
            Move::Revoke => match self.excepted().await.into_iter().find(|(user, _)| *user == person.id) {
                Some((_, exception)) => self.ida.delete(&format!("{}/{exception}", self.exceptions)).await,
                None => return 404,
            },
        };
        assert!(reply.status < 500, "{next:?}: {}", reply.text);
        reply.status
    }

    /// Each group with each of its members, read group by group.
    async fn memberships(&self, query: &str) -> BTreeSet<(&'static str, String)> {
        let mut all = BTreeSet::new();
        for group in GROUPS {
            let members = self.app.admin.list(&format!("/api/groups/{group}/members{query}"), "id").await;
            all.extend(members.into_iter().map(|member| (group, member)));
        }
        all
    }
}

#[tokio::test]
async fn no_order_leaves_an_unexcepted_conflict() {
    story(async |app| {
        let (company, mut runner) = (Company::new(app).await, TestRunner::deterministic());
        let (mut refusals, mut excepted_conflicts) = (0, 0);
        for _ in 0..ROUNDS {
            let (hours, moves) = rounds().new_tree(&mut runner).unwrap().current();
            // What falls due is worked off while the moves are made.
            app.clock.advance(chrono::TimeDelta::hours(hours));
            let (statuses, ()) = tokio::join!(join_all(moves.iter().map(|next| company.play(*next))), app.wait("1s"));
            refusals += statuses.iter().filter(|status| **status == 409).count();
            app.wait("1s").await;
            let (held, excepted) = (company.memberships("").await, company.excepted().await);
            for person in &company.people {
                let among = |groups: &[&'static str]| {
                    groups.iter().filter(|group| held.contains(&(**group, person.id.clone()))).count()
                };
                let has_exception = excepted.iter().any(|(user, _)| *user == person.id);
                assert!(among(&REFUSED) < 2 && (among(&EXCEPTABLE) < 2 || has_exception), "{held:?} after {moves:?}");
                excepted_conflicts += usize::from(among(&EXCEPTABLE) > 1);
            }
        }
        assert!(refusals >= 20 && excepted_conflicts >= 20, "too tame: {refusals} and {excepted_conflicts}");
    })
    .await;
}

#[tokio::test]
async fn as_of_agrees_with_snapshots_taken_along_the_way() {
    story(async |app| {
        let (company, mut runner, mut snapshots) = (Company::new(app).await, TestRunner::deterministic(), Vec::new());
        for _ in 0..ROUNDS / 2 {
            let (hours, moves) = rounds().new_tree(&mut runner).unwrap().current();
            app.wait(&format!("{hours}h")).await;
            snapshots.push((in_days(app, 0), company.memberships("").await));
            app.wait("1s").await;
            join_all(moves.iter().map(|next| company.play(*next))).await;
            app.wait("1s").await;
            snapshots.push((in_days(app, 0), company.memberships("").await));
        }
        assert!(snapshots.iter().map(|(_, held)| held).collect::<BTreeSet<_>>().len() > 30);
        for (at, held) in &snapshots {
            assert_eq!(&company.memberships(&format!("?at={at}")).await, held, "at {at}");
            let person = &company.people[0].id;
            let access = app.admin.get(&format!("/api/users/{person}/access?at={at}")).await.expect(200);
            let groups = access["items"].as_array().unwrap().iter().map(|item| item["group"]["key"].as_str().unwrap());
            assert!(groups.eq(held.iter().filter(|(_, member)| member == person).map(|(group, _)| *group)), "at {at}");
        }
    })
    .await;
}
