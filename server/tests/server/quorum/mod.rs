//! Random histories through the real API and database, against a model that knows only the rules.

mod edits;

use std::collections::{BTreeMap, BTreeSet};

use proptest::{collection::vec, prelude::*, strategy::ValueTree, test_runner::TestRunner};
use serde_json::{Value, json};

use crate::support::{Person, TestApp, id, open_task, story};

const CASES: usize = 100;
const PEOPLE: usize = 7;
/// Person 0 submits for person 1.
const PARTIES: usize = 2;

#[derive(Clone, Copy, Debug)]
enum Move {
    Approve(usize),
    SendBack(usize),
    Delegate(usize, usize),
    ToggleMember(usize),
    ToggleActive(usize),
    Reassign(usize, usize),
    Work,
}

fn histories() -> impl Strategy<Value = (Vec<bool>, u32, Vec<Move>)> {
    let person = || 0..PEOPLE;
    let moves = prop_oneof![
        10 => person().prop_map(Move::Approve),
        4 => person().prop_map(Move::SendBack),
        2 => (person(), person()).prop_map(|(away, delegate)| Move::Delegate(away, delegate)),
        2 => person().prop_map(Move::ToggleMember),
        2 => (PARTIES..PEOPLE).prop_map(Move::ToggleActive),
        3 => (person(), person()).prop_map(|(one, other)| Move::Reassign(one, other)),
        1 => Just(Move::Work),
    ];
    // By chance alone, a delegate would seldom vote before the run is over.
    let standing_in = (PARTIES..PEOPLE, PARTIES..PEOPLE)
        .prop_map(|(away, delegate)| vec![Move::Delegate(away, delegate), Move::Approve(delegate)]);
    let moves =
        vec(prop_oneof![3 => moves.prop_map(|one| vec![one]), 1 => standing_in], 30).prop_map(|runs| runs.concat());
    (vec(prop::bool::weighted(0.6), PEOPLE), 2..=3u32, moves)
}

#[derive(Default, Debug)]
struct Model {
    members: BTreeSet<usize>,
    inactive: BTreeSet<usize>,
    delegates: BTreeMap<usize, usize>,
    /// Whom an operator has put in the group's place.
    named: Option<[usize; 2]>,
    /// Since the last submission: who voted, and whose place that used.
    votes: Vec<(usize, usize)>,
}

impl Model {
    fn is_free(&self, person: usize) -> bool {
        person >= PARTIES
            && !self.inactive.contains(&person)
            && self.votes.iter().all(|(by, seat)| person != *by && person != *seat)
    }

    fn seat(&self, person: usize) -> Option<usize> {
        let is_asked = |seat: &usize| {
            self.is_free(*seat) && self.named.map_or(self.members.contains(seat), |named| named.contains(seat))
        };
        let delegators = self.delegates.iter().filter(|(_, delegate)| **delegate == person).map(|(away, _)| *away);
        [person].into_iter().chain(delegators).find(is_asked).filter(|_| self.is_free(person))
    }
}

struct Case<'a> {
    app: &'a TestApp,
    people: Vec<Person>,
    group: String,
    model: Model,
    run: Value,
}

impl Case<'_> {
    /// Returns whether the move was accepted.
    async fn play(&mut self, next: Move) -> bool {
        let Self { app, people, group, model, run } = self;
        match next {
            Move::Approve(person) | Move::SendBack(person) => {
                let decision = if matches!(next, Move::Approve(_)) { "approve" } else { "send_back" };
                let reply = people[person].decide(run, json!({ "decision": decision })).await;
                assert_eq!(reply.status == 200, model.seat(person).is_some(), "{next:?} in {model:?}: {}", reply.text);
                let Some(seat) = model.seat(person) else { return false };
                model.votes.push((person, seat));
                *run = reply.expect(200);
                if decision == "send_back" {
                    (model.votes, model.named) = Default::default();
                    *run = people[0].act(run, "resubmit", json!({})).await.expect(200);
                }
            }
            Move::Delegate(away, delegate) => {
                let accepted = app.delegate(&people[away], &people[delegate], 0..=2).await.status == 201;
                model.delegates.extend(accepted.then_some((away, delegate)));
                return accepted;
            }
            Move::ToggleMember(person) => {
                let path = format!("/api/groups/{group}/members/{}", people[person].id);
                if model.members.remove(&person) {
                    app.admin.delete(&path).await
                } else {
                    model.members.insert(person);
                    app.admin.put(&path).await
                }
                .expect(204);
            }
            Move::ToggleActive(person) => {
                let active = model.inactive.remove(&person) || !model.inactive.insert(person);
                app.change(&people[person], json!({ "active": active })).await;
                if active {
                    people[person].renew_token(app).await;
                }
            }
            Move::Reassign(one, other) => {
                let reply = app
                    .admin
                    .on_task(run, "reassign", json!({ "to": [people[one].id, people[other].id], "comment": "x" }))
                    .await;
                model.named = (reply.status == 200).then_some([one, other]).or(model.named);
                return reply.status == 200;
            }
            Move::Work => app.work().await,
        }
        true
    }
}

#[tokio::test]
async fn no_history_completes_a_run_without_its_quorum_of_eligible_people() {
    story(async |app| {
        let (mut runner, mut seen) = (TestRunner::deterministic(), BTreeMap::<&str, u32>::new());
        for number in 0..CASES {
            let (members, required, moves) = histories().new_tree(&mut runner).unwrap().current();
            let (group, mut people) = (format!("panel{number}"), Vec::new());
            for person in 0..PEOPLE {
                people.push(app.person(&format!("P{number}-{person}")).await);
            }
            app.empower(&people[0], &["workflow:submit_on_behalf_of"], "any").await;
            let model = Model { members: (0..PEOPLE).filter(|person| members[*person]).collect(), ..Model::default() };
            app.group(&group, &group, &model.members.iter().map(|member| &people[*member]).collect::<Vec<_>>()).await;
            let workflow = app.asking(json!({ "approvers": [format!("group:{group}")], "require": required })).await;
            let run = people[0].submit_for(&people[1].id, &workflow, json!({})).await.expect(201);

            let mut case = Case { app, people, group, model, run };
            for next in moves {
                if case.run["tasks"].as_array().unwrap().iter().all(|task| task["status"] != "open") {
                    break;
                }
                assert_eq!(open_task(&case.run)["required"], required);
                let kind = match (case.play(next).await, next, case.model.votes.last()) {
                    (true, Move::Approve(_), Some((by, seat))) if by != seat => "delegated votes",
                    (true, Move::SendBack(_), _) => "send-backs",
                    (true, Move::Reassign(..), _) => "reassignments",
                    (false, Move::Approve(_), _) => "refused votes",
                    _ => "other moves",
                };
                *seen.entry(kind).or_default() += 1;
                let is_completed = case.run["status"] == "completed";
                assert_eq!(
                    is_completed,
                    case.model.votes.len() == required as usize,
                    "run {} in {:?}",
                    id(&case.run),
                    case.model
                );
                *seen.entry("completed runs").or_default() += u32::from(is_completed);
            }
        }
        assert!(seen.len() == 6 && seen.values().all(|count| *count >= 5), "the histories are too tame: {seen:?}");
    })
    .await;
}
